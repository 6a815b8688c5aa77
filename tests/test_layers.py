"""Imports go one way: a package may use only those before it."""

import ast
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "cvrpsafe"
TRUSTED = ["_native", "native", "graphs", "cuts", "pricing", "bounds"]
SOLVER = [*TRUSTED, "control", "master", "ascent", "heuristics", "branching", "node", "methods"]
SOLVER += ["checkpoint", "tree", "parallel", "search"]
LAYERS = ["problem", "formats", "checker", *SOLVER, "report", "api", "batch", "experiments", "cli"]
FOLDERS = sorted(path.parent.name for path in PACKAGE.glob("*/__init__.py"))


def imports_of(layer, pattern="*.py"):
    """The full names that a package imports, also inside functions."""
    for file in (PACKAGE / layer).rglob(pattern):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{file} has a relative import"
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


def layers_used(layer):
    return {name.split(".")[1] for name in imports_of(layer) if name.startswith("cvrpsafe.")} - {
        "__version__"
    }


@pytest.mark.parametrize("layer", FOLDERS)
def test_a_package_imports_only_those_before_it(layer):
    assert layers_used(layer) <= set(LAYERS[: LAYERS.index(layer) + 1])


def test_the_checker_and_the_solver_share_only_the_instance_and_the_readers():
    assert not {name.split(".")[0] for name in imports_of("checker")} & {"pyscipopt", "pyvrp"}
    assert [layer for layer in SOLVER if "checker" in layers_used(layer)] == []


def test_what_discards_solutions_knows_no_lp_and_no_thresholds():
    assert layers_used("bounds") <= {"problem", *TRUSTED}
    assert not {name.split(".")[0] for layer in TRUSTED for name in imports_of(layer)} & {
        "pyscipopt",
        "pyvrp",
    }


def test_only_the_subproblem_writes_steps_or_narrows_a_region():
    for file in PACKAGE.rglob("*.py"):
        changed = {
            node.attr
            for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
            if isinstance(node, ast.Attribute)
            and ast.unparse(node.value).endswith("subproblem")
            and (isinstance(node.ctx, ast.Store) or node.attr.startswith("_"))
        }
        assert changed <= {"relaxation"}, file


def test_one_file_of_the_solver_knows_the_methods():
    knowing = {
        f"{layer}/{file.name}"
        for layer in SOLVER
        for file in (PACKAGE / layer).glob("*.py")
        if layer != "methods" and "cvrpsafe.methods" in file.read_text(encoding="utf-8")
    }
    assert knowing == {"tree/assembly.py"}


def test_a_default_search_imports_no_method():
    sample = PACKAGE.parent / "data" / "samples" / "city.vrp"
    program = (
        f"import cvrpsafe, sys; cvrpsafe.solve({str(sample)!r}, without=['first-lp']); print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-P", "-c", program], text=True).split()
    assert "cvrpsafe.node.simplex_solver" in modules
    assert [name for name in modules if name.startswith("cvrpsafe.methods")] == []


@pytest.mark.parametrize("layer", SOLVER[1:])
def test_the_modules_of_a_package_of_the_solver_import_in_no_circle(layer):
    uses = {
        file.stem: {
            name.split(".")[2]
            for name in imports_of(layer, file.name)
            if name.startswith(f"cvrpsafe.{layer}.")
        }
        for file in (PACKAGE / layer).glob("*.py")
    }
    assert set(TopologicalSorter(uses).static_order()) >= set(uses)


def test_no_folder_has_over_18_files():
    sizes = Counter(file.parent for file in PACKAGE.rglob("*.py"))
    assert {folder.name: size for folder, size in sizes.items() if size > 18} == {}
