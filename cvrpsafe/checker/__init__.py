"""Checks certificates and solutions, sharing only the instance and the readers with the solver.

Read it in this order, beside docs/certificate.md: `certificate` (the claim), `problem`, `tree` (the steps), `prices`,
`labeller`, `pool` and `exhaust`, and then csrc/checker/label.h, walks.c, dominance.c, routes.c, pool.c,
partition.c and seen.c.
"""

from cvrpsafe.checker.verdict import Verdict
from cvrpsafe.checker.verify import verify_file

__all__ = ["Verdict", "verify_file"]
