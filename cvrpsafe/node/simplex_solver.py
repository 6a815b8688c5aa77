"""Solving one node by price and cut, on SCIP's simplex method.

SCIP's plugins call `price` and `separate`, and can only add to their LP. To drop columns or rows, the solver ends the
run and starts another on a smaller master, which is also how it rolls back a round of cuts. A large LP starts as a
*plan*: the look-ahead solves it, with a few more rounds of cuts, and hands SCIP only the rows and columns that matter.
"""

from collections.abc import Sequence
from dataclasses import replace

from cvrpsafe.branching.brancher import Pricing
from cvrpsafe.cuts.rows import Row
from cvrpsafe.master.dense_point import Box
from cvrpsafe.master.look_ahead import MOST_ROWS, LookAhead, Plan
from cvrpsafe.master.restricted import Columns, LpFailure, Master, Point
from cvrpsafe.master.support import Support
from cvrpsafe.native.arrays import Floats
from cvrpsafe.native.routes import Routes
from cvrpsafe.node.boxes import Boxes
from cvrpsafe.node.column_generation import TooManyLabels
from cvrpsafe.node.context import Context
from cvrpsafe.node.cut_rounds import CutRounds
from cvrpsafe.node.node import Node
from cvrpsafe.node.parts import Parts
from cvrpsafe.node.priced_probing import PricedProber
from cvrpsafe.node.solver import RouteSolver
from cvrpsafe.node.tightening import is_light
from cvrpsafe.node.warm_start import WarmStart, usable

_MOST_LP_FAILURES = 2
_INHERITED = 1.5  # a child's columns, for each of a new LP
_MOST_ARTIFICIAL_FACTOR = 4096


class SimplexSolver(RouteSolver):
    """The node solver of a default search. `price` and `separate` are the loop of docs/method.md."""

    def __init__(self, context: Context, parts: Parts, node: Node, branching: bool) -> None:
        super().__init__(context, parts, node, branching)
        self._generation = parts.column_generation(context, self._subproblem, not branching)
        self._rounds = CutRounds(context, parts.separators, node)
        reserve = node.reserve.first(int(context.tuning.reserve * len(node.columns) / _INHERITED))
        self._ahead = LookAhead(self, context.meter, context.stop, reserve)
        self._early_cuts: list[Row] = []
        self._boxes, self._begun_at = Boxes(context), context.meter.bounding_work
        self._resumed_for: int | None = None
        self._artificial_factor, self._rounds_ahead = 1, 0
        self._next: Master | None = None

    def price(self, point: Point) -> Columns | None:
        """Step 1: generate columns. In the root's first rounds, cuts may come before the last of them."""
        context, generation, rough = self._context, self._generation, self._rounds.before_convergence
        context.stop.check()
        context.meter.count_solve(point.work)
        with context.meter.doing("other"):
            self._early_cuts = []
            if context.uses("heuristic") and context.heuristics.overdue:
                context.heuristics.keep_pace(Support(point))
            if (columns := generation.heuristic_columns(point, rough)) is not None or point.boxed_in:
                return columns
            if rough:
                self._early_cuts = self._rounds.find_before_convergence(point)
                if self._early_cuts or (columns := generation.heuristic_columns(point)) is not None:
                    return columns
            generation.loosely = self._subproblem.pool is None and self._may_cut_ahead(point)
            return generation.exact_columns(point)

    def next_plan(self, point: Point) -> Plan | None:
        """A few rounds of cuts may pass in the look-ahead, unless there is more to do than to cut."""
        context, subproblem = self._context, self._subproblem
        if subproblem.closed:
            return None
        with context.meter.doing("other"):
            start = self._warm_start(point)
            if not (cuts := self._early_cuts or self._cuts_ahead(point, start)):
                return None
            self._fixing.note_round(point.estimate)
            context.meter.counts["cuts"] += len(cuts)
            master = self._new_master([*start.cuts, *cuts], self._first_columns(start), start.centre)
            return Plan(master, start.centre)

    def _may_cut_ahead(self, point: Point) -> bool:
        routine = self._is_large(point.master.table.size) and not self._rounds.on_edges_only
        left = self._rounds_ahead < self._context.tuning.rounds_ahead
        return routine and left and self._branching and not self._fixing.is_due(point.estimate)

    def _cuts_ahead(self, point: Point, start: WarmStart) -> list[Row]:
        context, support, rounds = self._context, Support(point), self._rounds
        if not self._may_cut_ahead(point) or support.whole_routes is not None:
            return []
        self._rounds_ahead += 1
        self._tightening.note_tractable(start.cuts)
        self._subproblem.shrink()
        if context.uses("heuristic"):
            context.heuristics.keep_pace(support)
        exact_work = self._generation.exact_work
        return rounds.find(point, support, self._tightening.memory(exact_work), False, exact_work)

    def hand_over(self, point: Point, routes: Routes) -> None:
        start = self._warm_start(point)
        self._generation.keep_rows(start.centre)
        self._next = self._master_of(start.cuts, routes)

    def give_up(self, plan: Plan) -> None:
        self._generation.start_again(plan.centre)
        self._next = plan.master

    def _warm_start(self, point: Point) -> WarmStart:
        return WarmStart(point, self._generation.last_duals(point), len(self._node.branches))

    def separate(self, point: Point) -> Sequence[Row]:
        """Step 2: fix by reduced cost. Step 3: add cuts and go back to step 1, or branch."""
        context, subproblem = self._context, self._subproblem
        with context.meter.doing("other"):
            if subproblem.closed:
                return []
            start, self._rounds_ahead = self._warm_start(point), 0
            if self._early_cuts:
                return self._add_cuts(point, start, self._early_cuts)
            solved = self._offer(support := Support(point))
            if (
                subproblem.closed
                or self._resume_pricing(point, start)
                or self._fix_by_reduced_cost(point, start)
            ):
                return []
            if context.uses("heuristic"):
                context.heuristics.keep_pace(support)
            if subproblem.closed:
                return []
            if (cuts := self._strengthen(point, start, support, solved)) is None and self._branching:
                self._branch(point, start, support, solved)
            return cuts or []

    def _resume_pricing(self, point: Point, start: WarmStart) -> bool:
        """If pricing was stopped early and the rest of it may now close the node, go back to it.

        That is done once for each cutoff, as rounding alone can put the LP's value on either side.
        """
        cutoff = self._context.incumbent.cutoff
        if (
            due := self._generation.stopped_early
            and point.estimate > cutoff - 1
            and cutoff != self._resumed_for
        ):
            self._resumed_for = cutoff
            self._restart_from(start)
        return due

    def _strengthen(self, point: Point, start: WarmStart, support: Support, solved: bool) -> list[Row] | None:
        """The cuts for this LP; none if another LP follows. None if nothing more would raise the bound."""
        rounds, exact_work = self._rounds, self._generation.exact_work
        light = is_light(self._context, exact_work)
        growing = rounds.on_edges_only or (light and not rounds.tailing_off and not self._node.path)
        tightened = self._tightening.tighten(
            support, growing, support.whole_routes is not None and not solved
        )
        memory = self._tightening.memory(exact_work)
        cuts = [] if solved else rounds.find(point, support, memory, tightened, exact_work)
        if cuts or tightened:
            self._boxes.fresh |= tightened and self._generation.slow
            return self._add_cuts(point, start, cuts, anew=tightened)
        if support.artificial > 1e-4 and self._artificial_factor < _MOST_ARTIFICIAL_FACTOR:
            self._artificial_factor *= 8  # that column meets any branching row, so no branch drives it out
            self._restart_from(start)
            return []
        return None

    def _add_cuts(self, point: Point, start: WarmStart, cuts: list[Row], anew: bool = False) -> list[Row]:
        """Add the cuts to this LP, or to a new one if this one has much that is of no use."""
        context, master = self._context, point.master
        context.meter.counts["cuts"] += len(cuts)
        self._fixing.note_round(point.estimate)
        size = (len(start.centre) + len(cuts)) * (self._column_count(start) + 100)
        if (
            anew
            or self._is_large(master.table.size + len(cuts))
            or (master.table.size + len(cuts)) * len(master.routes) >= context.tuning.bloat * size
        ):
            self._restart_from(start, cuts)
            return []
        self._generation.start_again(self._generation.last_duals(point))
        return cuts

    def _branch(self, point: Point, start: WarmStart, support: Support, solved: bool) -> None:
        context, subproblem, count = self._context, self._subproblem, self._column_count(start)
        with context.meter.doing("branching"):
            routes = start.best_routes(
                subproblem, self._ahead.reserve + self._generation.stock.routes, max(4 * count, 1500)
            )
            if context.uses("heuristic") and subproblem.pool is None:
                context.heuristics.combine(routes)
            if not subproblem.closed and (
                choice := self._choose(
                    point, support, solved, routes, self._pricing_for(start, routes.first(count))
                )
            ):
                parent = self._inherited(point, start, routes.first(int(_INHERITED * count)))
                self._split(replace(parent, reserve=routes.first(3 * count)), choice)

    def _pricing_for(self, start: WarmStart, routes: Routes) -> Pricing | None:
        """Strong branching prices in the children of a node that took much work."""
        context, subproblem = self._context, self._subproblem
        work = context.tuning.priced_probing * (context.meter.bounding_work - self._begun_at)
        if (
            subproblem.pool is not None
            or work < context.tuning.least_priced_probing
            or not len(self._generation.stock)
        ):
            return None
        box = self._boxes.for_large_lp(start.centre, len(start.centre))
        rows = *self._node.branches, *start.cuts
        return Pricing(
            PricedProber(context, subproblem, rows, routes, box, self._generation.stock).value_with, work
        )

    def _work(self) -> None:
        """One run of SCIP after another, for as long as each leaves a master for the next."""
        context, node, failures = self._context, self._node, 0
        loop = self._ahead if context.uses("look-ahead") else self
        if context.uses("stock"):
            self._generation.stock.replace(node.reserve)
        self._restart(node.cuts, node.columns, node.centre)
        while (master := self._next) is not None and not self._subproblem.closed and not self._children:
            self._next = None
            context.meter.counts["LP runs"] += 1
            try:
                with context.meter.doing("LP"):
                    self._parts.run_master(master, loop, context.stop)
            except TooManyLabels:
                if (cuts := self._roll_back()) is not None:
                    self._restart(cuts, master.routes + self._ahead.reserve, None)
            except LpFailure:
                if (failures := failures + 1) > _MOST_LP_FAILURES:
                    raise
                self._restart((), node.columns if failures == 1 else Routes.of(), None)

    def _is_large(self, rows: int) -> bool:
        """Whether the look-ahead takes this LP's new rows before SCIP does."""
        return self._context.uses("look-ahead") and self._context.tuning.planned_rows <= rows <= MOST_ROWS

    def _master_of(self, cuts: Sequence[Row], routes: Routes) -> Master:
        cutoff = self._artificial_factor * self._context.incumbent.cutoff
        return Master(self._context.graphs, [*self._node.branches, *cuts], routes, cutoff)

    def _new_master(self, cuts: Sequence[Row], routes: Routes, centre: Floats | None) -> Master:
        self._generation.start_again(centre)
        return self._master_of(cuts, usable(routes, self._subproblem))

    def _restart(self, cuts: Sequence[Row], routes: Routes, centre: Floats | None) -> None:
        master, plan = self._new_master(cuts, routes, centre), None
        if centre is not None and self._is_large(master.table.size):
            master, plan = self._master_of((), Routes.of()), Plan(master, centre)
        self._next = master
        self._ahead.start_again(usable(self._ahead.reserve, self._subproblem), plan)

    def _restart_from(self, start: WarmStart, cuts: Sequence[Row] = ()) -> None:
        self._restart([*start.cuts, *cuts], self._first_columns(start), start.centre)

    def _go_on_with_pool(self, point: Point, start: WarmStart, cuts: Sequence[Row]) -> None:
        self._rounds.start_afresh()
        self._generation = self._parts.column_generation(self._context, self._subproblem, False)
        self._restart(cuts, self._first_columns(start), start.centre_for(cuts))

    def _column_count(self, start: WarmStart) -> int:
        return int(self._context.tuning.columns_for_row * len(start.centre)) + 20

    def _first_columns(self, start: WarmStart) -> Routes:
        """The columns for a new LP. The next best become the reserve."""
        count, ahead = self._column_count(start), self._ahead
        ahead.reserve = start.best_routes(
            self._subproblem, ahead.reserve, int(self._context.tuning.reserve * count)
        )
        return ahead.reserve.first(count)

    def columns_for_row(self) -> float:
        return self._generation.columns_for_row

    def box(self, rows: int, stalled: bool) -> Box | None:
        """A pool is too quick to price to need one."""
        centre, rough = self._generation.centre, self._rounds.before_convergence
        if centre is None or self._subproblem.pool is not None or not self._context.tuning.box_width:
            box = None
        elif self._is_large(rows) and not rough:
            box = self._boxes.for_large_lp(centre, rows, stalled)
        else:
            box = self._boxes.for_small_lp(centre, rough, stalled)
        self._boxes.fresh = False
        return box
