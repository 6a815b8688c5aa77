import random
from dataclasses import replace

import numpy as np
import pytest

from cvrpsafe._native import lib
from cvrpsafe.bounds.prices import make_prices
from cvrpsafe.cuts.rows import RankOneCut
from cvrpsafe.cuts.table import RowTable
from cvrpsafe.graphs.graphs import Graphs
from cvrpsafe.native.arrays import pointer
from cvrpsafe.native.routes import Routes
from cvrpsafe.pricing import inspection
from cvrpsafe.problem.instance import Instance
from tests.support.rows import integer_terms, random_rank_one
from tests.support.solving import seeds
from tests.support.walks import Case


@pytest.mark.parametrize("kind", ["directed", "edge memory", "many cuts", "many nodes", "huge duals"])
def test_reduced_costs_of_listed_routes(kind):
    case = Case(0, kind)
    routes, expected = Routes.of(case.costs), np.array(list(case.costs.values()))
    assert (inspection.reduced_costs(routes, case.prices) == expected).all()


def pool_prices(cuts, penalties):
    graphs = Graphs(Instance(np.arange(169).reshape(13, 13), [0] + [1] * 12, 12))
    duals = np.zeros(13 + len(cuts))
    prices = make_prices(graphs, RowTable(13, cuts), graphs[0].arcs[None], [np.ones(13)], duals)
    return replace(prices, costs=(prices.costs[0] >> 8,), penalties=np.array(penalties, np.int64))


def random_cut(chance, most_customers, largest_denominator):
    customers = sorted(chance.sample(range(1, 13), chance.randint(1, most_customers)))
    denominator = chance.randint(2, largest_denominator)
    numerators = [chance.randint(1, denominator - 1) for _ in customers]
    return RankOneCut(tuple(customers), tuple(numerators), denominator)


@pytest.mark.parametrize(
    ("count", "make_cut", "side_by_side"),
    [
        (1, lambda chance: random_cut(chance, 3, 2), True),
        (65, lambda chance: random_cut(chance, 5, 5), True),
        (200, lambda chance: random_cut(chance, 8, 5), True),
        (100, lambda chance: random_cut(chance, 12, 5), False),
        (20, lambda chance: random_rank_one(chance, list(range(1, 13)), "nodes"), False),
    ],
)
def test_a_pool_is_priced_exactly_whether_or_not_its_cuts_fit_16_bits(count, make_cut, side_by_side):
    for seed in seeds(3):
        chance = random.Random(seed)
        cuts, largest = [make_cut(chance) for _ in range(count)], 2**56 // count
        prices = pool_prices(cuts, [chance.choice([0, 1, largest, chance.randrange(largest)]) for _ in cuts])
        routes = [chance.sample(range(1, 13), 1 + number % 12) for number in range(36)]
        assert lib.suit_pool(prices.table.cuts, pointer(prices.penalties)) == side_by_side
        costs = inspection.reduced_costs(Routes.of(routes), prices, elementary=True)
        assert costs.tolist() == [sum(integer_terms(prices, route)) for route in routes]


@pytest.mark.parametrize("count", [8000, 12_000])
def test_the_largest_coefficients_and_digits_do_not_overflow(count):
    cuts = [RankOneCut(tuple(range(1, 9)), (4,) * 8, 5)] * count
    prices, route = pool_prices(cuts, [2**30 - 1] * count), list(range(1, 13))
    [cost] = inspection.reduced_costs(Routes.of([route]), prices, elementary=True)
    assert cost == sum(integer_terms(prices, route))


def test_use_only():
    allowed = ~np.eye(3, dtype=bool)
    allowed[1, 2] = allowed[0, 2] = False
    assert inspection.use_only(Routes.of([[1], [2], [1, 2]]), allowed[None]).tolist() == [True, False, False]


@pytest.mark.parametrize("count", [0, 2, 3, 5, 9])
def test_lowest_keeps_ties_in_order(count):
    assert inspection.lowest(np.array([4, -1, 4, -7, 9]), count).tolist() == [3, 1, 0, 2, 4][:count]
