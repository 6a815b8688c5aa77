"""With a faulty LP or few labels, a search may stop unproven. It is never wrong and never endless."""

from collections import Counter
from types import SimpleNamespace

import pytest

from tests.support.faults import LIES, failing, lying, wrapping
from tests.support.instances import hard_instance, random_instance
from tests.support.solving import seeds, solve_exactly, solve_soundly


def small_instance(seed):
    return hard_instance(seed, 7) if seed % 2 else random_instance(seed, 6)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("share", [0.3, 1])
@pytest.mark.parametrize("lie", LIES)
def test_an_lp_that_lies(lie, share):
    for seed in seeds(8):
        options = {"without": ("heuristic", "look-ahead", "edge-lp")[: seed // 2 % 4], "node_limit": 12}
        solve_soundly(small_instance(seed), adapt=lying(lie, share, seed), **options)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("tuning", ["plans", "stock"])
@pytest.mark.parametrize("lie", LIES)
def test_an_lp_that_lies_beside_plans_and_a_stock(lie, tuning):
    for seed in seeds(2):
        options = {"without": ("first-lp", "exhaustion"), "node_limit": 8}
        solve_soundly(hard_instance(seed, 7), tuning, adapt=lying(lie, 0.3, seed), **options)


@pytest.mark.parametrize("share", [0.4, 1])
@pytest.mark.parametrize("when", ["at once", "midway", "at the end", "silently"])
def test_an_lp_that_fails(when, share):
    for seed in seeds(4):
        options = {"without": ("heuristic",), "cuts": (), "node_limit": 12}
        solve_soundly(hard_instance(seed, 7), adapt=failing(when, share, seed), **options)


def test_duals_that_are_slightly_off_on_large_lengths():
    """The bound falls short of an integral solution by many units, and only branching can close the gap."""
    branched = 0
    for seed in seeds(6):
        instance = random_instance(seed, 4, "large", "thirds", "free", "none")
        options = {"without": ("look-ahead", "exhaustion"), "node_limit": 30}
        branched += solve_soundly(instance, adapt=lying("slight noise", 1, seed), **options).nodes > 1
    assert branched


def counts_of(outcomes):
    return sum((Counter(outcome.counts, branches=outcome.nodes // 2) for outcome in outcomes), Counter())


def test_rolling_back():
    instances = [hard_instance(seed, 8) if seed % 2 else random_instance(seed, 8) for seed in seeds(12)]
    outcomes = [solve_soundly(each, "few labels", cuts=("rank1",), node_limit=10) for each in instances]
    assert counts_of(outcomes)["roll-backs"]


@pytest.mark.parametrize(
    ("tuning", "cuts", "used"),
    [
        ("default", (), ["branches", "eliminations", "enumerations"]),
        ("few paths", (), ["branches", "failed enumerations", "enumerations"]),
        ("default", ("capacity",), []),
        ("default", ("rank1",), ["exhausted pools"]),
        ("short reach", (), ["enumerations", "exhausted pools"]),
        ("edge memory", ("rank1",), ["cuts", "failed enumerations"]),
        ("plans", ("capacity", "rank1"), ["cuts", "plans"]),
        ("stock", (), ["branches", "stocked columns", "priced children"]),
        ("restless", ("capacity", "rank1"), ["cuts"]),
    ],
)
def test_lowered_thresholds(tuning, cuts, used):
    counts = counts_of(
        solve_exactly(
            random_instance(seed, 9, demands="thirds", times=["none", "wide"][seed % 3 // 2]),
            tuning,
            cuts=cuts,
            without=("heuristic",) * (seed % 2) + ("exhaustion",) * ("branches" in used),
        )
        for seed in seeds(10)
    )
    assert [name for name in used if not counts[name]] == []


def test_whole_trees_on_edges():
    """Each instance that can use the LP on edges does; noise in its duals then costs only time."""
    instances = [random_instance(seed, 9, times="none") for seed in seeds(24)] + [hard_instance(1, 8)]
    counts = counts_of(solve_exactly(instance, "edges") for instance in instances)
    assert counts["edge LP solves"] and counts["branches"]
    for seed, instance in enumerate(instances[:8]):
        solve_soundly(instance, "edges", adapt=lying("slight noise", 0.5, seed), node_limit=12)


def test_two_lp_methods_that_disagree_on_the_value():
    """Pricing may stop at a value just below the cutoff less one, which the other method puts just above."""

    def wrap(run, master, loop, stop):
        def separate(point):
            cutoff = round((master.artificial_cost - 1) / 1.25)
            point.estimate = max(point.estimate, cutoff - 1 + 1e-9)
            return loop.separate(point)

        runs[master.table.rows] += 1
        assert runs[master.table.rows] < 30, "the same LP is solved again and again"
        run(master, SimpleNamespace(price=loop.price, separate=separate), stop)

    for seed in seeds(3):
        runs = Counter()
        solve_soundly(hard_instance(seed, 7), adapt=wrapping(wrap), node_limit=12)
