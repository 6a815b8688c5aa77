"""The dense simplex method against SCIP's."""

import numpy as np
import pytest
from pyscipopt import Model, quicksum

from cvrpsafe.master.dense_lp import DenseLp
from cvrpsafe.problem.stop import Stop
from tests.support.solving import seeds


def covering_lp(seed, equations, inequalities, columns):
    """The first column meets every row, at a high cost."""
    chance, rows = np.random.default_rng(seed), equations + inequalities
    lines = (chance.random((columns, rows)) < 0.25).astype(np.int32)
    lines[:, equations:] *= chance.choice(np.array([-1, 1, 2], np.int32), inequalities)
    lower = np.append(np.ones(equations), np.where(lines[:, equations:].sum(axis=0) < 0, -1.0, 2.0))
    lines[0], costs = np.maximum(lower, 0), chance.integers(1, 30, columns).astype(float)
    costs[0] = 10_000
    return lines, costs, lower, np.append(np.ones(equations), np.full(inequalities, np.inf))


def least_cost(lines, costs, lower, upper):
    model = Model()
    model.hideOutput()
    values = [model.addVar(obj=cost) for cost in costs]
    for row, least, most in zip(lines.T.tolist(), lower, upper, strict=True):
        total = quicksum(entry * value for entry, value in zip(row, values, strict=True))
        model.addCons(total == least if least == most else total >= least)
    model.optimize()
    return model.getObjVal()


def solved_from(duals, wished, lines, costs, lower, upper):
    lp = DenseLp(lower, upper)
    lp.add(lines, costs)
    assert lp.start_near(duals, np.append(np.zeros(len(lower), bool), wished), Stop())
    duals = lp.solve(1e-9, Stop())
    values, _, basic = (each[len(lower) :] for each in lp.read())
    assert (values >= -1e-6).all() and (lower - 1e-4 <= values @ lines).all()
    assert (values @ lines <= upper + 1e-4).all()
    assert duals @ lower == pytest.approx(least_cost(lines, costs, lower, upper), rel=1e-4)
    return duals, basic


@pytest.mark.parametrize("size", [4, 25])
def test_new_rows_are_taken_from_the_last_duals(size):
    for seed in seeds(5):
        lines, costs, lower, upper = covering_lp(seed, size, size, 12 * size)
        fewer = np.ascontiguousarray(lines[:, :size]), costs, lower[:size], upper[:size]
        duals, basic = solved_from(np.zeros(size), np.zeros(len(costs), bool), *fewer)
        solved_from(np.pad(duals, (0, size)), basic, lines, costs, lower, upper)


def test_poor_duals_cost_only_time():
    for seed in seeds(5):
        chance = np.random.default_rng(seed)
        solved_from(chance.normal(0, 50, 20), chance.random(100) < 0.5, *covering_lp(seed, 12, 8, 100))
