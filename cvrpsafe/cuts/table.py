"""The rows of a master problem, in the form that the C code takes."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cvrpsafe._native import ffi, lib
from cvrpsafe.cuts.rows import ArcRow, RankOneCut, Row
from cvrpsafe.native.arrays import check, pointer, pointers
from cvrpsafe.native.routes import Routes

_LARGEST_DENOMINATOR = 5


class RowTable:
    """The rows besides those of the fleet and the customers, each read as "at least" so that its dual is ≥ 0.

    A vector of duals has the fleet's at 0, customer i's at i, and that of `rows[k]` at `nodes + k`.
    """

    def __init__(self, nodes: int, rows: Iterable[Row] = ()) -> None:
        self.nodes = nodes
        self.rows = tuple(rows)
        on_arcs = [(k, row) for k, row in enumerate(self.rows) if isinstance(row, ArcRow)]
        rank_one = [(k, row) for k, row in enumerate(self.rows) if isinstance(row, RankOneCut)]
        self.least = np.array(
            [row.least if isinstance(row, ArcRow) else -row.most for row in self.rows], np.float64
        )
        self.cut_places = np.array([nodes + k for k, _ in rank_one], np.int64)
        self._pack_arc_rows(on_arcs)
        self._pack_cuts([cut for _, cut in rank_one])

    def __reduce__(self) -> tuple[object, ...]:
        return RowTable, (self.nodes, self.rows)

    @property
    def size(self) -> int:
        """The length of a vector of duals."""
        return self.nodes + len(self.rows)

    def _pack_arc_rows(self, rows: list[tuple[int, ArcRow]]) -> None:
        sets = np.array([(k, weight) for k, row in rows for weight, _ in row.sets], np.int32).reshape(-1, 2)
        arcs = np.array([(k, *term) for k, row in rows for term in row.arcs], np.int32).reshape(-1, 4)
        members = self._matrix_of([nodes for _, row in rows for _, nodes in row.sets])
        if ((arcs[:, 2:] < 0) | (arcs[:, 2:] >= self.nodes)).any():
            raise ValueError("a row names a node that does not exist")
        self._arc_arrays = members, sets, arcs
        self.arc_rows = self._native_rows(members, sets, arcs)
        self._weights: NDArray[np.int32] | None = None
        if typed := [(k, row.types) for k, row in rows if row.types]:
            self._weights = np.ones((len(typed[0][1]), len(self.rows)), np.int32)
            self._weights[:, [k for k, _ in typed]] = np.array([types for _, types in typed]).T
        self._of_type: dict[int, tuple[Any, ...]] = {}
        # No arc's coefficient in a row is larger than the row's spread.
        self.spreads = np.zeros(len(self.rows))
        np.maximum.at(self.spreads, arcs[:, 0], np.abs(arcs[:, 1]))
        np.add.at(self.spreads, sets[:, 0], np.abs(sets[:, 1]))
        if self._weights is not None:
            self.spreads *= self._weights.max(axis=0)

    def _native_rows(
        self, members: NDArray[np.uint8], sets: NDArray[np.int32], arcs: NDArray[np.int32]
    ) -> Any:
        return ffi.new(
            "ArcRows *", (self.nodes, len(self.rows), len(sets), len(arcs), *pointers(members, sets, arcs))
        )

    def arc_rows_of(self, number: int) -> Any:
        """`arc_rows` with the weights that they have for one type."""
        if self._weights is None:
            return self.arc_rows
        if number not in self._of_type:
            members, sets, arcs = self._arc_arrays[0], self._arc_arrays[1].copy(), self._arc_arrays[2].copy()
            for terms in sets, arcs:
                terms[:, 1] *= self._weights[number, terms[:, 0]]
            self._of_type[number] = self._native_rows(members, sets, arcs), sets, arcs
        return self._of_type[number][0]

    def _pack_cuts(self, cuts: list[RankOneCut]) -> None:
        denominators = np.array([cut.denominator for cut in cuts], np.int32)
        numerators = self._matrix_of(
            [cut.customers for cut in cuts], list(chain.from_iterable(cut.numerators for cut in cuts))
        )
        remembered = self._matrix_of([cut.nodes or () for cut in cuts])
        remembered[np.array([cut.nodes is None for cut in cuts], bool)] = 1
        ends = np.fromiter(chain.from_iterable(chain.from_iterable(cut.edges for cut in cuts)), np.int32)
        owners = np.arange(len(cuts), dtype=np.int32).repeat([len(cut.edges) for cut in cuts])
        edges = np.column_stack([owners, ends.reshape(-1, 2)])
        if (denominators > _LARGEST_DENOMINATOR).any() or (numerators >= denominators[:, None]).any():
            raise ValueError("a rank-1 cut has multipliers that pricing cannot hold")
        self._cut_arrays = denominators, numerators, remembered, edges
        self.cuts = ffi.new(
            "RankOneCuts *", (self.nodes, len(cuts), len(edges), *pointers(*self._cut_arrays))
        )

    def _matrix_of(self, sets: list[tuple[int, ...]], entries: list[int] | int = 1) -> NDArray[np.uint8]:
        matrix = np.zeros((len(sets), self.nodes), np.uint8)
        owners = np.arange(len(sets)).repeat(np.fromiter(map(len, sets), np.int64))
        matrix[owners, np.fromiter(chain.from_iterable(sets), np.int64)] = entries
        return matrix

    def coefficients(self, routes: Routes) -> NDArray[np.int32]:
        """A line for each route, with its coefficients in the order of the duals."""
        count, size, native = len(routes), self.size, routes.native()
        visits = np.arange(0, count * size, size).repeat(routes.sizes) + routes.stops
        matrix = np.zeros((count, size), np.int32)
        np.add.at(matrix.reshape(-1), visits, np.int32(1))
        matrix[:, 0] = 1
        if count and len(self.rows) > len(self.cut_places):
            check(lib.count_arc_rows(native, self.arc_rows, pointer(matrix) + self.nodes, size))
        if self._weights is not None:
            matrix[:, self.nodes :] *= self._weights[routes.types]
        if len(self.cut_places):
            check(lib.count_rank_one_cuts(native, self.cuts, *pointers(self.cut_places, matrix), size))
        return matrix

    def carries(self, routes: Routes) -> NDArray[np.int32]:
        """A line for each route, with its coefficients in the rank-1 cuts, read as "at most"."""
        places = np.arange(len(self.cut_places), dtype=np.int64)
        matrix = np.zeros((len(routes), len(places)), np.int32)
        check(lib.count_rank_one_cuts(routes.native(), self.cuts, *pointers(places, matrix), len(places)))
        return np.negative(matrix, out=matrix)

    def edge_coefficients(self, ends: NDArray[np.uint16]) -> NDArray[np.int32]:
        """The same for edges, given as pairs of nodes, each travelled there and back. Not for rank-1 cuts."""
        members, sets, arcs = self._arc_arrays
        one, other = ends.T
        matrix = np.zeros((self.size, len(ends)), np.int32)
        matrix[ends.T, np.arange(len(ends))] = 1
        crossings = (members[:, one] ^ members[:, other]) * sets[:, 1:]
        if (sets[1:, 0] > sets[:-1, 0]).all():
            matrix[self.nodes + sets[:, 0]] = crossings
        else:
            np.add.at(matrix, self.nodes + sets[:, 0], crossings)
        if len(arcs):
            places = np.full((self.nodes, self.nodes), -1, np.int32)
            places[one, other] = places[other, one] = np.arange(len(ends))
            present = places[arcs[:, 2], arcs[:, 3]]
            rows, weights = arcs[present >= 0, :2].T
            np.add.at(matrix, (self.nodes + rows, present[present >= 0]), weights)
        return matrix.T


@lru_cache(maxsize=4)
def empty_table(nodes: int) -> RowTable:
    return RowTable(nodes)
