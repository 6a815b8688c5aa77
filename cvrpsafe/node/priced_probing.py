"""The last phase of strong branching: a child's LP with heuristic pricing.

On the parent's columns alone a branch often seems to gain much that the first new routes take back. Nothing here is
exact, so nothing here gives a bound.
"""

from collections.abc import Sequence

import numpy as np

from cvrpsafe.bounds.subproblem import Subproblem
from cvrpsafe.control.meter import WORK_OF_STEP
from cvrpsafe.cuts.rows import ArcRow, Row
from cvrpsafe.master.dense_point import Box, DensePoint
from cvrpsafe.master.restricted import Columns, Master
from cvrpsafe.master.stock import Stock
from cvrpsafe.native.routes import Routes
from cvrpsafe.node.context import Context
from cvrpsafe.pricing.labeller import Beam

_BEAM = Beam(20, 6)
_MOST_SOLVES, _MOST_PRICINGS = 20, 5
_AT_ONCE, _FEW = 100, 5
_COLUMNS_FOR_ROW = 2


class PricedProber:
    """Estimates children of an LP that has these `rows`, and the `routes` of its solution first.

    The `box` is around the LP's duals.
    """

    def __init__(
        self,
        context: Context,
        subproblem: Subproblem,
        rows: Sequence[Row],
        routes: Routes,
        box: Box,
        stock: Stock,
    ) -> None:
        self._context, self._subproblem, self._stock = context, subproblem, stock
        self._rows, self._routes, self._box = rows, routes, box

    def value_with(self, branch: ArcRow) -> float | None:
        """Roughly the LP's value with one more row. None if the dense LP fails."""
        context = self._context
        context.meter.counts["priced children"] += 1
        master = Master(context.graphs, [*self._rows, branch], self._routes, context.incumbent.cutoff)
        dense, self._pricings = DensePoint(master, self._box), 0
        if not dense.start_near(self._box.centre, context.stop):
            return None
        for _ in range(_MOST_SOLVES):
            if not dense.solve(context.stop, _COLUMNS_FOR_ROW):
                return None
            context.meter.spend(dense.work + self._stock.take_work())
            if (columns := self._columns(dense)) is not None:
                dense.add(columns)
            elif self._pricings >= _MOST_PRICINGS or not dense.loosen():
                break
        return dense.estimate

    def _columns(self, point: DensePoint) -> Columns | None:
        context, subproblem, master = self._context, self._subproblem, point.master
        routes = self._stock.violated(master.table, point.duals, 2 * _AT_ONCE)
        if len(routes) <= _FEW and self._pricings < _MOST_PRICINGS:
            self._pricings += 1
            prices, relaxation = subproblem.prices(master.table, point.duals), subproblem.relaxation
            priced = context.pricer.price(prices, relaxation, _AT_ONCE, _BEAM, context.tuning.most_labels)
            varied = context.pricer.vary(
                prices, relaxation, master.routes[np.flatnonzero(point.values() > 0.01)], _AT_ONCE
            )
            context.meter.spend((priced.work + varied.work) * WORK_OF_STEP)
            routes += priced.routes + varied.routes
        return master.admit(routes, point.duals, 2 * _AT_ONCE) if len(routes) > _FEW else None
