"""Routes of low reduced cost that wait outside the LP.

A labelling finds thousands of routes that nearly price out, and the next duals mostly violate some of those. Their
columns are kept in single bytes, so that looking through them takes a small part of another labelling.
"""

from functools import lru_cache
from random import Random

import numpy as np
from numpy.typing import NDArray

from cvrpsafe._native import lib
from cvrpsafe.cuts.table import RowTable
from cvrpsafe.graphs.graphs import Graphs
from cvrpsafe.native.arrays import Floats, new_places, pointer
from cvrpsafe.native.routes import Routes
from cvrpsafe.pricing.inspection import costs_of

_EXCESS = 1.4  # times its size, at which the dearest routes go
_ROUNDING = 1e-6  # of a cost, as the sums are in single precision
_AT_ONCE = 2000
_WORK_OF_STOP, _WORK_OF_ENTRY, _WORK_OF_PRODUCT = 0.15, 3e-3, 2e-4


class Stock:
    """The stock of one node. It only suggests routes, so a coefficient that a byte cannot hold does no harm."""

    def __init__(self, graphs: Graphs) -> None:
        self._graphs, self._work = graphs, 0.0
        self.replace(Routes.of())

    def __len__(self) -> int:
        return len(self.routes)

    def replace(self, routes: Routes) -> None:
        self.routes, self._keys, self._costs = routes, self._keys_of(routes), costs_of(routes, self._graphs)
        self._table: RowTable | None = None
        self._lines = np.zeros((0, 0), np.int8)

    def add(self, table: RowTable, routes: Routes, duals: Floats, size: int) -> None:
        """Takes those that are new. Of too many, the `size` that are cheapest at these duals stay."""
        self._follow(table)
        places = new_places(keys := self._keys_of(routes), self._keys)
        routes = routes[places]
        self.routes, self._keys = self.routes + routes, np.append(self._keys, keys[places])
        self._costs = np.append(self._costs, costs_of(routes, self._graphs))
        self._lines = np.vstack([self._lines, self._lines_of(table, routes)])
        if len(self) > _EXCESS * size:
            kept = self._reduced_costs(duals).argsort(kind="stable")[:size]
            self.routes, self._keys = self.routes[kept], self._keys[kept]
            self._costs, self._lines = self._costs[kept], self._lines[kept]

    def violated(self, table: RowTable, duals: Floats, count: int) -> Routes:
        """Up to `count` routes of negative reduced cost, the cheapest first."""
        self._follow(table)
        costs = self._reduced_costs(duals)
        places = np.flatnonzero(costs < -_ROUNDING * self._costs)
        return self.routes[places[costs[places].argsort(kind="stable")[:count]]]

    def take_work(self) -> float:
        """The work since the last call."""
        work, self._work = self._work, 0.0
        return work

    def _reduced_costs(self, duals: Floats) -> Floats:
        products, singles = np.empty(len(self)), duals.astype(np.float32)
        lines = pointer(self._lines, (len(self), len(singles)))
        lib.multiply_lines(lines, len(self), len(singles), pointer(singles), pointer(products))
        self._work += 50 + _WORK_OF_PRODUCT * self._lines.size
        return self._costs - products

    def _follow(self, table: RowTable) -> None:
        if table is not self._table:
            self._table, self._lines = table, self._lines_of(table, self.routes)

    def _lines_of(self, table: RowTable, routes: Routes) -> NDArray[np.int8]:
        lines = np.empty((len(routes), table.size), np.int8)
        for first in range(0, len(routes), _AT_ONCE):
            end = min(first + _AT_ONCE, len(routes))
            lines[first:end] = table.coefficients(routes[np.arange(first, end)])
        self._work += _WORK_OF_STOP * len(routes.stops) + _WORK_OF_ENTRY * lines.size
        return lines

    def _keys_of(self, routes: Routes) -> NDArray[np.uint64]:
        """A hash of each route's type and arcs, or of its edges if it can be reversed."""
        if not len(routes):
            return np.zeros(0, np.uint64)
        codes, stops = _codes(self._graphs.nodes), routes.stops
        of_tails, of_heads = codes[0], codes[0 if self._graphs.instance.reversible else 1]
        tails = np.roll(stops, 1)
        tails[routes.starts[:-1]] = 0
        keys = np.add.reduceat(of_tails[tails] * of_heads[stops], routes.starts[:-1])
        return np.asarray(keys + of_tails[stops[routes.starts[1:] - 1]] * of_heads[0] + routes.types)


@lru_cache(maxsize=1)
def _codes(nodes: int) -> NDArray[np.uint64]:
    return np.frombuffer(Random(0).randbytes(16 * nodes), "<u8").astype(np.uint64).reshape(2, nodes)
