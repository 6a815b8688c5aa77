"""Solving with a certificate, and holding the outcome against exhaustive search and the checker."""

import os
import tempfile
from contextlib import closing
from itertools import count
from pathlib import Path

from cvrpsafe.checker import verify_file
from cvrpsafe.control.options import CERTIFIED_CUTS, Options
from cvrpsafe.control.tuning import Tuning
from cvrpsafe.node.context import Context, Host
from cvrpsafe.problem.stop import Stop
from cvrpsafe.search.driver import Search
from cvrpsafe.tree.assembly import choose_parts
from cvrpsafe.tree.proof_store import ProofStore
from tests.support.exhaustive import optimum

# A search that reports this often on ten customers has gone into a loop.
_MOST_REPORTS = 200_000

# Thresholds at which ten customers are enough to reach each part of the search.
TUNINGS = {
    "default": Tuning(widest_gap=9),
    "few paths": Tuning(least_paths=12, most_paths=60),
    "few labels": Tuning(least_paths=1, most_paths=1, most_labels=40, ng_size=2),
    "edge memory": Tuning(least_paths=1, most_paths=1, heavy_pricing=0, ng_size=3),
    "short reach": Tuning(first_moves=0, least_paths=150, most_paths=150),
    "ascent": Tuning(ascent_customers=1, ascent_gain=0.01, first_proof=0),
    "edges": Tuning(long_route=0, very_long_route=0, edge_gap=9, widest_gap=9),
    "plans": Tuning(planned_rows=0, least_paths=1, most_paths=1, ng_size=2),
    "stock": Tuning(
        least_stocked=0,
        columns_at_once=1,
        stock_margin=9,
        work_for_stocked=0.01,
        least_priced_probing=0,
        least_paths=1,
        most_paths=1,
        ng_size=2,
    ),
    "restless": Tuning(
        first_moves=0, bloat=0, columns_at_once=2, slow_round=0.9, ng_size=1, costly_pricing=1e-9
    ),
}


def seeds(usual):
    """CVRPSAFE_SEEDS=k runs k times as many, and none of the usual ones."""
    times = int(os.environ.get("CVRPSAFE_SEEDS", 0))
    return range(usual, usual * (times + 1)) if times else range(usual)


def new_context(instance, tuning=None, **options):
    """The context and the parts of a search that has not begun."""
    parts = choose_parts(Options(**options), tuning)
    return Context(instance, parts.options, parts.tuning, Stop(), Host()), parts


def solve(instance, tuning="default", adapt=lambda parts: parts, initial=None, stop_after=None, **options):
    """The outcome, and the checker's verdict unless the cuts allow no certificate.

    `adapt` may change the search's parts. The search is asked to stop at report number `stop_after`.
    """
    stop, reports, chosen = Stop(), count(), Options(**options)

    def progress(_):
        number = next(reports)
        assert number < _MOST_REPORTS, "the search does not end"
        if number == stop_after:
            stop.request("interrupted")

    certified = set(chosen.cuts) <= set(CERTIFIED_CUTS)
    with closing(ProofStore()) as store, tempfile.TemporaryDirectory() as folder:
        parts = adapt(choose_parts(chosen, TUNINGS[tuning]))
        search = Search(instance, parts, stop, store if certified else None, progress)
        if initial is not None:
            assert search.context.incumbent.offer(initial)
        outcome = search.run()
        if not certified:
            return outcome, None
        store.write(path := Path(folder, "proof"), instance, outcome.lower_bound, outcome.routes)
        return outcome, verify_file(instance, path)


def assert_certified(outcome, verdict):
    assert verdict.valid, verdict.reason
    assert (verdict.status, verdict.cost) == (outcome.status, outcome.cost)
    assert verdict.lower_bound == outcome.lower_bound


def solve_soundly(instance, *arguments, **options):
    """The search may stop unproven, but all that it says must be true and certified."""
    outcome, verdict = solve(instance, *arguments, **options)
    if (best := optimum(instance)) is None:
        assert outcome.cost is None
    else:
        assert outcome.lower_bound is not None and outcome.lower_bound <= best
        assert outcome.cost is None or outcome.cost >= best
    assert (outcome.status == "optimal") == (best is not None and outcome.lower_bound == outcome.cost)
    assert outcome.status == "optimal" or outcome.reason
    if verdict is not None:
        assert_certified(outcome, verdict)
    return outcome


def solve_exactly(instance, *arguments, **options):
    outcome = solve_soundly(instance, *arguments, **options)
    assert outcome.status in ("optimal", "infeasible"), outcome.reason
    return outcome
