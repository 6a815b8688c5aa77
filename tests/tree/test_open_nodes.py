from types import SimpleNamespace

import pytest

from cvrpsafe.tree.open_nodes import Tree


@pytest.mark.parametrize(("pool_bytes", "order"), [(1000, ["0", "10", "110"]), (10**9, ["110", "10", "0"])])
def test_nodes_come_by_their_estimate_until_their_pools_hold_much_memory(pool_bytes, order):
    tree, pool = Tree(), SimpleNamespace(nbytes=pool_bytes)
    for path in "10", "0", "110":
        tree.add(SimpleNamespace(path=path, bound=0, estimate=len(path), pool=pool))
    assert [tree.take().path for _ in order] == order
