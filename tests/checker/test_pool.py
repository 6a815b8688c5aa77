"""The reduced costs of a pool's routes, against Python integers."""

import itertools
import random

import numpy as np
import pytest

from cvrpsafe.checker.pool import PricedPool
from cvrpsafe.checker.prices import read_prices
from cvrpsafe.checker.problem import Problem
from cvrpsafe.problem.instance import Instance
from tests.checker import brute_force as brute
from tests.checker.test_exhaust import pool_of
from tests.checker.test_tree import prices as plain_prices


def compare(n, routes, cuts):
    instance = Instance(np.random.default_rng(0).integers(0, 9, (n + 1, n + 1)), [0] + [1] * n, n)
    problem, prices = Problem(instance), plain_prices([3] * n, rank1=cuts)
    [only] = problem.types
    priced = PricedPool(only, read_prices(prices, problem, []), only.arcs, pool_of(routes))
    assert priced.costs.tolist() == [2 * brute.reduced_cost(instance, prices, [], route) for route in routes]


def full_cut(dual, numerators, denominator):
    customers = list(range(1, len(numerators) + 1))
    cut = {"dual": dual, "customers": customers, "numerators": numerators}
    return cut | {"denominator": denominator, "memory": None}


@pytest.mark.parametrize("denominator", range(2, 9))
def test_every_sum_of_numerators_up_to_a_byte_and_beyond(denominator):
    routes = [tuple(range(1, last + 1)) for last in range(1, 258)]
    compare(257, routes, [full_cut(1000**k, [1] * (254 + k), denominator) for k in range(4)])


@pytest.mark.parametrize("count", [0, 1, 31, 32, 33, 100])
def test_many_cuts_on_routes_their_reverses_and_their_likes(count):
    rng, n = random.Random(count), 5
    cuts = [brute.random_cut(rng, n, 2 ** rng.choice([5, 32, 50])) for _ in range(2 * count)]
    for cut in cuts[:count]:
        cut["memory"] = None
    routes = [route for size in (1, 2, 3) for route in itertools.permutations(range(1, n + 1), size)]
    compare(
        n, routes + [each for route in routes for each in (route, route[::-1], route[:0:-1] or route)], cuts
    )
