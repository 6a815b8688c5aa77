"""Dual smoothing (Wentges, 1997): price between the LP's duals and the best duals so far."""

import math
from collections.abc import Iterator

from cvrpsafe.native.arrays import Floats

_LEAST_WEIGHT, _MOST_WEIGHT = 0.15, 0.8
_RISE, _FALL = 0.2, 0.3


class Smoothing:
    """The centre is the vector of duals with the best Lagrangian value, as far as pricing could tell.

    The first centre has at least the given `value`.
    """

    def __init__(self, weight: float, centre: Floats | None, value: float = -math.inf) -> None:
        self._weight, self.centre = weight, centre
        self._value = value if centre is not None else -math.inf

    def mixtures(self, duals: Floats) -> Iterator[Floats]:
        """The duals to price at, and then the LP's own if that found nothing for it.

        The centre's weight falls after such a miss, and else rises.
        """
        if self._weight > _LEAST_WEIGHT and self.centre is not None:
            weight = self._weight
            self._weight += _RISE * (_MOST_WEIGHT - weight)
            mixture = (1 - weight) * duals
            mixture[: len(self.centre)] += weight * self.centre
            yield mixture
            self._weight = weight * _FALL
        yield duals

    def observe(self, duals: Floats, value: float, estimate: float) -> None:
        """A centre whose value is above the LP's was flattered by heuristic pricing, and gives way."""
        if value > self._value or self._value > estimate:
            self.centre, self._value = duals, value
