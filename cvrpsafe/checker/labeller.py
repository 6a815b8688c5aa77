"""Labelling the walks of one type."""

from typing import Any, Self

import numpy as np

from cvrpsafe.checker._labeller import ffi, lib
from cvrpsafe.checker.native import Pricing, doubled
from cvrpsafe.checker.pool import Pool
from cvrpsafe.checker.prices import Prices, Relaxation
from cvrpsafe.checker.problem import Arcs, Network, RouteType

# From here on, a bit for each node would make labels large.
MANY_NODES = 256
# Whether marks may be made and searched with AVX2 and BMI2. The results are the same without.
WIDE = True


class Walks(Pricing):
    """The walks of a relaxation on the remaining arcs. They are labelled on entering it as a context.

    Walks can enumerate if they were made for `listing`, or have turned out the same as those that are.
    """

    def __init__(
        self,
        route_type: RouteType,
        prices: Prices,
        remaining: Arcs,
        relaxation: Relaxation,
        listing: bool = False,
        run: Any = None,
    ) -> None:
        super().__init__(route_type, prices, remaining, run)
        step, network = self.step, route_type.network
        self.handle, self.listing, self.remaining = ffi.NULL, listing, remaining
        self.can_list = True
        step.cycle, step.wide = relaxation.cycle, WIDE
        self._set_memories(relaxation)
        self._set_limits(route_type, relaxation)
        windows = self._set_times(network)
        step.mirrored = not windows and network.symmetric and np.array_equal(self.costs, self.costs.T)
        step.costs[0] = step.costs[1] if step.mirrored else self.pointer(self.costs.T)

    def _set_memories(self, relaxation: Relaxation) -> None:
        step, nodes = self.step, self.nodes
        step.set_words = -(-nodes // 64)
        remembers = np.zeros((nodes, 64 * step.set_words), bool)
        remembers[:, relaxation.once] = True
        for customer, near in enumerate(relaxation.neighbours, 1):
            remembers[customer, near] = True
        np.fill_diagonal(remembers, False)
        if self.listing or nodes < MANY_NODES or remembers.sum(axis=1).max() >= 64:
            packed = np.packbits(remembers, axis=1, bitorder="little")
            step.remembers = self.pointer(packed.view("<u8"), "uint64")
            return
        self.can_list = False
        members, bits = np.zeros((nodes, 64), np.uint16), np.full((nodes, nodes), -1, np.int8)
        for node, row in enumerate(remembers):
            own = [node, *np.flatnonzero(row)]
            members[node, : len(own)], bits[node, own] = own, range(len(own))
        step.set_words, step.members, step.bits = (
            1,
            self.pointer(members, "uint16"),
            self.pointer(bits, "int8"),
        )

    def _set_limits(self, route_type: RouteType, relaxation: Relaxation) -> None:
        """The tightest kind of load that counts comes first. A limit that walks ignore still binds in a pool."""
        step, limits, vehicle, loads = (
            self.step,
            self.step.limits,
            route_type.vehicle,
            route_type.network.loads,
        )
        totals = loads.sum(axis=1).tolist()
        rooms = list(map(min, vehicle.capacities, totals))
        first, *kinds = sorted(
            range(len(loads)), key=lambda k: (k not in relaxation.loads, -(totals[k] // max(rooms[k], 1)))
        )
        step.demands, step.capacity = self.pointer(loads[first]), rooms[first]
        step.limit_load = first in relaxation.loads
        self.can_list &= self.listing or (
            set(kinds) <= set(relaxation.loads)
            and (vehicle.max_distance is None or relaxation.distance)
            and (vehicle.max_duration is None or relaxation.duration)
        )
        kinds = [kind for kind in kinds if self.listing or kind in relaxation.loads]
        amounts = [(rooms[kind], kind in relaxation.loads) for kind in kinds]
        if vehicle.max_distance is not None and (self.listing or relaxation.distance):
            limits.length = True
            amounts.append((vehicle.max_distance, relaxation.distance))
        if vehicle.max_duration is not None and (self.listing or relaxation.duration):
            limits.duration = True
            amounts += [(vehicle.max_duration, relaxation.duration), (2**62, relaxation.duration)]
        limits.amounts, limits.loads, limits.demands = len(amounts), len(kinds), self.pointer(loads[kinds].T)
        limits.most = self.pointer([most for most, _ in amounts])
        limits.ignored = sum(1 << place for place, (_, kept) in enumerate(amounts) if not kept)

    def _set_times(self, network: Network) -> bool:
        """Returns whether some window is narrower than the depot's."""
        step = self.step
        if network.times is None:
            step.service = zeros = self.pointer(np.zeros(self.nodes))
            step.earliest = step.latest = [zeros, zeros]
            return False
        travel, opens, closes, service = network.times
        step.horizon = horizon = int(closes[0])
        step.travel = [self.pointer(travel if network.symmetric else travel.T), self.pointer(travel)]
        step.service = self.pointer(service)
        step.earliest = [self.pointer(opens + service), self.pointer(horizon - closes)]
        step.latest = [self.pointer(np.minimum(t, horizon)) for t in (closes + service, horizon - opens)]
        windows = bool((opens > 0).any() or (closes < horizon).any())
        step.by_time = windows or not step.limit_load
        return windows

    def __enter__(self) -> Self:
        least = np.zeros(self.nodes, np.int64)

        def label() -> None:
            self.handle = lib.walks_new(self.step, self.run)
            if self.run.status == lib.FINE:
                lib.walks_least(self.handle, self.pointer(least))

        try:
            self.call(label)
        except BaseException:
            self.__exit__()
            raise
        self.note_least(least)
        return self

    def __exit__(self, *_: object) -> None:
        lib.walks_free(self.handle)
        self.handle = ffi.NULL

    def usable_arc(self, named: Arcs, threshold: int) -> tuple[int, int] | None:
        """A named arc that is on a walk with a reduced cost of at most the threshold, if there is one."""
        arc = self.call(lib.walks_through, self.handle, doubled(threshold), self.pointer(named, "bool"))
        return None if arc < 0 else divmod(arc, self.nodes)

    def enumerate(self, threshold: int, remaining: Arcs | None = None) -> Pool:
        """`remaining` saves time. It may only lack arcs that are on no walk within the threshold."""
        if not self.can_list:
            raise ValueError("these walks were not made for listing")
        vector = ffi.new("Vector *")
        try:
            arcs = self.pointer(self.remaining if remaining is None else remaining, "bool")
            self.call(lib.routes_enumerate, self.handle, doubled(threshold), arcs, vector)
            visits = np.frombuffer(ffi.buffer(vector.items, 2 * vector.count), np.uint16).copy()
        finally:
            lib.vector_free(self.run, vector)
        return Pool(visits, np.append(0, np.flatnonzero(visits == 0) + 1)[:-1])
