"""From the options to the parts of a node solver. Only this knows the alternatives in `methods`."""

from dataclasses import replace
from functools import partial
from importlib import import_module

from cvrpsafe.control.options import CERTIFIED_CUTS, CUT_FAMILIES, DUAL_INEQUALITIES, Options
from cvrpsafe.control.tuning import Tuning
from cvrpsafe.master.restricted import Loop, Master
from cvrpsafe.node.context import Context
from cvrpsafe.node.node import Node
from cvrpsafe.node.parts import Parts, Solver
from cvrpsafe.pricing.pricer import Pricer
from cvrpsafe.problem.stop import Stop

_DEFAULT_METHODS = "ng", "safe", "simplex", "smoothing"


# A small instance often ends with its first LP, in less time than these two take to load.
def _simplex_solver(context: Context, parts: Parts, node: Node, branching: bool) -> Solver:
    from cvrpsafe.node.simplex_solver import SimplexSolver

    return SimplexSolver(context, parts, node, branching)


def _run_scip(master: Master, loop: Loop, stop: Stop) -> None:
    from cvrpsafe.master.scip_run import run_scip

    run_scip(master, loop, stop)


def choose_parts(options: Options, tuning: Tuning | None = None) -> Parts:
    """An alternative is imported only if it is asked for, and turns off the techniques that it cannot work with."""
    tuning, without = tuning or Tuning(), options.without
    walks = partial(Pricer.relaxation, size=tuning.ng_size, load=False)
    further = [name for name in CUT_FAMILIES if name in options.cuts and name not in CERTIFIED_CUTS]
    plain_only = [f"the cut family {name}" for name in further]
    separators = tuple(import_module(f"cvrpsafe.methods.cuts.{name}").separate for name in further)
    parts = Parts(options, tuning, _simplex_solver, _run_scip, walks, separators=separators)
    if options.pricing == "q-route":
        parts = replace(parts, first_relaxation=partial(Pricer.relaxation, size=0, cycle=options.cycle))
        without += ("ng-growth",)
    if options.pricing == "elementary":
        from cvrpsafe.methods.elementary import ElementaryGeneration

        parts = replace(parts, column_generation=ElementaryGeneration, forbids_all_cycles=True)
    if not options.safe:
        from cvrpsafe.methods.unsafe.generation import UnsafeGeneration, UnsafeSubproblem

        parts = replace(parts, column_generation=UnsafeGeneration, subproblem=UnsafeSubproblem)
        without += ("elimination", "enumeration", "edge-lp")  # they rest on safe bounds
        plain_only.append("the method of unsafe bounds")
    if options.stabilization in DUAL_INEQUALITIES:
        from cvrpsafe.methods.dual_inequalities.lp import Inequalities

        parts = replace(parts, run_master=Inequalities(options.stabilization))
        without += ("look-ahead",)  # its dense LP has no columns but routes
        plain_only.append(f"the stabilization {options.stabilization}")
    if options.master == "interior":
        from cvrpsafe.methods.interior.node_solver import InteriorSolver, tuned

        parts, tuning = replace(parts, route_solver=InteriorSolver), tuned(tuning)
        without += ("strong-branching", "look-ahead", "edge-lp")  # they need the simplex method
        plain_only.append("the interior master")
    if (options.pricing, options.bounds, options.master, options.stabilization) != _DEFAULT_METHODS:
        without += ("ascent", "first-lp", "stock")  # they would hide what they do
    if options.stabilization != "smoothing":
        tuning = replace(tuning, smoothing_weight=0, box_width=0)
    if "strong-branching" in without:
        tuning = replace(tuning, candidates=1)
    return replace(
        parts, options=replace(options, without=without), tuning=tuning, plain_only=tuple(plain_only)
    )
