"""The pricer's look-ahead: many rounds of pricing for each time that SCIP solves its LP.

Of the columns that pricing finds, few are in the LP's solution in the end, and the rest slow every simplex step.
So the pricer copies SCIP's basis to a dense LP, generates columns there until there are no more, and hands SCIP only
those of the last basis. This is the multiple pricing of the simplex literature.

Of the cuts of a round, too, few are tight in the end. So a large LP takes them in the dense LP, as a *plan*, and SCIP
then starts anew with the tight rows and the basic columns, which it solves in about one step for each.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from cvrpsafe.control.meter import Meter
from cvrpsafe.cuts.rows import Row
from cvrpsafe.master.dense_point import Box, DensePoint
from cvrpsafe.master.restricted import Columns, Loop, Master, Point
from cvrpsafe.native.arrays import Floats
from cvrpsafe.native.routes import Routes
from cvrpsafe.problem.stop import Stop

MOST_ROWS = 2500
_PATIENCE, _IDLE, _MANY_COLUMNS = 3, 2e-5, 30


@dataclass(frozen=True, eq=False)
class Plan:
    """A master that SCIP has not solved, and the duals of its first rows in the last LP."""

    master: Master
    centre: Floats


class BoxedLoop(Loop, Protocol):
    """A loop whose `price` takes points that are `boxed_in`."""

    def box(self, rows: int, stalled: bool) -> Box | None:
        """The box to start with, or that to go on with once the LP's value has stopped falling."""

    def columns_for_row(self) -> float:
        """How many columns are worth keeping."""

    def next_plan(self, point: Point) -> Plan | None:
        """After `price` has given nothing: the LP with more cuts, if they are to come before the separator's turn."""

    def hand_over(self, point: Point, routes: Routes) -> None:
        """Let the next run have these routes, and the rows that matter at the point."""

    def give_up(self, plan: Plan) -> None:
        """Let the next run solve the plan's master."""


class _StallWatch:
    """Tells a degenerate vertex: many new columns that do not lower the value, a few times in a row."""

    def __init__(self) -> None:
        self._least, self._idle, self._patience = np.inf, 0, _PATIENCE

    def note(self, point: Point) -> None:
        if not point.boxed_in:
            idle = point.estimate > self._least - _IDLE * abs(point.estimate)
            self._idle, self._least = self._idle + 1 if idle else 0, min(self._least, point.estimate)

    def stalled(self, columns: Columns) -> bool:
        if stalled := self._idle >= self._patience and len(columns.routes) >= _MANY_COLUMNS:
            self._idle, self._patience = 0, self._patience + 1
        return stalled


class LookAhead:
    """A loop around another, which it gives dense points. `reserve` has the columns with which the next time starts.

    A run that has a `plan` starts without cuts and columns, and ends once the pricer has carried that out.
    """

    def __init__(self, loop: BoxedLoop, meter: Meter, stop: Stop, reserve: Routes) -> None:
        self._loop, self._meter, self._stop, self.reserve = loop, meter, stop, reserve
        self._converged_at, self._run_is_over = -np.inf, False
        self.plan: Plan | None = None

    def start_again(self, reserve: Routes, plan: Plan | None = None) -> None:
        self.reserve, self.plan, self._converged_at = reserve, plan, -np.inf

    def price(self, point: Point) -> Columns | None:
        self._meter.count_solve(point.work)
        master, plan, self.plan = point.master, self.plan, None
        if self._run_is_over or self._has_converged(point):
            return None
        self._converged_at = -np.inf
        if plan is not None:
            self._carry_out(plan)
            return None
        if master.table.size > MOST_ROWS or (basis := point.basis()) is None:
            return self._loop.price(point)
        with self._meter.doing("look-ahead"):
            dense = DensePoint(
                master.extended(self.reserve), self._loop.box(master.table.size, stalled=False)
            )
            if dense.start(basis, self._stop):
                self._converge(dense)
            columns = master.include(dense.basic_routes())
        if columns is None and not self._has_converged(point):
            return self._loop.price(point)
        return columns

    def separate(self, point: Point) -> Sequence[Row]:
        if self._run_is_over:
            self._run_is_over = False
            return []
        self._converged_at = -np.inf
        return self._loop.separate(point)

    def _has_converged(self, point: Point) -> bool:
        return point.estimate <= self._converged_at + 1e-7 * point.master.artificial_cost

    def _carry_out(self, plan: Plan) -> None:
        with self._meter.doing("look-ahead"):
            while True:
                self._meter.counts["plans"] += 1
                dense = DensePoint(
                    plan.master.extended(self.reserve), self._loop.box(plan.master.table.size, stalled=False)
                )
                if not dense.start_near(plan.centre, self._stop) or not self._converge(dense):
                    self._meter.counts["failed plans"] += 1
                    self._loop.give_up(plan)
                    break
                if (following := self._loop.next_plan(dense)) is None:
                    self._loop.hand_over(dense, dense.basic_routes())
                    break
                plan, self._converged_at = following, -np.inf
        self._run_is_over = True

    def _converge(self, dense: DensePoint) -> bool:
        """Generate columns until there are no more. False if the dense LP fails before that."""
        watch = _StallWatch()
        while solved := dense.solve(self._stop, self._loop.columns_for_row()):
            watch.note(dense)
            if (columns := self._loop.price(dense)) is not None:
                dense.add(columns)
                if watch.stalled(columns) and (box := self._loop.box(dense.master.table.size, stalled=True)):
                    dense.move_box(box)
            elif not dense.loosen():
                self._converged_at = dense.estimate
                break
        self.reserve = dense.master.routes
        return solved
