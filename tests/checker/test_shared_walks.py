"""An enumerate step may use the walks of the eliminate step before it, and then has the same pool."""

import random

import numpy as np
import pytest

from cvrpsafe.checker import labeller, tree
from cvrpsafe.checker.problem import Problem
from cvrpsafe.checker.tree import Proof, State
from tests.checker import brute_force as brute
from tests.checker.fleet_force import Page
from tests.checker.proofs import EXAMPLE, verify
from tests.checker.test_fleets import fleet_case
from tests.checker.test_labeller import routes_of
from tests.checker.test_tree import (
    BRANCH,
    CLAIM,
    ELIMINATE,
    ENUMERATE,
    EXHAUST,
    HINTS,
    LEAF,
    LOOSE,
    WIDE,
    prices,
)
from tests.support.solving import seeds


@pytest.fixture
def labellings(monkeypatch):
    made = []
    monkeypatch.setattr(tree, "Walks", lambda *arguments: made.append(1) or labeller.Walks(*arguments))
    return made


@pytest.mark.parametrize(
    ("step", "count"),
    [
        (ENUMERATE, 1),
        (WIDE, 2),
        (ENUMERATE | {"relaxation": HINTS | {"cycle": 2}}, 2),
        (ENUMERATE | {"prices": prices([12, 12, 12, 9]), "threshold": 8}, 2),
    ],
)
def test_only_the_same_prices_hints_and_threshold_share_the_walks(tmp_path, labellings, step, count):
    assert verify(tmp_path, EXAMPLE, [CLAIM, ELIMINATE, step, EXHAUST, LEAF]).valid
    assert len(labellings) == count


@pytest.mark.parametrize("forged", [{"threshold": 6}, {"prices": LOOSE}])
def test_an_elimination_does_not_vouch_for_a_low_threshold(tmp_path, forged):
    assert "is too low" in verify(tmp_path, EXAMPLE, [CLAIM, ELIMINATE, ENUMERATE | forged]).reason


def test_walks_do_not_pass_to_a_sibling():
    """The first child has lost the arcs between 1 and 2, and the second needs them."""
    below = {"prices": prices([12, 12, 12, 10], branches=[0])}
    proof, root = Proof(Problem(EXAMPLE), 54), State((EXAMPLE.arcs,), False)
    first, second = proof.branch(root, BRANCH)
    with proof.held:
        proof.eliminate(first, ELIMINATE | below)
        assert (1, 2) in routes_of(proof.enumerate(second, ENUMERATE | below).pools[0])


@pytest.mark.parametrize("many_nodes", [0, 256])
@pytest.mark.parametrize("seed", seeds(30))
def test_the_pool_after_an_elimination_is_that_of_brute_force(monkeypatch, seed, many_nodes):
    """Walks that ignore a limit, or have short sets, cannot list routes and are made anew."""
    monkeypatch.setattr(labeller, "MANY_NODES", many_nodes)
    rng, instance = random.Random(seed), fleet_case(seed, 4).instance
    page, problem = Page(instance), Problem(instance)
    hints, duals = page.random_hints(rng), page.random_prices(rng)
    costs = [{w: page.reduced_cost(duals, [], t, w) for w in page.walks(t, hints)} for t in page.types]
    every = [cost for own in costs for cost in own.values()]
    spare = (problem.most_routes - 1) * max(0, -min(every, default=0)) - page.objective(duals, [])
    target = ((rng.choice(every or [0]) - spare) >> duals["shift"]) + 1
    highest = ((target - 1) << duals["shift"]) + spare
    needed = [{arc for w in own if own[w] <= highest for arc in brute.arcs_of(w)} for own in costs]
    arcs = [
        [t, i, [j]]
        for t, each in enumerate(problem.types)
        for i, j in np.argwhere(each.arcs).tolist()
        if (i, j) not in needed[t]
    ]
    proof, step = Proof(problem, target), {"prices": duals, "relaxation": hints}
    with proof.held:
        state = State(tuple(each.arcs for each in problem.types), False)
        state = proof.eliminate(state, step | {"step": "eliminate", "arcs": arcs, "both_ways": False})
        state = proof.enumerate(state, step | {"step": "enumerate", "threshold": highest})
    for t, pool in enumerate(state.pools):
        routes = page.walks(t, page.elementary())
        cheap = [route for route in routes if page.reduced_cost(duals, [], t, route, full=True) <= highest]
        assert routes_of(pool) == page.pool(t, cheap)
