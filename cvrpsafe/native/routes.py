"""Many routes in two flat arrays."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cvrpsafe._native import ffi, lib
from cvrpsafe.native.arrays import Flags, Floats, Integers, pointer

Customers = NDArray[np.uint16]

_NO_TYPES = np.zeros(0, np.uint8)  # stands for type 0 throughout


@dataclass(frozen=True, eq=False, slots=True)
class Routes:
    """Route r visits `stops[starts[r]:starts[r + 1]]`, without the depot, on the graph of `types[r]`."""

    starts: Integers
    stops: Customers
    types: NDArray[np.uint8] = field(default_factory=lambda: _NO_TYPES)

    def __post_init__(self) -> None:
        if self.types is _NO_TYPES:
            object.__setattr__(self, "types", np.zeros(len(self.starts) - 1, np.uint8))

    @classmethod
    def of(cls, routes: Iterable[Sequence[int]] = (), types: Sequence[int] | int = 0) -> "Routes":
        listed = list(routes)
        starts = np.cumsum([0, *map(len, listed)], dtype=np.int64)
        return cls(
            starts, np.fromiter(chain.from_iterable(listed), np.uint16), np.full(len(listed), types, np.uint8)
        )

    @classmethod
    def taken_from(cls, native: Any, of_type: int = 0) -> "Routes":
        """Copy routes that C has allocated, and release them."""
        if native.starts == ffi.NULL:
            return cls.of()
        starts = np.frombuffer(ffi.buffer(native.starts, 8 * (native.count + 1)), np.int64).copy()
        stops = np.frombuffer(ffi.buffer(native.stops, 2 * int(starts[-1])), np.uint16).copy()
        lib.release_routes(ffi.addressof(native))
        return cls(starts, stops, np.full(len(starts) - 1, of_type, np.uint8))

    def native(self) -> Any:
        """The C struct, good for as long as these routes live."""
        return ffi.new("Routes *", (len(self), pointer(self.starts), pointer(self.stops)))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __add__(self, other: "Routes") -> "Routes":
        starts = np.concatenate([self.starts, other.starts[1:] + self.starts[-1]])
        return Routes(
            starts, np.concatenate([self.stops, other.stops]), np.concatenate([self.types, other.types])
        )

    def __getitem__(self, chosen: NDArray[Any]) -> "Routes":
        """The routes chosen by an array of flags or of indices."""
        firsts = self.starts[:-1][chosen]
        sizes = self.starts[1:][chosen] - firsts
        starts = np.zeros(len(sizes) + 1, np.int64)
        sizes.cumsum(out=starts[1:])
        stops = np.empty(starts[-1], np.uint16)
        lib.gather_stops(pointer(self.stops), pointer(firsts), pointer(starts), len(firsts), pointer(stops))
        return Routes(starts, stops, self.types[chosen])

    def first(self, count: int) -> "Routes":
        starts = self.starts[: count + 1]
        return Routes(starts, self.stops[: starts[-1]], self.types[:count])

    def by_type(self) -> Iterator[tuple[int, "Flags | slice", "Routes"]]:
        """Each type that occurs, with the places of its routes and those routes."""
        if not self.types.any():
            yield 0, slice(None), self
            return
        for number in np.unique(self.types).tolist():
            yield number, (places := self.types == number), self[places]

    @property
    def nbytes(self) -> int:
        return self.starts.nbytes + self.stops.nbytes + self.types.nbytes

    @property
    def sizes(self) -> Integers:
        return self.starts[1:] - self.starts[:-1]

    @property
    def elementary(self) -> NDArray[np.bool_]:
        """Which routes visit no customer twice."""
        return np.array([len(set(route)) == len(route) for route in self.lists()], bool)

    def lists(self) -> list[list[int]]:
        stops = self.stops.tolist()
        return [stops[first:end] for first, end in pairwise(self.starts.tolist())]

    def sums(self, by_customer: Integers) -> Integers:
        """For each route, the sum of a value over its visits."""
        return np.add.reduceat(by_customer[self.stops], self.starts[:-1])

    def arc_flow(self, values: Floats, nodes: int) -> Floats:
        """The matrix of how much each arc is used when route r has `values[r]`."""
        heads = self.stops.astype(np.int64)
        tails = np.roll(heads, 1)
        tails[self.starts[:-1]] = 0
        arcs = np.concatenate([tails * nodes + heads, heads[self.starts[1:] - 1] * nodes])
        weights = np.concatenate([values.repeat(self.sizes), values])
        return np.bincount(arcs, weights, nodes * nodes).astype(np.float64, copy=False).reshape(nodes, nodes)
