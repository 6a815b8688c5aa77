"""Which cuts to look for in a round, and when to give up on cuts."""

import math
from collections.abc import Callable, Sequence

from cvrpsafe.cuts import capacity, rank1
from cvrpsafe.cuts.rows import ArcRow, RankOneCut, Row
from cvrpsafe.master.restricted import Point
from cvrpsafe.master.support import Support
from cvrpsafe.native.arrays import Floats
from cvrpsafe.node.context import Context
from cvrpsafe.node.node import Node
from cvrpsafe.problem.instance import Instance

Separator = Callable[[Instance, Floats, int], list[ArcRow]]
"""Gives at most so many cuts that the symmetric values of the edges violate."""

_FEW_CUTS, _MOST_CAPACITY_CUTS, _MOST_OTHER_CUTS, _MOST_RANK_ONE_CUTS = 3, 60, 20, 200
_SLOW_EARLY_ROUNDS, _EXACT_EARLY_ROUNDS = 3, 2
_EXACT_IN_ROUND, _MOST_WEIGHT = 4, 4


class TailingOff:
    """Counts the rounds that closed less than a share of the gap."""

    def __init__(self, share: float, largest_gap: float) -> None:
        self._share, self._largest_gap = share, largest_gap
        self._estimate = -math.inf
        self.slow_rounds = 0

    def note(self, estimate: float, cutoff: int, weight: float = 1) -> bool:
        """Whether this round was slow. It should have gained `weight` times as much as others."""
        gap = min(cutoff - 1 - self._estimate, self._largest_gap * abs(estimate))
        slow = not estimate - self._estimate > weight * self._share * max(gap, 1e-3)
        self.slow_rounds += slow
        if estimate > self._estimate:
            self._estimate = estimate
        return slow


class CutRounds:
    """The rounds of cuts of one node.

    The root's first are `on_edges_only`, which leaves pricing as easy as it was, and the very first even come
    `before_convergence`. Rank-1 cuts follow: on three customers, and on up to five once those tail off. A root that
    has some from the ascent begins there.
    """

    def __init__(self, context: Context, separators: Sequence[Separator], node: Node) -> None:
        tuning, self._separators = context.tuning, separators
        self._context, at_root = context, not node.path
        self.on_edges_only = self.before_convergence = at_root and not any(
            isinstance(cut, RankOneCut) for cut in node.cuts
        )
        self._early_tail = TailingOff(tuning.slow_round / 2, tuning.largest_gap)
        self._tail = TailingOff(tuning.slow_round, tuning.largest_gap)
        self._patience = tuning.slow_rounds_at_root if at_root else tuning.slow_rounds
        self._exact_rounds, self._work, self._exact_work = 0, context.meter.bounding_work, math.inf
        self._begun_at = self._work
        self._most_rows = 3 if self.on_edges_only else 5

    def find_before_convergence(self, point: Point) -> list[Row]:
        cuts = edge_cuts(self._context, point, Support(point), self._separators)
        self._early_tail.note(point.estimate, self._context.incumbent.cutoff)
        self.before_convergence = len(cuts) > _FEW_CUTS and self._early_tail.slow_rounds < _SLOW_EARLY_ROUNDS
        return cuts if self.before_convergence else []

    @property
    def tailing_off(self) -> bool:
        return self._tail.slow_rounds > 0

    def start_afresh(self) -> None:
        """The node has got a pool, so cuts are cheap and strong again."""
        self.on_edges_only, self.before_convergence, self._tail.slow_rounds = False, False, 0

    def find(
        self, point: Point, support: Support, memory: rank1.Memory | None, changing: bool, exact_work: float
    ) -> list[Row]:
        """No cuts mean that it is time to branch, unless the relaxation is `changing`. No `memory`: no rank-1 cuts."""
        context, cutoff = self._context, self._context.incumbent.cutoff
        if not self.on_edges_only:
            self._judge_round(point.estimate, exact_work)
            if self._tail.slow_rounds >= self._patience:
                return []
        self._work, self._exact_work = context.meter.bounding_work, exact_work
        cuts = edge_cuts(context, point, support, self._separators)
        if self.on_edges_only:
            self._early_tail.note(point.estimate, cutoff)
            self._exact_rounds += 1
            worthwhile = (
                self._early_tail.slow_rounds < _SLOW_EARLY_ROUNDS
                and self._exact_rounds <= _EXACT_EARLY_ROUNDS
            )
            if (len(cuts) > _FEW_CUTS or changing) and worthwhile:
                return cuts
            self.on_edges_only = False
            self._tail.note(point.estimate, cutoff)
        if "rank1" not in context.options.cuts:
            return cuts
        if memory is None:
            return cuts if len(cuts) > _FEW_CUTS else []
        found = self._rank_one_cuts(point, support, memory)
        if len(found) < context.instance.customers // 4 + 1 and self._most_rows < 5:
            self._most_rows = 5
            found = self._rank_one_cuts(point, support, memory)
        return cuts + found

    def _judge_round(self, estimate: float, exact_work: float) -> None:
        """A round must gain more if it was costly, or has made all later ones so. A costly slow one counts twice."""
        context, tuning = self._context, self._context.tuning
        if (work := context.meter.bounding_work - self._work) == 0:
            return
        growth = max(exact_work - self._exact_work, 0) * _EXACT_IN_ROUND / work
        weight = min(max(work / tuning.costly_round, 1) ** 0.5 + tuning.pricing_growth * growth, _MOST_WEIGHT)
        if context.meter.bounding_work - self._begun_at > tuning.long_node:
            weight *= tuning.impatience
        if not self._tail.note(estimate, context.incumbent.cutoff, weight):
            return
        if self._most_rows < 5:
            self._tail.slow_rounds, self._most_rows = 0, 5
        elif work > tuning.costly_round:
            self._tail.slow_rounds += 1

    def _rank_one_cuts(self, point: Point, support: Support, memory: rank1.Memory) -> list[Row]:
        context, customers = self._context, self._context.instance.customers
        limit = min(max(int(context.tuning.cuts_at_once * customers), 10), _MOST_RANK_ONE_CUTS)
        crowding = 2 + int(context.tuning.crowding * limit / customers)
        return rank_one_cuts(context, point, support, rank1.Request(limit, self._most_rows, crowding, memory))


def rank_one_cuts(context: Context, point: Point, support: Support, request: rank1.Request) -> list[Row]:
    table = point.master.table
    with context.meter.doing("separation"):
        context.meter.spend(len(support.routes.stops) * (10 if request.most_rows > 3 else 2))
        return [
            *rank1.separate(table.nodes, support.routes, support.values, request, table.rows, context.stop)
        ]


def edge_cuts(
    context: Context,
    point: Point,
    support: Support,
    separators: Sequence[Separator],
    most_overlap: float = 0.8,
) -> list[Row]:
    """The violated capacity cuts that the master lacks and, once those are few, the cuts of the `separators`."""
    instance, found = context.instance, list[ArcRow]()
    with context.meter.doing("separation"):
        if "capacity" in context.options.cuts and not instance.is_plain:
            found = context.covers.separate(support.flows, _MOST_CAPACITY_CUTS, context.stop, most_overlap)
            context.meter.spend((len(context.covers.weightings) - 1) * instance.customers**2 / 2)
        elif "capacity" in context.options.cuts:
            found = capacity.separate(
                instance, support.edge_flow, _MOST_CAPACITY_CUTS, context.stop, most_overlap
            )
        for separate in separators if len(found) <= _FEW_CUTS else ():
            context.stop.check()
            found += separate(instance, support.edge_flow, _MOST_OTHER_CUTS)
        context.meter.spend(500 + instance.customers**2 / 2)
    present = set(point.master.table.rows)
    return [cut for cut in found if cut not in present]
