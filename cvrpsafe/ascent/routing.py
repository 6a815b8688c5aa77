"""The routing problem as the ascent sees it: rows, columns, and where to get more of both."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from random import Random

import numpy as np

from cvrpsafe._native import ffi, lib
from cvrpsafe.ascent.capacity_sets import CapacitySets
from cvrpsafe.ascent.columns import Columns, Lists
from cvrpsafe.ascent.lagrangian import Lagrangian, Rows
from cvrpsafe.ascent.rank_one_cuts import RankOneCuts
from cvrpsafe.ascent.sparse_pricing import Effort, SparsePricer
from cvrpsafe.bounds.prices import make_prices
from cvrpsafe.control.meter import WORK_OF_STEP
from cvrpsafe.cuts import rank1
from cvrpsafe.cuts.rows import ArcRow
from cvrpsafe.cuts.table import RowTable
from cvrpsafe.native.arrays import Floats, check, pointer
from cvrpsafe.native.routes import Routes
from cvrpsafe.pricing.inspection import costs_of
from cvrpsafe.pricing.labeller import Beam
from cvrpsafe.pricing.pricer import Pricer
from cvrpsafe.pricing.prices import Priced
from cvrpsafe.pricing.relaxation import Relaxation

_OWN_SCALE = 0.8  # of a customer's scale comes from its own typical dual, and the rest from the mean
_LEADER_SCALE = 20  # times the mean, for the rows that the customers follow
_FEW_ONCE = (
    8  # beyond so many customers that a walk must remember for ever, they get no dual to be visited for
)
_SOME_OVERLOAD = 0.01  # of the routes
_WORK_OF_ENTRY, _WORK_OF_ARC, _WORK_OF_STOP = 0.02, 0.04, 8
_LABELS_FOR_NODE = 3000
_USED, _MOST_CYCLES = 0.02, 100


class Routing:
    """The rows of the ascent, and the `walks` that are its columns.

    Row 0 asks for the fewest routes, and row i for customer i. The next allows the most routes, then come the `limits`
    on the routes of some types, and last the capacity cuts. `typical` is a guess of the customers' duals.

    A route pays more for entering a set only if its customers there pay less, each by its share of the capacity. That
    is the direction in which a cut raises the bound, so the customers are the `followers` of the cuts and the fleet.
    """

    def __init__(
        self, pricer: Pricer, walks: Relaxation, limits: Sequence[ArcRow], typical: Floats, seed: int
    ) -> None:
        graphs, random = pricer.graphs, Random(seed)
        self.walks, self.customers, self._pricer, self._limits = (
            walks,
            graphs.nodes - 1,
            pricer,
            tuple(limits),
        )
        self._sparse = [
            SparsePricer(each, self.customers / graphs.fewest_routes) for each in pricer.labellers
        ]
        self._codes = np.array([random.getrandbits(40) for _ in range(graphs.nodes)])
        self._cuts, self._rank_one = CapacitySets(graphs, self._codes, random), RankOneCuts(graphs.nodes)
        self._first_cut, self._mean = graphs.nodes + 1 + len(limits), max(float(np.abs(typical).mean()), 1.0)
        self._scales = _OWN_SCALE * np.abs(typical[1:]) + (1 - _OWN_SCALE) * self._mean
        self._pinned = pricer.once & (_FEW_ONCE < pricer.once.sum() < self.customers / 2)
        self._scales[self._pinned[1:]] *= 1e-6
        self._limit_signs = np.array([row.sets[0][0] for row in limits], float)
        capped = graphs.most_routes < self.customers
        self._counted = np.array(
            [[1, capped, *(row.types[graph.number] for row in limits)] for graph in graphs], bool
        )
        self._fleet_rows = np.append(0, np.arange(graphs.nodes, self._first_cut)).astype(np.uint16)
        everyone = range(1, graphs.nodes)
        self._followers = Lists.of(
            [everyone, *[()] * self.customers, everyone if capped else (), *[()] * len(limits)]
        )

    @property
    def has_many_limits(self) -> bool:
        """With more than one, sparse pricing needs so many labels to come near the labeller that it is no quicker."""
        sums = self.walks.load and any(graph.sums for graph in self._pricer.graphs)
        return sums or any(each.tracks_two(self.walks) for each in self._sparse)

    @property
    def has_rank_one_cuts(self) -> bool:
        """Sparse pricing cannot count them."""
        return bool(self._rank_one.cuts)

    def start(self, duals: Floats, routes: Routes) -> Lagrangian:
        """From the customers' duals, after a 0."""
        duals = np.where(self._pinned, -0.02 * self._mean, duals)
        master = Lagrangian(
            self._rows(), np.pad(duals, (0, self._first_cut - len(duals))), self.columns(Routes.of())
        )
        master.add(self.columns(routes))
        return master

    def table(self, duals: Floats) -> tuple[RowTable, Floats]:
        """The limits and the cuts that have a dual, and the duals in the order of that table."""
        nodes, (by_set, by_cut) = (
            self.customers + 1,
            np.split(duals[self._first_cut :], [len(self._cuts.sets)]),
        )
        by_limit = duals[nodes + 1 : self._first_cut] * self._limit_signs
        table = RowTable(
            nodes, [*self._limits, *self._cuts.rows(by_set > 0), *compress(self._rank_one.cuts, by_cut < 0)]
        )
        return table, np.concatenate(
            [[duals[0] + duals[nodes]], duals[1:nodes], by_limit, by_set[by_set > 0], -by_cut[by_cut < 0]]
        )

    def columns(self, routes: Routes) -> Columns:
        costs = costs_of(routes, self._pricer.graphs)
        keys = (routes.sums(self._codes) + costs << 7) + routes.types
        return Columns(routes, self._rows_of(routes), costs.astype(float), keys)

    def price(self, duals: Floats, effort: Effort, choose_arcs: bool) -> tuple[Columns, float]:
        """Columns that the duals violate, and the work."""
        by_node, by_cut = duals[: self.customers + 1].copy(), duals[self._first_cut :]
        cuts, routes, work = (self._cuts.sets[by_cut > 0], by_cut[by_cut > 0]), Routes.of(), 0.0
        for graph, sparse in zip(self._pricer.graphs, self._sparse, strict=True):
            by_node[0] = duals[self._fleet_rows[self._counted[graph.number]]].sum() - graph.fixed_cost
            found, more = sparse.price(by_node, *cuts, self.walks, effort, choose_arcs)
            routes += found[self._pricer.within_limits(found)] if graph.sums and self.walks.load else found
            work += more
        return self.columns(routes), work

    def price_fully(self, duals: Floats, beam: Beam, seeds: Routes | None = None) -> tuple[Columns, float]:
        """The same by the labellers, on all arcs. They also vary any `seeds`."""
        pricer, graphs = self._pricer, self._pricer.graphs
        (table, ordered), arcs = self.table(duals), np.array([graph.arcs for graph in graphs])
        prices = make_prices(graphs, table, arcs, pricer.visits(self.walks), ordered, pricer.stop)
        priced = pricer.price(prices, self.walks, graphs.nodes, beam, _LABELS_FOR_NODE * graphs.nodes)
        routes, work = priced.routes, self.work_of(priced)
        if seeds is not None:
            varied = pricer.vary(prices, self.walks, seeds, 2 * graphs.nodes)
            routes, work = routes + varied.routes, work + WORK_OF_STEP * varied.work
        return self.columns(routes), work

    def work_of(self, priced: Priced) -> float:
        return WORK_OF_STEP * priced.work + _WORK_OF_ARC * len(self._sparse) * self.customers**2

    def renew_cuts(self, master: Lagrangian, request: rank1.Request | None = None) -> float:
        """The capacity cuts, and on `request` the rank-1 cuts. Returns the work."""
        first, middle = self._first_cut, self._first_cut + len(self._cuts.sets)
        needed = (master.duals != 0) | (np.abs(master.mean_duals) > 1e-3 * self._mean)
        kept, work = self._cuts.renew(needed[first:middle], master.routes, master.values)
        places = [
            np.arange(first),
            first + np.flatnonzero(kept),
            np.full(len(self._cuts.sets) - kept.sum(), -1),
        ]
        if request is not None:
            kept = self._rank_one.renew(
                needed[middle:], master.routes, master.values, request, self._pricer.stop
            )
            places += [middle + np.flatnonzero(kept), np.full(len(self._rank_one.cuts) - kept.sum(), -1)]
            work += _WORK_OF_STOP * int(master.routes.sizes[master.values > _USED].sum())
        master.replace_rows(self._rows(), np.concatenate(places), self._rows_of(master.routes))
        return work + _WORK_OF_ENTRY * len(master.columns.rows.stops)

    def forbid_cycles(self, master: Lagrangian, size: int) -> None:
        used = master.values > _USED
        self.walks = self.walks.without_cycles_of(
            master.routes[used], master.values[used], size, _MOST_CYCLES
        )
        master.keep(self.walks.allows(master.routes))

    def forbid_overloads(self, master: Lagrangian) -> None:
        """Walks that ignore the load and the further limits are quicker, and serve until the values lean on that."""
        if self.walks.load:
            return
        fitting = self._pricer.within_limits(master.routes)
        if master.values[~fitting].sum() > _SOME_OVERLOAD * master.values.sum():
            self.walks = replace(self.walks, load=True)
            master.keep(fitting)

    def _rows(self) -> Rows:
        graphs, cuts, ones = self._pricer.graphs, self._cuts, np.ones(self.customers)
        most = [graphs.most_routes * self._counted[0, 1], *(abs(row.least) for row in self._limits)]
        sides = np.concatenate([[graphs.fewest_routes], ones, most, cuts.sides()])
        signs = np.concatenate([[1], 0 * ones, [-1], self._limit_signs, np.ones(len(cuts.sets))])
        scales, followers = np.full(len(sides), _LEADER_SCALE * self._mean), self._followers + cuts.sets
        scales[signs == 0], shares = self._scales, cuts.demands[followers.stops] / cuts.capacity
        (members, multipliers), added = self._rank_one.followers(), np.ones(len(self._rank_one.cuts))
        return Rows(
            np.append(sides, self._rank_one.sides()),
            np.append(signs, -added),
            np.append(scales, self._mean * added),
            followers + members,
            np.append(shares, multipliers),
        )

    def _rows_of(self, routes: Routes) -> Lists:
        sets, lists = self._cuts.sets.native(), Lists.of()
        for number, _, part in routes.by_type():
            fleet, rows = self._fleet_rows[self._counted[number]], ffi.new("Routes *")
            layout = ffi.new(
                "RowLayout *", (self.customers + 1, len(fleet), pointer(fleet), sets, self._first_cut)
            )
            check(lib.list_rows(part.native(), layout, rows))
            lists += Lists.taken_from(rows[0])
        if routes.types.any():
            lists = lists[routes.types.argsort(kind="stable").argsort()]
        if not self._rank_one.cuts:
            return lists
        both = lists + self._rank_one.rows_of(routes, self._first_cut + len(self._cuts.sets))
        both = both[np.arange(2 * len(routes)).reshape(2, -1).T.ravel()]
        return Lists(np.ascontiguousarray(both.starts[::2]), both.stops)
