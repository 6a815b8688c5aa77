"""The slack of rank-1 cuts in an exhaust step, against every solution in Python integers."""

import itertools
import random

import numpy as np
import pytest

from cvrpsafe.checker.exhaust import holds_solution
from cvrpsafe.checker.pool import PricedPool
from cvrpsafe.checker.prices import read_prices
from cvrpsafe.checker.problem import Problem
from cvrpsafe.problem.fleet import Fleet
from cvrpsafe.problem.instance import Instance
from tests.checker import brute_force as brute
from tests.checker.fleet_force import Page
from tests.checker.proofs import EXAMPLE, claim, verify
from tests.checker.test_exhaust import holds, partitions, pool_of, ring
from tests.checker.test_fleets import fleet_case
from tests.checker.test_tree import LEAF, TRIPLE, WIDE
from tests.checker.test_tree import prices as plain_prices
from tests.support.solving import seeds


def side_of(cut):
    return sum(cut["numerators"]) // cut["denominator"]


def random_cuts(rng, n, size):
    """The right-hand sides are from 0 to n − 1."""
    cuts = [brute.random_cut(rng, n, size) for _ in range(rng.choice([1, 3, 8, 70]))]
    for cut in cuts:
        cut["dual"] //= 1 + len(cuts) // 4
    if rng.random() < 0.5:
        cuts[0] |= {"customers": list(range(1, n + 1)), "numerators": [cuts[0]["denominator"] - 1] * n}
    return cuts


def compare_at_the_boundary(rng, instance, prices, reduced, solutions):
    """A solution is found from the least t on that admits it, and not before.

    With one type, it has to be found only if no other with as many routes is cheaper, since it may be outdone.
    `reduced` has the reduced cost of each pair of a type and a route. A solution is its cost and such pairs.
    """
    problem = Problem(instance)
    read = read_prices(prices, problem, [])
    pools = [
        PricedPool(each, read, each.arcs, pool_of([route for t, route in reduced if t == each.number]))
        for each in problem.types
    ]
    deficit, cuts = max([0, *(-cost for cost in reduced.values())]), prices["rank1"]
    filled = {key: sum(cut["dual"] * brute.alpha(cut, key[1], full=True) for cut in cuts) for key in reduced}
    owed, needs = sum(cut["dual"] * side_of(cut) for cut in cuts), []
    for cost, routes in solutions:
        charges = sum(max(reduced[route], 0) for route in routes)
        least = charges + owed - sum(filled[route] for route in routes) - deficit
        needs.append((cost, max(least, charges) if charges else least, len(routes)))
    cheapest = {count: cost for cost, _, count in sorted(needs, reverse=True)}
    sure = [(cost, need) for cost, need, count in needs if len(pools) > 1 or cost == cheapest[count]]
    assert holds_solution(problem, pools, read.cuts, 2**100, 2**100) == bool(needs)
    for dearest in [2**100, *(cost for cost, _ in rng.sample(sure, min(len(sure), 4)))] * bool(needs):
        enough = min(need for cost, need in sure if cost <= dearest)
        least = min(need for cost, need, _ in needs if cost <= dearest)
        assert holds_solution(problem, pools, read.cuts, enough, dearest)
        assert not holds_solution(problem, pools, read.cuts, least - 1, dearest)


def random_pool(rng, n):
    """An instance, some hundred of its routes, and the solutions that they make."""
    lengths = np.array([[rng.randint(1, 12) * (i != j) for j in range(n + 1)] for i in range(n + 1)])
    fleet = rng.choice([Fleet(), Fleet(0, 3), Fleet(4, 4)])
    instance = Instance(lengths, np.array([0] + [1] * n), 4, fleet)
    sets = [each for size in range(1, 5) for each in itertools.combinations(range(1, n + 1), size)]
    routes = [tuple(rng.sample(each, len(each))) for each in sets if rng.random() < 0.6]
    costs = {route: brute.key_of(instance, route)[0] for route in routes}
    solutions = [
        (sum(costs[route] for route in solution), solution)
        for solution in partitions(set(range(1, n + 1)), routes)
        if fleet.least <= len(solution) <= instance.most_routes
    ]
    return instance, routes, solutions


@pytest.mark.parametrize("seed", seeds(24))
def test_exactly_the_solutions_within_the_budget_are_tried(seed):
    rng, n = random.Random(seed), 9 - seed % 4
    instance, routes, solutions = random_pool(rng, n)
    shift = rng.choice([0, 3, 40])
    duals = [rng.randint(0, rng.choice([2, 9]) << shift) for _ in range(n)]
    prices = plain_prices(duals, shift=shift, rank1=random_cuts(rng, n, 30 << shift))
    reduced = {(0, route): brute.reduced_cost(instance, prices, [], route) for route in routes}
    typed = [(cost, [(0, route) for route in solution]) for cost, solution in solutions]
    compare_at_the_boundary(rng, instance, prices, reduced, typed)


@pytest.mark.parametrize("seed", seeds(24))
def test_exactly_the_solutions_of_a_fleet_within_the_budget_are_tried(seed):
    rng, instance = random.Random(seed), fleet_case(seed, 5).instance
    page = Page(instance)
    prices = page.random_prices(rng)
    prices["rank1"] = random_cuts(rng, page.n, 40 * instance.cost_scale << prices["shift"])
    pairs = [(t, route) for t in page.types for route in page.pool(t, page.walks(t, page.elementary()))]
    reduced = {pair: page.reduced_cost(prices, [], *pair) for pair in pairs if rng.random() < 0.8}
    solutions = []
    for routes in partitions(set(page.customers), {route for _, route in reduced}):
        for types in itertools.product(*([t for t in page.types if (t, r) in reduced] for r in routes)):
            driven = sum(t != page.skip for t in types)
            if instance.fewest_routes <= driven <= instance.most_routes and all(
                types.count(t) <= most for t, most in enumerate(page.limits)
            ):
                chosen = list(zip(types, routes, strict=True))
                solutions.append((sum(page.cost(*pair) for pair in chosen), chosen))
    compare_at_the_boundary(rng, instance, prices, reduced, solutions)


@pytest.mark.parametrize("seed", seeds(24))
def test_a_cheaper_solution_is_found_when_it_takes_the_whole_budget(seed):
    """Its routes all have rc = −Δ, and it has K routes if Δ > 0. So its slack alone takes t + Δ."""
    rng, n = random.Random(seed), 7
    instance, routes, solutions = random_pool(rng, n)
    cost, solution = rng.choice(solutions)
    instance = Instance(instance.lengths, instance.demands, 4, Fleet(0, len(solution)))
    cuts = [cut | {"memory": None} for cut in random_cuts(rng, n, rng.choice([9, 2**50]))]
    prices, deficit = plain_prices([0] * n, rank1=cuts), rng.choice([0, 5])
    for route in solution:
        prices["customers"][route[0] - 1] = brute.reduced_cost(instance, prices, [], route) + deficit
    routes = [route for route in routes if brute.reduced_cost(instance, prices, [], route) >= -deficit]
    assert not holds(instance, cost + 1, routes, prices)


@pytest.mark.parametrize("dual", [2**57, 2**59, 2**60 - 1, 2**60, 2**62, 2**63 - 1])
@pytest.mark.parametrize("copies", [1, 3, 300])
def test_huge_multipliers_and_many_cuts_hide_no_solution(dual, copies):
    instance, routes = ring(8)
    pair = {"dual": dual, "customers": [1, 2], "numerators": [1, 1], "denominator": 2, "memory": None}
    everyone = pair | {"customers": list(range(1, 9)), "numerators": [7] * 8, "denominator": 8}
    for cut in pair, pair | {"customers": [1, 5]}, everyone:
        prices = plain_prices([1] * 8, rank1=[cut] * copies)
        assert holds(instance, 12, routes, prices)
        assert not holds(instance, 13, routes, prices)


def test_cuts_that_no_route_fills_end_a_search_that_would_take_years():
    """The customers are odd in number, and any two but those of a cut make a route."""
    instance, pairs = ring(41)[0], [(c, c + 1) for c in range(1, 41, 2)]
    routes = sorted(set(itertools.combinations(range(1, 42), 2)) - set(pairs))
    cuts = [TRIPLE | {"dual": 1, "customers": list(pair), "numerators": [1, 1]} for pair in pairs]
    assert holds(instance, 60, routes, plain_prices([3] * 41, shift=1, rank1=cuts))


@pytest.mark.parametrize("memory", [None, {"nodes": [], "edges": []}])
@pytest.mark.parametrize("customers", [[1, 2, 3], [1, 4], [1, 2, 3, 4]])
def test_no_cut_makes_a_false_claim_pass(tmp_path, customers, memory):
    cut = TRIPLE | {"customers": customers, "numerators": [1] * len(customers), "memory": memory}
    steps = [WIDE, {"step": "exhaust", "prices": plain_prices([20, 20, 20, 10], rank1=[cut])}, LEAF]
    assert verify(tmp_path, EXAMPLE, [claim(EXAMPLE, 54), *steps]).valid
    assert "make a solution" in verify(tmp_path, EXAMPLE, [claim(EXAMPLE, 55), *steps]).reason
