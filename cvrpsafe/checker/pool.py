"""The pool of an enumerate step, and the pricing of its routes."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cvrpsafe.checker._labeller import ffi, lib
from cvrpsafe.checker.native import Pricing, doubled
from cvrpsafe.checker.prices import Prices, Rank1Cut
from cvrpsafe.checker.problem import Arcs, Integers, RouteType


@dataclass(frozen=True)
class Pool:
    """Routes of one type. Each is at one of `starts` in `visits`, and ends with a 0. A smaller pool shares `visits`."""

    visits: NDArray[np.uint16]
    starts: Integers


class PricedPool:
    """The routes of a pool that keep to the remaining arcs. `deficits` holds Δ(i) for each customer."""

    def __init__(self, route_type: RouteType, prices: Prices, remaining: Arcs, pool: Pool) -> None:
        self.route_type, self.pool = route_type, pool
        self.costs, least = np.zeros(len(pool.starts), np.int64), np.zeros(len(remaining), np.int64)
        self.deficits = least[1:].tolist()
        if len(pool.starts):
            walked = [cut for cut in prices.cuts if not _fits_a_lane(cut)]
            pricing = Pricing(route_type, replace(prices, cuts=walked), remaining)
            lanes = _lanes(pricing, [cut for cut in prices.cuts if _fits_a_lane(cut)])
            routes = pricing.pointer(pool.visits, "uint16"), pricing.pointer(pool.starts), len(pool.starts)
            results = pricing.pointer(self.costs), pricing.pointer(least)
            pricing.call(lib.routes_price, pricing.step, lanes, pricing.run, *routes, *results)
            pricing.note_least(least)
            self.deficits = pricing.deficits

    def within(self, threshold: int) -> Pool:
        """The routes with a reduced cost of at most the threshold."""
        return Pool(self.pool.visits, self.pool.starts[self.costs <= doubled(threshold)])


def _fits_a_lane(cut: Rank1Cut) -> bool:
    return cut.nodes is None and sum(cut.numerators) < 256


def _lanes(pricing: Pricing, cuts: list[Rank1Cut]) -> Any:
    """The Lanes of checker.h. The pricing holds their arrays."""
    spare = [0] * (-len(cuts) % lib.LANES)
    numerators = np.zeros((pricing.nodes, len(cuts) + len(spare)), np.uint8)
    for number, cut in enumerate(cuts):
        numerators[cut.customers, number] = cut.numerators
    lanes = ffi.new("Lanes *")
    lanes.count, lanes.numerators = numerators.shape[1], pricing.pointer(numerators, "uint8")
    lanes.reciprocals = pricing.pointer([-(-(2**16) // cut.denominator) for cut in cuts] + spare, "uint16")
    lanes.low_duals = pricing.pointer([cut.dual % 2**32 for cut in cuts] + spare, "uint32")
    lanes.high_duals = pricing.pointer([cut.dual >> 32 for cut in cuts] + spare, "uint32")
    return lanes
