"""Where each cooling of the annealing starts, and how long and hot it is."""

import math
from dataclasses import dataclass
from random import Random
from typing import Protocol

import numpy as np

from cvrpsafe.bounds.incumbent import Incumbent
from cvrpsafe.heuristics.annealing import Cooling
from cvrpsafe.heuristics.population import Population, crossed, moved, rounded
from cvrpsafe.native.arrays import Floats, uniforms
from cvrpsafe.native.routes import Routes

# Moves are counted for each customer.
_HEATS = (1.0, 0.5, 1.5, 1.0, 0.5, 2.5)
_FULL_HEAT_MOVES = 300  # a shorter cooling could not make up for the full heat
_STEADY_MOVES = 1500  # long coolings double up to this length, and then grow slowly
_LONG_SHARE = 0.08
_SMALL, _MOVES_FOR_EXCESS = 200, 6  # customers; long coolings alone have this many moves for each further one
_FIRST_MEMBERS, _MORE_MEMBERS = 4, 0.25  # the latter for the root of the number of crossings
_FOUNDING_MOVES, _FOUNDING_HEAT = 20, 0.3
_CROSSING_MOVES, _CROSSING_HEAT = 10, 0.12
_FROM_LP, _NOISE = 0.6, 0.7  # of the crossings; of the values
_GIVEN_SHARE, _MOST_GIVEN, _LEAST_MOVED = 0.8, 120, 40  # of the routes; customers; customers
_WORK_OF_START = 600


class Fractional(Protocol):
    """Routes with the values that an LP gives them."""

    @property
    def routes(self) -> Routes: ...

    @property
    def values(self) -> Floats: ...


@dataclass(frozen=True)
class Guide:
    """A `Fractional` that can be sent to the worker that looks for solutions."""

    routes: Routes
    values: Floats


class Coolings:
    """Heats the annealing for one cooling after another, and keeps their results in a population.

    A *long* cooling starts from the incumbent or the LP's routes. They double in length, so that the last whole one is
    a good part of any run, and on a large instance they come first. Most of the moves go to short ones, which *found* a
    new member or *cross* one with another or with the LP's routes.
    """

    def __init__(self, annealing: Cooling, incumbent: Incumbent, seed: int) -> None:
        self._annealing, self._incumbent, self._customers = annealing, incumbent, incumbent.instance.customers
        self._population, self._random = Population(self._customers), Random(seed)
        self._known = incumbent.instance.cost_ceiling + 1
        self.long_ones = self._crossings = self._long_moves = self._short_moves = 0

    def begin_next(self, support: Fractional | None) -> float:
        """Returns the work."""
        population, customers = self._population, self._customers
        self._gather()
        alone = min(_MOVES_FOR_EXCESS * (customers - _SMALL), _STEADY_MOVES) * customers
        if not population.members or self._long_moves < max(alone, 0) + _LONG_SHARE * self._short_moves:
            steady = math.sqrt(self._long_moves * _STEADY_MOVES * customers)
            self.begin_long(max(int(min(self._long_moves, steady)), customers), support)
        elif population.size < _FIRST_MEMBERS + _MORE_MEMBERS * math.sqrt(self._crossings):
            self._found(support)
        else:
            self._cross(support)
        return _WORK_OF_START + 3 * customers

    def begin_long(self, moves: int, support: Fractional | None) -> None:
        from_lp = support is not None and self.long_ones % 3 == 1
        start = self._rounded(support) if from_lp else self._incumbent.columns
        heat = (
            _HEATS[self.long_ones % len(_HEATS)] * min(moves / self._customers / _FULL_HEAT_MOVES, 1) ** 0.5
        )
        self._annealing.heat(start, moves, heat)
        self.long_ones += 1
        self._long_moves += moves

    def _gather(self) -> None:
        """The result of the last cooling, and an incumbent that came from elsewhere."""
        annealing, incumbent = self._annealing, self._incumbent
        if len(annealing.best):
            self._population.add(annealing.best_cost, annealing.best)
        if incumbent.cutoff < min(self._known, annealing.best_cost) and incumbent.routes:
            self._population.add(incumbent.cutoff, incumbent.graphs.without_skips(incumbent.columns))
        self._known = incumbent.cutoff

    def _found(self, support: Fractional | None) -> None:
        moves = int(_FOUNDING_MOVES * (1 + self._crossings) ** 0.3 * self._customers)
        self._annealing.heat(self._rounded(support), moves, _FOUNDING_HEAT)
        self._population.size += 1
        self._short_moves += moves

    def _cross(self, support: Fractional | None) -> None:
        """Routes around a random customer are exchanged, and only those that change are annealed."""
        random, members, instance = self._random, self._population.members, self._incumbent.instance
        customers, shift = self._customers, instance.depots - 1
        parents = random.sample(members, min(len(members), 2))
        host, donor = parents[0].routes, parents[-1].routes
        if len(members) == 1 or random.random() < _FROM_LP:
            donor = self._rounded(support) or donor
        distances = instance.lengths[shift + random.randint(1, customers), shift:]
        count = 1 + int(random.random() * len(donor) * min(_GIVEN_SHARE, _MOST_GIVEN / customers))
        start = crossed(donor, host, distances, count)
        if not len(focus := moved(start, host, customers)):
            focus = (1 + distances[1:].argsort(kind="stable")[:_LEAST_MOVED]).astype(np.uint16)
        moves = int(_CROSSING_MOVES * (1 + self._crossings) ** 0.1 * len(focus))
        self._annealing.heat(start, moves, _CROSSING_HEAT, focus)
        self._crossings += 1
        self._short_moves += moves

    def _rounded(self, support: Fractional | None) -> Routes:
        if support is None:
            return Routes.of()
        values = support.values * (1 - _NOISE * uniforms(self._random, len(support.values)))
        graphs = self._incumbent.graphs
        return graphs.without_skips(rounded(support.routes, values, graphs.most_routes))
