"""Sharing the effort between finding solutions and proving."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from cvrpsafe.bounds.incumbent import Incumbent
from cvrpsafe.control.meter import Meter
from cvrpsafe.control.tuning import Tuning
from cvrpsafe.heuristics.annealing import WORK_OF_MOVE, Annealing, Cooling
from cvrpsafe.heuristics.coolings import Coolings, Fractional, Guide
from cvrpsafe.heuristics.fleet_annealing import FleetAnnealing
from cvrpsafe.native.routes import Routes
from cvrpsafe.pricing.partition import Partitions
from cvrpsafe.pricing.pricer import Pricer

if TYPE_CHECKING:
    from cvrpsafe.heuristics.local_search import LocalSearch

_LONGEST_WAIT = 1e6
_SLICE = 20_000  # moves between two looks at the rest of the search
_MOST_FOR_LOCAL_SEARCH = 1500  # customers; beyond that its set-up cannot be stopped for too long
_LOCAL_ITERATIONS, _WORK_OF_IMPORT = 100, 1e5
_FIRST_SHARE = 0.4  # of the usual one, while the proof may well be short
_ATTEMPTS = 3
_COMBINED_ROUTES, _COMBINING_STEPS = 1500, 2_000_000


class Heuristics:
    """Runs the heuristics on a share of the work that the bounds take, and on less the longer they find nothing.

    They are the annealing and, where that finds no solution, PyVRP's local search.
    While another core looks for solutions, they are `relieved`, and only keep the LP's latest routes as its `guide`.
    """

    def __init__(self, incumbent: Incumbent, pricer: Pricer, meter: Meter, seed: int, tuning: Tuning) -> None:
        self._instance, self._incumbent, self._pricer = incumbent.instance, incumbent, pricer
        self._meter, self._stop, self._seed, self._tuning = meter, pricer.stop, seed, tuning
        self._annealing: Cooling = (
            Annealing(self._instance, pricer.nearest, self._stop, seed)
            if self._instance.is_plain
            else FleetAnnealing(pricer.graphs, pricer.nearest, self._stop, seed)
        )
        self._search: LocalSearch | None = None
        self._credit = self._credited = self._fruitless = 0.0
        self._coolings = Coolings(self._annealing, incumbent, seed)
        self.relieved = False
        self.guide: Guide | None = None

    @property
    def overdue(self) -> bool:
        """Whether the proof has gone on for long without a turn of the heuristics."""
        return self._meter.bounding_work - self._credited > _LONGEST_WAIT

    def combine(self, routes: Routes) -> None:
        """Look briefly for a solution among the restricted master's routes, which come best first."""
        routes = routes.first(_COMBINED_ROUTES)
        with self._meter.doing("heuristic"):
            routes = routes[routes.elementary]
            routes = routes[self._pricer.within_limits(routes)]
            partitions = Partitions(self._incumbent.graphs, routes, np.zeros(len(routes), np.int64))
            searched = partitions.search(0, self._incumbent.cutoff, _COMBINING_STEPS, self._stop)
            if searched.routes is not None:
                self._meter.counts["master solutions"] += self._incumbent.offer(searched.routes)

    def find_first(self) -> None:
        """A first solution, for little work beside that of the first good bound."""
        customers, tuning = self._instance.customers, self._tuning
        moves = min(tuning.first_moves * customers * min(customers / 50, 1) ** 2, tuning.most_first_moves)
        self._coolings.begin_long(int(moves) + customers, None)
        for attempt in range(1 + _ATTEMPTS):
            while self._annealing.moves_left:
                self._anneal(_SLICE)
            if self._incumbent.routes is None and attempt < _ATTEMPTS:
                self._search_locally()

    def keep_pace(self, support: Fractional | None, share: float | None = None) -> None:
        """Spend what is due. Other workers are taken to have had the same luck.

        The larger the instance, the less likely is a proof, and the greater the usual `share` and the patience.
        """
        meter, tuning = self._meter, self._tuning
        earned, self._credited = meter.bounding_work - self._credited, meter.bounding_work
        size = max(self._instance.customers / tuning.provable_customers, 1) ** 3
        if share is None:
            share = min(tuning.heuristic_share * size, 1)
            share *= min(max(size * meter.bounding_work / tuning.patience, _FIRST_SHARE), 1)
        if self.relieved:
            if support is not None:
                self.guide = Guide(support.routes, support.values.copy())
            return
        crowd = 1 + meter.elsewhere / max(meter.proving_work, _LONGEST_WAIT)
        self._credit += share * earned / (1 + crowd * self._fruitless / (tuning.patience * size))
        if self._credit > 0:
            self._credit -= self.improve(self._credit, support)

    def improve(self, work: float, support: Fractional | None = None) -> float:
        """Go on for about this much work. Returns how much it took."""
        before = self._meter.work["heuristic"]
        while (left := work - (self._meter.work["heuristic"] - before)) > 0:
            if not self._annealing.moves_left:
                if self._incumbent.routes is None and self._coolings.long_ones % 2:
                    self._search_locally()
                self._meter.spend(self._coolings.begin_next(support), "heuristic")
            self._anneal(min(int(left / WORK_OF_MOVE) + self._instance.customers, _SLICE))
        return self._meter.work["heuristic"] - before

    def _anneal(self, moves: int) -> None:
        with self._running():
            self._meter.spend(self._annealing.cool(moves))
            if self._annealing.best_cost < self._incumbent.cutoff:
                self._incumbent.offer(self._pricer.graphs.routes_of(self._annealing.best))
        self._stop.check()

    def _search_locally(self) -> None:
        """It also passes through solutions that are late, which helps where the fleet leaves no room."""
        if self._instance.customers > _MOST_FOR_LOCAL_SEARCH or not self._instance.is_plain:
            return
        with self._running():
            if self._search is None:
                from cvrpsafe.heuristics.local_search import LocalSearch

                self._search = LocalSearch(self._instance, self._seed)
                self._meter.spend(_WORK_OF_IMPORT)
            iterations = _LOCAL_ITERATIONS * (1 + self._coolings.long_ones // 4)
            for routes in self._search.run(iterations):
                if routes is not None:
                    self._incumbent.offer(routes)
                self._stop.check()
            self._meter.spend(iterations * (150 + 2 * self._instance.customers))

    @contextmanager
    def _running(self) -> Iterator[None]:
        cutoff, work = self._incumbent.cutoff, self._meter.work["heuristic"]
        with self._meter.doing("heuristic"):
            yield
        self._fruitless += self._meter.work["heuristic"] - work
        if self._incumbent.cutoff < cutoff:
            self._fruitless = 0
