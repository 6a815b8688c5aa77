"""Pricing by inspection, of routes that are at hand."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from cvrpsafe._native import ffi, lib
from cvrpsafe.graphs.graphs import Graphs
from cvrpsafe.native.arrays import Flags, Integers, check, pointer
from cvrpsafe.native.routes import Routes
from cvrpsafe.pricing.prices import Priced, Prices
from cvrpsafe.problem.stop import Stop

_BETWEEN_POLLS = 100_000  # routes


def sum_along(routes: Routes, matrices: Iterable[Integers]) -> Integers:
    """For each route, the sum over its arcs of the matrix of its type."""
    totals = np.empty(len(routes), np.int64)
    _sum_along(routes, list(matrices), ffi.NULL, ffi.NULL, totals)
    return totals


def _sum_along(
    routes: Routes, matrices: Sequence[Integers], cuts: Any, penalties: Any, totals: Integers
) -> None:
    nodes = len(matrices[0])
    if routes.types.max(initial=0) >= len(matrices):
        raise ValueError("a route has a type that does not exist")
    graphs = pointer(routes.types), [pointer(matrix, (nodes, nodes)) for matrix in matrices], nodes
    check(lib.sum_along_routes(routes.native(), *graphs, cuts, penalties, pointer(totals)))


def costs_of(routes: Routes, graphs: Graphs) -> Integers:
    return sum_along(routes, (graph.costs for graph in graphs)) + graphs.fixed_costs[routes.types]


def use_only(routes: Routes, allowed: Flags) -> Flags:
    return np.asarray(sum_along(routes, (~allowed).astype(np.int64)) == 0)


def reduced_costs(
    routes: Routes, prices: Prices, stop: Stop | None = None, elementary: bool = False
) -> Integers:
    """The integer reduced costs. Routes that are all `elementary`, as a pool's are, can be priced far more quickly."""
    totals, cuts, penalties = np.empty(len(routes), np.int64), prices.table.cuts, pointer(prices.penalties)
    side_by_side = elementary and lib.suit_pool(cuts, penalties)
    for first in range(0, len(routes), _BETWEEN_POLLS):
        if stop is not None:
            stop.check()
        end = first + _BETWEEN_POLLS
        part = Routes(routes.starts[first : end + 1], routes.stops, routes.types[first:end])
        _sum_along(part, prices.costs, ffi.NULL if side_by_side else cuts, penalties, totals[first:])
        if side_by_side:
            check(lib.add_pool_penalties(part.native(), cuts, penalties, pointer(totals[first:])))
    return totals


def price_pool(
    pool: Routes, prices: Prices, most_routes: int, margin: int, stop: Stop
) -> tuple[Priced, Integers]:
    """The cheapest routes below the `margin`, and the reduced costs of all."""
    costs = reduced_costs(pool, prices, stop, elementary=True)
    cheap = np.flatnonzero(costs < margin)
    least = np.full(prices.table.nodes - 1, costs.min(initial=0))
    work = len(pool.stops) * (300 + len(prices.penalties)) // 6000
    return Priced(pool[cheap[lowest(costs[cheap], most_routes)]], least, True, work), costs


def lowest(costs: Integers, count: int) -> Integers:
    """The places of the `count` lowest costs, lowest first."""
    places = np.arange(len(costs))
    if len(costs) > count:
        places = np.flatnonzero(costs <= np.partition(costs, count)[count])
    return places[costs[places].argsort(kind="stable")[:count]]
