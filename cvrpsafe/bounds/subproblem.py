"""The solutions that a node still holds. This is the only code that discards any, and it writes each step down."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from cvrpsafe.bounds.incumbent import Incumbent
from cvrpsafe.bounds.prices import make_prices
from cvrpsafe.bounds.safe_bound import SafeBound
from cvrpsafe.bounds.steps import Steps
from cvrpsafe.cuts.rows import ArcRow, branch_rows, remembering
from cvrpsafe.cuts.table import RowTable
from cvrpsafe.native.arrays import Floats, Integers
from cvrpsafe.native.routes import Routes
from cvrpsafe.pricing import inspection
from cvrpsafe.pricing.labeller import EXACT, Reduced
from cvrpsafe.pricing.partition import Partitions, Searched
from cvrpsafe.pricing.pricer import Pricer
from cvrpsafe.pricing.prices import Priced, Prices
from cvrpsafe.pricing.relaxation import Relaxation

_FEW_NODES = 32


@dataclass(frozen=True, eq=False)
class Region:
    """The solutions that obey `branches` and use only the `arcs` (packed bits, by type) and any `pool`.

    None of them costs less than `bound`. Without a pool, pricing looks at the walks of the `relaxation`.
    """

    bound: int
    arcs: NDArray[np.uint8]
    relaxation: Relaxation
    pool: Routes | None = None
    branches: tuple[ArcRow, ...] = ()


R = TypeVar("R", bound=Region)


@dataclass(frozen=True, eq=False)
class Fixing:
    """A proposal for reduced-cost fixing: what is `kept` if no route may have a reduced cost above `threshold`."""

    bound: SafeBound
    threshold: int | None
    kept: Reduced

    def remembering_prices(self) -> Prices:
        """The same duals on cuts that never forget, which charge a route no less."""
        prices = self.bound.prices
        if not len(prices.penalties):
            return prices
        return replace(prices, table=RowTable(prices.table.nodes, map(remembering, prices.table.rows)))


class Subproblem:
    """A region while its node is solved. It takes duals from anywhere, and believes only its own exact pricing.

    `latest` is the bound of the last exact pricing, at which the pool has the `pool_costs`; `value` is the best bound
    of all. Any `relaxation` may be set, since every route is a walk of each.
    """

    def __init__(
        self,
        region: Region,
        pricer: Pricer,
        incumbent: Incumbent,
        steps: Steps,
        on_bound: Callable[[float], None],
    ) -> None:
        self.pricer, self._incumbent, self._steps, self._on_bound = pricer, incumbent, steps, on_bound
        self._graphs, self._stop, shape = (
            pricer.graphs,
            pricer.stop,
            (len(pricer.graphs), *[pricer.graphs.nodes] * 2),
        )
        self.allowed = np.unpackbits(region.arcs, count=math.prod(shape)).view(bool).reshape(shape)
        self.bound, self.relaxation, self.pool = region.bound, region.relaxation, region.pool
        self.value = -math.inf
        self.latest: SafeBound | None = None
        self.pool_costs: Integers | None = None
        self._unwritten: SafeBound | None = None

    @property
    def closed(self) -> bool:
        return self._incumbent.closes(self.bound)

    def prices(self, table: RowTable, duals: Floats) -> Prices:
        visits = self.pricer.visits(self.relaxation)
        return make_prices(self._graphs, table, self.allowed, visits, duals, self._stop)

    def price(self, prices: Prices, most_routes: int, most_labels: int, margin: int = 0) -> Priced:
        """Exact pricing. If it runs to its end, its bound is taken. Routes below the `margin` are offered too."""
        if self.pool is None:
            priced = self.pricer.price(prices, self.relaxation, most_routes, EXACT, most_labels, margin)
        else:
            priced, self.pool_costs = inspection.price_pool(
                self.pool, prices, most_routes, margin, self._stop
            )
        if priced.proven:
            walks = self.relaxation if self.pool is None else None
            self.latest = bound = SafeBound(self._graphs, prices, priced.least, walks)
            self.value = max(self.value, bound.value)
            self._on_bound(bound.value)
            if bound.rounded_up > self.bound:
                self.bound, self._unwritten = bound.rounded_up, bound
        return priced

    def propose_fixing(self, bound: SafeBound, cutoff: int, most_labels: int, most_paths: int = 0) -> Fixing:
        """The arcs, and with `most_paths` the routes, that solutions below any `cutoff` can use. Nothing goes yet."""
        if (threshold := bound.threshold(cutoff)) is None or bound.relaxation is None:
            return Fixing(bound, None, Reduced(None, None, 0))
        paths = most_paths if bound.prices.exact else 0
        kept = self.pricer.reduce(bound.prices, bound.relaxation, threshold, most_labels, paths)
        return Fixing(bound, threshold, kept)

    def fix(self, fixing: Fixing) -> bool:
        """Eliminate arcs and take the pool, if the proposal's threshold is high enough for the incumbent."""
        bound, kept, needed = fixing.bound, fixing.kept, fixing.bound.threshold(self._incumbent.cutoff)
        if kept.arcs is None or fixing.threshold is None or needed is None or fixing.threshold < needed:
            return False
        # Beside a pool, elimination only saves time, and on few nodes it costs the checker more.
        if kept.routes is None or self._graphs.nodes > _FEW_NODES:
            self._steps.eliminate(bound, self.allowed & ~kept.arcs)
            self.allowed = self.allowed & kept.arcs
        self.latest = None
        if kept.routes is not None:
            self._write_bound()
            self._steps.enumerate(bound, fixing.threshold)
            self.pool = kept.routes
            self.price(fixing.remembering_prices(), 1, 0)
        return True

    def shrink(self, most_kept: float = 0.9) -> None:
        """Drop routes from the pool by the latest bound, if less than this share of them would stay."""
        bound, costs = self.latest, self.pool_costs
        if bound is None or costs is None or self.pool is None or self.closed:
            return
        threshold = bound.threshold(self._incumbent.cutoff)
        if threshold is not None and (kept := costs <= threshold).sum() < most_kept * len(costs):
            self._steps.shrink(bound)
            self.pool, self.pool_costs = self.pool[kept], costs[kept]

    def exhaust(self, most_steps: int) -> Searched:
        """Close the node by a search of its pool, if that runs to its end."""
        bound, costs, incumbent = self.latest, self.pool_costs, self._incumbent
        allowance = None if bound is None else bound.allowance(incumbent.cutoff)
        if bound is None or allowance is None or costs is None or self.pool is None:
            return Searched(None, False, 0)
        partitions = Partitions(self._graphs, self.pool, costs, bound.prices)
        searched = partitions.search(allowance, incumbent.cutoff, most_steps, self._stop, allowance)
        incumbent.take(searched.routes)
        if searched.complete:
            self._steps.exhaust(bound)
            self.bound, self._unwritten = max(self.bound, incumbent.cutoff), None
        return searched

    def narrowed(self, region: R) -> R:
        """The region with all that has been proved here."""
        arcs = np.packbits(self.allowed)
        return replace(region, bound=self.bound, arcs=arcs, relaxation=self.relaxation, pool=self.pool)

    def split(self, region: R, count: ArcRow, at_most: int) -> tuple[R, R]:
        """A count is an integer in every solution, so "at most v" and "at least v + 1" lose none, whatever v is."""
        self._write_bound()
        self._steps.branch(count, at_most)
        region = self.narrowed(region)
        first, second = (
            replace(region, branches=(*region.branches, row)) for row in branch_rows(count, at_most)
        )
        if at_most == 0:
            allowed = self.allowed & ~count.counted_arcs(self._graphs.nodes)
            pool = None if self.pool is None else self.pool[inspection.use_only(self.pool, allowed)]
            first = replace(first, arcs=np.packbits(allowed), pool=pool)
        return first, second

    def proof(self) -> bytes:
        """The node's lines of the certificate."""
        self._write_bound()
        return self._steps.text()

    def _write_bound(self) -> None:
        """Only the best bound is needed, so it is written late: before there is a pool, or at the node's end."""
        if self._unwritten is not None:
            self._steps.bound(self._unwritten)
        self._unwritten = None
