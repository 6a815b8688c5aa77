"""Making a node's relaxation tighter, and rolling back when pricing cannot bear it."""

from dataclasses import replace

from cvrpsafe.bounds.subproblem import Subproblem
from cvrpsafe.cuts.rank1 import Memory
from cvrpsafe.cuts.rows import RankOneCut, Row
from cvrpsafe.master.support import Support
from cvrpsafe.node.context import Context
from cvrpsafe.node.node import Node

_MOST_CYCLES = 100
_MOST_ROLL_BACKS = 30
_SOME_OVERLOAD = 0.1
_LEAST_BEARABLE = 0.07  # of the heaviest pricing, at the narrowest gaps


def is_light(context: Context, exact_work: float) -> bool:
    """Whether exact pricing can bear larger ng sets and cuts that remember nodes. Both weigh more on long routes."""
    tuning = context.tuning
    length = context.instance.customers / context.graphs.fewest_routes
    return exact_work * max(length / tuning.short_route, 1) ** 3 < tuning.heavy_pricing


class Tightening:
    """Grows a node's ng sets, and keeps the last cuts and relaxation with which exact pricing ran to its end."""

    def __init__(self, context: Context, subproblem: Subproblem, node: Node, unlimited: bool) -> None:
        self._context, self._subproblem, self._unlimited = context, subproblem, unlimited
        self._cuts, self._relaxation = node.cuts, subproblem.relaxation
        self.edge_memory = node.history.edge_memory
        self._tractable = self.rolled_back = False
        self._roll_backs = 0

    def note_tractable(self, cuts: tuple[Row, ...]) -> None:
        self._cuts, self._relaxation, self._tractable = cuts, self._subproblem.relaxation, True

    def memory(self, exact_work: float) -> Memory | None:
        """The memory for new rank-1 cuts, or None if pricing can bear no more of them."""
        if self._subproblem.pool is not None:
            return "full"
        self.edge_memory |= not is_light(self._context, exact_work)
        if exact_work > self._bearable_work or self.rolled_back:
            return None
        return "edges" if self.edge_memory else "nodes"

    @property
    def _bearable_work(self) -> float:
        tuning, value = self._context.tuning, self._subproblem.value
        gap = (self._context.incumbent.cutoff - 1 - value) / max(value, 1)
        return tuning.heaviest_pricing * min(max(gap / tuning.narrow_gap, _LEAST_BEARABLE), 1)

    def tighten(self, support: Support, growing: bool, forced: bool) -> bool:
        """Forbid cycles and overloads that the LP uses. True if anything changed.

        It is `forced` if the edges have whole values and yet make no solution, which only those two allow.
        """
        context, subproblem = self._context, self._subproblem
        before, size = subproblem.relaxation, context.tuning.most_ng_size
        if subproblem.pool is not None or (self.rolled_back and not forced):
            return False
        if not before.load and self._overloaded(support) > (0 if forced else _SOME_OVERLOAD):
            subproblem.relaxation = replace(before, load=True)
            return True
        if forced or self._unlimited:
            size = context.instance.customers
        elif not context.uses("ng-growth") or not growing:
            return False
        subproblem.relaxation = before.without_cycles_of(support.routes, support.values, size, _MOST_CYCLES)
        return subproblem.relaxation is not before

    def _overloaded(self, support: Support) -> float:
        """The value of the routes that break a limit."""
        return float(support.values[~self._context.pricer.within_limits(support.routes)].sum())

    def roll_back(self) -> tuple[Row, ...] | None:
        """The cuts to go on with, or None if pricing cannot be made easier.

        First undo the last round. If that is not enough, halve the rank-1 cuts, and then the ng sets.
        """
        pricer, rank_one = (
            self._context.pricer,
            [cut for cut in self._cuts if isinstance(cut, RankOneCut)],
        )
        self._roll_backs += 1
        if self._roll_backs > _MOST_ROLL_BACKS:
            return None
        if self.rolled_back or not self._tractable:
            size = int((self._relaxation.sets & ~pricer.once).sum(axis=1).max())
            if rank_one:
                dropped = set(rank_one[::2])
                self._cuts = tuple(cut for cut in self._cuts if cut not in dropped)
            elif size or self._relaxation.cycle > 1:
                self._relaxation = pricer.relaxation(min(size // 2, 4), load=self._relaxation.load)
            else:
                return None
        self.rolled_back = self.edge_memory = True
        self._subproblem.relaxation = self._relaxation
        return self._cuts
