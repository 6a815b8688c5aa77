"""Raising the root's bound by the ascent, before its first LP."""

from contextlib import suppress
from dataclasses import replace

from cvrpsafe.ascent.ascent import Ascent
from cvrpsafe.ascent.routing import Routing
from cvrpsafe.cuts.rank1 import Request
from cvrpsafe.node.context import Context
from cvrpsafe.node.first_duals import likely_duals
from cvrpsafe.node.node import Node, NodeResult
from cvrpsafe.node.parts import Parts
from cvrpsafe.pricing.relaxation import Relaxation
from cvrpsafe.problem.stop import Stopped

_FIRST_PROOF = 10  # rounds
_PROOF_SPACING = 2.5  # times the work so far
_FIRST_DUALS = 0.92  # of the typical ones
_EARLY_SHARE = 0.2  # of the heuristics, until the first proof
_CUTS_FOR_CUSTOMER, _CROWDING, _VIOLATION = 0.3, 4, 0.06  # of a round of rank-1 cuts
_EXACT_EVERY = 4  # rounds
_HEAVY, _UNBEARABLE = 0.12, 0.3  # of the heaviest pricing: the rounds end; the last are taken back
_SMALL_GAP = 20  # over n², as a share of the estimate: enumeration is likely to succeed
_ATTEMPTS = 6
_LEAST_MARGIN, _MOST_MARGIN = 1e-6, 0.1
_MARGIN, _MARGIN_GROWTH = 0.3, 1.5  # of what the repair has lost; from one attempt to the next


class AscentSolver:
    """Runs the ascent, and now and then proves a bound by exact pricing at its duals.

    Only the best of those bounds is kept. The root then goes on as the `remainder`, with the ascent's duals, cuts and
    routes.
    """

    def __init__(self, context: Context, parts: Parts, root: Node) -> None:
        self._context, self._parts, self._root, self._steps = context, parts, root, b""
        typical = likely_duals(context.graphs, context.pricer.nearest, context.incumbent.columns)
        self._routing = Routing(
            context.pricer, self._first_walks(), root.branches, typical, context.options.seed
        )
        self._master = self._routing.start(_FIRST_DUALS * typical, root.columns)
        self._ascent = Ascent(self._routing, self._master, context.meter, "capacity" in context.options.cuts)
        self._rolled_back: Node | None = None

    @property
    def remainder(self) -> Node:
        if self._rolled_back is not None:
            return self._rolled_back
        master, (table, centre) = self._master, self._routing.table(self._master.duals)
        count, routes = (
            int(self._context.tuning.columns_for_row * table.size),
            master.routes[master.ranking()],
        )
        return replace(
            self._root,
            relaxation=self._routing.walks,
            cuts=table.rows[len(self._root.branches) :],
            columns=routes.first(count) + self._root.columns,
            reserve=routes.first(3 * count),
            centre=centre,
        )

    def solve(self) -> NodeResult:
        context = self._context
        with suppress(Stopped), context.meter.doing("ascent"):
            if self._ascend() and self._wants_rank_one_cuts():
                self._strengthen()
        closed = context.incumbent.closes(self._root.bound)
        return NodeResult("", self._root.bound, self._steps, (), None if closed else context.stop.reason)

    def _ascend(self) -> bool:
        """A bound is proved whenever the work has more than doubled, and once the estimate has ceased to rise.

        False if the root is closed, or exact pricing has no room.
        """
        context, ascent, meter, proved_at = self._context, self._ascent, self._context.meter, 0.0
        gain = context.tuning.ascent_gain * min(max(100 / context.instance.customers, 0.4), 1) ** 2
        while not context.incumbent.closes(self._root.bound):
            ascent.price()
            last = ascent.prospect < gain
            due = ascent.rounds >= _FIRST_PROOF and meter.bounding_work >= _PROOF_SPACING * proved_at
            worthwhile = meter.bounding_work >= context.tuning.first_proof
            if worthwhile and (last or (due and ascent.estimate > self._root.bound)):
                if not self._prove():
                    return False
                proved_at = meter.bounding_work
            if last:
                return not context.incumbent.closes(self._root.bound)
            if context.uses("heuristic"):
                context.heuristics.keep_pace(self._master, None if proved_at else _EARLY_SHARE)
            ascent.move()
        return False

    def _first_walks(self) -> Relaxation:
        """On long routes a large ng set multiplies the labels, and rank-1 cuts forbid the cycles for less."""
        context, walks = self._context, self._root.relaxation
        if self._short_routes or not (context.instance.is_plain and self._may_strengthen):
            return walks
        size = min(context.tuning.long_ng_sizes[0], context.tuning.ng_size)
        return context.pricer.relaxation(size, load=walks.load)

    @property
    def _may_strengthen(self) -> bool:
        context = self._context
        wanted = {"capacity", "rank1"} <= set(context.options.cuts)
        return wanted and context.instance.customers <= context.tuning.most_strengthened

    def _wants_rank_one_cuts(self) -> bool:
        """They need the labeller for every pricing, which is too costly with several graphs or limits."""
        return self._may_strengthen and len(self._context.graphs) == 1 and not self._routing.has_many_limits

    def _strengthen(self) -> None:
        """Rounds with larger ng sets and rank-1 cuts, as far as exact pricing bears them.

        Its work can grow tenfold in a few rounds. Those are then taken back.
        """
        context, ascent, master, tuning = self._context, self._ascent, self._master, self._context.tuning
        customers, bearable = context.instance.customers, self.remainder
        for number in range(tuning.strengthening_rounds):
            ascent.price(exact=number % _EXACT_EVERY == 0)
            if ascent.exact_work > _UNBEARABLE * tuning.heaviest_pricing:
                self._rolled_back = bearable
                return
            if number % _EXACT_EVERY == 0:
                bearable = self.remainder
            gap = context.incumbent.cutoff - ascent.estimate
            if (
                ascent.exact_work > _HEAVY * tuning.heaviest_pricing
                or gap * customers**2 < _SMALL_GAP * ascent.estimate
            ):
                break
            if context.uses("heuristic"):
                context.heuristics.keep_pace(master)
            request = None
            if number % 2 == 0:
                self._grow_ng_sets(number)
                request = self._request(number)
            ascent.move(request)
        if customers > tuning.provable_customers:
            self._prove()

    @property
    def _short_routes(self) -> bool:
        context = self._context
        return context.instance.customers < context.tuning.long_route * context.graphs.fewest_routes

    def _grow_ng_sets(self, number: int) -> None:
        context, tuning = self._context, self._context.tuning
        early, light = (
            number < tuning.strengthening_rounds // 3,
            self._ascent.exact_work < tuning.heavy_pricing / 2,
        )
        if early and light and context.uses("ng-growth"):
            size = tuning.most_ng_size if self._short_routes else tuning.long_ng_sizes[1]
            self._routing.forbid_cycles(self._master, size)

    def _request(self, number: int) -> Request:
        tuning, customers = self._context.tuning, self._context.instance.customers
        light = self._short_routes and self._ascent.exact_work < tuning.heavy_pricing
        rows = 3 if number < tuning.strengthening_rounds // 2 else 5
        limit = int(_CUTS_FOR_CUSTOMER * customers) + 1
        return Request(limit, rows, _CROWDING, "nodes" if light else "edges", _VIOLATION)

    def _prove(self) -> bool:
        """Lowers the duals until exact pricing finds next to nothing that they violate. False if it has no room.

        Scaling them down by a `margin` makes that likely at the first attempt, as each is costly.
        """
        context, master, routing = self._context, self._master, self._routing
        duals, nodes = self._ascent.repaired(), context.instance.customers + 1
        loss = 1 - master.objective(duals) / max(self._ascent.estimate, 1)
        margin = min(max(_MARGIN * loss, _LEAST_MARGIN), _MOST_MARGIN)
        most_labels = context.tuning.most_labels * max(nodes // 400, 1)
        for _ in range(_ATTEMPTS):
            duals = duals * (1 - margin)
            subproblem = self._parts.open(context, replace(self._root, relaxation=routing.walks))
            with context.meter.doing("exact pricing"):
                priced = subproblem.price(subproblem.prices(*routing.table(duals)), nodes, most_labels)
                context.meter.spend(routing.work_of(priced))
                if subproblem.bound > self._root.bound:
                    self._root, self._steps = replace(self._root, bound=subproblem.bound), subproblem.proof()
                    context.host.hear_proof("", subproblem.bound, self._steps)
            if not priced.proven or subproblem.value >= master.objective(duals) * (1 - margin):
                return priced.proven
            del subproblem  # its prices are as large as the instance
            master.add(routing.columns(priced.routes))
            duals, margin = master.lowered(duals), min(_MARGIN_GROWTH * margin, _MOST_MARGIN)
        return True
