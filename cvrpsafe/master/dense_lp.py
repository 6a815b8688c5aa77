"""The dense simplex method in C."""

import numpy as np
from numpy.typing import NDArray

from cvrpsafe._native import ffi, lib
from cvrpsafe.native.arrays import Flags, Floats, check, pointer
from cvrpsafe.problem.stop import Stop


class DenseLp:
    """Minimises cost · x with lower ≤ A x ≤ upper and x ≥ 0. The variables are one for each row, then the columns."""

    def __init__(self, lower: Floats, upper: Floats) -> None:
        self.rows = self._count = len(lower)
        native = lib.simplex_new(self.rows, pointer(lower), pointer(upper, lower.shape))
        if native == ffi.NULL:
            raise MemoryError
        self._native = ffi.gc(native, lib.simplex_free)
        self.operations = 0.0

    def add(self, coefficients: NDArray[np.int32], costs: Floats, upper: float = np.inf) -> None:
        lines = pointer(coefficients, (len(costs), self.rows))
        check(lib.simplex_add(self._native, len(costs), lines, pointer(costs), upper))
        self._count += len(costs)

    def drop(self, kept: Flags) -> None:
        if not kept[: self.rows].all() or (self.read()[2] & ~kept).any():
            raise ValueError("a row or a basic column cannot be dropped")
        lib.simplex_drop(self._native, pointer(kept, (self._count,)))
        self._count = int(kept.sum())

    def set_costs(self, first: int, costs: Floats) -> None:
        if not 0 <= first <= self._count - len(costs):
            raise ValueError("there are no such variables")
        lib.simplex_set_costs(self._native, first, len(costs), pointer(costs))

    def start(self, basic: Flags, sides: Floats, stop: Stop) -> bool:
        """Whether the flagged variables, with the other rows at `sides`, are a feasible basis."""
        return not lib.simplex_start(
            self._native, pointer(basic, (self._count,)), pointer(sides, (self.rows,)), pointer(stop.flag)
        )

    def start_near(self, duals: Floats, wished: Flags, stop: Stop) -> bool:
        """Whether a feasible basis was found from these duals, with the `wished` columns tried first."""
        return not lib.simplex_start_near(
            self._native, pointer(duals, (self.rows,)), pointer(wished, (self._count,)), pointer(stop.flag)
        )

    def solve(self, tolerance: float, stop: Stop) -> Floats | None:
        """The duals at an optimum, or None after numerical trouble or a request to stop."""
        duals, operations = np.empty(self.rows), ffi.new("double *")
        steps = 20 * self.rows + 1000
        failed = lib.simplex_solve(
            self._native, tolerance, steps, pointer(stop.flag), pointer(duals), operations
        )
        self.operations = operations[0]
        return None if failed or not np.isfinite(duals).all() else duals

    def read(self) -> tuple[Floats, Floats, Flags]:
        """Each variable's value and reduced cost, and whether it is basic."""
        arrays = np.empty(self._count), np.empty(self._count), np.empty(self._count, bool)
        lib.simplex_read(self._native, *map(pointer, arrays))
        return arrays
