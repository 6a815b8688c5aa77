"""What all nodes of one search share."""

from collections.abc import Sequence
from functools import cached_property

from cvrpsafe.bounds.incumbent import Incumbent
from cvrpsafe.branching.brancher import Brancher
from cvrpsafe.branching.probing import Arrivals, BranchingLp
from cvrpsafe.control.meter import Meter
from cvrpsafe.control.options import Options
from cvrpsafe.control.tuning import Tuning
from cvrpsafe.cuts.covers import Covers
from cvrpsafe.graphs.graphs import Graphs
from cvrpsafe.heuristics.schedule import Heuristics
from cvrpsafe.pricing.pricer import Pricer
from cvrpsafe.problem.instance import Instance
from cvrpsafe.problem.stop import Stop

_LABEL_BYTES = 1_200_000_000
_LABEL_SHARE = 0.5


class Host:
    """Whoever has the nodes solved. This one works alone, and only keeps the best bound that it has heard."""

    best_bound = 0.0

    def attend(self) -> None:
        """Called between two activities."""

    def hear_bound(self, path: str, bound: float) -> None:
        self.best_bound = max(self.best_bound, bound)

    def hear_proof(self, path: str, bound: int, steps: bytes) -> None:
        """The steps that prove a bound of a node that is still being solved, so that they can be saved."""

    def ask_for_gains(self, lp: BranchingLp, places: Sequence[int], steps: int) -> Arrivals:
        """Let idle workers probe these candidates of strong branching."""
        return dict


class Context:
    """The instance and settings of a search, and what lasts from node to node. `proving`: a certificate is written."""

    def __init__(
        self,
        instance: Instance,
        options: Options,
        tuning: Tuning,
        stop: Stop,
        host: Host,
        proving: bool = False,
    ) -> None:
        self.instance, self.options, self.tuning = instance, options, tuning
        self.stop, self.host, self.proving = stop, host, proving
        self.graphs = Graphs(instance)
        self.meter, self.incumbent = Meter(host.attend), Incumbent(self.graphs)
        self.brancher = Brancher(self.incumbent, tuning, self.meter, stop, host.ask_for_gains)

    def uses(self, technique: str) -> bool:
        return technique not in self.options.without

    @cached_property
    def pricer(self) -> Pricer:
        limit = self.options.memory_limit
        most_bytes = _LABEL_BYTES if limit is None else int(min(limit * 1e9 * _LABEL_SHARE, 2**60))
        return Pricer(self.graphs, self.stop, most_bytes, self.uses("vector"))

    @cached_property
    def heuristics(self) -> Heuristics:
        return Heuristics(self.incumbent, self.pricer, self.meter, self.options.seed, self.tuning)

    @cached_property
    def covers(self) -> Covers:
        return Covers(self.graphs)
