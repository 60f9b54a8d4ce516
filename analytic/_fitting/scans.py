"""Parameters that Newton's method cannot be trusted with, and that are tried on a grid.

A rough one, such as a knot, gives the likelihood corners and many peaks. A scanned one, such as
b, can make it rise for ever. The other parameters are fitted at each point of the grid.
"""

from collections.abc import Callable

import numpy as np

from analytic._core import Array, InputError
from analytic._fitting.estimates import Estimates, Status
from analytic._fitting.problem import Problem
from analytic._fitting.smooth import fit_smoothly, search
from analytic._laws import Columns, Role

Solver = Callable[..., Estimates]  # fits a problem, and takes `simplex`

POINTS = 12_000  # deaths fitted at once: the arrays then stay in the processor's cache
_DROP = 1.92  # of the log-likelihood at the ends of a 95% profile interval
_ZOOMS = 4
_AROUND = np.array([-3, -2, -1, 1, 2, 3]) / 4  # of the last step
_SCREEN = 257  # values across the whole range


def grid_of(problem: Problem, name: str) -> Array:
    """Return the values to try, in a row for each data set."""
    grid = problem.family.grid(name, problem)
    if grid is None:
        raise InputError(f"the law {problem.family.name} has no grid on which to estimate {name}")
    return grid


def fit_along(problem: Problem, grids: Columns, solve: Solver) -> Estimates:
    """Fit each data set at each of its values. The rows go set by set, value by value."""
    rows, size = next(iter(grids.values())).shape
    result = Estimates.blank(rows * size, len(problem.names))
    at_once = max(POINTS // int(problem.observations.sizes.sum()), 1)
    for first in range(0, size, at_once):
        tried = np.arange(first, min(first + at_once, size))
        row, column = np.arange(rows).repeat(len(tried)), np.tile(tried, rows)
        part = problem if len(tried) == 1 else problem.take(row)
        held = {name: grid[row, column] for name, grid in grids.items()}
        result.put(row * size + column, solve(part.holding_each(held)))
    return result


def scan_rough(problem: Problem, solve: Solver, simplex: bool) -> Estimates:
    """Fit at the best value of a rough parameter, which gets no standard error."""
    name = problem.with_role(Role.ROUGH)[0]
    grid = grid_of(problem, name)
    best = _screened(problem, name, grid)
    unknown = np.isnan(best).nonzero()[0]
    if len(unknown):
        best[unknown] = _zoomed(problem.take(unknown), name, grid[unknown], solve)
    result = solve(problem.holding_each({name: best}), simplex=simplex)
    result.forget_covariance(problem.names.index(name))
    return result


def _zoomed(problem: Problem, name: str, grid: Array, solve: Solver) -> Array:
    """Fit at every value, then close in on the best."""
    rows, first, last = np.arange(len(grid)), grid[:, :1], grid[:, -1:]
    step = np.diff(grid, axis=1).max(axis=1, initial=0.0)[:, None]
    best, height = grid[:, 0], np.full(len(grid), -np.inf)
    for _ in range(_ZOOMS + 1):
        fits = fit_along(problem, {name: grid}, solve)
        heights = np.where(fits.converged, fits.log_likelihood, -np.inf).reshape(grid.shape)
        top = heights.argmax(axis=1)
        best = np.where(heights[rows, top] > height, grid[rows, top], best)
        height = np.maximum(heights[rows, top], height)
        grid, step = np.clip(best[:, None] + step * _AROUND, first, last), step / 4
    return best


def _screened(problem: Problem, name: str, grid: Array) -> Array:
    """Find the best value from the objective's own forecasts of the profile; NaN if it has none.

    A forecast is best near the fit that it comes from. So the whole range is screened from its
    middle and then from its peak, and the two highest peaks are each fitted and looked at closely.
    """
    rows, first, last = np.arange(len(grid)), grid[:, 0], grid[:, -1]
    nothing = np.full(len(grid), np.nan)
    if len(problem.with_role(Role.ROUGH)) > 1:
        return nothing
    whole = np.linspace(first, last, _SCREEN, axis=1)
    heights = _screen(problem, name, (first + last) / 2, whole)
    if np.isinf(heights).all():
        return nothing
    heights = _screen(problem, name, whole[rows, heights.argmax(axis=1)], whole)
    highest = heights.argmax(axis=1)
    padded = np.pad(heights, ((0, 0), (1, 1)), constant_values=-np.inf)
    is_peak = (heights >= padded[:, :-2]) & (heights >= padded[:, 2:])
    apart = np.abs(np.arange(_SCREEN) - highest[:, None]) > _SCREEN // 16
    runner_up = np.where(is_peak & apart, heights, -np.inf)
    close = (runner_up.max(axis=1) > heights.max(axis=1) - 0.5).nonzero()[0]

    best, height = _close_up(problem, name, whole, highest)
    if len(close):
        second = runner_up[close].argmax(axis=1)
        other, its_height = _close_up(problem.take(close), name, whole[close], second)
        best[close] = np.where(its_height > height[close], other, best[close])
    return np.where(np.isfinite(height), best, np.nan)


def _close_up(problem: Problem, name: str, whole: Array, at: np.ndarray) -> tuple[Array, Array]:
    """Fit at one point of each row of a grid, and return the best value nearby and its height."""
    rows, reach = np.arange(len(whole)), _SCREEN // 16
    low, high = np.maximum(at - reach, 0), np.minimum(at + reach, _SCREEN - 1)
    near = np.linspace(whole[rows, low], whole[rows, high], 2 * _SCREEN - 1, axis=1)
    heights = _screen(problem, name, whole[rows, at], near)
    return near[rows, heights.argmax(axis=1)], heights.max(axis=1)


def _screen(problem: Problem, name: str, value: Array, grid: Array) -> Array:
    found = search(problem.holding_each({name: value}))
    heights = found.objective.screen(found.best.theta, name, grid)
    if heights is None:
        return np.full(grid.shape, -np.inf)
    return np.where(found.best.converged[:, None] & np.isfinite(heights), heights, -np.inf)


def scan_shape(problem: Problem, solve: Solver, simplex: bool) -> Estimates:
    """Fit with the scanned parameters free, or say that the data cannot fix one of them."""
    grids = {name: grid_of(problem, name) for name in problem.with_role(Role.SCANNED)}
    shape = tuple(grid.shape[1] for grid in grids.values())
    places = np.indices(shape).reshape(len(shape), -1)
    product = {name: grids[name][:, at] for name, at in zip(grids, places, strict=True)}
    fits = fit_along(problem, product, solve)
    heights = np.where(np.isnan(fits.log_likelihood), -np.inf, fits.log_likelihood)
    heights = heights.reshape(len(problem), -1)
    best = heights.argmax(axis=1)
    result = fits.take(np.arange(len(problem)) * heights.shape[1] + best)
    inside = (np.subtract(shape, 1) > places[:, best].T).all(axis=1)
    rows = (inside & np.isfinite(heights.max(axis=1))).nonzero()[0]
    if len(rows):
        result.put(rows, _polished(problem.take(rows), result.values[rows], simplex))
    for row in np.isfinite(heights.max(axis=1)).nonzero()[0]:
        floor = np.fmax(heights[row].max(), result.log_likelihood[row]) - _DROP
        own = {name: grid[row] for name, grid in grids.items()}
        reason = _unfixed(problem, own, heights[row].reshape(shape) > floor)
        if reason:
            result.covariance[row] = np.nan
            result.fail(row, Status.DEGENERATE, reason)
    return result


def _polished(problem: Problem, values: Array, simplex: bool) -> Estimates:
    """Climb from the best point of the grid, with the rough parameters held there."""
    start = dict(zip(problem.names, values.T, strict=True))
    rough = {name: start[name] for name in problem.with_role(Role.ROUGH)}
    result = fit_smoothly(problem.holding_each(rough), start, simplex)
    for name in rough:
        result.forget_covariance(problem.names.index(name))
    return result


def _unfixed(problem: Problem, grids: Columns, plausible: np.ndarray) -> str:
    """Name a parameter whose plausible values run off its grid, or from its bound far into it."""
    for axis, (name, grid) in enumerate(grids.items()):
        values = grid[np.moveaxis(plausible, axis, 0).reshape(len(grid), -1).any(axis=1)]
        ends = {grid[0], grid[-1]} & set(values)
        open_ended = bool(ends - set(problem.family.parameters[name].bounds))
        if open_ended or (ends and len(values) >= len(grid) / 2):
            return (
                f"degenerate: the data cannot fix {name}. Values from {values[0]:.3g} to "
                f"{values[-1]:.3g}, at the end of the range tried, fit about equally well"
            )
    return ""
