"""The coordinator with sessions in this process, which answer and get lost in a seeded order."""

import pickle
import random
from dataclasses import replace
from itertools import count
from unittest.mock import Mock

import pytest

from cvrpsafe.checker import verify_file
from cvrpsafe.checkpoint.packing import PackedNode, Pool
from cvrpsafe.control.options import Options
from cvrpsafe.heuristics.coolings import Guide
from cvrpsafe.heuristics.schedule import Heuristics
from cvrpsafe.parallel import coordinator, local
from cvrpsafe.parallel.executor import Event, Executor
from cvrpsafe.parallel.tasks import Answer
from cvrpsafe.search.driver import search
from cvrpsafe.tree.ledger import Ledger
from tests.support.exhaustive import optimum
from tests.support.instances import hard_instance, random_instance
from tests.support.solving import TUNINGS, assert_certified, new_context, seeds


def copied(value):
    return pickle.loads(pickle.dumps(value))


class Shuffling(Executor):
    def __init__(self, job, rng, losses):
        super().__init__()
        self.job, self.rng, self.losses = job, rng, losses
        self.sessions, self.tasks, self.names, self.sent = {}, {}, map(str, count()), []

    def submit(self, worker, task):
        assert worker not in self.tasks
        self.tasks[worker] = copied(task)
        self.sent.append((worker, task[1].node))

    def tell(self, news):
        for session in self.sessions.values():
            if self.rng.random() < 0.5:
                session.hear(copied(news))

    def close(self):
        self.sessions.clear()

    def _note(self, event):
        pass

    def _look_after_workers(self):
        if len(self.sessions) < self.job.parts.options.workers:
            name = next(self.names)
            self.sessions[name] = copied(self.job).open(
                lambda news: self._events.put(Event("news", name, news))
            )
            self._events.put(Event("ready", name))
        elif self.tasks:
            task = self.tasks.pop(name := self.rng.choice(sorted(self.tasks)))
            event = Event("answer", name, copied(self.sessions[name].run(task)))
            if self.rng.random() < self.losses:
                del self.sessions[name]
                event = Event("lost", name)
            self._events.put(event)


@pytest.fixture
def solve(monkeypatch, tmp_path):
    monkeypatch.setattr(coordinator, "_TICK_SECONDS", 0)

    def call(instance, seed, losses=0.0, tuning="default", checkpoint=None, **options):
        made = []
        monkeypatch.setattr(
            local,
            "LocalExecutor",
            lambda job, *_: made.append(Shuffling(job, random.Random(seed), losses)) or made[0],
        )
        chosen = Options(
            **{"workers": 3, "cuts": (), "without": ("heuristic", "strong-branching"), **options}
        )
        proof = tmp_path / "proof"
        outcome = search(
            instance,
            chosen,
            certificate=proof,
            checkpoint=checkpoint,
            tuning=replace(TUNINGS.get(tuning, tuning), shared_probing=0),
        )
        assert_certified(outcome, verify_file(instance, proof))
        return outcome, [sent for executor in made for sent in executor.sent]

    return call


@pytest.mark.parametrize("seed", seeds(12))
def test_any_order_of_answers_losses_and_limits_gives_one_proof(seed, solve, tmp_path):
    instance, tuning = hard_instance(seed), ["default", "few paths", "edge memory"][seed % 3]
    for run in range(3):
        solve(instance, seed + run, 0.2, tuning, tmp_path / "saved", node_limit=4)
    outcome, _ = solve(instance, seed, 0, tuning, tmp_path / "saved", without=("heuristic",))
    assert (outcome.reason is None or outcome.status == "infeasible") and outcome.cost == optimum(instance)


def test_a_tree_on_edges_gives_way_once_its_workers_have_answered(solve):
    tuning = replace(TUNINGS["edges"], edge_gap=1e9, edge_tree_work=8e4, growing_tree=0)
    instances = [random_instance(seed, 22, "plane", "light", "free", "none") for seed in seeds(4)]
    outcomes = [solve(each, 0, 0.1, tuning, cuts=("capacity",))[0] for each in instances]
    assert [outcome.cost for outcome in outcomes] == [search(each, Options()).cost for each in instances]
    assert any(outcome.counts.get("returns to routes") for outcome in outcomes)


def test_a_worker_is_sent_a_pool_only_if_it_lacks_it():
    context, _ = new_context(hard_instance(1), without=("heuristic",))
    ledger, executor = Ledger(context, None, None, Mock()), Mock(bytes_sent=0, bytes_received=0)
    shared = Pool("key", b"routes")
    ledger.open(PackedNode("0", 0, 0.0, shared, b""), b"")
    script = [
        [Event("ready", "a")],
        [
            Event(
                "answer",
                "a",
                Answer(children=[PackedNode(p, 0, 0.0, Pool("key"), b"") for p in ("00", "01")]),
            )
        ],
        [Event("ready", "b")],
        [Event("answer", name, Answer(bound=context.incumbent.cutoff)) for name in "ab"],
    ]
    executor.events.side_effect = script
    coordinator.Coordinator(context, ledger, executor).explore(lambda: None)
    sent = [(call.args[0], call.args[1][1].node.pool) for call in executor.submit.call_args_list]
    assert sent == [("a", shared), ("a", Pool("key")), ("b", shared)]


def test_a_worker_looks_for_solutions_during_the_root(solve, monkeypatch):
    monkeypatch.setattr("cvrpsafe.parallel.tasks._SCOUTING_WORK", 10)
    outcome, sent = solve(hard_instance(1), 0, without=())
    assert sent[0][1] is None
    assert outcome.cost == optimum(hard_instance(1))


def test_idle_workers_probe_the_candidates_of_the_root(solve):
    outcomes = [
        solve(hard_instance(seed), seed, without=("heuristic", "enumeration"), node_limit=1)[0]
        for seed in range(4)
    ]
    assert any(outcome.counts.get("shared candidates") for outcome in outcomes)


def test_the_worker_that_looks_for_solutions_gets_the_routes_of_the_roots_lp(solve, monkeypatch):
    guides, improve = [], Heuristics.improve

    def noting(self, work, support=None):
        guides.extend([support] * isinstance(support, Guide))
        return improve(self, work, support)

    monkeypatch.setattr(Heuristics, "improve", noting)
    solve(hard_instance(0, 20), 0, workers=2, without=("first-lp", "edge-lp", "elimination"), node_limit=1)
    assert guides and all(0 < len(guide.routes) == len(guide.values) for guide in guides)
