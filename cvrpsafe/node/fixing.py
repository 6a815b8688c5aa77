"""Reduced-cost fixing: when to eliminate arcs, to enumerate the routes and to search the pool, and how hard to try.

While the gap is too wide to enumerate, a pool for a smaller *trial gap* is searched for solutions. That finds the
optimum far more surely than local search does, and a solution within the trial gap makes the pool a complete one.
"""

import math
from dataclasses import replace

from cvrpsafe.bounds.safe_bound import SafeBound
from cvrpsafe.bounds.subproblem import Fixing, Subproblem
from cvrpsafe.control.meter import WORK_OF_PARTITION, WORK_OF_STEP
from cvrpsafe.node.context import Context
from cvrpsafe.node.node import History
from cvrpsafe.pricing.inspection import reduced_costs
from cvrpsafe.pricing.partition import Partitions

# The size of a pool, the work of a search and that of labelling go roughly as these powers of the trial gap.
_POOL_GROWTH, _SEARCH_GROWTH, _LABELLING_GROWTH = 3.5, 7, 1.6
_FIRST_TRIAL = 0.006  # of the bound, for an enumeration of `least_paths`
_FEW_CUSTOMERS = 60  # beyond these it falls as their square
_FIRST_SEARCHED = 1500
_LONGEST_STEP, _SHORTEST_STEP = 1.6, 1.1
_FURTHER = 1.4  # than was searched, for a new trial pool
_WIDER, _LIKELY = 1.25, 0.6  # or than the last trial, unless it is this share of the gap
_FOR_TRIAL, _FOR_ELIMINATION, _FOR_POOL = 0.3, 1.5, 3  # times the credit, as the most that labelling may take
_ATTEMPTS = 3
_QUICK_RISE = 0.5  # of the trial gap, in one round


class FixingSchedule:
    """Fixes one node by reduced cost, on a share of the other work, so that failures cost little."""

    def __init__(self, context: Context, subproblem: Subproblem, history: History, at_root: bool) -> None:
        self._context, self._subproblem, self.history = context, subproblem, history
        self._search_credit = self._enumeration_credit = context.tuning.first_search_work
        self._credited = 0.0 if at_root else context.meter.bounding_work
        self._value, self._rise = math.inf, 0.0
        self._converged: tuple[float, float] | None = None  # the LP's value and the work so far
        self._round: tuple[float, float] | None = None  # by how much the last round has raised those

    def run(self) -> None:
        """Act on the latest bound."""
        context, subproblem, meter = self._context, self._subproblem, self._context.meter
        if (bound := subproblem.latest) is None or not context.uses("elimination"):
            return
        self._earn()
        self._rise, self._value = bound.value - self._value, bound.value
        if subproblem.pool is None and not self._hopeless(bound):
            self._search_credit = min(
                self._search_credit, max(self._worthwhile(math.inf), context.tuning.long_search)
            )
            with meter.doing("elimination"):
                self._enumerate(bound)
                self._eliminate(bound)
        pool, costs = subproblem.pool, subproblem.pool_costs
        if pool is not None and costs is not None and context.uses("exhaustion") and not subproblem.closed:
            with meter.doing("exhaustion"):
                self._search(Partitions(context.graphs, pool, costs, bound.prices), bound, math.inf)
        subproblem.shrink()

    def note_round(self, estimate: float) -> None:
        """The LP has converged to this value, and gets more cuts."""
        work = self._context.meter.bounding_work
        if self._converged is not None:
            self._round = max(estimate - self._converged[0], 0), work - self._converged[1]
        self._converged = estimate, work

    def _worthwhile(self, growth: float) -> float:
        """The work from which on it pays to wait for another round, if it grows as this power of the gap."""
        if self._round is None or self._converged is None:
            return math.inf
        (rise, work), gap = self._round, max(self._context.incumbent.cutoff - 1 - self._converged[0], 1e-3)
        return float(work / (1 - (1 + max(rise / gap, 1e-3)) ** -growth))

    def is_due(self, estimate: float) -> bool:
        """Whether a bound of this value is likely to close the node, to give it a pool, or to let a search end."""
        self._earn()
        gap = self._context.incumbent.cutoff - 1 - estimate
        if self._subproblem.pool is not None:
            return gap <= self._searchable()
        return self.history.enumerated is None or gap <= self._reach(self._paths, estimate)

    def _earn(self) -> None:
        tuning, work = self._context.tuning, self._context.meter.bounding_work
        earned, self._credited = work - self._credited, work
        most = max(self._worthwhile(_SEARCH_GROWTH), tuning.long_search)
        self._search_credit = min(self._search_credit + tuning.search_share * earned, most)
        self._enumeration_credit += tuning.enumeration_share * earned

    @property
    def _paths(self) -> float:
        """The labels that an enumeration aims at."""
        tuning, meter = self._context.tuning, self._context.meter
        work = meter.bounding_work + meter.elsewhere
        return min(
            max(
                min(work / tuning.work_for_path, self._worthwhile(_POOL_GROWTH) / tuning.work_of_path),
                tuning.least_paths,
            ),
            tuning.most_paths,
        )

    def _gap(self, bound: SafeBound) -> float:
        return self._context.incumbent.cutoff - 1 - bound.value

    def _hopeless(self, bound: SafeBound) -> bool:
        """On a small instance a wide gap may well be the incumbent's fault, which a trial gap mends."""
        tuning = self._context.tuning
        size = self._context.instance.customers / tuning.provable_customers
        return size > 1 and self._gap(bound) > tuning.widest_gap * bound.value / size**3 + 1

    def _eliminate(self, bound: SafeBound) -> None:
        context, subproblem, gap = self._context, self._subproblem, self._gap(bound)
        due = gap < min(
            context.tuning.elimination_step * self.history.eliminated_at,
            context.tuning.widest_gap * bound.value + 1,
        )
        # With a fleet, pricing gains more by it, and its work depends less on the gap.
        for_fleet = not context.instance.is_plain and self._enumeration_credit > 0
        # Without times, labels keep to the good arcs anyway, and pricing gains little.
        share = _FOR_ELIMINATION if context.instance.timing is not None else _FOR_TRIAL / 2
        affordable = for_fleet or gap < self._affordable(share)
        if due and affordable and subproblem.pool is None and not subproblem.closed:
            before = context.meter.work["elimination"]
            eliminate(context, subproblem, bound)
            self._enumeration_credit -= context.meter.work["elimination"] - before
            self.history = replace(self.history, eliminated_at=gap)

    def _enumerate(self, bound: SafeBound) -> None:
        context, subproblem, meter = self._context, self._subproblem, self._context.meter
        tuning, paths = context.tuning, self._paths
        for _ in range(_ATTEMPTS if context.uses("enumeration") else 0):
            cutoff, trial, searched_to = context.incumbent.cutoff, self._gap(bound), self.history.searched_to
            first, last = self.history.enumerated is None, (self.history.enumerated or (0, 0))[0]
            untried = first and not context.uses("exhaustion")
            if trial > self._reach(paths, bound.value) and not untried:
                few = tuning.least_paths / 2 if first else paths / 8
                trial = min(
                    self._enumerable(few, bound.value),
                    self._affordable(_FOR_TRIAL),
                    self._searchable(),
                    trial,
                )
                cutoff = min(round(bound.value + trial) + 1, cutoff - 1)
                further = cutoff - 1 - bound.value > max(_FURTHER * (searched_to - bound.value), 0)
                further &= trial > min(_WIDER * last, _LIKELY * self._gap(bound))
                worthwhile = further and self._rise <= _QUICK_RISE * trial and self._enumeration_credit > 0
                if not worthwhile or not context.uses("exhaustion"):
                    return
            before = meter.work["elimination"]
            fixing = propose(context, subproblem, bound, cutoff, int(2 * paths))
            self._enumeration_credit -= (spent := meter.work["elimination"] - before)
            pool, extent = fixing.kept.routes, cutoff - 1 - bound.value
            meter.counts["failed enumerations" if pool is None else "enumerations"] += 1
            size = 12 * paths if pool is None else max(0.7 * fixing.kept.paths, len(pool), paths / 1000)
            tried = max(extent, trial / 2, 1e-3)
            self.history = replace(self.history, enumerated=(tried, size), enumeration_work=spent + 1)
            if pool is not None and cutoff < context.incumbent.cutoff:
                with meter.doing("exhaustion"):
                    costs = reduced_costs(pool, fixing.remembering_prices(), context.stop, elementary=True)
                    self._search(Partitions(context.graphs, pool, costs, bound.prices), bound, extent)
            if subproblem.closed or take_fixing(context, subproblem, fixing):
                self.history = replace(self.history, eliminated_at=self._gap(bound))
                return
            stuck = pool is not None and self.history.searched_to == searched_to
            if stuck and self._gap(bound) > self._reach(paths, bound.value):
                return

    def _reach(self, paths: float, value: float) -> float:
        """The widest gap at which to try for a complete pool."""
        return min(self._enumerable(paths, value), self._affordable(_FOR_POOL))

    def _affordable(self, share: float) -> float:
        """The trial gap for which labelling should take this share of the credit."""
        if self.history.enumerated is None or not (work := self.history.enumeration_work):
            return math.inf
        trial, _ = self.history.enumerated
        credit = max(self._enumeration_credit, 0) + self._context.tuning.first_search_work
        return float(trial * (share * credit / work) ** (1 / _LABELLING_GROWTH))

    def _enumerable(self, paths: float, value: float) -> float:
        instance, share = self._context.instance, _FIRST_TRIAL
        if instance.is_plain and instance.timing is None:
            share *= min(_FEW_CUSTOMERS / instance.customers, 1) ** 2
        first = share * abs(value) + 1, self._context.tuning.least_paths
        trial, size = self.history.enumerated or first
        return float(trial * (paths / size) ** (1 / _POOL_GROWTH))

    def _searchable(self) -> float:
        """The trial gap that the credit should pay for."""
        if self.history.searched is None:
            return math.inf
        trial, work = self.history.searched
        return float(trial * (max(self._search_credit, 0) / 1.5 / work) ** (1 / _SEARCH_GROWTH))

    def _search(self, partitions: Partitions, bound: SafeBound, extent: float) -> None:
        """Search ever further above the bound, up to the pool's `extent`. In a node's own, the last step is a proof."""
        context, subproblem, exponent = self._context, self._subproblem, bound.prices.exponent
        trial = max(self.history.searched_to - bound.value, 0)
        many = len(partitions) > _FIRST_SEARCHED
        first = math.ldexp(partitions.charge_of(_FIRST_SEARCHED), -exponent) if many else math.inf
        while not subproblem.closed and self._search_credit > 0:
            gap, done = max(self._gap(bound), 0), trial
            trial = max(first, min(self._searchable(), _LONGEST_STEP * max(done, first)))
            if _SHORTEST_STEP * trial >= min(gap, extent):
                trial = min(gap, extent)
            elif trial < _SHORTEST_STEP * done:
                return
            steps = int(self._search_credit / WORK_OF_PARTITION)
            if trial < gap / 2:  # so short a search seldom ends the proof
                steps //= 4
            if extent == math.inf and trial == gap:
                searched = subproblem.exhaust(steps)
                context.meter.counts.update(["exhausted pools"] * searched.complete)
            else:
                allowance = int(math.ldexp(max(trial, 0), exponent))
                searched = partitions.search(
                    allowance,
                    context.incumbent.cutoff,
                    steps,
                    context.stop,
                    bound.allowance(context.incumbent.cutoff),
                )
                context.incumbent.take(searched.routes)
            complete, work = searched.complete, searched.work * WORK_OF_PARTITION
            context.meter.spend(work)
            self._search_credit -= work
            self.history = replace(
                self.history, searched=(trial + 1e-3, (work + 100) * (1 if complete else 4))
            )
            if complete:
                self.history = replace(
                    self.history, searched_to=max(self.history.searched_to, bound.value + trial)
                )
            if not complete or trial >= min(gap, extent) or (trial >= self._gap(bound) and extent < math.inf):
                return
            first = max(first, 1e-3 * gap)


def eliminate(context: Context, subproblem: Subproblem, bound: SafeBound) -> None:
    take_fixing(context, subproblem, propose(context, subproblem, bound, context.incumbent.cutoff, 0))


def propose(
    context: Context, subproblem: Subproblem, bound: SafeBound, cutoff: int, most_paths: int
) -> Fixing:
    fixing = subproblem.propose_fixing(bound, cutoff, 2 * context.tuning.most_labels, most_paths)
    context.meter.spend(fixing.kept.work * WORK_OF_STEP)
    return fixing


def take_fixing(context: Context, subproblem: Subproblem, fixing: Fixing) -> bool:
    if fixed := subproblem.fix(fixing):
        context.meter.counts["eliminations"] += 1
    return fixed
