"""The labeller in C: pricing, arc elimination and route enumeration."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cvrpsafe._native import ffi, lib
from cvrpsafe.graphs.graph import Graph
from cvrpsafe.native.arrays import Flags, Integers, check, pointer, pointers
from cvrpsafe.native.routes import Routes
from cvrpsafe.pricing.prices import Priced, Prices, ReducedCosts
from cvrpsafe.pricing.relaxation import Relaxation, Words, as_words
from cvrpsafe.pricing.resources import Resources
from cvrpsafe.problem.stop import Stop

_WATCHED = 32
_STRIP = 256
NO_LIMIT = 2**30
_WIDE = 40  # nodes; from here on pricing spares the arcs that no label needs


class Beam(NamedTuple):
    """The limits of a heuristic pricing: `degree` arcs out of a customer and `width` labels in a bucket."""

    degree: int
    width: int


EXACT = Beam(0, 0)


@dataclass(frozen=True)
class Reduced:
    """The arcs that remain and the pool of routes; each is None if it would have taken too many labels."""

    arcs: Flags | None
    routes: Routes | None
    work: int
    paths: int = 0


class Labeller:
    """The labeller of one graph, which keeps within `most_bytes` of memory.

    `wide` says whether pricing treats the graph as a large one, which changes its speed and not its results.
    """

    def __init__(
        self, graph: Graph, nearest: Integers, stop: Stop, most_bytes: int, vector: bool = True
    ) -> None:
        self.graph, self.nearest, self.resources = graph, nearest, Resources(graph)
        self.stop, self._most_bytes, self._vector = stop, most_bytes, vector
        self.wide = len(nearest) > _WIDE
        self._watched: tuple[Relaxation, Words] | None = None
        resources = [
            (each.limit, each.travels, pointer(each.own), pointers(*each.low), pointers(*each.high))
            for each in self.resources.ordered
        ]
        sums = [
            (pointer(own), ffi.NULL if arcs is None else pointer(arcs), most)
            for own, arcs, most in graph.sums
        ]
        self._limits = {
            "nodes": len(nearest),
            "lengths": pointer(graph.costs),
            "travel": pointer(graph.costs if graph.windows is None else graph.windows.travel),
            "resources": resources,
            "sums": ffi.new("Sum[]", sums),
            "sum_count": len(sums),
            "waiting_counts": graph.waiting_counts,
        }
        first = self.resources.ordered[0]
        self._start = int(first.low[0, 0])
        self.middle = (self._start + first.limit) // 2

    def price(
        self,
        prices: Prices,
        relaxation: Relaxation,
        most_routes: int,
        beam: Beam = EXACT,
        most_labels: int = NO_LIMIT,
        one_way: bool = False,
        margin: int = 0,
    ) -> Priced:
        """The cheapest walks whose reduced cost is below the `margin`, which is not negative.

        Labelling `one_way` is slower, and gives each last customer its own least reduced cost.
        """
        network = ffi.new("Network *", self.layout(prices, relaxation, most_labels, one_way, self.wide))
        network.margin = max(margin, 0)
        least, found = np.zeros(network.nodes, np.int64), ffi.new("Found *")
        status = lib.price_walks(network, beam, max(most_routes, 1), pointer(least), found)
        routes = self.after_pricing(network, beam, status, found)
        return Priced(routes, least[1:], beam == EXACT and status == lib.STATUS_OK, found.work)

    def vary(self, prices: Prices, relaxation: Relaxation, seeds: Routes, most_routes: int) -> Priced:
        """Walks of negative reduced cost that are one move away from the `seeds`. Short cycles are not looked at."""
        network, found = self._network(prices, relaxation, NO_LIMIT, one_way=True), ffi.new("Found *")
        status = lib.vary_routes(network, seeds.native(), max(most_routes, 1), found)
        routes = _routes_of(found, status, self.graph.number)
        if self.graph.sums and relaxation.load:
            routes = routes[self.within_limits(routes)]
        return Priced(routes, np.zeros(network.nodes - 1, np.int64), False, found.work)

    def reduce(
        self,
        prices: Prices,
        relaxation: Relaxation,
        threshold: int,
        most_labels: int = NO_LIMIT,
        most_paths: int = 0,
        most_routes: int = 0,
    ) -> Reduced:
        """Keep the arcs of the walks within `threshold`. With `most_paths`, try to enumerate the routes as well."""
        network = self._network(prices, relaxation, most_labels, one_way=False)
        useful, done, found = np.zeros(self.graph.arcs.shape, bool), ffi.new("int32_t *"), ffi.new("Found *")
        status = lib.reduce_network(network, threshold, pointer(useful), done, most_paths, most_routes, found)
        routes = _routes_of(found, status, self.graph.number)
        listed = most_paths > 0 and status == lib.STATUS_OK
        return Reduced(useful if done[0] else None, routes if listed else None, found.work, max(found.labels))

    def within_limits(self, routes: Routes) -> Flags:
        kept = np.empty(len(routes), bool)
        lib.keep_to_limits(routes.native(), ffi.new("Network *", self._limits), pointer(kept))
        return kept

    def after_pricing(self, network: Any, beam: Beam, status: int, found: Any) -> Routes:
        """The routes that C has found. An exact pricing also tells where the middle should be."""
        routes = _routes_of(found, status, self.graph.number)
        if beam == EXACT and network.middle == self.middle and not network.symmetric:
            self._balance(*found.labels)
        return routes

    def _balance(self, forward: int, backward: int) -> None:
        """Move the middle towards the side that made more labels."""
        limit = self.resources.ordered[0].limit
        if forward > 1.2 * backward:
            self.middle -= (self.middle - self._start) // 16
        elif backward > 1.2 * forward:
            self.middle += (limit - self.middle) // 16

    def _watched_sets(self, relaxation: Relaxation) -> Words:
        """The customers that a label's sketch keeps: those of the ng set, then the nearest others."""
        if self._watched is None or self._watched[0] is not relaxation:
            rank = np.where(relaxation.sets, np.int8(0), np.int8(2))
            nearest = self.nearest[:, :_WATCHED]
            np.put_along_axis(rank, nearest, np.take_along_axis(rank, nearest, 1) // 2, axis=1)
            sets = np.zeros(rank.shape, bool)
            np.put_along_axis(sets, rank.argsort(axis=1, kind="stable")[:, :_WATCHED], True, axis=1)
            self._watched = relaxation, as_words(sets)
        return self._watched[1]

    def _network(self, prices: Prices, relaxation: Relaxation, most_labels: int, one_way: bool) -> Any:
        return ffi.new("Network *", self.layout(prices, relaxation, most_labels, one_way))

    def layout(
        self,
        prices: ReducedCosts,
        relaxation: Relaxation,
        most_labels: int,
        one_way: bool,
        wide: bool = False,
    ) -> dict[str, Any]:
        """The fields of C's Network."""
        graph, nodes, costs = self.graph, len(self.nearest), prices.costs[self.graph.number]
        limit, words = self.resources.ordered[0].limit, (nodes, -(-nodes // 64))
        resources, load = self.resources, relaxation.load
        one_way |= relaxation.cycle > 1
        symmetric = not one_way and graph.reversible and _is_symmetric(costs)
        return {
            **self._limits,
            "costs": pointer(costs, (nodes, nodes)),
            "cuts": prices.table.cuts,
            "penalties": pointer(prices.penalties, prices.table.cut_places.shape),
            "walks_track_second": resources.counts_load(load) and resources.counts_time(load),
            "walks_keep_sums": load,
            "middle": limit if one_way else limit // 2 if symmetric else self.middle,
            "symmetric": symmetric,
            "neighbours": pointer(relaxation.neighbours, words),
            "watched": ffi.NULL if wide else pointer(self._watched_sets(relaxation), words),
            "wide": wide,
            "cycle": relaxation.cycle,
            "vector": self._vector,
            "most_labels": most_labels,
            "most_bytes": self._most_bytes,
            "stop": pointer(self.stop.flag),
        }


def _is_symmetric(matrix: NDArray[Any]) -> bool:
    """In strips, which stay in the cache as the columns of a large matrix do not."""
    strips = (slice(first, first + _STRIP) for first in range(0, len(matrix), _STRIP))
    return all(
        np.array_equal(matrix[strip.start :, strip], matrix[strip, strip.start :].T) for strip in strips
    )


def _routes_of(found: Any, status: int, of_type: int) -> Routes:
    """Running out of labels or memory is a result, and no error."""
    routes = Routes.taken_from(found.routes, of_type)
    if status != lib.STATUS_TOO_LARGE:
        check(status)
    return routes
