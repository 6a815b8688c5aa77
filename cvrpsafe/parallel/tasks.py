"""What the coordinator and a worker say to each other, and what the worker does."""

import time
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from cvrpsafe.branching.probing import Arrivals, BranchingLp
from cvrpsafe.checkpoint.packing import PackedNode, Packer
from cvrpsafe.control.limits import run_within_limits
from cvrpsafe.control.options import Options
from cvrpsafe.heuristics.coolings import Guide
from cvrpsafe.node.context import Context, Host
from cvrpsafe.node.parts import Parts
from cvrpsafe.node.root import solve_node
from cvrpsafe.parallel.executor import Post
from cvrpsafe.parallel.sharing import Asker, Helper, Reply, Request
from cvrpsafe.problem.instance import Instance
from cvrpsafe.problem.stop import Stop, Stopped

Solution = list[list[int]]

_SCOUTING_WORK = 1500  # for each customer
_SECONDS_BETWEEN_BOUNDS = 1.0


@dataclass(frozen=True)
class Task:
    """A task: solve a node, or probe another's `candidates`, or else look for solutions near `guide` for a moment.

    `work` is that of the whole search so far, and `pools` are the keys of those that the worker is to keep.
    `helpers` says whether other workers are idle.
    """

    node: PackedNode | None
    routes: Solution | None
    work: float
    pools: frozenset[str] = frozenset()
    helpers: bool = False
    candidates: Request | None = None
    guide: Guide | None = None


@dataclass(frozen=True)
class News:
    """A solution, the reason for a stop, the bound that a node has reached, or a message about its candidates."""

    routes: Solution | None = None
    stop: str | None = None
    bound: tuple[str, float] | None = None
    helpers: bool | None = None
    request: Request | None = None
    reply: Reply | None = None


@dataclass(frozen=True)
class Answer:
    """A `NodeResult` with packed children. Its steps hold for solutions below the cost of `routes`."""

    bound: int = 0
    steps: bytes = b""
    children: list[PackedNode] = field(default_factory=list)
    unfinished: str | None = None
    routes: Solution | None = None
    stop: str | None = None
    reply: Reply | None = None
    work: float = 0.0
    seconds: dict[str, float] = field(default_factory=dict)
    counts: Counter[str] = field(default_factory=Counter)


@dataclass(frozen=True)
class SearchJob:
    """What a worker needs to take part in a search."""

    instance: Instance
    parts: Parts
    proving: bool

    def open(self, post: Post) -> "SearchSession":
        return SearchSession(self, post)


class SearchSession(Host):
    """A worker's part of a search. Its labeller, pseudo-costs and local search last from node to node."""

    def __init__(self, job: SearchJob, post: Post) -> None:
        options, limit = job.parts.options, job.parts.options.memory_limit
        self._limits = Options(memory_limit=limit)
        self._options = replace(options, memory_limit=None if limit is None else limit / options.workers)
        self._job, self._post, self._stop, self._packer = job, post, Stop(), Packer()
        self._context: Context | None = None
        self._asker = Asker(job.parts.tuning.shared_probing, lambda request: post(News(request=request)))
        self._helper = Helper()
        self._heard: deque[Solution] = deque()
        self._shared_cutoff, self._next_bound = job.instance.cost_ceiling + 1, 0.0

    def hear(self, news: News) -> None:
        if news.routes is not None:
            self._heard.append(news.routes)
        if news.stop is not None:
            self._stop.request(news.stop)
        if news.helpers is not None:
            self._asker.helpers = news.helpers
        if news.reply is not None:
            self._asker.hear(news.reply)

    def abandon(self) -> None:
        self._stop.request("interrupted")

    def run(self, message: tuple[int, Task]) -> Answer:
        """The number that comes with the task is this worker's own, and makes its random choices differ."""
        number, task = message
        if (context := self._context) is None:
            job, options = self._job, replace(self._options, seed=(self._options.seed + number) % 2**32)
            context = self._context = Context(
                job.instance, options, job.parts.tuning, self._stop, self, job.proving
            )
        meter, work = context.meter, context.meter.proving_work
        meter.elsewhere = max(task.work - work, 0)
        self.hear(News(task.routes, helpers=task.helpers))
        with meter.doing("other"):  # its start ends the wait for this task, which is not counted
            meter.seconds.clear()
            meter.counts.clear()
            answer = run_within_limits(lambda: self._solve(context, task), self._limits, self._stop, 0)
        return replace(
            answer,
            routes=context.incumbent.routes,
            stop=self._stop.reason,
            work=meter.proving_work - work,
            seconds=dict(meter.seconds),
            counts=meter.counts.copy(),
        )

    def _solve(self, context: Context, task: Task) -> Answer:
        try:
            if task.candidates is not None:
                return Answer(reply=self._helper.answer(context, task.candidates))
            self._helper.forget()
            if task.node is None:
                context.heuristics.improve(_SCOUTING_WORK * max(context.instance.customers, 150), task.guide)
                return Answer()
            self._packer.keep_only(task.pools)
            node = self._packer.unpack(task.node)
            self._next_bound = time.monotonic() + _SECONDS_BETWEEN_BOUNDS
            result = solve_node(context, self._job.parts, node)
        except Stopped:
            return Answer(unfinished=self._stop.reason)
        children = [self._packer.pack(child) for child in result.children]
        return Answer(result.bound, result.steps, children, result.unfinished)

    def attend(self) -> None:
        """Between two activities, take in the solutions of others and pass on a better one of our own."""
        if self._context is None:
            return
        incumbent = self._context.incumbent
        if incumbent.cutoff < self._shared_cutoff:
            self._post(News(incumbent.routes))
        while self._heard:
            if (routes := self._heard.popleft()) != incumbent.routes:
                incumbent.offer(routes)
        self._shared_cutoff = incumbent.cutoff

    def hear_bound(self, path: str, bound: float) -> None:
        if time.monotonic() >= self._next_bound:
            self._next_bound = time.monotonic() + _SECONDS_BETWEEN_BOUNDS
            self._post(News(bound=(path, bound)))

    def ask_for_gains(self, lp: BranchingLp, places: Sequence[int], steps: int) -> Arrivals:
        return self._asker.ask(lp, places, steps)
