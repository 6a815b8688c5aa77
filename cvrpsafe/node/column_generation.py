"""Pricing for one LP: in stages from cheap to exact, at smoothed duals, and no further than is of use."""

import math
from typing import NamedTuple

import numpy as np

from cvrpsafe.bounds.subproblem import Subproblem
from cvrpsafe.control.meter import WORK_OF_STEP
from cvrpsafe.cuts.table import RowTable
from cvrpsafe.master.restricted import Columns, Point
from cvrpsafe.master.smoothing import Smoothing
from cvrpsafe.master.stock import Stock
from cvrpsafe.native.arrays import Floats
from cvrpsafe.native.routes import Routes
from cvrpsafe.node.context import Context
from cvrpsafe.node.warm_start import usable
from cvrpsafe.pricing import inspection
from cvrpsafe.pricing.labeller import EXACT, Beam
from cvrpsafe.pricing.prices import Prices

_BEAMS = (Beam(10, 1), Beam(20, 6), Beam(0, 25))
_OFFERED = 2  # routes from pricing for each that the LP takes; some are known to it
_MANY_PRICINGS = 30
_FEW_IN_STOCK = 3  # that the duals violate; a labelling is then the better step
_POOLED_FOR_STOCKED = 30
_LARGEST_MARGIN = 2.0**58
_WORK_OF_CALL = 1200
_FAIRLY_CLOSE = 0.05
_NEWS = 0.3  # the weight of the last round in a running mean


class TooManyLabels(Exception):
    """Exact pricing outgrew its limit."""


class Pricing(NamedTuple):
    """The result of a pricing: the `duals` used, their `objective`, and the `worst` reduced cost."""

    routes: Routes
    duals: Floats
    objective: float
    worst: float
    exhaustive: bool
    work: int
    prices: Prices | None = None


class ColumnGeneration:
    """Finds the columns for one node's LPs. With `to_the_end`, only convergence ends that."""

    def __init__(self, context: Context, subproblem: Subproblem, to_the_end: bool) -> None:
        self._context, self._subproblem, self._to_the_end = context, subproblem, to_the_end
        self._work: dict[Beam, float] = {}
        self._lp_work = self._pricing_work = 0.0
        self._duals: Floats = np.zeros(0)
        self.stock = Stock(context.graphs)
        self.stopped_early = self.skipped_heuristics = self.loosely = False
        self.start_again(None)

    @property
    def exact_work(self) -> float:
        """What the last exact pricing took."""
        return self._work.get(EXACT, 0.0)

    @property
    def slow(self) -> bool:
        """Whether this convergence has taken many pricings, as it does where routes are long."""
        return self._pricings > _MANY_PRICINGS

    @property
    def columns_for_row(self) -> float:
        """How many the look-ahead should keep. With too few it may find and drop the same ones for ever."""
        tuning = self._context.tuning
        least, most = tuning.kept_for_row
        usual = min(max(least * self.pricing_ratio / tuning.costly_pricing, least), most)
        return max(usual, least * self._pricings / _MANY_PRICINGS)

    @property
    def pricing_ratio(self) -> float:
        """The work of the recent pricings over that of the rest of their rounds."""
        return self._pricing_work / (self._lp_work + _WORK_OF_CALL)

    @property
    def centre(self) -> Floats | None:
        return self._smoothing.centre

    def last_duals(self, point: Point) -> Floats:
        """The duals at which pricing last ran. An LP with fewer columns may have others, as good only for itself."""
        return self._duals if len(self._duals) == len(point.duals) else point.duals

    def start_again(self, centre: Floats | None) -> None:
        """The rows or the relaxation have changed. `centre` holds the last good duals."""
        subproblem, weight = self._subproblem, self._context.tuning.smoothing_weight
        self._smoothing = Smoothing(weight, centre, subproblem.value)
        self._stage = self._pricings = 0
        self._least_estimate = math.inf
        if subproblem.pool is not None and subproblem.pool_costs is not None:
            self.stock.replace(subproblem.pool[inspection.lowest(subproblem.pool_costs, self._stock_size)])
        elif len(self.stock):
            self.stock.replace(usable(self.stock.routes, subproblem))

    def keep_rows(self, duals: Floats) -> None:
        """The LP has lost rows without a dual. These are the last duals of the others."""
        self._duals = duals
        self._smoothing = Smoothing(self._context.tuning.smoothing_weight, duals)

    def heuristic_columns(self, point: Point, rough: bool = False) -> Columns | None:
        """None once the heuristics promise little more, which in a box, or if `rough`, is soon."""
        self._lp_work += _NEWS * (point.work - self._lp_work)
        if len(self.stock) and (columns := self._from_stock(point)) is not None:
            return columns
        stages, first = self._stages()
        self.skipped_heuristics = stages[first] == EXACT
        enough = self._least_gain(point, rough)
        if point.boxed_in or rough:
            if first == 0 and (columns := self._columns(point, stages[0], True, 2 * enough)) is not None:
                return columns
            self._stage = 1
            return self._columns(point, stages[min(max(first, 1), len(stages) - 1)], first > 0, enough)
        for stage in range(first, len(stages) - 1):
            if (columns := self._columns(point, stages[stage], stage == first, enough)) is not None:
                return columns
            self._stage = min(stage + 1, 2)
        return None

    def exact_columns(self, point: Point) -> Columns | None:
        return self._columns(point, EXACT, self.skipped_heuristics, -math.inf)

    def _from_stock(self, point: Point) -> Columns | None:
        meter, limit = self._context.meter, self._context.tuning.stocked_at_once
        with meter.doing("stock"):
            routes = self.stock.violated(point.master.table, point.duals, _OFFERED * limit)
            meter.spend(self.stock.take_work())
            columns = point.master.admit(routes, point.duals, limit) if len(routes) > _FEW_IN_STOCK else None
        meter.counts["stocked columns"] += 0 if columns is None else len(columns.routes)
        return columns

    @property
    def _stock_size(self) -> int:
        """The costlier pricing is, the more routes are worth keeping."""
        tuning = self._context.tuning
        pool, work = self._subproblem.pool, max(self._work.values(), default=0)
        size = min(
            int(work / tuning.work_for_stocked) if pool is None else len(pool) // _POOLED_FOR_STOCKED,
            tuning.most_stocked,
        )
        return size if size >= tuning.least_stocked and self._context.uses("stock") else 0

    def _stages(self) -> tuple[list[Beam], int]:
        """The stages, and the first to try.

        One is skipped when it has run dry, or when a stronger one costs little beside the rest of a round.
        """
        stages = [*_BEAMS, EXACT]
        if self._subproblem.pool is not None:
            stages = [EXACT]
        elif 3 * self._work.get(_BEAMS[-1], 0) >= self.exact_work:
            stages.remove(_BEAMS[-1])
        cheap = self._context.tuning.cheap_pricing * (self._lp_work + _WORK_OF_CALL)
        affordable = [k for k, beam in enumerate(stages) if self._work.get(beam, math.inf) < cheap]
        return stages, max([min(self._stage, len(stages) - 2), *affordable, 0])

    def _least_gain(self, point: Point, rough: bool) -> float:
        """What a heuristic stage must promise to go on."""
        tuning, cutoff, size = self._context.tuning, self._context.incumbent.cutoff, abs(point.estimate)
        gap = min(max(cutoff - point.estimate, 1), tuning.largest_gap * size)
        if not point.boxed_in:
            self._least_estimate = min(self._least_estimate, point.estimate)
            return gap * (tuning.rough_gain if rough else tuning.fine_gain)
        held_back = min(cutoff, self._least_estimate) - point.estimate
        return min(max(abs(held_back) / 2, tuning.fine_gain * gap), tuning.box_gain * size)

    def _columns(self, point: Point, beam: Beam, smooth: bool, least_gain: float) -> Columns | None:
        """None also if the best route, taken by every vehicle, would gain less than `least_gain`."""
        context, meter = self._context, self._context.meter
        routes = max(context.graphs.fewest_routes, len(context.incumbent.routes or ()))
        self._pricings += 1
        master, self._duals, smooth = (
            point.master,
            point.duals,
            smooth and (self.slow or not self._stock_size),
        )
        limit = context.tuning.columns_at_once * (2 if beam == EXACT and not smooth else 1)
        for duals in self._smoothing.mixtures(point.duals) if smooth else [point.duals]:
            with meter.doing("exact pricing" if beam == EXACT else "heuristic pricing"):
                priced = self._price_at(master.table, duals, _OFFERED * limit, beam)
                self._work[beam] = priced.work * WORK_OF_STEP
                self._pricing_work += _NEWS * (self._work[beam] - self._pricing_work)
                meter.spend(self._work[beam] + _WORK_OF_CALL)
                meter.counts[meter.activity] += 1
            if beam == EXACT and not priced.exhaustive:
                raise TooManyLabels
            lagrangian = priced.objective + routes * priced.worst
            self._smoothing.observe(priced.duals, lagrangian, math.inf if point.boxed_in else point.estimate)
            self.stopped_early = priced.exhaustive and self._may_stop(point)
            if self.stopped_early or point.estimate - lagrangian < least_gain:
                return None
            if (columns := master.admit(priced.routes, point.duals, limit)) is not None:
                if priced.prices is not None and (more := self._variations(point, priced.prices)) is not None:
                    columns += more
                meter.counts["columns"] += len(columns.routes)
                return columns
        return None

    def _variations(self, point: Point, prices: Prices) -> Columns | None:
        """Where labelling is costly, the routes that are one move away from the LP's save most of its rounds."""
        context, subproblem = self._context, self._subproblem
        possible = subproblem.pool is None and subproblem.relaxation.cycle <= 1 and context.uses("variation")
        if not possible or not self._wants_variations():
            return None
        with context.meter.doing("heuristic pricing"):
            values = point.values()
            used = np.argsort(-values, kind="stable")[: context.tuning.varied_routes]
            routes = self._vary(prices, point.master.routes[used[values[used] > 0]])
        return point.master.admit(routes, point.duals, context.tuning.variations_at_once)

    def _wants_variations(self) -> bool:
        return self.pricing_ratio > self._context.tuning.costly_pricing

    def _vary(self, prices: Prices, seeds: Routes) -> Routes:
        context, most_routes = self._context, _OFFERED * self._context.tuning.variations_at_once
        varied = context.pricer.vary(prices, self._subproblem.relaxation, seeds, most_routes)
        context.meter.spend(varied.work * WORK_OF_STEP + _WORK_OF_CALL / 2)
        return varied.routes

    def _price_at(self, table: RowTable, duals: Floats, most_routes: int, beam: Beam) -> Pricing:
        context, subproblem, tuning = self._context, self._subproblem, self._context.tuning
        prices, size = subproblem.prices(table, duals), 0 if beam == _BEAMS[0] else self._stock_size
        gap = min(
            max(context.incumbent.cutoff - prices.objective, 1), tuning.largest_gap * abs(prices.objective)
        )
        margin = (
            int(min(math.ldexp(tuning.stock_margin * gap, prices.exponent), _LARGEST_MARGIN)) if size else 0
        )
        wanted = max(most_routes, min(size // 2, int(self._work.get(beam, 0) / tuning.work_for_stocked)))
        if beam == EXACT:
            priced = subproblem.price(prices, wanted, tuning.most_labels, margin)
        else:
            priced = context.pricer.price(
                prices, subproblem.relaxation, wanted, beam, tuning.most_labels, margin
            )
        if size:
            with context.meter.doing("stock"):
                self.stock.add(table, priced.routes, prices.duals, size)
                context.meter.spend(self.stock.take_work())
        worst, routes = (
            math.ldexp(float(priced.least.min()), -prices.exponent),
            priced.routes.first(most_routes),
        )
        return Pricing(routes, prices.duals, prices.objective, worst, priced.proven, priced.work, prices)

    def _may_stop(self, point: Point) -> bool:
        """The two cases of section 4.2: the bound closes the node, or rounds up to the same integer as the LP.

        While arcs and routes are left out by reduced cost, what remains of the LP's value must also be small beside
        the gap; if it is very small, that is enough by itself. If nothing will be fixed by this bound, it is wanted
        `loosely`.
        """
        subproblem, cutoff = self._subproblem, self._context.incumbent.cutoff
        if subproblem.closed:
            return True
        if self._to_the_end or point.boxed_in or subproblem.latest is None or not point.estimate < cutoff - 1:
            return False
        share = (point.estimate - subproblem.latest.value) / (cutoff - 1 - point.estimate)
        if subproblem.latest.rounded_up >= point.estimate - 1e-6:
            return share < _FAIRLY_CLOSE or not self._context.uses("elimination")
        tuning = self._context.tuning
        return (
            share < (tuning.loosely_close if self.loosely else tuning.close_enough)
            and self._context.incumbent.routes is not None
        )
