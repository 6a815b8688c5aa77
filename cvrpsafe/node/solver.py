"""What the solvers of a node have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cvrpsafe.branching.brancher import Choice, Pricing
from cvrpsafe.cuts.rows import Row, remembering
from cvrpsafe.master.restricted import LpFailure, Point
from cvrpsafe.master.support import Support
from cvrpsafe.native.routes import Routes
from cvrpsafe.node.context import Context
from cvrpsafe.node.fixing import FixingSchedule
from cvrpsafe.node.node import Node, NodeResult
from cvrpsafe.node.parts import Parts
from cvrpsafe.node.tightening import Tightening
from cvrpsafe.node.warm_start import WarmStart
from cvrpsafe.problem.stop import Stopped


class NodeSolver(ABC):
    """Works on one node until it is closed or split. Without `branching` it only computes the node's bound."""

    def __init__(self, context: Context, parts: Parts, node: Node, branching: bool) -> None:
        self._context, self._parts, self._node, self._branching = context, parts, node, branching
        self._subproblem = parts.open(context, node)
        self._children: tuple[Node, ...] = ()
        self._unfinished = "the LP solver's answers were of no use"

    def solve(self) -> NodeResult:
        subproblem = self._subproblem
        try:
            self._work()
        except (Stopped, LpFailure) as failure:
            self._unfinished = self._context.stop.reason or f"the LP solver failed: {failure}"
        unfinished = None if subproblem.closed or self._children else self._unfinished
        return NodeResult(self._node.path, subproblem.bound, subproblem.proof(), self._children, unfinished)

    @abstractmethod
    def _work(self) -> None: ...

    def _offer(self, support: Support) -> bool:
        """Whether the LP's solution is one of the instance. The incumbent has then seen it."""
        context, whole = self._context, support.whole_routes
        if whole is None or not context.pricer.within_limits(whole).all():
            return False
        return context.incumbent.offer(context.graphs.routes_of(whole))

    def _choose(
        self, point: Point, support: Support, solved: bool, spare: Routes, priced: Pricing | None = None
    ) -> Choice | None:
        """None if the LP's solution offers no new branch; the node may then have been closed."""
        context, branches = self._context, self._node.branches
        if solved and support.whole_routes is not None:
            return context.brancher.fix_next_edge(support.whole_routes, branches, self._subproblem)
        return context.brancher.choose(point, support.flows, branches, spare, priced)

    def _inherited(self, point: Point, start: WarmStart, columns: Routes) -> Node:
        """The node with what its LP has learnt."""
        estimate = point.estimate if math.isfinite(point.estimate) else 0.0
        return replace(self._node, cuts=start.cuts, columns=columns, centre=start.centre, estimate=estimate)

    def _split(self, parent: Node, choice: Choice) -> None:
        if parent.centre is not None:  # the new row's dual comes after those of the earlier branches
            place = self._context.instance.customers + 1 + len(parent.branches)
            parent = replace(parent, centre=np.insert(parent.centre, place, 0))
        self._children = tuple(
            replace(child, path=f"{parent.path}{side}", estimate=parent.estimate + choice.gains[side] / 2)
            for side, child in enumerate(self._subproblem.split(parent, choice.count, choice.at_most))
        )


class RouteSolver(NodeSolver):
    """A node solver whose columns are routes. It fixes by reduced cost, and tightens or rolls back its relaxation."""

    def __init__(self, context: Context, parts: Parts, node: Node, branching: bool) -> None:
        super().__init__(context, parts, node, branching)
        self._tightening = Tightening(context, self._subproblem, node, parts.forbids_all_cycles)
        self._fixing = FixingSchedule(context, self._subproblem, node.history, not node.path)

    @abstractmethod
    def _go_on_with_pool(self, point: Point, start: WarmStart, cuts: Sequence[Row]) -> None: ...

    def _fix_by_reduced_cost(self, point: Point, start: WarmStart) -> bool:
        """True if this LP ends: the node is closed, or has just got a pool and goes on with cuts that never forget."""
        subproblem, had_pool = self._subproblem, self._subproblem.pool is not None
        self._tightening.note_tractable(start.cuts)
        if self._branching:
            self._fixing.run()
        if had_pool or subproblem.pool is None or subproblem.closed:
            return subproblem.closed
        self._go_on_with_pool(point, start, list(dict.fromkeys(map(remembering, start.cuts))))
        return True

    def _roll_back(self) -> tuple[Row, ...] | None:
        """The cuts to go on with after pricing has outgrown its labels, or None if the node must be left."""
        self._context.meter.counts["roll-backs"] += 1
        if (cuts := self._tightening.roll_back()) is None:
            self._unfinished = "memory limit"
        return cuts

    def _inherited(self, point: Point, start: WarmStart, columns: Routes) -> Node:
        history = replace(self._fixing.history, edge_memory=self._tightening.edge_memory)
        return replace(super()._inherited(point, start, columns), history=history)
