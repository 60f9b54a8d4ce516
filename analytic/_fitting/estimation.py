"""Estimation of any problem: the batches, and the route that its parameters' roles call for."""

import numpy as np

from analytic._core import keep_heap_warm
from analytic._fitting.estimates import Estimates, Status
from analytic._fitting.problem import Problem
from analytic._fitting.scans import POINTS, scan_rough, scan_shape
from analytic._fitting.smooth import fit_smoothly
from analytic._laws import Role


def estimate(problem: Problem, simplex: bool = False) -> Estimates:
    """Fit every data set. One that cannot be fitted gets a row that says why."""
    counts = problem.observations.counts
    with np.errstate(all="ignore"):
        if len(problem) == 1 and counts[0] >= problem.fewest:
            return _checked(problem, solve(problem, simplex))
        keep_heap_warm()
        result = Estimates.blank(len(problem), len(problem.names))
        too_few = f"too few {problem.observations.noun}: at least {problem.fewest} are needed"
        result.fail(counts < problem.fewest, Status.TOO_FEW, too_few)
        order = np.argsort(counts, kind="stable")  # rows of like length need little padding
        order = order[counts[order] >= problem.fewest]
        batch = np.cumsum(problem.observations.sizes[order]) // POINTS
        for rows in np.split(order, np.flatnonzero(np.diff(batch)) + 1):
            if len(rows):
                result.put(rows, solve(problem.take(rows), simplex))
        return _checked(problem, result)


def solve(problem: Problem, simplex: bool = False) -> Estimates:
    """Fit data sets that are all long enough, in one batch."""
    if problem.with_role(Role.SCANNED):
        return scan_shape(problem, solve, simplex)
    if problem.with_role(Role.ROUGH):
        return scan_rough(problem, solve, simplex)
    return fit_smoothly(problem, simplex=simplex)


def _checked(problem: Problem, result: Estimates) -> Estimates:
    """Withdraw convergence from estimates that make no model."""
    rows = result.converged.nonzero()[0]
    reasons = problem.refusals(dict(zip(problem.names, result.values[rows].T, strict=True)))
    for i in reasons.nonzero()[0]:
        result.fail(rows[i], Status.NO_MODEL, f"the estimates make no model: {reasons[i]}")
    return result
