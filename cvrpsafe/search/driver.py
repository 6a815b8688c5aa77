"""The search from start to end."""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from cvrpsafe.branching.probing import Arrivals, BranchingLp
from cvrpsafe.control.options import Options
from cvrpsafe.control.tuning import Tuning
from cvrpsafe.node.context import Context, Host
from cvrpsafe.node.node import Node
from cvrpsafe.node.parts import Parts
from cvrpsafe.node.root import open_root, proof_of_obstacle, root_on_routes, solve_node
from cvrpsafe.problem.errors import InputError
from cvrpsafe.problem.infeasibility import obvious_infeasibility
from cvrpsafe.problem.instance import Instance
from cvrpsafe.problem.solution import find_fault
from cvrpsafe.problem.stop import Stop, Stopped
from cvrpsafe.search.outcome import Outcome, Snapshot, Status
from cvrpsafe.tree.assembly import choose_parts
from cvrpsafe.tree.ledger import Ledger

if TYPE_CHECKING:
    from cvrpsafe.checkpoint.checkpoint import Checkpoint
    from cvrpsafe.parallel.coordinator import Coordinator
    from cvrpsafe.tree.proof_store import ProofStore


class Search(Host):
    """One search. It is optimal or infeasible only if no node is left with a bound below the cutoff."""

    def __init__(
        self,
        instance: Instance,
        parts: Parts,
        stop: Stop,
        store: "ProofStore | None" = None,
        progress: Callable[[Snapshot], None] | None = None,
        checkpoint: "Checkpoint | None" = None,
    ) -> None:
        # A checkpoint holds the proof if there can be one, as a later run may be asked for the certificate.
        proving = store is not None or (checkpoint is not None and parts.options.certifiable)
        self.context = parts.new_context(instance, stop, self, proving)
        self._ledger = Ledger(self.context, store, checkpoint, lambda: root_on_routes(self.context, parts))
        self._parts, self._progress, self._checkpoint = parts, progress, checkpoint
        self._coordinator: Coordinator | None = None

    def run(self) -> Outcome:
        context, ledger = self.context, self._ledger
        if (obstacle := obvious_infeasibility(context.instance)) is None:
            ledger.resume()
        with ExitStack() as stack, suppress(Stopped):
            if obstacle is not None:
                steps = proof_of_obstacle(context, self._parts, obstacle) if context.proving else b""
                ledger.close_at_once(steps)
            elif ledger.tree.waiting or not ledger.opened:
                self._explore(stack)
        ledger.finish()
        return self._outcome(None if obstacle is None else obstacle.reason)

    def _explore(self, stack: ExitStack) -> None:
        context, ledger = self.context, self._ledger
        if context.options.workers > 1 or context.options.scheduler is not None:
            from cvrpsafe.parallel.coordinator import Coordinator, start_workers

            workers = stack.enter_context(closing(start_workers(context, self._parts)))
            self._coordinator = Coordinator(context, ledger, workers)
        if not ledger.opened:
            ledger.open(*open_root(context, self._parts))
            if context.incumbent.closes(ledger.lower_bound):  # the opening closed the root
                ledger.tree.solved += 1
        while (self._coordinator is None or "" in ledger.tree.open) and (node := ledger.take()) is not None:
            result = solve_node(context, self._parts, node if isinstance(node, Node) else node.unpacked())
            ledger.record(node.path, result.bound, result.steps, result.children, result.unfinished)
        if self._coordinator is not None:
            self._coordinator.explore(self.attend)

    def hear_bound(self, path: str, bound: float) -> None:
        self._ledger.hear_bound(path, bound)

    def hear_proof(self, path: str, bound: int, steps: bytes) -> None:
        self._ledger.hear_proof(path, bound, steps)

    def ask_for_gains(self, lp: BranchingLp, places: Sequence[int], steps: int) -> Arrivals:
        return dict if self._coordinator is None else self._coordinator.asker.ask(lp, places, steps)

    def attend(self) -> None:
        context, ledger = self.context, self._ledger
        if self._coordinator is not None:
            self._coordinator.attend()
        ledger.save_if_due()
        if self._within_gap():
            context.stop.request("gap limit")
        if self._progress is not None:
            tree, cost, activity = ledger.tree, context.incumbent.cost, context.meter.activity
            self._progress(Snapshot(ledger.live_bound, cost, tree.solved, tree.waiting, activity))

    def _within_gap(self) -> bool:
        """A bound that a worker has only reported does not count, as its proof may never come."""
        gap, cost, ledger = self.context.options.gap, self.context.incumbent.cost, self._ledger
        if gap is None or cost is None or not 0 < cost - ledger.live_bound <= gap * cost:
            return False
        solved_here = self._coordinator is None or self._coordinator.at_root
        return solved_here or cost - ledger.lower_bound <= gap * cost

    def _outcome(self, obstacle: str | None) -> Outcome:
        context, ledger, checkpoint = self.context, self._ledger, self._checkpoint
        incumbent, reason = context.incumbent, context.stop.reason or ledger.trouble
        bound: int | None = ledger.lower_bound
        status: Status = "unknown" if incumbent.routes is None else "feasible"
        if bound == incumbent.cutoff and incumbent.routes is not None:
            status, reason = "optimal", None
        elif bound == incumbent.cutoff:
            status, bound, reason = "infeasible", None, obstacle or _no_packing(context.instance)
        seconds, counts = dict(context.meter.seconds), dict(context.meter.counts)
        counts["work"] = int(sum(context.meter.work.values()))
        if checkpoint is not None:
            seconds["checkpoint"] = checkpoint.seconds
        warnings = (checkpoint.failure,) if checkpoint is not None and checkpoint.failure else ()
        found = status, context.options.safe, incumbent.cost, bound, incumbent.routes
        return Outcome(*found, ledger.tree.solved, reason, seconds, counts, warnings)


def search(
    instance: Instance,
    options: Options,
    *,
    stop: Stop | None = None,
    initial: list[list[int]] | None = None,
    certificate: Path | None = None,
    checkpoint: Path | None = None,
    progress: Callable[[Snapshot], None] | None = None,
    tuning: Tuning | None = None,
) -> Outcome:
    """Search until the proof is done, `stop` is requested or the node limit is reached."""
    if initial is not None and (fault := find_fault(instance, initial)) is not None:
        raise InputError(f"the initial solution is not one: {fault}")
    if certificate is not None:
        options.check_certifiable()
    stop, parts = stop or Stop(), choose_parts(options, tuning)
    parts.check(instance)
    with ExitStack() as stack:
        store = saved = None
        if certificate is not None:
            from cvrpsafe.tree.proof_store import ProofStore

            store = stack.enter_context(closing(ProofStore()))
        if checkpoint is not None:
            from cvrpsafe.checkpoint.checkpoint import Checkpoint

            saved = stack.enter_context(closing(Checkpoint(checkpoint, instance, options, stop)))
        running = Search(instance, parts, stop, store, progress, saved)
        if initial is not None:
            running.context.incumbent.offer(initial)
        outcome = running.run()
        if store is not None and certificate is not None:
            store.write(certificate, instance, outcome.lower_bound, outcome.routes)
    return outcome


def root_bound(
    instance: Instance, options: Options, stop: Stop | None = None, tuning: Tuning | None = None
) -> float:
    """The safe bound of the root's LP with its cuts, not rounded up; infinity if no solution exists."""
    parts = choose_parts(replace(options, without=(*options.without, "heuristic", "edge-lp")), tuning)
    bound = solve_root_lp(instance, parts, stop or Stop()).host.best_bound
    return math.inf if bound > instance.cost_ceiling else bound


def solve_root_lp(instance: Instance, parts: Parts, stop: Stop) -> Context:
    """Solves the root's LP, with nothing fixed by reduced cost. The context's host has the bound."""
    context = parts.new_context(instance, stop, Host())
    if obvious_infeasibility(instance) is not None:
        context.host.best_bound = math.inf
        return context
    with suppress(Stopped):
        parts.route_solver(context, parts, open_root(context, parts)[0], False).solve()
    return context


def _no_packing(instance: Instance) -> str:
    if not instance.is_plain:
        return "the customers cannot be divided among the vehicles within their limits"
    limits = "the capacity" if instance.timing is None else "the capacity and the times"
    return f"the customers cannot be divided among {instance.fleet} within {limits}"
