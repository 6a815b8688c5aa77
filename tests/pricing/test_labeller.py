import random
from itertools import pairwise, product

import numpy as np
import pytest

from cvrpsafe.cuts.table import RowTable
from cvrpsafe.pricing.labeller import Beam
from cvrpsafe.pricing.relaxation import Relaxation, nearest_sets
from cvrpsafe.problem.instance import Instance
from cvrpsafe.problem.stop import Stop, Stopped
from tests.checker.brute_force import least_keys
from tests.support.instances import random_instance
from tests.support.rows import integer_terms, random_duals, random_table
from tests.support.solving import seeds
from tests.support.walks import KINDS, Case, new_pricer, prices_for


@pytest.fixture(params=KINDS, scope="module")
def cases(request):
    return [Case(seed, request.param) for seed in seeds(10)]


def assert_negative_walks(case, priced):
    costs = [case.costs[tuple(walk)] for walk in priced.routes.lists()]
    assert costs == sorted(costs) and all(cost < 0 for cost in costs)
    return costs


def test_one_way_pricing_gives_the_least_cost_for_each_last_customer(cases):
    for case, wide in product(cases, [False, True]):
        priced = case.new_labeller(wide=wide).price(case.prices, case.relaxation, 3, one_way=True)
        least = [0] * case.instance.customers
        for walk, cost in case.costs.items():
            least[walk[-1] - 1] = min(cost, least[walk[-1] - 1])
        assert priced.proven and priced.least.tolist() == least
        assert_negative_walks(case, priced)
    assert any(min(case.costs.values(), default=0) < 0 for case in cases)


def test_pricing_finds_the_cheapest_walk_wherever_the_directions_meet(cases):
    for case, wide in product(cases, [False, True]):
        labeller, least = case.new_labeller(wide=wide), min([0, *case.costs.values()])
        first = labeller.resources.ordered[0]
        start = int(first.low[0, 0])
        for sixths in range(7):
            labeller.middle = start + (first.limit - start) * sixths // 6
            priced = labeller.price(case.prices, case.relaxation, 1 + sixths)
            assert priced.proven and priced.least.min() == least
            assert all(priced.least[walk[-1] - 1] <= cost for walk, cost in case.costs.items())
            assert [*assert_negative_walks(case, priced), 0][0] == least


def test_heuristic_pricing_gives_true_walks_and_proves_nothing(cases):
    for case, wide in product(cases, [False, True]):
        for beam in Beam(2, 1), Beam(0, 3):
            priced = case.new_labeller(wide=wide).price(case.prices, case.relaxation, 20, beam)
            assert not priced.proven
            assert_negative_walks(case, priced)


def test_a_margin_adds_walks_and_leaves_the_bound_as_it_is(cases):
    for case in cases:
        labeller, margin = case.new_labeller(), max([0, *case.costs.values()]) // 2 + 1
        plain, priced = (
            labeller.price(case.prices, case.relaxation, 50, margin=each) for each in (0, margin)
        )
        costs = [case.costs[tuple(walk)] for walk in priced.routes.lists()]
        assert priced.proven and priced.least.min() == plain.least.min() == min([0, *case.costs.values()])
        assert costs == sorted(costs) and all(cost < margin for cost in costs)
        assert len(costs) >= len(plain.routes)


def test_elimination_keeps_the_arcs_of_the_walks_within_the_threshold(cases):
    """A short cycle is not seen where two labels join, so q-routes may keep more."""
    for case in cases:
        for threshold in case.thresholds():
            useful = np.zeros_like(case.allowed)
            for walk in (walk for walk, cost in case.costs.items() if cost <= threshold):
                useful[[0, *walk], [*walk, 0]] = True
            arcs = case.labeller.reduce(case.prices, case.relaxation, threshold).arcs
            assert (useful <= arcs).all() and (arcs <= case.allowed).all()
            assert case.relaxation.cycle > 1 or (arcs == useful).all()


def test_enumeration_lists_the_best_order_of_each_set_within_the_threshold(cases):
    for case in cases:
        instance = case.instance
        costs = {
            walk: sum(integer_terms(case.prices, walk, full=True))
            for walk in case.costs
            if len(set(walk)) == len(walk) and instance.demands[list(walk)].sum() <= instance.capacity
        }
        mirrored = instance.reversible and (case.prices.costs[0] == case.prices.costs[0].T).all()
        for threshold in case.thresholds():
            reduced = case.labeller.reduce(case.prices, case.relaxation, threshold, 10**6, 10**6, 10**6)
            listed = [tuple(route) for route in reduced.routes.lists()]
            expected = least_keys(instance, [route for route, cost in costs.items() if cost <= threshold])
            assert len(set(listed)) == len(listed)
            assert {*listed, *(route[::-1] for route in listed if mirrored)} == set(expected)


def test_the_costs_along_a_walk_stay_within_the_integers(cases):
    for case in cases:
        walks = sorted(case.costs, key=len)[-30:]
        assert all(sum(map(abs, integer_terms(case.prices, walk))) <= 2**60 for walk in walks)


@pytest.mark.parametrize("one_way", [False, True])
@pytest.mark.parametrize("capacity", [64, 4096])
def test_a_walk_at_the_edge_of_overflow(capacity, one_way):
    """Two customers of equal duals, visited in turn until the vehicle is full; the others only add demand."""
    instance = Instance(np.zeros((4, 4), int), [0, 1, 1, capacity], capacity)
    [labeller] = (pricer := new_pricer(instance)).labellers
    duals = np.array([0, 1, 1, 0]) * (2.0**40 - 1) * (capacity / (capacity + 0.5))
    prices = prices_for(pricer, RowTable(4), duals, pricer.relaxation(0))
    least = sum(integer_terms(prices, [1, 2] * (capacity // 2)))
    assert -(2**60) <= least < -0.99 * 2**60
    assert labeller.price(prices, pricer.relaxation(0), 1, one_way=one_way).least.min() == least
    arcs = labeller.reduce(prices, pricer.relaxation(0), least).arcs
    assert arcs[1, 2] and arcs[0, 1] and not arcs[0, 3]


def crowded(seed, vector=True, stop=None, most_bytes=10**9):
    """Too many walks to list, and enough labels at a node to fill many blocks of the filter."""
    rng = random.Random(seed)
    times = ["none", "wide"][seed % 2]
    instance = random_instance(seed, 16, rng.choice(["plane", "directed"]), "light", "free", times)
    pricer = new_pricer(instance, stop, most_bytes, vector)
    table = random_table(rng, instance, 3, rng.choice([20, 90]))
    relaxation = pricer.relaxation(5)
    return (
        pricer.labellers[0],
        prices_for(pricer, table, random_duals(rng, table, 60), relaxation),
        relaxation,
    )


@pytest.mark.parametrize("seed", seeds(6))
def test_vector_and_portable_kernels_agree(seed):
    def results(vector):
        labeller, prices, relaxation = crowded(seed, vector)
        priced = labeller.price(prices, relaxation, 50)
        threshold = int(priced.least.min()) * 7 // 10
        reduced = labeller.reduce(prices, relaxation, threshold, 10**6, 10**6, 10**6)
        lists = priced.routes.lists(), priced.least.tolist(), reduced.arcs.tolist(), reduced.routes.lists()
        return priced.work, reduced.work, lists

    assert results(True) == results(False)


@pytest.mark.parametrize("seed", seeds(6))
def test_both_directions_agree_with_one_on_many_labels(seed):
    labeller, prices, relaxation = crowded(seed)
    both, one = (labeller.price(prices, relaxation, 1, one_way=one_way) for one_way in (False, True))
    assert both.least.min() == one.least.min() == sum(integer_terms(prices, both.routes.lists()[0]))
    arcs = labeller.reduce(prices, relaxation, int(one.least.min())).arcs
    assert all(arcs[arc] for arc in pairwise([0, *one.routes.lists()[0], 0]))


@pytest.mark.parametrize("seed", seeds(12))
def test_a_wide_network_gives_the_same_least_costs(seed):
    """With more customers than colours; every sixth instance has ng sets too large to be coloured."""
    rng = random.Random(seed)
    times, lengths = ["none", "limit", "wide"][seed % 3], ["plane", "directed"][seed // 3 % 2]
    instance = random_instance(seed, 70, lengths, "thirds" if seed % 6 == 0 else "light", "free", times)
    [labeller] = (pricer := new_pricer(instance)).labellers
    relaxation = pricer.relaxation(5, load=seed % 4 > 0)
    if seed % 6 == 0:
        relaxation = Relaxation(nearest_sets(labeller.nearest, 0, instance.demands > 0))
    table = random_table(rng, instance, 3, rng.choice([0, 0, 5]))
    prices = prices_for(pricer, table, random_duals(rng, table, 60), relaxation)
    for one_way in False, True:
        found = []
        for labeller.wide in False, True:
            found.append(labeller.price(prices, relaxation, 1, one_way=one_way))
        assert found[1].proven and found[0].least.tolist() == found[1].least.tolist()
        assert found[1].least.min() == sum(integer_terms(prices, found[1].routes.lists()[0]))


def test_too_many_labels_prove_nothing():
    labeller, prices, relaxation = crowded(0)
    assert not labeller.price(prices, relaxation, 5, most_labels=20).proven
    reduced = labeller.reduce(prices, relaxation, 0, 20, 10**6, 10**6)
    assert reduced.arcs is None and reduced.routes is None
    for most_paths, most_routes in (5, 10**6), (10**6, 5):
        reduced = labeller.reduce(prices, relaxation, 0, 10**6, most_paths, most_routes)
        assert reduced.arcs is not None and reduced.routes is None


def test_memory_that_runs_out_anywhere_gives_the_whole_answer_or_none():
    case = Case(1, "edge memory")
    threshold, seen = max(case.costs.values()), set()

    def answers(most_bytes):
        labeller = case.new_labeller(most_bytes=most_bytes)
        priced = labeller.price(case.prices, case.relaxation, 5)
        reduced = labeller.reduce(case.prices, case.relaxation, threshold, 10**6, 10**6, 10**6)
        return (
            priced.least.tolist() if priced.proven else None,
            None if reduced.arcs is None else reduced.arcs.tolist(),
            None if reduced.routes is None else reduced.routes.lists(),
        )

    whole = answers(10**9)
    for most_bytes in range(0, 150_000, 211):
        found = answers(most_bytes)
        assert all(part in (None, expected) for part, expected in zip(found, whole, strict=True))
        seen.add(found.count(None))
    assert {0, 1, 3} <= seen


def test_a_wide_pricing_that_runs_out_of_memory_proves_nothing():
    case = Case(1, "directed windows")
    whole, seen = case.labeller.price(case.prices, case.relaxation, 5).least.tolist(), set()
    for most_bytes in range(0, 300_000, 397):
        priced = case.new_labeller(most_bytes=most_bytes, wide=True).price(case.prices, case.relaxation, 5)
        assert not priced.proven or priced.least.tolist() == whole
        seen.add(priced.proven)
    assert seen == {False, True}


def test_a_stop_ends_the_labelling():
    stop = Stop()
    labeller, prices, relaxation = crowded(0, stop=stop)
    stop.request("interrupted")
    with pytest.raises(Stopped):
        labeller.price(prices, relaxation, 5)
    with pytest.raises(Stopped):
        labeller.reduce(prices, relaxation, 0)
