"""The ascent's stand-in for a restricted master LP."""

from dataclasses import dataclass, replace

import numpy as np

from cvrpsafe._native import ffi, lib
from cvrpsafe.ascent.columns import Columns, Lists
from cvrpsafe.native.arrays import Flags, Floats, Integers, check, new_places, pointer, pointers
from cvrpsafe.native.routes import Routes

_ITERATIONS = 40  # of L-BFGS, in a step
_DAMPING = 0.5
_WORK_OF_ENTRY, _WORK_OF_STEP = 0.003, 500


@dataclass(frozen=True, eq=False)
class Rows:
    """Each row's right-hand side, the sign of its dual (0: any), and the size that such a dual typically has.

    As a row's dual rises by 1, the duals of its `followers` may fall by their `shares` without that counting as a move.
    A follower's dual has no sign.
    """

    sides: Floats
    signs: Floats
    scales: Floats
    followers: Lists
    shares: Floats


class Lagrangian:
    """The proximal method of multipliers (Rockafellar, 1976) on the dual LP over some columns.

    The `duals` y may violate a column at a quadratic penalty, and the columns' `values` λ are the multipliers. A
    step costs a few dozen products with the sparse columns, and needs no basis, so columns and rows come and go freely.
    `mean_duals` is for the caller to keep, and follows the rows as they change.
    """

    def __init__(self, rows: Rows, duals: Floats, columns: Columns) -> None:
        self.rows, self.duals, self.mean_duals, self.columns = rows, duals, duals, columns
        self.values, self._excess = np.zeros(len(columns)), np.zeros(len(columns))

    @property
    def routes(self) -> Routes:
        return self.columns.routes

    def objective(self, duals: Floats) -> float:
        return float((duals * self.rows.sides).sum())

    def lowered(self, duals: Floats) -> Floats:
        """Duals that violate none of the columns. Only those without a sign are lowered."""
        weights = self.rows.scales * (self.rows.signs == 0)
        return self.columns.lowered(duals, weights)

    def add(self, columns: Columns) -> None:
        """Keep those that are new."""
        new = new_places(columns.keys, self.columns.keys)
        self.columns += columns[new]
        self.values, self._excess = (
            np.append(each, np.zeros(len(new))) for each in (self.values, self._excess)
        )

    def keep(self, kept: Flags) -> None:
        self.columns, self.values, self._excess = self.columns[kept], self.values[kept], self._excess[kept]

    def keep_best(self, count: int) -> None:
        kept = np.zeros(len(self.columns), bool)
        kept[self.ranking()[:count]] = True
        self.keep(kept)

    def ranking(self) -> Integers:
        """The places of the columns: first those that are used most, and then those that are nearest to being used."""
        return np.argsort(-self._excess, kind="stable")

    def replace_rows(self, rows: Rows, places: Integers, of_columns: Lists) -> None:
        """`places` says where each of the new rows was, or is -1."""
        self.duals, self.mean_duals = (np.append(each, 0)[places] for each in (self.duals, self.mean_duals))
        self.rows, self.columns = rows, replace(self.columns, rows=of_columns)

    def shortfall(self) -> float:
        """By how much the values miss the equations, in the mean."""
        lists, rows = self.columns.rows, self.rows
        sums = np.bincount(lists.stops, self.values.repeat(lists.sizes), len(rows.sides))
        return float(np.average(np.abs(sums - rows.sides), weights=rows.scales * (rows.signs == 0)))

    def step(self, stride: float, stiffness: float) -> float:
        """Returns the work. A dual moves by `stride` times its scale for each unit by which its row is missed, and a
        value by `stiffness` times the share of its column's cost by which that is violated."""
        columns, rows, self.duals = self.columns, self.rows, self.duals.copy()
        floor = 0.05 * float(columns.costs.mean()) if len(columns) else 0.0
        penalties, steps = stiffness / (columns.costs + floor + 1), stride * rows.scales
        native, followers = columns.rows.native(), rows.followers.native()
        problem = (native, *pointers(columns.costs, self.values, penalties), len(steps))
        proximal = ffi.new(
            "Proximal *",
            (*problem, *pointers(rows.sides, rows.signs, steps), followers, pointer(rows.shares)),
        )
        check(
            lib.minimize_proximal(
                proximal, _ITERATIONS, pointer(self.duals, steps.shape), pointer(self._excess)
            )
        )
        self.values = self.values + _DAMPING * (np.maximum(self._excess, 0) - self.values)
        return _WORK_OF_STEP + _WORK_OF_ENTRY * _ITERATIONS * (len(columns.rows.stops) + 8 * len(steps))
