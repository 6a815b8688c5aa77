"""How wide a box the duals of a node's LPs get."""

import numpy as np

from cvrpsafe.master.dense_point import Box
from cvrpsafe.native.arrays import Floats
from cvrpsafe.node.context import Context

_STALLED, _LATER, _OPEN = 0.1, 0.6, 1000.0  # times the width of the root's first box


class Boxes:
    """The boxes of one node. A small LP needs a tight one only while it is `fresh`: at first, or with new ng sets."""

    def __init__(self, context: Context) -> None:
        self._width, self._customers = context.tuning.box_width, context.instance.customers
        self.fresh = True

    def for_small_lp(self, centre: Floats, before_convergence: bool, stalled: bool) -> Box:
        share = _OPEN if not self.fresh else 1.0 if before_convergence else _LATER / 2
        return self._box(centre, _STALLED if stalled else share)

    def for_large_lp(self, centre: Floats, rows: int, stalled: bool = False) -> Box:
        """It also holds the duals of the new rows, near 0."""
        return self._box(np.pad(centre, (0, rows - len(centre))), _STALLED if stalled else _LATER)

    def _box(self, centre: Floats, share: float) -> Box:
        return Box(centre, share * (self._width * float(np.abs(centre[1 : self._customers + 1]).mean())))
