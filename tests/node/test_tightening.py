"""How heavy pricing may get before a node has no more rank-1 cuts."""

import pytest

from cvrpsafe.control.tuning import Tuning
from cvrpsafe.node.root import open_root
from cvrpsafe.node.tightening import Tightening
from tests.support.instances import random_instance
from tests.support.solving import new_context


@pytest.mark.parametrize("gap, bearable", [(0.05, 1e6), (0.01, 1e6), (0.002, 2e5), (0, 7e4)])
def test_a_narrow_gap_is_left_to_branching_sooner(gap, bearable):
    instance = random_instance(0, 12, "plane", "light", "free", "none")
    context, parts = new_context(instance, Tuning(heaviest_pricing=1e6, narrow_gap=0.01))
    root, _ = open_root(context, parts)
    subproblem = parts.open(context, root)
    subproblem.value = (context.incumbent.cutoff - 1) / (1 + gap)
    tightening = Tightening(context, subproblem, root, False)
    assert tightening.memory(0.99 * bearable) == "edges"
    assert tightening.memory(1.01 * bearable) is None
