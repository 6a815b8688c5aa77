"""The choices that a user makes about a search."""

from dataclasses import dataclass
from fractions import Fraction

from cvrpsafe.problem.errors import InputError


@dataclass(frozen=True)
class Options:
    """The options of a search. `memory_limit` is in GB; `without` names techniques to turn off."""

    time_limit: float | None = None
    memory_limit: float | None = None
    node_limit: int | None = None
    gap: Fraction | None = None
    seed: int = 0
    pricing: str = "ng"
    cycle: int = 3
    cuts: tuple[str, ...] = ("capacity", "rank1")
    stabilization: str = "smoothing"
    master: str = "simplex"
    without: tuple[str, ...] = ()
    workers: int = 1
    scheduler: str | None = None
    bounds: str = "safe"
    epsilon: float = 1e-6

    def __post_init__(self) -> None:
        if self.master == "interior" and (not self.safe or self.stabilization in DUAL_INEQUALITIES):
            other = f"{self.stabilization} stabilization" if self.safe else "unsafe bounds"
            raise InputError(f"the interior master cannot be combined with {other}")

    @property
    def safe(self) -> bool:
        return self.bounds == "safe"

    @property
    def certifiable(self) -> bool:
        return self.safe and set(self.cuts) <= set(CERTIFIED_CUTS)

    def check_certifiable(self) -> None:
        if not self.safe:
            raise InputError("unsafe bounds prove nothing, so they cannot give a certificate")
        if unknown := [name for name in self.cuts if name not in CERTIFIED_CUTS]:
            raise InputError(f"a certificate cannot hold {unknown[0]} cuts: the checker does not know them")


PRICINGS = ("ng", "elementary", "q-route")
MASTERS = ("simplex", "interior")
CERTIFIED_CUTS = ("capacity", "rank1")
CUT_FAMILIES = (*CERTIFIED_CUTS, "framed", "comb", "multistar", "hypotour")
DUAL_INEQUALITIES = ("s-doi", "f-doi", "sf-doi")
STABILIZATIONS = ("none", "smoothing", *DUAL_INEQUALITIES)
BOUNDS = ("safe", "unsafe")
FORMULATIONS = ("L1", "L2", "L3")
TECHNIQUES = (
    "heuristic",
    "elimination",
    "enumeration",
    "exhaustion",
    "ng-growth",
    "strong-branching",
    "vector",
    "look-ahead",
    "variation",
    "edge-lp",
    "ascent",
    "first-lp",
    "stock",
)
