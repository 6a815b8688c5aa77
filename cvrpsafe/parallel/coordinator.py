"""Keeping workers busy with the nodes of one tree.

The coordinator solves the root itself: that hides the workers' start, and most searches end there. Meanwhile
one worker looks for solutions. After the root it only passes packed nodes out and takes results in.
Workers for which there is no node probe the strong-branching candidates of those that have one.
"""

import time
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from cvrpsafe.checkpoint.packing import PackedNode, Packer, Pool, with_pools
from cvrpsafe.heuristics.coolings import Guide
from cvrpsafe.node.context import Context
from cvrpsafe.node.parts import Parts
from cvrpsafe.parallel.executor import MOST_DEATHS, Executor
from cvrpsafe.parallel.sharing import Asker, Request
from cvrpsafe.parallel.tasks import Answer, News, SearchJob, Task
from cvrpsafe.tree.ledger import Ledger

_POOLS_KEPT = 4
_TICK_SECONDS = 0.025
_GRACE_SECONDS = 0.4


@dataclass
class Worker:
    """A worker as the coordinator knows it. `pools` are the keys of the latest pools that it has seen and holds."""

    number: int
    pools: deque[str] = field(default_factory=lambda: deque(maxlen=_POOLS_KEPT))

    def note(self, pool: Pool | None) -> None:
        if pool is not None:
            if pool.key in self.pools:
                self.pools.remove(pool.key)
            self.pools.append(pool.key)


class Coordinator:
    """Hands nodes to workers. A node stays open until its answer has come, so a lost worker takes nothing along."""

    def __init__(self, context: Context, ledger: Ledger, executor: Executor) -> None:
        self._context, self._ledger, self._executor = context, ledger, executor
        self._idle: dict[str, Worker] = {}
        self._busy: dict[str, tuple[Worker, PackedNode | None]] = {}
        self._deaths: Counter[str] = Counter()
        self._joined = 0
        self._told_cutoff = context.incumbent.cutoff
        self.at_root, self._next_look = True, 0.0
        self._told_helpers = False
        self.asker = Asker(context.tuning.shared_probing, self._share, self.attend)

    def attend(self) -> None:
        """To be called now and then while the root is being solved."""
        if self.at_root and time.monotonic() >= self._next_look:
            self._next_look = time.monotonic() + _TICK_SECONDS / 5
            self._take_events(0)
            if self._idle and not self._busy and self._context.uses("heuristic"):
                self._scout(next(iter(self._idle)))
            self._context.heuristics.relieved = bool(self._busy)
            self.asker.helpers = self._helpers() > 0

    def explore(self, report: Callable[[], None]) -> None:
        """Until no node is left or none may be started. After a stop, the workers get a moment to answer."""
        context, ledger, meter = self._context, self._ledger, self._context.meter
        self.at_root = False
        self._pack_open_nodes()
        if ledger.tree.waiting and context.stop.reason is None:
            self._executor.start_all()
        started = time.thread_time()
        while context.stop.reason is None and (self._hand_out() or self._nodes_under_way()):
            meter.activity = "coordinating" if self._idle or self._busy else "waiting for workers"
            if self._told_helpers != (self._helpers() > 0):
                self._told_helpers = not self._told_helpers
                self._executor.tell(News(helpers=self._told_helpers))
            report()
            self._take_events(_TICK_SECONDS)
        if self._nodes_under_way():
            self._executor.tell(News(stop=context.stop.reason))
            deadline = time.monotonic() + _GRACE_SECONDS
            while self._nodes_under_way() and time.monotonic() < deadline:
                self._take_events(_TICK_SECONDS)
        for _, node in self._busy.values():
            if node is not None:
                ledger.give_back(node)
        meter.seconds["coordinating"] += time.thread_time() - started
        meter.counts["bytes to workers"] = self._executor.bytes_sent
        meter.counts["bytes from workers"] = self._executor.bytes_received

    def _pack_open_nodes(self) -> None:
        tree, packer = self._ledger.tree, Packer()
        for packed in with_pools([packer.pack(node) for node in tree.open.values()]):
            tree.open[packed.path] = packed

    def _nodes_under_way(self) -> bool:
        return any(node is not None for _, node in self._busy.values())

    def _hand_out(self) -> bool:
        """Returns whether a node is left that waits for a worker."""
        while (node := self._ledger.take()) is not None:
            if not self._idle:
                self._ledger.give_back(node)
                return True
            packed = Packer().pack(node)
            key = None if packed.pool is None else packed.pool.key
            self._submit(max(self._idle, key=lambda name: key in self._idle[name].pools), packed)
        return False

    def _helpers(self) -> int:
        """The idle workers that no node waits for. At the root, one leaves its core to the coordinator."""
        return len(self._idle) - (1 if self.at_root else self._ledger.tree.waiting)

    def _share(self, request: Request) -> None:
        for part in request.parts(max(self._helpers(), 0)):
            self._submit(next(reversed(self._idle)), None, part)

    def _scout(self, name: str) -> None:
        """Lets a worker look for solutions for a moment."""
        self._submit(name, None, guide=self._context.heuristics.guide)

    def _submit(
        self,
        name: str,
        node: PackedNode | None,
        candidates: Request | None = None,
        guide: Guide | None = None,
    ) -> None:
        worker = self._idle.pop(name)
        self._busy[name] = worker, node
        held = frozenset(worker.pools)
        if node is not None and node.pool is not None:
            worker.note(node.pool)
            if node.pool.key in held:
                node = replace(node, pool=Pool(node.pool.key))
        routes, meter = self._context.incumbent.routes, self._context.meter
        work = meter.proving_work + meter.elsewhere
        task = Task(node, routes, work, held, self._helpers() > 0, candidates, guide)
        self._executor.submit(name, (worker.number, task))

    def _take_events(self, timeout: float) -> None:
        incumbent = self._context.incumbent
        for event in self._executor.events(timeout):
            if event.kind == "ready":
                self._joined += 1
                self._idle[event.worker] = Worker(self._joined)
                if self._joined == 1 and self._context.uses("heuristic"):
                    self._scout(event.worker)  # a poor cutoff early on enlarges the tree
            elif event.kind == "answer":
                self._take_answer(event.worker, event.content)
            elif event.kind == "news":
                self._take_news(event.content)
            else:
                self._take_loss(event.worker, event.died)
        if incumbent.cutoff < self._told_cutoff:
            self._told_cutoff = incumbent.cutoff
            self._executor.tell(News(incumbent.routes))

    def _take_news(self, news: News) -> None:
        incumbent = self._context.incumbent
        if news.routes != incumbent.routes:
            incumbent.take(news.routes)
        if news.stop is not None:
            self._context.stop.request(news.stop)
        if news.bound is not None:
            self._ledger.hear_bound(*news.bound)
        if news.request is not None:
            self._share(news.request)
        if news.reply is not None and self.at_root:
            self.asker.hear(news.reply)
        elif news.reply is not None:
            self._executor.tell(News(reply=news.reply))

    def _take_answer(self, name: str, answer: Answer) -> None:
        """The solution comes first: the worker has discarded all that is no better."""
        context = self._context
        worker, node = self._busy.pop(name)
        self._idle[name] = worker
        self._take_news(News(answer.routes, answer.stop, reply=answer.reply))
        context.meter.counts.update(answer.counts)
        for activity, seconds in answer.seconds.items():
            context.meter.seconds[activity] += seconds
        if node is not None:
            context.meter.spend(answer.work, "workers")
            children = with_pools(answer.children, node.pool)
            for child in children:
                worker.note(child.pool)
            self._ledger.record(node.path, answer.bound, answer.steps, children, answer.unfinished)

    def _take_loss(self, name: str, died: bool) -> None:
        self._context.meter.counts["lost workers"] += 1
        self._idle.pop(name, None)
        _, node = self._busy.pop(name, (None, None))
        if node is not None:
            self._ledger.give_back(node)
            self._deaths[node.path] += died
            if self._deaths[node.path] >= MOST_DEATHS:
                self._context.stop.request(f"{MOST_DEATHS} workers died on the same node")


def start_workers(context: Context, parts: Parts) -> Executor:
    options = context.options
    job = SearchJob(context.instance, parts, context.proving)
    if options.scheduler is not None:
        from cvrpsafe.parallel.cluster import ClusterExecutor

        return ClusterExecutor(job, options.scheduler, context.stop)
    from cvrpsafe.parallel.local import LocalExecutor

    return LocalExecutor(job, options.workers, context.stop, options.memory_limit)
