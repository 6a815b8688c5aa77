"""The proof: each step of docs/certificate.md is one method here.

X is the solution of least key among those that cost less than the target U. Each step turns a state that X
fits into one that it still fits, and each leaf must be a state that it cannot fit.
"""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cvrpsafe.checker.capacity import check_cuts
from cvrpsafe.checker.exhaust import holds_solution
from cvrpsafe.checker.labeller import Walks
from cvrpsafe.checker.pool import Pool, PricedPool
from cvrpsafe.checker.prices import Prices, Relaxation, Row, read_prices, read_relaxation, read_types
from cvrpsafe.checker.problem import Arcs, Problem
from cvrpsafe.checker.syntax import Record, distinct, fields, flag, integer, integers, items, pairs, quote
from cvrpsafe.checker.verdict import Rejected

DEEPEST = 10_000
TREE_BUDGET = 2 * 2**30


@dataclass(frozen=True)
class State:
    """The remaining arcs and the pool of each type, and the branching rows. Arrays never change in place.

    Once a state is closed, the steps below it are read but not priced.
    """

    remaining: tuple[Arcs, ...]
    closed: bool
    rows: tuple[Row, ...] = ()
    pools: tuple[Pool, ...] | None = None

    def arrays(self) -> list[NDArray[np.generic]]:
        pooled = [array for pool in self.pools or () for array in (pool.visits, pool.starts)]
        return [*self.remaining, self.rows[-1].members, *pooled]


class Elimination(NamedTuple):
    """An eliminate step that has been checked: the state after it, its walks and its highest allowed cost.

    No walk within that cost uses an arc that the step has removed. So with it as the threshold, the walks
    before and after the step give the same pool. It is high enough for both, as fewer walks have no larger Δ.
    """

    state: State
    step: Record
    labelled: list[Walks]
    highest: int

    def serves(self, state: State, step: Record) -> bool:
        """Whether the walks are as good as those of this well-formed enumerate step."""
        return (
            state is self.state
            and all(step[name] == self.step[name] for name in ("prices", "relaxation"))
            and step["threshold"] == self.highest
            and all(walks.can_list for walks in self.labelled)
        )


class Proof:
    """Checks that no solution costs less than the target."""

    def __init__(self, problem: Problem, target: int) -> None:
        self.problem = problem
        self.target = target
        self.n = problem.customers
        # Labels are held until the next step that is priced, which may be able to use them.
        self.held = ExitStack()
        self.elimination: Elimination | None = None

    def check(self, steps: Iterable[Record]) -> None:
        try:
            self._follow(steps)
        finally:
            self._free_labels()

    def _free_labels(self) -> None:
        self.elimination = None
        self.held.close()

    def _follow(self, steps: Iterable[Record]) -> None:
        """Follows the tree in preorder. `waiting` holds the second children to come, with the bytes held."""
        closed = self.target <= 0 or self.problem.fewest_driven > self.problem.most_driven
        state: State | None = State(tuple(each.arcs for each in self.problem.types), closed)
        waiting: list[tuple[State, int]] = []
        rules = {
            "bound": self.bound,
            "eliminate": self.eliminate,
            "enumerate": self.enumerate,
            "shrink": self.shrink,
            "exhaust": self.exhaust,
        }
        for step in steps:
            kind = step.get("step")
            if state is None:
                raise Rejected("the proof has ended, but the file goes on")
            if kind == "leaf":
                fields(step, "a leaf", "step")
                if not state.closed:
                    raise Rejected(f"the leaf is not closed: no bound on the way to it reaches {self.target}")
                state = waiting.pop()[0] if waiting else None
            elif kind == "branch":
                state, second = self.branch(state, step)
                waiting.append((second, _bytes_held(waiting, second)))
            elif isinstance(kind, str) and kind in rules:
                state = rules[kind](state, step)
            else:
                raise Rejected(f"{quote(kind)} is not a kind of step")
        if state is not None:
            raise Rejected("the file ends before the proof does")

    def highest_allowed(self, prices: Prices, priced: Sequence[Walks | PricedPool]) -> int:
        """The highest reduced cost that is not too high."""
        others = (self.problem.most_routes - 1) * max(max(each.deficits) for each in priced)
        return ((self.target - 1) << prices.shift) - prices.objective + others

    def bound_from(self, prices: Prices, deficits: list[list[int]]) -> int:
        """The larger of the two bounds on the cost of X, rounded up, from the deficits of each type."""
        possible = [
            deficit
            for each, own in zip(self.problem.types, deficits, strict=True)
            for deficit in sorted(own, reverse=True)[: each.vehicle.most]
        ]
        largest = sorted(possible, reverse=True)[: self.problem.most_routes]
        bound = -((sum(largest) - prices.objective) >> prices.shift)
        if (cheapest := self.problem.cheapest_route) > 0:
            worst = max(map(max, deficits))
            bound = max(bound, -(-prices.objective * cheapest // ((cheapest << prices.shift) + worst)))
        return bound

    def walks(self, state: State, prices: Prices, hints: Relaxation, listing: bool = False) -> list[Walks]:
        """The labelled walks of all types at once, within one budget of memory. They are `held`."""
        self._free_labels()
        check_cuts(self.problem, prices.unproved)
        labelled: list[Walks] = []
        for each, arcs in zip(self.problem.types, state.remaining, strict=True):
            run = labelled[0].run if labelled else None
            labelled.append(self.held.enter_context(Walks(each, prices, arcs, hints, listing, run)))
        return labelled

    def deficits(self, state: State, prices: Prices, hints: Relaxation) -> list[list[int]]:
        """Those of the walks. One type at a time takes less memory."""
        self._free_labels()
        check_cuts(self.problem, prices.unproved)
        found = []
        for each, arcs in zip(self.problem.types, state.remaining, strict=True):
            with Walks(each, prices, arcs, hints) as walks:
                found.append(walks.deficits)
        return found

    def priced_pools(self, state: State, prices: Prices) -> list[PricedPool]:
        self._free_labels()
        check_cuts(self.problem, prices.unproved)
        parts = zip(self.problem.types, state.remaining, state.pools or (), strict=True)
        return [PricedPool(each, prices, arcs, pool) for each, arcs, pool in parts]

    def bound(self, state: State, step: Record) -> State:
        hinted = ["relaxation"] if state.pools is None else []
        fields(step, "a bound step", "step", "value", "prices", *hinted)
        value = integer(step["value"], "value")
        prices = read_prices(step["prices"], self.problem, state.rows)
        hints = read_relaxation(step["relaxation"], self.problem) if hinted else None
        if state.closed or value < self.target:
            return state
        if hints is None:
            deficits = [pool.deficits for pool in self.priced_pools(state, prices)]
        else:
            deficits = self.deficits(state, prices, hints)
        if value > (proved := self.bound_from(prices, deficits)):
            raise Rejected(f"the step claims a bound of {value}, but its prices give only {proved}")
        return replace(state, closed=True)

    def eliminate(self, state: State, step: Record) -> State:
        fields(step, "an eliminate step", "step", "prices", "relaxation", "arcs", "both_ways")
        if state.pools is not None:
            raise Rejected("an eliminate step cannot follow an enumerate step")
        prices = read_prices(step["prices"], self.problem, state.rows)
        hints = read_relaxation(step["relaxation"], self.problem)
        lost = [named & arcs for named, arcs in zip(self._named_arcs(step), state.remaining, strict=True)]
        if state.closed or not any(arcs.any() for arcs in lost):
            return state
        labelled = self.walks(state, prices, hints)
        threshold = self.highest_allowed(prices, labelled)
        for number, (walks, arcs) in enumerate(zip(labelled, lost, strict=True)):
            if arcs.any() and (arc := walks.usable_arc(arcs, threshold)) is not None:
                of_type = f" of type {number}" * (self.problem.version > 1)
                raise Rejected(f"the arc {arc} is on a walk{of_type} whose reduced cost is not too high")
        state = replace(
            state, remaining=tuple(arcs & ~gone for arcs, gone in zip(state.remaining, lost, strict=True))
        )
        self.elimination = Elimination(state, step, labelled, threshold)
        return state

    def _named_arcs(self, step: Record) -> Arcs:
        """By type, tail and head."""
        types, plain = len(self.problem.types), self.problem.version == 1
        named = np.zeros((types, self.n + 1, self.n + 1), bool)
        for entry in items(step["arcs"], "arcs"):
            *number, tail, heads = items(entry, "an entry of arcs", 2 if plain else 3)
            arcs = named[0 if plain else integer(number[0], "a type", 0, types - 1)]
            arcs[integer(tail, "a tail", 0, self.n), integers(heads, "the heads", 0, self.n)] = True
        return named | named.transpose(0, 2, 1) if flag(step["both_ways"], "both_ways") else named

    def enumerate(self, state: State, step: Record) -> State:
        fields(step, "an enumerate step", "step", "prices", "relaxation", "threshold")
        if state.pools is not None:
            raise Rejected("an enumerate step cannot follow another")
        prices = read_prices(step["prices"], self.problem, state.rows)
        hints = read_relaxation(step["relaxation"], self.problem)
        threshold = integer(step["threshold"], "threshold")
        if state.closed:
            return replace(state, pools=())
        if self.elimination and self.elimination.serves(state, step):
            labelled = self.elimination.labelled
        else:
            labelled = self.walks(state, prices, hints, listing=True)
        if threshold < (needed := self.highest_allowed(prices, labelled)):
            raise Rejected(f"the threshold {threshold} is too low: it must be at least {needed}")
        parts = zip(labelled, state.remaining, strict=True)
        return replace(state, pools=tuple(walks.enumerate(threshold, arcs) for walks, arcs in parts))

    def shrink(self, state: State, step: Record) -> State:
        fields(step, "a shrink step", "step", "prices")
        if state.pools is None:
            raise Rejected("a shrink step needs a pool of routes")
        prices = read_prices(step["prices"], self.problem, state.rows)
        if state.closed:
            return state
        pools = self.priced_pools(state, prices)
        threshold = self.highest_allowed(prices, pools)
        return replace(state, pools=tuple(pool.within(threshold) for pool in pools))

    def exhaust(self, state: State, step: Record) -> State:
        fields(step, "an exhaust step", "step", "prices")
        if state.pools is None:
            raise Rejected("an exhaust step needs a pool of routes")
        prices = read_prices(step["prices"], self.problem, state.rows)
        if state.closed:
            return state
        pools = self.priced_pools(state, prices)
        if holds_solution(
            self.problem, pools, prices.cuts, self.highest_allowed(prices, pools), self.target - 1
        ):
            raise Rejected(f"the pool's routes make a solution that costs less than {self.target}")
        return replace(state, closed=True)

    def branch(self, state: State, step: Record) -> tuple[State, State]:
        """A route that uses a lost arc stays in its pool's array, but pricing passes over it."""
        typed = ["types"] if self.problem.version > 1 else []
        fields(step, "a branch", "step", "at_most", "enter" if "enter" in step else "arcs", *typed)
        if len(state.rows) >= DEEPEST:
            raise Rejected(f"the tree is more than {DEEPEST} branches deep")
        at_most, types = integer(step["at_most"], "at_most"), read_types(step.get("types", [0]), self.problem)
        if "enter" in step:
            members = np.array(distinct(step["enter"], "the nodes of enter", 0, self.n), np.intp)
        else:
            listed = pairs(step["arcs"], "arcs", self.n)
            if len({(tail, head) for tail, head in listed if tail != head}) < len(listed):
                raise Rejected("the arcs must be distinct, each with two different ends")
            members = np.array(listed, np.intp).reshape(-1, 2)
        above = Row(members, tuple(int(each.number in types) for each in self.problem.types), at_most + 1)
        below = Row(members, tuple(-weight for weight in above.weights), -at_most)
        first = replace(state, rows=(*state.rows, below))
        if at_most == 0:
            kept = ~below.counted_arcs(self.n + 1)
            parts = zip(state.remaining, above.weights, strict=True)
            first = replace(first, remaining=tuple(arcs & kept if counts else arcs for arcs, counts in parts))
        return first, replace(state, rows=(*state.rows, above))


def _bytes_held(waiting: list[tuple[State, int]], state: State) -> int:
    """The memory of the waiting states with one more, which may share arrays with the last of them."""
    shared, held = (waiting[-1][0].arrays(), waiting[-1][1]) if waiting else ([], 0)
    held += sum(array.nbytes for array in state.arrays() if not any(array is other for other in shared))
    if held > TREE_BUDGET:
        raise Rejected("the open branches need more memory than the checker may take")
    return held
