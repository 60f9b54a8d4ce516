"""Estimation where the likelihood is smooth and has a maximum: one Newton search a data set."""

from typing import NamedTuple

import numpy as np

from analytic._core import Array
from analytic._data import too_coarse
from analytic._fitting.differences import NumericalObjective
from analytic._fitting.estimates import Estimates, Status
from analytic._fitting.newton import Optimum, maximise, without
from analytic._fitting.problem import REFINEMENTS, Problem
from analytic._fitting.simplex import restarted_nelder_mead
from analytic._laws import Columns, Objective, Terms

_NO_MAXIMUM = "no maximum was found: the likelihood is flat, or rises towards impossible values"
_NO_START = "the likelihood is zero at the starting values"
_ROUGH = "the likelihood's integrals could not be made accurate"


class Search(NamedTuple):
    """An objective, where the search on it ended, and which coordinates lie on a bound there."""

    objective: Objective
    best: Optimum
    on_bound: np.ndarray
    terms: Terms


def search(
    problem: Problem, start: Columns | None = None, simplex: bool = False, level: int = 0
) -> Search:
    """Climb with exact derivatives if the family has them and no `start` is given."""
    family, terms = problem.family, problem.terms(level)
    objective = family.objective(terms, problem, problem.held) if start is None else None
    if objective is None:
        objective = NumericalObjective(problem, terms, start or family.start(problem, problem.held))
    limits = [family.parameters[name].limits for name in objective.names]
    lower, upper = np.array(limits).reshape(-1, 2).T
    if simplex and objective.names:
        top = restarted_nelder_mead(objective, lower, upper)
        best = maximise(objective, top[None], lower, upper, iterations=0)
    else:
        best = maximise(objective, objective.start, lower, upper)
    return Search(objective, best, (best.theta <= lower) | (best.theta >= upper), terms)


def fit_smoothly(
    problem: Problem, start: Columns | None = None, simplex: bool = False, level: int = 0
) -> Estimates:
    """Fit every data set, and again with narrower panels wherever the first were too wide."""
    found = search(problem, start, simplex, level)
    best, result = found.best, _estimates(problem, found)
    converged = np.count_nonzero(best.converged)
    if converged < len(problem):
        result.fail(~best.converged, Status.NO_MAXIMUM, _NO_MAXIMUM)
        result.fail(~np.isfinite(best.value), Status.BAD_START, _NO_START)
    if converged and found.terms.gap.shape[1] > found.terms.head:
        alive = found.objective.alive(best.theta)
        coarse = (best.converged & too_coarse(alive, found.terms.head)).nonzero()[0]
        if len(coarse) and level < REFINEMENTS:
            own = start and {name: column[coarse] for name, column in start.items()}
            result.put(coarse, fit_smoothly(problem.take(coarse), own, simplex, level + 1))
        elif len(coarse):
            result.fail(coarse, Status.INACCURATE, _ROUGH)
    return result


def _estimates(problem: Problem, found: Search) -> Estimates:
    names, objective, best = problem.names, found.objective, found.best
    values = np.empty((len(problem), len(names)))
    covariance = np.zeros((len(problem), len(names), len(names)))
    linked, jacobian = objective.linked(best.theta)
    free = np.array([names.index(name) for name in objective.names], dtype=np.intp)
    logged = [problem.family.parameters[name].positive for name in objective.names]
    values[:, free] = np.where(logged, np.exp(linked), linked)
    for name, column in problem.held.items():
        values[:, names.index(name)] = column
    unknown = found.on_bound | ~best.converged[:, None]
    covariance[:, free[:, None], free] = _covariance(best.hessian, jacobian, unknown)
    return Estimates.of(values, covariance, best.value)


def _covariance(hessian: Array, jacobian: Array, unknown: np.ndarray) -> Array:
    """Invert the observed information, with parameters on a bound held there and left as NaN."""
    if not np.count_nonzero(unknown):
        return jacobian @ np.linalg.inv(-hessian) @ jacobian.transpose(0, 2, 1)
    cut = unknown[:, :, None] | unknown[:, None, :]
    inverse = np.where(cut, 0.0, np.linalg.inv(-without(hessian, unknown)))
    return np.where(cut, np.nan, jacobian @ inverse @ jacobian.transpose(0, 2, 1))
