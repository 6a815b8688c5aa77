"""What the solver writes must convince the checker, and must not if the solver is at fault."""

import json
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from cvrpsafe.checker import verify_file
from cvrpsafe.control.options import Options
from cvrpsafe.formats import read_instance
from cvrpsafe.pricing.labeller import Labeller
from cvrpsafe.problem.errors import InputError
from cvrpsafe.problem.instance import Instance
from cvrpsafe.search.driver import search
from tests.formats.files import CASES
from tests.support.exhaustive import optimum
from tests.support.instances import hard_instance, random_instance
from tests.support.solving import TUNINGS, seeds, solve


class WithoutAnEdge(Labeller):
    """A pricer that never takes the first customer from or to the depot."""

    def price(self, prices, *arguments, **options):
        costs = prices.costs[0].copy()
        costs[0, 1] = costs[1, 0] = np.iinfo(np.int64).max
        return super().price(replace(prices, costs=(costs,)), *arguments, **options)


class EliminatingTooMuch(Labeller):
    def reduce(self, prices, walks, threshold, *limits):
        return super().reduce(prices, walks, 0, *limits)


class EnumeratingTooLittle(Labeller):
    """The certificate shows the right threshold, so only the later steps can give this away."""

    def reduce(self, *arguments):
        if (reduced := super().reduce(*arguments)).routes is None:
            return reduced
        return replace(reduced, routes=reduced.routes[np.arange(0, len(reduced.routes), 2)])


@pytest.mark.parametrize("fault", [WithoutAnEdge, EliminatingTooMuch, EnumeratingTooLittle])
def test_a_false_claim_of_a_faulty_pricer_is_rejected(fault, monkeypatch):
    false_claims = 0
    for seed, without in product(seeds(8), [(), ("first-lp",)]):
        instance = random_instance(seed, 8, "non-metric", "thirds", "free", "none")
        options = {"cuts": (), "without": ("heuristic", *without), "node_limit": 20}
        noise = np.random.default_rng(seed).integers(0, 40, (9, 9))
        good = search(Instance(instance.lengths + noise, instance.demands, 100), Options(node_limit=1)).routes
        with monkeypatch.context() as patch:
            patch.setattr("cvrpsafe.pricing.pricer.Labeller", fault)
            outcome, verdict = solve(instance, initial=good, **options)
        if outcome.lower_bound is None or outcome.lower_bound > optimum(instance):
            false_claims += 1
            assert not verdict.valid and verdict.reason.startswith("line ")
    assert false_claims


def test_every_kind_of_step_and_memory_is_written_and_accepted(tmp_path):
    seen, path = set(), tmp_path / "proof"
    plain, with_ties = hard_instance(0, 8), read_instance(CASES / "large-costs-1.vrp")
    for instance, tuning, cuts in [
        (plain, "default", ()),
        (plain, "default", ("capacity",)),
        (with_ties, "default", ()),
        (hard_instance(4, 9), "default", ()),
        (with_ties, "short reach", ()),
        (hard_instance(4, 9), "short reach", ()),
        (read_instance(CASES / "clean.vrp"), "edges", ("capacity",)),
        (with_ties, "default", ("rank1",)),
        (with_ties, "edge memory", ("rank1",)),
    ]:
        options = Options(cuts=cuts, node_limit=12, without=("exhaustion",) * (tuning != "short reach"))
        search(instance, options, certificate=path, tuning=TUNINGS[tuning])
        assert verify_file(instance, path).valid
        for step in map(json.loads, path.read_text().splitlines()[1:]):
            prices = step.get("prices", {})
            seen |= {step["step"], *(family for family in ("capacity", "rank1") if prices.get(family))}
            seen |= {"edges" for cut in prices.get("rank1", ()) if cut["memory"] and cut["memory"]["edges"]}
    assert seen >= {
        "bound",
        "eliminate",
        "enumerate",
        "shrink",
        "exhaust",
        "branch",
        "leaf",
        "capacity",
        "rank1",
        "edges",
    }


def test_cuts_that_the_checker_does_not_know_are_refused(tmp_path):
    with pytest.raises(InputError, match="comb"):
        search(hard_instance(0, 4), Options(cuts=("comb",)), certificate=tmp_path / "proof")
    assert not list(tmp_path.iterdir())
