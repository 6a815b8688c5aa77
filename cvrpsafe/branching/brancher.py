"""Strong branching in phases: a few simplex steps for all candidates, many for the best, and then pricing."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from cvrpsafe.bounds.incumbent import Incumbent
from cvrpsafe.bounds.subproblem import Subproblem
from cvrpsafe.branching.candidates import Candidates, edge_count
from cvrpsafe.branching.probing import Arrivals, BranchingLp, Gains, Prober
from cvrpsafe.control.meter import Meter
from cvrpsafe.control.tuning import Tuning
from cvrpsafe.cuts.rows import ArcRow, branch_rows
from cvrpsafe.cuts.table import RowTable
from cvrpsafe.master.restricted import Master, Point
from cvrpsafe.native.arrays import Floats
from cvrpsafe.native.routes import Routes
from cvrpsafe.problem.stop import Stop

_FEW_STEPS, _MANY_STEPS = 20, 120
_MOST_EFFORT = 2.2  # times those, as the root of the work that pricing may take in millions
_LOPSIDED = 4  # times the gain of the weaker child, that the other seldom exceeds


@dataclass(frozen=True)
class Choice:
    """A branch on count ≤ at_most. `gains` are the expected rises of the LP's value in the two children."""

    count: ArcRow
    at_most: int
    gains: Gains = (0.0, 0.0)


@dataclass(frozen=True)
class Pricing:
    """What estimates a child's value with pricing, and how much work that may take."""

    value_with: Callable[[ArcRow], float | None]
    work: float


class Brancher:
    """Chooses the branches of one search. It may `ask` others to probe some of the candidates."""

    def __init__(
        self,
        incumbent: Incumbent,
        tuning: Tuning,
        meter: Meter,
        stop: Stop,
        ask: Callable[[BranchingLp, Sequence[int], int], Arrivals],
    ) -> None:
        self._incumbent, self._tuning, self._meter, self._stop, self._ask = (
            incumbent,
            tuning,
            meter,
            stop,
            ask,
        )
        self._candidates = Candidates(incumbent.graphs)

    def choose(
        self,
        point: Point,
        flows: Floats,
        branches: Sequence[ArcRow],
        spare: Routes,
        priced: Pricing | None = None,
    ) -> Choice | None:
        """`spare` routes of low reduced cost stand in for those that pricing would find in the children."""
        master = point.master
        proposed = self._candidates.propose(flows, master.table.rows, self._tuning.candidates)
        if not (
            fresh := [(count, value) for count, value in proposed if _is_new(count, int(value), branches)]
        ):
            return None
        if len(fresh) > 1 and (basis := point.basis()) is not None:
            gap = max(min(self._incumbent.cutoff - 1 - point.estimate, 0.05 * point.estimate), 1e-3)
            lp = BranchingLp(
                master.table.rows, master.extended(spare).routes, basis, point.duals, fresh, 2 * gap
            )
            with suppress(np.linalg.LinAlgError):
                effort = 1 if priced is None else min(max(priced.work / 1e6, 1) ** 0.5, _MOST_EFFORT)
                ranked = self._probe(master, lp, 1e-3 * gap, effort)
                return ranked[0] if priced is None else self._price(ranked, priced, point.estimate, gap)
        return Choice(fresh[0][0], math.floor(fresh[0][1]))

    def fix_next_edge(
        self, solution: Routes, branches: Sequence[ArcRow], subproblem: Subproblem
    ) -> Choice | None:
        """For an LP that shows a solution while the bound falls short of its cost. Only a bound may close the node.

        Once all its edges are fixed, the duals that pay each fixed edge its cost prove its cost exactly.
        """
        graphs, uses = self._incumbent.graphs, Counter[tuple[ArcRow, int]]()
        for route, number in zip(solution.lists(), solution.types.tolist(), strict=True):
            types = tuple(int(graph.number == number) for graph in graphs) if len(graphs) > 1 else ()
            for arc in pairwise([0, *route, 0]):
                uses[replace(edge_count(graphs.instance, *arc), types=types), number] += 1
        table = RowTable(graphs.nodes, branches)
        duals = np.zeros(table.size)
        for (count, number), times in uses.items():
            if _is_new(count, times - 1, branches):
                return Choice(count, times - 1)
            if (row := branch_rows(count, times - 1)[1]) in branches:
                costs = [graphs[number].cost_of(tail, head) for _, tail, head in count.arcs]
                duals[table.nodes + branches.index(row)] = sum(costs) / len(costs)
        subproblem.price(subproblem.prices(table, duals), 1, self._tuning.most_labels)
        return None

    def _probe(self, master: Master, lp: BranchingLp, least_gain: float, effort: float) -> list[Choice]:
        """The finalists, the best first."""
        few, many = int(effort * _FEW_STEPS), int(effort * _MANY_STEPS)
        places: Sequence[int] = range(len(lp.candidates))
        arrivals, prober = self._ask(lp, places, few), Prober(master, lp)

        def probe(place: int, steps: int, arrivals: Arrivals) -> tuple[float, int, Gains]:
            self._stop.check()
            if (gains := arrivals().get(place)) is None:
                gains = prober.gains(place, steps)
            else:
                self._meter.counts["shared candidates"] += 1
            return (gains[0] + least_gain) * (gains[1] + least_gain), place, gains

        scored = sorted((probe(place, few, arrivals) for place in places), reverse=True)
        places = [place for _, place, _ in scored[: self._tuning.finalists]]
        arrivals = self._ask(lp, places, many)
        for _, place, gains in scored:
            self._candidates.learn(*lp.candidates[place], gains)
        scored = sorted((probe(place, many, arrivals) for place in places), reverse=True)
        self._meter.spend(prober.tableau.work)
        return [
            Choice(lp.candidates[place][0], math.floor(lp.candidates[place][1]), gains)
            for _, place, gains in scored
        ]

    def _price(self, ranked: list[Choice], priced: Pricing, estimate: float, gap: float) -> Choice:
        """Finalists get pricing for as long as the work allows. One whose first child gains too little is left."""
        best, most, end = ranked[0], 0.0, self._meter.bounding_work + priced.work
        for choice in ranked:
            if self._meter.bounding_work > end:
                break
            gains, rows = [2 * gap, 2 * gap], branch_rows(choice.count, choice.at_most)
            weaker = int(choice.gains[1] < choice.gains[0])
            for side in weaker, 1 - weaker:
                self._stop.check()
                value = priced.value_with(rows[side])
                gains[side] = min(
                    max(choice.gains[side] if value is None else value - estimate, 1e-3 * gap), gap
                )
                if _LOPSIDED * gains[weaker] ** 2 <= most:
                    break
            else:
                if gains[0] * gains[1] > most:
                    best, most = replace(choice, gains=(gains[0], gains[1])), gains[0] * gains[1]
        return best


def _is_new(count: ArcRow, at_most: int, branches: Sequence[ArcRow]) -> bool:
    return not any(row in branches for row in branch_rows(count, at_most))
