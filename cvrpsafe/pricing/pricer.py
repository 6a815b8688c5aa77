"""Pricing for all types of vehicle, each on its own graph."""

from functools import cached_property

import numpy as np

from cvrpsafe.graphs.graphs import Graphs
from cvrpsafe.native.arrays import Flags, Floats
from cvrpsafe.native.routes import Routes
from cvrpsafe.pricing.labeller import EXACT, NO_LIMIT, Beam, Labeller, Reduced
from cvrpsafe.pricing.prices import Priced, Prices
from cvrpsafe.pricing.relaxation import Relaxation, nearest_customers, nearest_sets
from cvrpsafe.problem.stop import Stop

_NEAREST = 64
_ROUTES_FOR_PATH = 1.6  # a route takes far less memory than a label


class Pricer:
    """A labeller for each graph. They share the customers' `nearest` others, and so the relaxation."""

    def __init__(self, graphs: Graphs, stop: Stop, most_bytes: int, vector: bool = True) -> None:
        self.graphs, self.stop = graphs, stop
        self.nearest = nearest_customers(graphs.instance, _NEAREST)
        self.labellers = [Labeller(graph, self.nearest, stop, most_bytes, vector) for graph in graphs]

    @cached_property
    def once(self) -> Flags:
        """The customers that no walk visits twice."""
        return np.asarray(np.any([each.resources.once for each in self.labellers], axis=0))

    def relaxation(self, size: int, cycle: int = 1, load: bool = True) -> Relaxation:
        """ng sets of each customer and its `size` - 1 nearest."""
        neighbours = nearest_sets(self.nearest, max(size - 1, 0), self.once)
        return Relaxation(
            neighbours, cycle, load or not any(each.resources.may_relax for each in self.labellers)
        )

    def visits(self, relaxation: Relaxation) -> list[Floats]:
        return [each.resources.visits(relaxation.load) for each in self.labellers]

    def price(
        self,
        prices: Prices,
        relaxation: Relaxation,
        most_routes: int,
        beam: Beam = EXACT,
        most_labels: int = NO_LIMIT,
        margin: int = 0,
    ) -> Priced:
        """With several types, `least` has those reduced costs of each that a solution's routes could have together."""
        parts = []
        for labeller in self.labellers:
            parts.append(labeller.price(prices, relaxation, most_routes, beam, most_labels, margin=margin))
            if beam == EXACT and not parts[-1].proven:
                return parts[-1]
        return self._merged(parts, most_routes)

    def vary(self, prices: Prices, relaxation: Relaxation, seeds: Routes, most_routes: int) -> Priced:
        """Walks of negative reduced cost that are one move away from the `seeds` of their type."""
        parts = [
            labeller.vary(prices, relaxation, seeds[seeds.types == labeller.graph.number], most_routes)
            for labeller in self.labellers
        ]
        return self._merged(parts, most_routes)

    def reduce(
        self, prices: Prices, relaxation: Relaxation, threshold: int, most_labels: int, most_paths: int
    ) -> Reduced:
        """Keep the arcs of the walks within `threshold`. With `most_paths` in all, try to enumerate the routes too."""
        arcs, pool, work, paths = list[Flags](), Routes.of() if most_paths else None, 0, 0
        for labeller in self.labellers:
            left = 0 if pool is None else max(most_paths - max(paths, len(pool)), 1)
            part = labeller.reduce(
                prices, relaxation, threshold, most_labels, left, int(_ROUTES_FOR_PATH * left)
            )
            work, paths = work + part.work, paths + part.paths
            if part.arcs is None:
                return Reduced(None, None, work, paths)
            arcs.append(part.arcs)
            pool = None if pool is None or part.routes is None else pool + part.routes
        return Reduced(np.array(arcs), pool, work, paths)

    def within_limits(self, routes: Routes) -> Flags:
        """Which walks keep all the limits of their types."""
        kept = np.empty(len(routes), bool)
        for number, places, part in routes.by_type():
            kept[places] = self.labellers[number].within_limits(part)
        return kept

    def _merged(self, parts: list[Priced], most_routes: int) -> Priced:
        """The types take turns, each with its cheapest route first."""
        if len(parts) == 1:
            return parts[0]
        ranks = np.concatenate([np.arange(len(part.routes)) for part in parts])
        routes = sum((part.routes for part in parts), Routes.of())[ranks.argsort(kind="stable")[:most_routes]]
        least = [
            np.sort(part.least)[: max(graph.most, 1)] for part, graph in zip(parts, self.graphs, strict=True)
        ]
        proven, work = all(part.proven for part in parts), sum(part.work for part in parts)
        return Priced(routes, np.concatenate(least), proven, work)
