"""The search of listed routes against trying every subset of them."""

import random
from itertools import combinations, permutations

import numpy as np
import pytest

from cvrpsafe.bounds.prices import make_prices
from cvrpsafe.cuts.rows import RankOneCut
from cvrpsafe.cuts.table import RowTable
from cvrpsafe.graphs.graphs import Graphs
from cvrpsafe.native.routes import Routes
from cvrpsafe.pricing.partition import Partitions
from cvrpsafe.problem.fleet import Fleet
from cvrpsafe.problem.instance import Instance
from cvrpsafe.problem.solution import cost_of, find_fault
from cvrpsafe.problem.stop import Stop
from tests.support.exhaustive import optimum
from tests.support.instances import random_instance
from tests.support.solving import seeds

MULTIPLIERS = [
    ((1, 1, 1), 2),
    ((2, 1, 1, 1), 3),
    ((1,) * 5, 2),
    ((3, 3, 2, 2, 1), 4),
    ((1,) * 7, 2),
    ((1,), 2),
]


def listed(seed, group):
    """Routes made of whole groups of customers, so that a few of them can cover over 64 or 128."""
    chance = random.Random(seed)
    groups = [list(range(1 + k * group, 1 + (k + 1) * group)) for k in range(6)]
    nodes = 6 * group + 1
    lengths = np.random.default_rng(seed).integers(0, 50, (nodes, nodes))
    demands = [0, *(chance.randint(0, 3) for _ in range(nodes - 1))]
    routes = [sum(chance.sample(groups, chance.randint(1, 3)), []) for _ in range(14)]  # noqa: RUF017
    capacity = max(sum(demands[c] for c in route) for route in routes)
    fleet = chance.choice([Fleet(), Fleet.exactly(3), Fleet.exactly(4), Fleet.at_most(3)])
    return Instance(lengths, demands, capacity, fleet), routes, [chance.randint(-2, 9) for _ in routes]


@pytest.mark.parametrize("group", [1, 11, 23])
def test_the_best_solution_within_the_allowance(group):
    solved = 0
    for seed in seeds(25):
        instance, routes, reduced = listed(seed, group)
        allowance, costs = seed % 20, []
        for size in range(1, 7):
            for chosen in combinations(range(len(routes)), size):
                solution = [routes[k] for k in chosen]
                covers = sum(map(len, solution)) == instance.customers
                within = covers and sum(max(reduced[k], 0) for k in chosen) <= allowance
                if within and find_fault(instance, solution) is None:
                    costs.append(cost_of(instance, solution))
        partitions = Partitions(Graphs(instance), Routes.of(routes), np.array(reduced))
        found = partitions.search(allowance, 10**9, 10**9, Stop())
        assert found.complete
        assert (found.routes and cost_of(instance, found.routes)) == min(costs, default=None)
        if costs:
            solved += 1
            assert partitions.search(allowance, min(costs), 10**9, Stop()).routes is None
            assert not partitions.search(allowance, 10**9, 0, Stop()).complete
    assert solved >= 3


@pytest.mark.parametrize("fleet", [Fleet(), Fleet.exactly(3), Fleet.exactly(5), Fleet.at_most(3)])
def test_a_pool_of_all_short_routes_has_the_optimum_though_most_partial_solutions_are_outdone(fleet):
    """Lengths of a few units make many ties, and a fleet rule makes the number of routes matter."""
    for seed in seeds(12):
        lengths = np.random.default_rng(seed).integers(0, 3 + seed % 3 * 20, (9, 9))
        instance = Instance(lengths, [0] + [1] * 8, 3, fleet)
        routes = [route for size in (1, 2, 3) for route in permutations(range(1, 9), size)]
        random.Random(seed).shuffle(routes)
        partitions = Partitions(Graphs(instance), Routes.of(routes), np.zeros(len(routes), np.int64))
        found = partitions.search(0, 10**9, 10**9, Stop())
        assert found.complete and find_fault(instance, found.routes) is None
        assert cost_of(instance, found.routes) == optimum(instance)


def test_an_allowance_beyond_64_bits():
    instance = Instance([[0, 1], [1, 0]], [0, 1], 1)
    found = Partitions(Graphs(instance), Routes.of([[1]]), np.array([2**60])).search(2**70, 3, 10**9, Stop())
    assert found.complete and found.routes == [[1]]


@pytest.mark.parametrize("cut_count", [3, 40, 400])
def test_the_slack_of_cuts_counts_against_the_allowance(cut_count):
    """A solution is found whenever its charges and slack are within the allowance, and the slack spares work."""
    spared = 0
    for seed in seeds(6):
        chance, instance = random.Random(seed), random_instance(seed, 9, "plane", "light", "free", "none")
        cuts = [
            RankOneCut(tuple(sorted(chance.sample(range(1, 10), len(numerators)))), numerators, denominator)
            for numerators, denominator in chance.choices(MULTIPLIERS, k=cut_count)
        ]
        duals = [chance.randint(0, 9) for _ in cuts]
        graphs = Graphs(instance)
        arcs, visits = graphs[0].arcs[None], [np.ones(10)]
        prices = make_prices(graphs, RowTable(10, cuts), arcs, visits, np.array([0.0] * 10 + duals))
        order = chance.sample(range(1, 10), 9)
        solution = [order[:4], order[4:6], order[6:7], order[7:]]
        routes = solution + [chance.sample(range(1, 10), chance.randint(2, 4)) for _ in range(40)]
        charges = [chance.randint(0, 5) for _ in routes]
        slack = sum(
            dual * (cut.most - sum(coefficient(cut, route) for route in solution))
            for cut, dual in zip(cuts, duals, strict=True)
        )
        allowance, pool = (sum(charges[:4]) + slack) << prices.exponent, Routes.of(routes)
        scaled, cutoff = np.array(charges) << prices.exponent, cost_of(instance, solution) + 1
        assert Partitions(graphs, pool, scaled, prices).search(allowance, cutoff, 10**9, Stop()).routes
        alone = Partitions(graphs, Routes.of(solution), scaled[:4], prices)
        assert alone.search(allowance, cutoff, 10**9, Stop()).routes
        spared += alone.search(sum(charges[:4]) << prices.exponent, cutoff, 10**9, Stop()).routes is None
    assert spared


def coefficient(cut, route):
    return sum(p for i, p in zip(cut.customers, cut.numerators, strict=True) if i in route) // cut.denominator
