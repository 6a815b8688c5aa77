import random
import signal
import threading
from unittest.mock import patch

import numpy as np
import pytest

from cvrpsafe.checker import labeller, native
from cvrpsafe.checker.labeller import Walks
from cvrpsafe.checker.pool import PricedPool
from cvrpsafe.checker.prices import Row, read_prices, read_relaxation
from cvrpsafe.checker.problem import Problem
from cvrpsafe.checker.verdict import Rejected
from cvrpsafe.problem.instance import Instance
from tests.checker import brute_force as brute


def routes_of(listed):
    visits = listed.visits.tolist()
    return sorted(tuple(visits[start : visits.index(0, start)]) for start in listed.starts)


def random_arcs(rng, nodes, share, symmetric):
    arcs = np.array([[i != j and rng.random() < share for j in range(nodes)] for i in range(nodes)])
    return np.triu(arcs) | np.triu(arcs).T if symmetric else arcs


def random_rows(rng, remaining, symmetric):
    branches = [
        {"enter": rng.sample(range(len(remaining)), rng.randint(1, 3))},
        {"arcs": np.argwhere(remaining & random_arcs(rng, len(remaining), 0.2, symmetric)).tolist()},
    ]
    rows = [(branch, rng.choice([-1, 1])) for branch in branches if branch.get("arcs") != []]
    return rows, [Row(np.array(*branch.values()), (sign,), 0) for branch, sign in rows]


def compare_arcs(rng, labelled, through):
    """`through` holds the least reduced cost of a walk through each arc, and 2^62 if there is none."""
    assert labelled.usable_arc(through == 2**62, 2**100) is None
    for least in rng.sample(sorted(set(through.flat)), min(4, len(set(through.flat)))):
        assert labelled.usable_arc(through >= least, int(least) - 1) is None
        for arc in map(tuple, np.argwhere((through == least) & (least < 2**62))[:3]):
            named = np.zeros(through.shape, bool)
            named[arc] = True
            assert labelled.usable_arc(named, int(least)) == arc


def compare_with_brute_force(rng, instance, remaining, relaxation, symmetric):
    n = instance.customers
    rows, read_rows = random_rows(rng, remaining, symmetric)
    prices = brute.random_prices(rng, instance, len(rows))
    walks = brute.all_walks(instance, remaining, relaxation)
    costs = {walk: brute.reduced_cost(instance, prices, rows, walk) for walk in walks}
    through = np.full(remaining.shape, 2**62)
    for walk, cost in costs.items():
        for arc in brute.arcs_of(walk):
            through[arc] = min(through[arc], cost)
    routes = brute.all_walks(instance, remaining, brute.elementary(n))
    full = {route: brute.reduced_cost(instance, prices, rows, route, full=True) for route in routes}

    problem = Problem(instance)
    [only], read, hints = (
        problem.types,
        read_prices(prices, problem, read_rows),
        read_relaxation(relaxation, problem),
    )
    with patch.object(labeller, "MANY_NODES", 0), Walks(only, read, remaining, hints) as labelled:
        assert labelled.deficits == brute.deficits_of(n, costs)
        compare_arcs(rng, labelled, through)
    with Walks(only, read, remaining, hints, listing=True) as labelled:
        assert labelled.deficits == brute.deficits_of(n, costs)
        compare_arcs(rng, labelled, through)
        for threshold in [-(2**100), *rng.sample(list(full.values()), min(2, len(full))), 2**100]:
            listed = labelled.enumerate(threshold)
            expected = brute.least_keys(instance, [route for route in routes if full[route] <= threshold])
            assert routes_of(listed) == sorted(expected)

    fewer = remaining & random_arcs(rng, n + 1, 0.9, False)
    left = {route: costs[route] for route in expected if all(fewer[arc] for arc in brute.arcs_of(route))}
    priced = PricedPool(only, read, fewer, listed)
    assert priced.deficits == brute.deficits_of(n, left)
    for threshold in [*rng.sample(list(left.values()), min(2, len(left))), 2**100]:
        assert routes_of(priced.within(threshold)) == sorted(r for r in left if left[r] <= threshold)


@pytest.mark.parametrize("seed", range(120))
def test_minima_and_lists_are_those_of_brute_force(monkeypatch, seed):
    monkeypatch.setattr(labeller, "WIDE", seed % 2 == 0)
    rng = random.Random(seed)
    instance = brute.random_instance(rng, rng.randint(3, 5))
    symmetric = rng.random() < 0.7
    remaining = random_arcs(rng, instance.customers + 1, rng.choice([0.7, 1]), symmetric)
    compare_with_brute_force(rng, instance, remaining, brute.random_relaxation(rng, instance), symmetric)


@pytest.mark.parametrize("seed", range(5))
def test_sets_of_several_words_whose_bits_coincide(seed):
    rng = random.Random(seed)
    n, used = 130, [0, 1, 2, 64, 65, 129]
    lengths = np.array([[abs(i - j) % 7 for j in range(n + 1)] for i in range(n + 1)])
    instance = Instance(lengths, np.array([0] + [2] * n), 8)
    remaining = np.zeros((n + 1, n + 1), bool)
    remaining[np.ix_(used, used)] = ~np.eye(len(used), dtype=bool)
    relaxation = brute.random_relaxation(rng, instance) | {"load": True}
    compare_with_brute_force(rng, instance, remaining, relaxation, True)


@pytest.mark.parametrize("seed", range(8))
def test_loads_that_share_a_band_and_differ_by_a_few_units(seed):
    rng, lengths = random.Random(seed), np.random.default_rng(seed).integers(0, 12, (6, 6))
    instance = Instance(lengths, [0, *(1000 + rng.randint(0, 3) for _ in range(5))], 4005)
    relaxation = brute.elementary(5) | {"once": []}
    compare_with_brute_force(rng, instance, ~np.eye(6, dtype=bool), relaxation, False)


@pytest.mark.parametrize("cuts", [0, 12, 60])
@pytest.mark.parametrize("seed", range(8))
def test_joins_that_pass_over_many_cheaper_labels(seed, cuts):
    """Every visit pays well, so the cheapest labels have many customers, and most of them clash.

    The later seeds have loads in all tiers, and loads and multipliers that the marks must round.
    """
    rng, n = random.Random(seed), 8
    lengths = np.random.default_rng(seed).integers(0, 12, (n + 1, n + 1))
    shift, demands = (0, [0] * (n - 1) + [1]) if seed < 4 else (9, rng.choices(range(1, 400), k=n))
    instance = Instance(np.minimum(lengths, lengths.T) if seed % 2 else lengths, [0, *demands], sum(demands))
    remaining = random_arcs(rng, n + 1, 0.7, seed % 2)
    prices = {"shift": shift, "customers": [30 << shift] * n, "routes": 0, "branches": [], "capacity": []}
    prices["rank1"] = [brute.random_cut(rng, n, (180 << shift) // cuts) for _ in range(cuts)]
    through = np.full(remaining.shape, 2**62)
    for walk in brute.all_walks(instance, remaining, brute.elementary(n)):
        cost = brute.reduced_cost(instance, prices, [], walk)
        for arc in brute.arcs_of(walk):
            through[arc] = min(through[arc], cost)
    for wide in False, True:
        with (
            patch.object(labeller, "WIDE", wide),
            walks_of(instance, prices, brute.elementary(n), remaining) as walks,
        ):
            for arc in map(tuple, np.argwhere(through < 2**62)):
                named = np.zeros(through.shape, bool)
                named[arc] = True
                assert walks.usable_arc(named, int(through[arc])) == arc
                assert walks.usable_arc(named, int(through[arc]) - 1) is None


def walks_of(instance, prices, relaxation, remaining=None):
    problem = Problem(instance)
    [only], read = problem.types, read_prices(prices, problem, [])
    arcs = only.arcs if remaining is None else remaining
    return Walks(only, read, arcs, read_relaxation(relaxation, problem), listing=True)


def walks_with(n, demand, capacity, dual, once=()):
    others = ~np.eye(n + 1, dtype=bool)
    instance = Instance(others.astype(np.int64), np.array([0] + [demand] * n), capacity)
    prices = {"shift": 0, "customers": [dual] * n, "routes": 0, "branches": [], "capacity": [], "rank1": []}
    return walks_of(instance, prices, brute.elementary(n) | {"once": list(once)})


def test_an_endless_negative_cycle_is_rejected():
    with pytest.raises(Rejected, match="negative cycle"), walks_with(3, 0, 5, 2):
        pass


@pytest.mark.parametrize("seed", range(12))
def test_an_endless_cycle_is_found_within_a_few_labels(monkeypatch, seed):
    """The budget stands for the time: it holds far fewer labels than a walk of 65,535 arcs needs."""
    monkeypatch.setattr(native, "MEMORY_BUDGET", 2**20)
    rng, n = random.Random(seed), 20
    instance = brute.random_instance(rng, n, "none")
    prices = brute.random_prices(rng, instance) | {"shift": 0, "customers": [12] * n, "routes": 0}
    prices |= {"capacity": [], "rank1": [brute.random_cut(rng, n, 3) for _ in range(seed % 4)]}
    near = [rng.sample(range(1, n + 1), 4) for _ in range(n)]
    walks = walks_of(
        instance, prices, {"neighbours": near, "once": [1], "cycle": 1 + seed % 3, "load": False}
    )
    with pytest.raises(Rejected, match="negative cycle"), walks:
        pass


def test_a_walk_that_is_finite_but_too_long_is_rejected():
    others = ~np.eye(4, dtype=bool)
    instance = Instance(others.astype(np.int64), np.array([0, 1, 1, 70_000]), 70_000)
    prices = {"shift": 0, "customers": [2, 2, 0], "routes": 0, "branches": [], "capacity": [], "rank1": []}
    others[3] = others[:, 3] = False
    walks = walks_of(instance, prices, brute.elementary(3) | {"once": []}, others)
    with pytest.raises(Rejected, match="65535 arcs"), walks:
        pass


def test_a_cycle_that_uses_nothing_and_gains_nothing_is_harmless():
    with walks_with(3, 0, 5, 1) as walks:
        assert walks.deficits == [0, 0, 0]


def test_a_walk_carries_no_more_than_all_demands_together():
    with walks_with(3, 1, 100, 10) as walks:
        assert walks.deficits == [3 * 10 - 4] * 3


def test_costs_are_exact_up_to_the_limit_and_rejected_beyond():
    dual = 2**60 // 10 - 1
    with walks_with(10, 1, 10, dual) as walks:
        assert walks.deficits == [10 * dual - 11] * 10
    with pytest.raises(Rejected, match="a walk's reduced cost"), walks_with(20, 1, 20, dual):
        pass
    with pytest.raises(Rejected, match="an arc's reduced cost"):
        walks_with(3, 1, 1, 2**63 - 1)


@pytest.mark.parametrize("budget", [0, 100, 2_000, 20_000, 200_000, 2_000_000])
def test_running_out_of_memory_is_a_rejection(monkeypatch, budget):
    monkeypatch.setattr(native, "MEMORY_BUDGET", budget)
    with pytest.raises(Rejected, match="more memory"), walks_with(20, 1, 20, 0) as walks:
        walks.enumerate(100)


def test_memory_may_run_out_in_any_array(monkeypatch):
    for budget in range(1_000, 120_000, 500):
        monkeypatch.setattr(native, "MEMORY_BUDGET", budget)
        walks = walks_with(12, 1, 12, 5, once=range(1, 13))
        with pytest.raises(Rejected, match="more memory"), walks:
            pass
        assert walks.run.bytes_left == budget


def test_ctrl_c_ends_a_labelling_that_would_take_years():
    walks = walks_with(60, 1, 60, 5, once=range(1, 61))
    threading.Timer(0.1, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt), walks:
        pass
    assert walks.run.bytes_left == native.MEMORY_BUDGET
