"""The restricted master problem, and what an LP method and the search say to each other.

    minimise Σ cost(r) λ_r   so that   each customer is visited once,  K₀ ≤ Σ λ_r ≤ K,  the other rows hold,  λ ≥ 0

An artificial column meets all rows on its own and costs more than the cutoff. So the LP is always feasible, and
where the routes alone could not meet the rows, its duals prove a bound above the cutoff if it is dear enough.
"""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import compress
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from cvrpsafe.cuts.rows import Row
from cvrpsafe.cuts.table import RowTable
from cvrpsafe.graphs.graphs import Graphs
from cvrpsafe.native.arrays import Flags, Floats, Integers
from cvrpsafe.native.routes import Routes
from cvrpsafe.pricing.inspection import costs_of

_LEAST_GAIN = 2.0**-36  # of the artificial column's cost
_SURE_GAIN = 2.0**-7  # however large the costs, the bound must come within one unit of the optimum


@dataclass(frozen=True, eq=False)
class Columns:
    """Routes with their costs, and a line of coefficients for each."""

    routes: Routes
    costs: Integers
    coefficients: NDArray[np.int32]

    def __add__(self, other: "Columns") -> "Columns":
        costs = np.concatenate([self.costs, other.costs])
        lines = np.vstack([self.coefficients, other.coefficients])
        return Columns(self.routes + other.routes, costs, lines)


@dataclass(frozen=True, eq=False)
class Basis:
    """Which columns, and the slacks of which rows (in the order of the duals), are basic."""

    columns: Flags
    rows: Flags
    most_routes: bool
    """Whether the fleet's row is at its upper side."""


class Point(Protocol):
    """What an LP method believes of the master. It may steer the search, and proves nothing."""

    master: "Master"
    estimate: float
    boxed_in: bool
    """Whether stabilization distorts the solution, so that `estimate` and the values are not the master's."""
    duals: Floats
    work: float
    """Roughly the microseconds that the method has spent since its last point, from counts alone."""

    def values(self) -> Floats:
        """The value of each route."""

    def basis(self) -> Basis | None: ...


class Loop(Protocol):
    """The price-and-cut loop. `separate` follows when `price` gives nothing; the run ends when it gives nothing."""

    def price(self, point: Point) -> Columns | None: ...

    def separate(self, point: Point) -> Sequence[Row]: ...


class LpFailure(Exception):
    """The LP method gave up."""


class Master:
    """The rows and columns. An LP method adds to them as it goes."""

    def __init__(self, graphs: Graphs, rows: Iterable[Row], routes: Routes, cutoff: int) -> None:
        self.graphs, self.instance = graphs, graphs.instance
        self.table = RowTable(graphs.nodes, rows)
        self.lasting_rows = math.inf
        """The LP method may drop slack rows from this place on."""
        self.artificial_cost = 1.25 * cutoff + 1
        self.least_gain = min(_LEAST_GAIN * self.artificial_cost, _SURE_GAIN)
        self._known: dict[bytes, None] = {}  # a key for each route, in their order
        self.routes = self._fresh(routes)

    def columns(self, routes: Routes, table: RowTable | None = None) -> Columns:
        """The routes' costs, and their coefficients in the master's rows or in others."""
        return Columns(routes, costs_of(routes, self.graphs), (table or self.table).coefficients(routes))

    def sides(self) -> tuple[Floats, Floats]:
        """The rows' lower and upper sides, in the order of the duals."""
        graphs, least, ones = self.graphs, self.table.least, np.ones(self.instance.customers)
        return np.hstack([graphs.fewest_routes, ones, least]), np.hstack(
            [graphs.most_routes, ones, least + np.inf]
        )

    def flow(self, routes: Routes, values: Floats) -> Floats:
        """How much each arc is used."""
        return routes.arc_flow(values, self.table.nodes)

    def admit(self, routes: Routes, duals: Floats, limit: int) -> Columns | None:
        """Add up to `limit` of the routes that are new and have a negative reduced cost at these duals."""
        offered = self.columns(routes)
        costs, coefficients = offered.costs, offered.coefficients
        improving = np.flatnonzero(costs - coefficients @ duals < -self.least_gain)
        chosen = self._unknown(routes, improving.tolist(), limit)
        if not len(chosen):
            return None
        columns = Columns(routes[chosen], costs[chosen], coefficients[chosen])
        self.routes += columns.routes
        return columns

    def include(self, routes: Routes) -> Columns | None:
        """Add those of the routes that are new."""
        fresh = self._fresh(routes)
        self.routes += fresh
        return self.columns(fresh) if len(fresh) else None

    def extended(self, routes: Routes) -> "Master":
        """A copy with more routes after its own."""
        other = copy(self)
        other._known = self._known.copy()
        other.routes += other._fresh(routes)
        return other

    def keep(self, kept: Flags) -> None:
        self.routes = self.routes[kept]
        self._known = dict.fromkeys(compress(self._known, kept.tolist()))

    def keep_rows(self, kept: Sequence[bool]) -> None:
        self.table = RowTable(self.table.nodes, compress(self.table.rows, kept[self.table.nodes :]))

    def add_rows(self, rows: Sequence[Row]) -> NDArray[np.int32]:
        """Returns the new rows' coefficients, a line for each route."""
        nodes = self.table.nodes
        self.table = RowTable(nodes, [*self.table.rows, *rows])
        return self.columns(self.routes, RowTable(nodes, rows)).coefficients[:, nodes:]

    def _fresh(self, routes: Routes) -> Routes:
        """All of these routes that the master lacks; from now on they count as known."""
        return routes[self._unknown(routes, range(len(routes)), len(routes))]

    def _unknown(self, routes: Routes, places: Iterable[int], limit: int) -> Integers:
        """The first `limit` of these routes that the master lacks; from now on they count as known."""
        starts, chosen = (2 * routes.starts).tolist(), list[int]()
        forward, backward = routes.stops.tobytes(), routes.stops[::-1].tobytes()
        end, reversible = len(forward), self.instance.reversible
        types = routes.types.tobytes() if len(self.graphs) > 1 else b""
        for place in places:
            key = forward[starts[place] : starts[place + 1]]
            if reversible:
                key = min(key, backward[end - starts[place + 1] : end - starts[place]])
            if (key := key + types[place : place + 1]) not in self._known:
                self._known[key] = None
                chosen.append(place)
                if len(chosen) == limit:
                    break
        return np.array(chosen, np.int64)


class EdgeMaster(Master):
    """The LP on edge variables, for reversible instances. Its "routes" are pairs of nodes, travelled there and back.

    It has the same rows, and duals that leave no edge a negative reduced cost leave none to a route either.
    """

    def columns(self, routes: Routes, table: RowTable | None = None) -> Columns:
        ends = routes.stops.reshape(-1, 2)
        return Columns(
            routes, 2 * self.instance.lengths[*ends.T], (table or self.table).edge_coefficients(ends)
        )

    def flow(self, routes: Routes, values: Floats) -> Floats:
        flow = np.zeros((self.table.nodes, self.table.nodes))
        flow[*routes.stops.reshape(-1, 2).T] = values
        return flow + flow.T


def as_edges(tails: Integers, heads: Integers) -> Routes:
    return Routes(
        np.arange(0, 2 * len(tails) + 1, 2), np.stack([tails, heads], axis=1).astype(np.uint16).ravel()
    )
