import random

import pytest

from cvrpsafe.graphs.graphs import Graphs
from cvrpsafe.master.stock import Stock
from cvrpsafe.native.routes import Routes
from tests.support.instances import random_instance
from tests.support.rows import column, length_of, random_duals, random_table
from tests.support.solving import seeds


def stocked(seed, size, lengths="plane"):
    chance, instance = random.Random(seed), random_instance(seed, 9, lengths, "light", "free", "none")
    routes = [chance.sample(range(1, 10), chance.randint(1, 5)) for _ in range(60)]
    table, stock = random_table(chance, instance, 2, 4), Stock(Graphs(instance))
    duals = random_duals(chance, table, instance.lengths.mean())
    stock.add(table, Routes.of(routes), duals, size)
    return instance, routes, table, duals, stock


def reduced_costs(instance, table, duals, routes):
    return [length_of(instance, route) - duals @ column(table, route) for route in routes]


def test_it_gives_the_cheapest_violated_routes_also_when_the_rows_have_changed():
    found = 0
    for seed in seeds(5):
        instance, _, _, _, stock = stocked(seed, 100)
        table = random_table(chance := random.Random(-seed), instance, 3, 7)
        duals = random_duals(chance, table, 2 * instance.lengths.mean())
        expected = sorted(
            cost for cost in reduced_costs(instance, table, duals, stock.routes.lists()) if cost < 0
        )
        violated = stock.violated(table, duals, 10).lists()
        assert reduced_costs(instance, table, duals, violated) == pytest.approx(expected[:10])
        found += len(violated)
    assert found


def test_a_route_is_kept_once_and_its_reverse_only_if_that_differs():
    for lengths, distinct in (
        ("plane", lambda route: min(route, route[::-1])),
        ("directed", lambda route: route),
    ):
        _, routes, table, duals, stock = stocked(0, 200, lengths)
        routes += [route[::-1] for route in routes]
        stock.add(table, Routes.of(routes), duals, 200)
        assert len(stock) == len({tuple(distinct(route)) for route in routes})


def test_of_too_many_routes_the_cheapest_stay():
    instance, _, table, duals, whole = stocked(1, 100)
    kept = stocked(1, 8)[-1].routes.lists()
    expected = sorted(reduced_costs(instance, table, duals, whole.routes.lists()))[:8]
    assert reduced_costs(instance, table, duals, kept) == pytest.approx(expected)
