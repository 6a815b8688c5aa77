"""The start of a search: a first solution, the bounds that need no routes, and the root node."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from cvrpsafe.cuts.covers import fleet_rows
from cvrpsafe.cuts.table import RowTable
from cvrpsafe.native.arrays import Floats
from cvrpsafe.native.routes import Routes
from cvrpsafe.node.context import Context
from cvrpsafe.node.first_duals import guessed_duals, likely_duals
from cvrpsafe.node.first_lp_solver import FirstLpSolver
from cvrpsafe.node.node import Node, NodeResult
from cvrpsafe.node.parts import Parts
from cvrpsafe.pricing.relaxation import Relaxation, nearest_sets
from cvrpsafe.problem.infeasibility import Obstacle
from cvrpsafe.problem.stop import Stopped

_FEW_CUSTOMERS = 40  # their first LP takes milliseconds, and no bound need come before it
_ATTEMPTS = 5
_WORK_OF_ATTEMPT = 400  # for each customer


class Start(Protocol):
    """A solver that may leave a `remainder` for column generation in SCIP."""

    @property
    def remainder(self) -> Node: ...

    def solve(self) -> NodeResult: ...


def solve_node(context: Context, parts: Parts, node: Node) -> NodeResult:
    """The root's LP on routes may have a start. Where the LP on edges fails, that on routes takes over."""
    if (start := _start_of(context, parts, node)) is None:
        return parts.route_solver(context, parts, node, True).solve()
    first = start.solve()
    if first.children or context.incumbent.closes(first.bound) or context.stop.reason is not None:
        return first
    rest = _with_routes(context, parts, start.remainder) if node.on_edges else start.remainder
    second = parts.route_solver(context, parts, rest, True).solve()
    return replace(second, steps=first.steps + second.steps)


def _start_of(context: Context, parts: Parts, node: Node) -> Start | None:
    if node.on_edges:
        return _edge_solver(context, parts, node, branching=True)
    if node.path:
        return None
    if _has_ascent(context):
        from cvrpsafe.node.ascent_solver import AscentSolver

        return AscentSolver(context, parts, node)
    if _has_first_lp(context) and not node.cuts and node.centre is not None:
        return FirstLpSolver(context, parts, node, node.centre)
    return None


def _edge_solver(context: Context, parts: Parts, node: Node, branching: bool) -> Start:
    from cvrpsafe.node.edge_solver import EdgeSolver

    return EdgeSolver(context, parts, node, branching)


def _has_ascent(context: Context) -> bool:
    instance, tuning = context.instance, context.tuning
    windows = instance.is_plain and instance.timing is not None and bool(instance.timing.opens.any())
    short = instance.customers < tuning.very_long_route * instance.fewest_routes
    least = tuning.ascent_customers * (tuning.ascent_with_windows if windows and short else 1)
    return context.uses("ascent") and instance.customers >= least


def _has_first_lp(context: Context) -> bool:
    small = context.instance.customers < context.tuning.ascent_customers
    return small and context.instance.is_plain and context.uses("first-lp")


def open_root(context: Context, parts: Parts) -> tuple[Node, bytes]:
    """The root, and the steps that come before its own. A request to stop ends this early, without an exception."""
    root, steps = _plain_root(context), b""
    try:
        if context.uses("heuristic"):
            context.heuristics.find_first()
        if not _has_first_lp(context) or context.instance.customers > _FEW_CUSTOMERS:
            bound, steps = _bound_at(context, parts, root, guessed_duals(context.graphs, context.stop))
            root = replace(root, bound=bound)
        if _starts_on_edges(context):
            steps += (solver := _edge_solver(context, parts, root, branching=False)).solve().steps
            root = solver.remainder
            if _suits_edges(context, root):
                return root, steps
    except Stopped:
        pass
    return _with_routes(context, parts, root), steps


def root_on_routes(context: Context, parts: Parts) -> Node:
    """A root that relies on no earlier step."""
    return _with_routes(context, parts, _plain_root(context))


def _has_long_routes(context: Context) -> bool:
    """The other starts are better, so beside them the LP on edges is only tried for the whole tree."""
    started = _has_ascent(context) or (
        _has_first_lp(context) and context.instance.customers <= _FEW_CUSTOMERS
    )
    length = context.tuning.very_long_route if started else context.tuning.long_route
    return context.instance.customers >= length * context.instance.fewest_routes


def _starts_on_edges(context: Context) -> bool:
    instance = context.instance
    possible = (
        instance.is_plain
        and instance.reversible
        and instance.timing is None
        and "capacity" in context.options.cuts
    )
    few_routes = instance.fewest_routes <= context.tuning.few_routes
    return possible and context.uses("edge-lp") and few_routes and _has_long_routes(context)


def _suits_edges(context: Context, root: Node) -> bool:
    """Whether routes are so long, and the edges' bound so good, that the tree is quicker without routes."""
    instance, tuning, incumbent = context.instance, context.tuning, context.incumbent
    if instance.customers < tuning.very_long_route * instance.fewest_routes:
        return False
    enough = root.estimate * (1 + tuning.edge_gap) + 1
    for attempt in range(1, _ATTEMPTS + 1 if context.uses("heuristic") else 0):
        if incumbent.cutoff > enough:
            context.heuristics.improve(attempt * _WORK_OF_ATTEMPT * instance.customers)
    return incumbent.cutoff <= enough


def proof_of_obstacle(context: Context, parts: Parts, obstacle: Obstacle) -> bytes:
    """No walk serves such a customer, so its dual can be as high as one likes. A partial walk may earn that once."""
    if obstacle.customer is None:
        return b""
    pricer, duals = context.pricer, np.zeros(context.instance.customers + 1)
    duals[obstacle.customer - context.instance.depots + 1] = 2.0 ** context.incumbent.cutoff.bit_length()
    walks = Relaxation(nearest_sets(pricer.nearest, 0, pricer.once | (duals > 0)))
    bound, steps = _bound_at(context, parts, replace(_plain_root(context), relaxation=walks), duals)
    if not context.incumbent.closes(bound):
        raise MemoryError("too little memory for the proof of infeasibility")
    return steps


def _plain_root(context: Context) -> Node:
    arcs = np.packbits([graph.arcs for graph in context.graphs])
    return Node(0, arcs, context.pricer.relaxation(0), branches=fleet_rows(context.graphs), on_edges=True)


def _with_routes(context: Context, parts: Parts, node: Node) -> Node:
    """The node for column generation. It starts with the incumbent's routes and those to one customer."""
    graphs, pricer, solution = context.graphs, context.pricer, context.incumbent.columns
    places = np.argwhere([graph.arcs[0] & graph.arcs[:, 0] for graph in graphs])
    alone = Routes.of(places[:, 1:].tolist(), places[:, 0].tolist())
    centre = node.centre
    if not node.path and centre is None:
        centre = likely_duals(graphs, pricer.nearest, solution)
    columns = solution + alone[pricer.within_limits(alone)]
    return replace(
        node, relaxation=parts.first_relaxation(pricer), columns=columns, centre=centre, on_edges=False
    )


def _bound_at(context: Context, parts: Parts, root: Node, duals: Floats) -> tuple[int, bytes]:
    subproblem, table = parts.open(context, root), RowTable(len(duals), root.branches)
    with context.meter.doing("exact pricing"):
        subproblem.price(
            subproblem.prices(table, np.pad(duals, (0, len(table.rows)))), 1, context.tuning.most_labels
        )
    return subproblem.bound, subproblem.proof()
