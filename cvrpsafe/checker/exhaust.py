"""The search of an exhaust step: whether routes of the pool make a solution that is cheap enough."""

import numpy as np
from numpy.typing import NDArray

from cvrpsafe.checker._labeller import ffi, lib
from cvrpsafe.checker.native import COST_LIMIT, Computation, check_size, doubled
from cvrpsafe.checker.pool import PricedPool
from cvrpsafe.checker.prices import Rank1Cut
from cvrpsafe.checker.problem import Problem

Records = NDArray[np.uint64]


def holds_solution(
    problem: Problem, pools: list[PricedPool], cuts: list[Rank1Cut], highest: int, dearest: int
) -> bool:
    """Whether some set of routes that has to be tried is a solution that costs at most `dearest`.

    `highest` is t. The charges may sum to max(t, 0), and with each cut's multiplier × slack to t + Δ.
    With one type, a set that has outdone routes need not be tried.
    """
    allowance, budget = max(highest, 0), highest + max(max(pool.deficits) for pool in pools)
    # A capacity of 0 counts as 1 in K₀, so the root may be open although there is too little room.
    if (unused := _most_unused(problem)) < 0 or budget < 0 or problem.most_routes == 0:
        return False
    charged = 2 * allowance < COST_LIMIT
    # Leaving out a cut, or lowering its multiplier, only makes the search try more.
    cuts = sorted((cut for cut in cuts if charged and cut.side), key=lambda cut: -cut.dual)
    del cuts[lib.MOST_CHARGED_CUTS :]
    numerators = np.zeros((problem.customers + 1, len(cuts)), np.uint8)
    for number, cut in enumerate(cuts):
        numerators[cut.customers, number] = cut.numerators

    counts = [each.vehicle.most for each in problem.types if each.driven]
    types = sum(1 << number for number, most in enumerate(counts) if min(most, problem.most_driven))
    limits = [allowance * charged, unused, min(dearest, problem.instance.cost_ceiling)]
    everyone = [2 ** min(64, rest) - 1 for rest in range(problem.customers, 0, -64)]
    first = np.array(limits + everyone + [types] + [0] * -(-len(cuts) // 64), np.uint64)
    pools = [pool for pool in pools if not pool.route_type.driven or types >> pool.route_type.number & 1]
    check_size(first.nbytes * sum(int((pool.costs <= doubled(allowance)).sum()) for pool in pools))
    parts = [_records(pool, allowance, len(everyone), len(first)) for pool in pools]
    routes = parts[0] if len(parts) == 1 else np.concatenate(parts)
    charges = routes[:, lib.CHARGE] = routes[:, lib.CHARGE] * charged
    usable = np.flatnonzero(np.logical_and.reduce([routes[:, k] <= first[k] for k in range(lib.ITEMS)]))
    records = np.empty((1 + len(usable), len(first)), np.uint64)
    records[0] = first
    routes.take(usable[np.argsort(charges[usable])], axis=0, out=records[1:], mode="clip")
    del parts, routes

    search, step = Computation(), ffi.new("Exhaust *")
    step.customers, step.size, step.budget = problem.customers, len(first), budget * charged
    step.fewest, step.most, step.most_of_type = (
        problem.fewest_driven,
        problem.most_driven,
        search.pointer(counts),
    )
    step.one_type = len(problem.types) == 1
    step.cuts, step.duals = len(cuts), search.pointer([min(cut.dual, 2**62 // cut.side) for cut in cuts])
    step.numerators = search.pointer(numerators[1:], "uint8")
    step.denominators = search.pointer([cut.denominator for cut in cuts], "uint8")
    return bool(
        search.call(lib.partition_exists, step, search.run, search.pointer(records, "uint64"), len(records))
    )


def _records(pool: PricedPool, allowance: int, set_words: int, size: int) -> Records:
    """A record of checker.h for each set of customers that has a route within the allowance.

    Routes with the same type and customers cost the same, so the one with the least charge serves.
    """
    route_type, kept = pool.route_type, pool.costs <= doubled(allowance)
    network, vehicle, starts = route_type.network, route_type.vehicle, pool.pool.starts[kept]
    records, blank = np.empty((len(starts), size), np.uint64), np.zeros(size, np.uint64)
    if not len(starts):
        return records
    blank[lib.UNUSED], blank[lib.COST] = vehicle.capacities[0], vehicle.fixed_cost
    blank[lib.ITEMS + set_words] = route_type.driven << route_type.number

    held, step = Computation(), ffi.new("Step *")
    step.nodes, step.unit_cost = len(network.lengths), vehicle.unit_cost
    step.lengths, step.demands = held.pointer(network.lengths), held.pointer(network.loads[0])
    charges = held.pointer(np.maximum(pool.costs[kept], 0) // 2)
    routes = held.pointer(pool.pool.visits, "uint16"), held.pointer(starts), charges, len(starts)
    results = held.pointer(blank, "uint64"), held.pointer(records, "uint64"), size
    return records[: held.call(lib.routes_describe, step, held.run, *routes, *results)]


def _most_unused(problem: Problem) -> int:
    """No solution leaves more room of the first kind: that of the largest vehicles, less what must be carried."""
    driven = [each.vehicle for each in problem.types if each.driven]
    room, left = 0, problem.most_driven
    for vehicle in sorted(driven, key=lambda vehicle: -vehicle.capacities[0]):
        room += min(vehicle.most, left) * vehicle.capacities[0]
        left -= min(vehicle.most, left)
    return room - int(problem.loads[0, problem.prizes == 0].sum())
