"""The open nodes, and the bound that they give."""

import heapq
from collections import Counter
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cvrpsafe.checkpoint.packing import Entry

_BYTES_OF_NODE, _MOST_BYTES = 200_000, 100_000_000


class Tree:
    """The open nodes, in the order in which they are solved.

    They come by their estimate, so that little is proved under a poor incumbent. But once pools would hold much memory,
    the nodes with one come first, deepest first. A node is open from `add` to `close`, also while it is being
    solved. `reached` has the bound of each open node that an interrupted attempt has raised.
    """

    def __init__(self) -> None:
        self.open: dict[str, Entry] = {}
        self.reached: dict[str, int] = {}
        self.solved = 0
        self._waiting: list[tuple[int, float, str]] = []
        self._bounds: Counter[int] = Counter()

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def add(self, node: "Entry") -> None:
        self.open[node.path] = node
        self.put_back(node)

    def clear(self) -> None:
        for each in self.open, self.reached, self._waiting, self._bounds:
            each.clear()

    def put_back(self, node: "Entry") -> None:
        urgent = node.pool is not None and (node.pool.nbytes + _BYTES_OF_NODE) * len(self.open) > _MOST_BYTES
        heapq.heappush(self._waiting, (-len(node.path) if urgent else 0, node.estimate, node.path))
        self._bounds[self.bound_of(node.path)] += 1

    def take(self) -> "Entry":
        path = heapq.heappop(self._waiting)[-1]
        self._bounds[bound := self.bound_of(path)] -= 1
        if not self._bounds[bound]:
            del self._bounds[bound]
        return self.open[path]

    def close(self, path: str) -> None:
        """For a node that was taken."""
        del self.open[path]
        self.reached.pop(path, None)

    def bound_of(self, path: str) -> int:
        return self.reached.get(path, self.open[path].bound)

    def least_waiting_bound(self, cutoff: int) -> int:
        return min(min(self._bounds, default=cutoff), cutoff)

    def lower_bound(self, cutoff: int) -> int:
        return min([cutoff, *map(self.bound_of, self.open)])
