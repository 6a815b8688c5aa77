"""What is worth taking from one LP to the next: to a new run, or to a node's children."""

from collections.abc import Sequence

import numpy as np

from cvrpsafe.bounds.subproblem import Subproblem
from cvrpsafe.cuts.rows import Row, remembering
from cvrpsafe.master.restricted import Point
from cvrpsafe.native.arrays import NO_ARC, Floats
from cvrpsafe.native.routes import Routes
from cvrpsafe.pricing import inspection

_POSITIVE = 1e-9


class WarmStart:
    """The cuts with a dual, at the point or at the `priced` duals, and the `centre` that goes with them."""

    def __init__(self, point: Point, priced: Floats, branches: int) -> None:
        table = point.master.table
        kept = np.maximum(point.duals, priced) > _POSITIVE
        kept[: table.nodes + branches] = True
        places = kept[table.nodes :].nonzero()[0][branches:]
        self._master, self._priced = point.master, priced
        self.cuts: tuple[Row, ...] = tuple(table.rows[place] for place in places.tolist())
        self.centre: Floats = priced[kept]
        self._used = point.values() > _POSITIVE

    def centre_for(self, cuts: Sequence[Row]) -> Floats:
        """The centre once the cuts have been given a full memory, which may make two the same."""
        first, duals = len(self.centre) - len(self.cuts), dict.fromkeys(cuts, 0.0)
        for cut, dual in zip(self.cuts, self.centre[first:].tolist(), strict=True):
            duals[remembering(cut)] += dual
        return np.append(self.centre[:first], list(duals.values()))

    def best_routes(self, subproblem: Subproblem, reserve: Routes, count: int) -> Routes:
        """The routes of lowest reduced cost, in that order: from the pool, or else the LP's and the reserve's.

        Of the LP's, those with a value come first.
        """
        routes = subproblem.pool if subproblem.pool is not None else self._master.extended(reserve).routes
        prices = subproblem.prices(self._master.table, self._priced)
        costs = inspection.reduced_costs(routes, prices, subproblem.pricer.stop, subproblem.pool is not None)
        if subproblem.pool is None:
            costs[: len(self._used)][self._used] = -NO_ARC
        return routes[inspection.lowest(costs, count)]


def usable(routes: Routes, subproblem: Subproblem) -> Routes:
    """Those of the routes that pricing could still find. Others weaken the LP, and may leave it no branch."""
    kept = inspection.use_only(routes, subproblem.allowed)
    kept &= subproblem.relaxation.allows(routes) if subproblem.pool is None else routes.elementary
    if subproblem.pool is not None or subproblem.relaxation.load:
        kept &= subproblem.pricer.within_limits(routes)
    return routes[kept]
