"""An exhaust step skips routes that are outdone, and no others."""

import itertools
import random

import numpy as np
import pytest

from cvrpsafe.problem.fleet import Fleet
from cvrpsafe.problem.instance import Instance, Timing
from cvrpsafe.problem.vehicles import VehicleType
from tests.checker import brute_force as brute
from tests.checker.fleet_force import Page
from tests.checker.proofs import claim, verify
from tests.checker.test_exhaust import holds, partitions
from tests.checker.test_slack import compare_at_the_boundary
from tests.checker.test_tree import LEAF
from tests.checker.test_tree import prices as plain_prices
from tests.support.solving import seeds


def instance_of(lengths, capacity, **more):
    """Each demand is 1."""
    lengths = np.array(lengths)
    np.fill_diagonal(lengths, 0)
    return Instance(lengths, np.array([0] + [1] * (len(lengths) - 1)), capacity, **more)


def test_outdone_routes_end_a_search_that_would_take_years():
    """The customers are odd in number, and any two that are at most 4 apart make a route."""
    n = 81
    instance = instance_of(np.random.default_rng(0).integers(1, 1000, (n + 1, n + 1)), 2)
    routes = [(i, j) for i, j in itertools.combinations(range(1, n + 1), 2) if j - i <= 4]
    assert holds(instance, 10**9, routes, plain_prices([0] * n))


@pytest.mark.parametrize("seed", seeds(12))
def test_routes_that_tie_are_tried(seed):
    """All solutions with as many routes cost the same, and only their charges differ."""
    rng, n = random.Random(seed), 8
    instance = instance_of(np.ones((n + 1, n + 1), int), 2)
    routes = list(itertools.combinations(range(1, n + 1), 2))
    cuts = [{"dual": rng.randint(0, 99), "customers": list(pair)} for pair in routes]
    prices = plain_prices([0] * n, capacity=cuts, shift=9)
    reduced = {(0, route): brute.reduced_cost(instance, prices, [], route) for route in routes}
    solutions = [(12, [(0, route) for route in each]) for each in partitions(set(range(1, n + 1)), routes)]
    compare_at_the_boundary(rng, instance, prices, reduced, solutions)


@pytest.mark.parametrize(("depot", "between", "count"), [(9, 1, 5), (9, 1, 6), (1, 9, 3), (1, 9, 4)])
@pytest.mark.parametrize("seed", seeds(4))
def test_another_number_of_routes_outdoes_nothing(depot, between, count, seed):
    """Fewer routes would be cheaper than the fleet rule allows, or more would."""
    source, n = np.random.default_rng(seed), 8
    lengths = np.full((n + 1, n + 1), 10 * between)
    lengths[0] = lengths[:, 0] = 10 * depot
    instance = instance_of(lengths + source.integers(0, 9, lengths.shape), 4, fleet=Fleet(count, count))
    sets = [each for size in range(1, 5) for each in itertools.combinations(range(1, n + 1), size)]
    routes = [each for each in sets if len(each) == 1 or source.random() < 0.5]
    least = brute.optimum(instance, routes)[0]
    for dual in 0, 40, 200:
        assert holds(instance, least, routes, plain_prices([dual] * n))
        assert not holds(instance, least + 1, routes, plain_prices([dual] * n))


def optimum_of(page):
    """By dynamic programming over the customers visited and the number of routes of each type."""
    routes = {}
    for t in page.types:
        for route in page.walks(t, page.elementary()):
            key = t, frozenset(route)
            routes[key] = min(routes.get(key, 2**62), page.cost(t, route))
    everyone, finished = frozenset(page.customers), []
    costs = {(everyone, (0,) * len(page.types)): 0}
    while costs:
        earlier, costs = costs, {}
        for (left, counts), cost in earlier.items():
            if (
                not left
                and page.instance.fewest_routes <= sum(counts[: page.skip]) <= page.instance.most_routes
            ):
                finished.append(cost)
            for (t, visited), more in routes.items():
                if visited <= left and min(left) in visited and counts[t] < page.limits[t]:
                    key = left - visited, tuple(count + (k == t) for k, count in enumerate(counts))
                    costs[key] = min(costs.get(key, 2**62), cost + more)
    return min(finished, default=None)


VARIANTS = {
    "plain": {"capacity": 3},
    "many routes": {"capacity": 3, "fleet": Fleet(5, 6)},
    "windows": {"capacity": 3, "timing": Timing([0, 0, 0, 2, 4, 6, 0, 3], [30, 5, 9, 7, 9, 12, 6, 20])},
    "fixed costs": {"vehicles": [VehicleType(2, fixed_cost=5, unit_cost=2)]},
    "two types": {"vehicles": [VehicleType(2, count=2), VehicleType(2, fixed_cost=3, unit_cost=2)]},
    "prizes": {"vehicles": [VehicleType(2, count=3)], "prizes": [0, 9, 7, 0, 8, 6, 9, 7]},
}


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("seed", seeds(6))
def test_a_tree_of_exhaust_steps_proves_the_optimum_and_no_more(tmp_path, variant, seed):
    """The lengths often tie, and the branching row makes the charges of routes that tie differ."""
    rng, n = random.Random(seed), 7
    lengths = np.random.default_rng(seed).integers(1, rng.choice([3, 6]), (n + 1, n + 1))
    np.fill_diagonal(lengths, 0)
    instance = Instance(lengths, [0] + [1] * n, **VARIANTS[variant])
    page, plain = Page(instance), instance.is_plain
    least = optimum_of(page)

    def prices(rows):
        duals = {"customers": [rng.randint(0, 2) for _ in range(n)], "branches": [rng.randint(0, 3)] * rows}
        return (
            {"shift": 0, "capacity": [], "rank1": []} | duals | ({"routes": 0} if plain else {"counts": []})
        )

    hints = brute.elementary(n) if plain else page.elementary()
    arcs = [list(arc) for arc in itertools.permutations(range(1, n + 1), 2) if rng.random() < 0.3]
    steps = [
        {"step": "enumerate", "prices": prices(0), "relaxation": hints, "threshold": 10**6},
        {"step": "branch", "at_most": seed % 2, "arcs": arcs} | ({} if plain else {"types": [*page.types]}),
        *[{"step": "exhaust", "prices": prices(1)}, LEAF],
        *[{"step": "exhaust", "prices": prices(1)}, LEAF],
    ]
    assert verify(tmp_path, instance, [claim(instance, least), *steps]).valid
    for forged in least + 1, None:
        assert "make a solution" in verify(tmp_path, instance, [claim(instance, forged), *steps]).reason
