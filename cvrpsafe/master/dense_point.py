"""The master problem in the dense simplex method, with a box around its duals."""

from dataclasses import dataclass

import numpy as np

from cvrpsafe.master.dense_lp import DenseLp
from cvrpsafe.master.restricted import Basis, Columns, Master
from cvrpsafe.native.arrays import Floats
from cvrpsafe.native.routes import Routes
from cvrpsafe.problem.stop import Stop

_WIDENING = 2
_SLACK = 1.0


@dataclass(frozen=True, eq=False)
class Box:
    """A box that holds the duals within `width` of the `centre` (Marsten, Hogan and Blankenship, 1975).

    Without it they swing wildly, most of all at the very degenerate vertex that a good solution is.
    """

    centre: Floats
    width: float


class DensePoint:
    """The master as a dense LP, and its present solution. The box is columns that let a row be missed at a price."""

    def __init__(self, master: Master, box: Box | None) -> None:
        self.master, self._box, table = master, box, master.table
        self._lower, self._upper = master.sides()
        self._lp = DenseLp(self._lower, self._upper)
        artificial = np.where(np.isfinite(self._upper), self._lower, np.maximum(self._lower, 0))
        self._lp.add(artificial.astype(np.int32)[None], np.array([master.artificial_cost]))
        self._boxed = 0 if box is None else len(box.centre)
        if box is not None:
            units = np.eye(self._boxed, table.size, dtype=np.int32)
            self._lp.add(np.vstack([units, -units[: table.nodes]]), self._slack_costs(box), _SLACK)
        self._first = table.size + 1 + self._boxed + min(self._boxed, table.nodes)
        self.add(master.columns(master.routes))
        self.estimate = self.work = 0.0
        self.duals = np.zeros(table.size)
        self.boxed_in = False

    def _slack_costs(self, box: Box) -> Floats:
        return np.concatenate([box.centre, -box.centre[: self.master.table.nodes]]) + box.width

    def start(self, basis: Basis, stop: Stop) -> bool:
        size, basic = self._lp.rows, np.zeros(self._first + len(self.master.routes), bool)
        basic[:size], basic[self._first :][: len(basis.columns)] = basis.rows, basis.columns
        basic[size] = basic.sum() < size
        sides = self._lower.copy()
        sides[0] = self._upper[0] if basis.most_routes else sides[0]
        return self._lp.start(basic, sides, stop)

    def start_near(self, centre: Floats, stop: Stop) -> bool:
        """From the duals of an LP that lacked the last rows. The master's first routes are those of its solution."""
        wished = np.zeros(self._first + len(self.master.routes), bool)
        wished[self._first :][: len(centre)] = True
        return self._lp.start_near(np.pad(centre, (0, self._lp.rows - len(centre))), wished, stop)

    def add(self, columns: Columns) -> None:
        self._lp.add(columns.coefficients, columns.costs.astype(np.float64))

    def solve(self, stop: Stop, columns_for_row: float) -> bool:
        duals = self._lp.solve(self.master.least_gain / 4, stop)
        self.work = 100 + self._lp.operations / 1000
        if duals is None:
            return False
        self.duals = duals
        self.estimate = float(
            duals[1:] @ self._lower[1:] + duals[0] * (self._lower if duals[0] > 0 else self._upper)[0]
        )
        self._values, self._reduced, self._basic = self._lp.read()
        self.boxed_in = self._box is not None and bool(
            self._values[self._lp.rows + 1 : self._first].max() > 1e-5
        )
        target = int(columns_for_row * self._lp.rows) + 100
        if len(self.master.routes) > 1.3 * target:
            self._keep_best(target)
        return True

    def _keep_best(self, count: int) -> None:
        kept = self._basic.copy()
        kept[: self._first] = True
        kept[self._first :][self._reduced[self._first :].argsort(kind="stable")[:count]] = True
        self._lp.drop(kept)
        self.master.keep(kept[self._first :])
        self._values, self._reduced, self._basic = self._values[kept], self._reduced[kept], self._basic[kept]

    def loosen(self) -> bool:
        """If the box holds the solution back, move it to the present duals and widen it."""
        if self._box is not None and self.boxed_in:
            self.move_box(
                Box(self.duals, self._box.width * _WIDENING or self.master.artificial_cost / self._lp.rows)
            )
        return self.boxed_in

    def move_box(self, box: Box) -> None:
        if self._box is not None and len(box.centre) >= self._boxed:
            self._box = Box(box.centre[: self._boxed], box.width)
            self._lp.set_costs(self._lp.rows + 1, self._slack_costs(self._box))

    def values(self) -> Floats:
        return self._values[self._first :]

    def basis(self) -> None:
        return None

    def basic_routes(self) -> Routes:
        return self.master.routes[np.flatnonzero(self._lp.read()[2][self._first :])]
