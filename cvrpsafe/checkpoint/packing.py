"""A node packed for a file or another process. To keep it or pass it on, one need not unpack it."""

import hashlib
from dataclasses import dataclass, field, replace

from cvrpsafe.checkpoint.encoding import decode, encode
from cvrpsafe.native.routes import Routes
from cvrpsafe.node.node import Node


@dataclass(frozen=True, slots=True)
class Pool:
    """Routes under a key made from their content. `data` is empty on the way to one who has them."""

    key: str
    data: bytes = b""

    @property
    def nbytes(self) -> int:
        return len(self.data)


@dataclass(frozen=True, slots=True)
class PackedNode:
    """What the tree must know of a node, and in `data` all of it but the pool, which nodes often share."""

    path: str
    bound: int
    estimate: float
    pool: Pool | None
    data: bytes

    def unpacked(self) -> Node:
        return Packer().unpack(self)


Entry = Node | PackedNode


@dataclass(frozen=True)
class State:
    """The best solution and, once there is a tree, its `open` nodes and the bounds that some have `reached`."""

    routes: list[list[int]] | None
    open: dict[str, Entry] | None = None
    reached: dict[str, int] = field(default_factory=dict)
    solved: int = 0
    work: float = 0


class Packer:
    """Packs and unpacks nodes. `pools` has the routes of each key that it has met and was not told to forget."""

    def __init__(self) -> None:
        self.pools: dict[str, Routes] = {}

    def pack(self, node: Entry) -> PackedNode:
        """A pool that this packer knows is named by its key alone."""
        if isinstance(node, PackedNode):
            return node
        pool = None if node.pool is None else self._pack_pool(node.pool)
        return PackedNode(node.path, node.bound, float(node.estimate), pool, encode(replace(node, pool=None)))

    def unpack(self, packed: PackedNode) -> Node:
        node: Node = decode(packed.data)
        if (pool := packed.pool) is None:
            return node
        if pool.key not in self.pools:
            self.pools[pool.key] = decode(pool.data)
        return replace(node, pool=self.pools[pool.key])

    def keep_only(self, keys: frozenset[str]) -> None:
        self.pools = {key: routes for key, routes in self.pools.items() if key in keys}

    def _pack_pool(self, routes: Routes) -> Pool:
        for key, known in self.pools.items():
            if known is routes:
                return Pool(key)
        data = encode(routes)
        self.pools[key := hashlib.sha256(data).hexdigest()] = routes
        return Pool(key, data)


def with_pools(nodes: list[PackedNode], known: Pool | None = None) -> list[PackedNode]:
    """The nodes with the data of each pool, taken from the first of them that has it or from `known`."""
    pools = {} if known is None else {known.key: known}
    return [
        packed
        if packed.pool is None
        else replace(packed, pool=pools.setdefault(packed.pool.key, packed.pool))
        for packed in nodes
    ]
