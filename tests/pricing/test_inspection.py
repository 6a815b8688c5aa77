import numpy as np
import pytest

from cvrpsafe.native.routes import Routes
from cvrpsafe.pricing import inspection
from tests.support.walks import Case


@pytest.mark.parametrize("kind", ["directed", "edge memory", "many cuts", "many nodes", "huge duals"])
def test_reduced_costs_of_listed_routes(kind):
    case = Case(0, kind)
    routes, expected = Routes.of(case.costs), np.array(list(case.costs.values()))
    assert (inspection.reduced_costs(routes, case.prices) == expected).all()


def test_use_only():
    allowed = ~np.eye(3, dtype=bool)
    allowed[1, 2] = allowed[0, 2] = False
    assert inspection.use_only(Routes.of([[1], [2], [1, 2]]), allowed[None]).tolist() == [True, False, False]


@pytest.mark.parametrize("count", [0, 2, 3, 5, 9])
def test_lowest_keeps_ties_in_order(count):
    assert inspection.lowest(np.array([4, -1, 4, -7, 9]), count).tolist() == [3, 1, 0, 2, 4][:count]
