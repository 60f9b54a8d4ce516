"""Adaptive importance sampling, which tries harder until its weights can be trusted."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytic._core import Array, Index, InputError, effective_size, normalised, pareto_shape
from simlongevity._posterior.proposal import Proposal

LEAST_ESS = 400
HIGHEST_PARETO_K = 0.7

_BATCH = 500  # points evaluated at once: few enough to stay in the processor's cache
_FITTING_SHARE = 0.2  # weights are flattened until this share of a pilot's draws is effective
_GOOD_SHARE = 0.3  # of the draws; a sample with fewer effective ones is refined
_LEAST_BRANCH_SHARE = 0.05

# Given points, a row each: the log of prior times likelihood, and a row of values to keep for
# each. A target may draw further variables itself, and then divides by their density.
Target = Callable[[Array, np.random.Generator], tuple[Array, Array]]


class Branch(NamedTuple):
    """One of the alternatives that a posterior weighs, such as a plateau and a rising hazard."""

    target: Target
    start: Proposal
    probability: float = 1.0


class _Effort(NamedTuple):
    pilot: int  # draws in each round of adaptation
    rounds: int  # the most rounds
    settled: int  # rounds in a row that must leave the proposal much as it was
    growth: float  # the most that its variance may grow in such a round
    components: int
    draws: int  # as a multiple of those asked for


_EFFORTS = (
    _Effort(pilot=400, rounds=25, settled=1, growth=3.0, components=1, draws=1),
    _Effort(pilot=2000, rounds=15, settled=3, growth=1.2, components=8, draws=2),
    _Effort(pilot=5000, rounds=12, settled=4, growth=1.1, components=16, draws=5),
)


@dataclass(frozen=True, eq=False)
class Sample:
    """Weighted draws.

    Attributes:
        values: What the targets kept, a row for each draw that is possible.
        weights: Their weights, which sum to 1.
        proposed: How many draws were made, the impossible ones included.
        pareto_k: The shape of the weights' upper tail.
        refinements: How many earlier samples were set aside as not to be trusted.
    """

    values: Array
    weights: Array
    proposed: int
    pareto_k: float
    refinements: int

    @cached_property
    def ess(self) -> float:
        """The effective sample size."""
        return effective_size(self.weights)

    @property
    def faults(self) -> list[str]:
        """Why the sample cannot be trusted, as phrases; nothing if it can."""
        found = []
        if self.ess < LEAST_ESS:
            found.append(f"its effective sample size is {self.ess:.0f}, below {LEAST_ESS}")
        if self.pareto_k > HIGHEST_PARETO_K:
            found.append(
                f"its weights have a heavy tail (Pareto k = {self.pareto_k:.2f}, "
                f"above {HIGHEST_PARETO_K})"
            )
        return found


def sample(branches: Sequence[Branch], n: int, rng: np.random.Generator, refine: bool) -> Sample:
    """Return about `n` weighted draws of a posterior, or more if it had to be refined.

    Pilot draws fit a proposal to each branch and estimate its evidence. The draws that are
    returned are fresh ones, so their weights are exact whatever the pilots did.
    """
    priors = np.log([branch.probability for branch in branches])
    several_peaks = any(len(branch.start.shares) > 1 for branch in branches)
    for refinements, effort in enumerate(_EFFORTS[1:] if several_peaks else _EFFORTS):
        adapted = [_adapt(branch, effort, rng) for branch in branches]
        branches = [branch for branch, _ in adapted]
        evidence = priors + [log_evidence for _, log_evidence in adapted]
        _require_possible(evidence)
        shares = np.maximum(normalised(evidence), _LEAST_BRANCH_SHARE)
        sizes = np.diff(np.round(np.cumsum(shares) / shares.sum() * n * effort.draws), prepend=0)
        logs, values = [], []
        for branch, prior, size in zip(branches, priors, sizes, strict=True):
            _, log_weights, kept = _weigh(branch, int(size), rng)
            logs.append(log_weights + prior - math.log(size))
            values.append(kept)
        _require_possible(np.concatenate(logs))
        weights = normalised(np.concatenate(logs))
        possible = weights > 0
        result = Sample(
            np.concatenate(values)[possible],
            weights[possible],
            len(weights),
            pareto_shape(weights),
            refinements,
        )
        # A wasteful proposal has the wrong shape, and may have missed a part of the posterior.
        if not refine or (not result.faults and result.ess >= _GOOD_SHARE * result.proposed):
            break
    return result


def _require_possible(log_weights: Array) -> None:
    if not np.isfinite(log_weights).any():
        raise InputError("the data are impossible under every value tried that the priors allow")


def _weigh(branch: Branch, n: int, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """Return points of the branch's proposal, their log weights, and the values to keep."""
    points = branch.start.draw(n, rng)
    with np.errstate(all="ignore"):
        parts = [branch.target(points[i : i + _BATCH], rng) for i in range(0, n, _BATCH)]
    logs, values = (np.concatenate(column) for column in zip(*parts, strict=True))
    log_weights = logs - branch.start.log_density(points)
    return points, np.where(np.isfinite(log_weights), log_weights, -np.inf), values


def _adapt(branch: Branch, effort: _Effort, rng: np.random.Generator) -> tuple[Branch, float]:
    """Return the branch with a proposal that follows its posterior, and its log evidence."""
    settled, log_evidence = 0, -math.inf
    for _ in range(effort.rounds):
        points, log_weights, _ = _weigh(branch, effort.pilot, rng)
        possible = np.isfinite(log_weights)
        log_evidence = float(np.logaddexp.reduce(log_weights)) - math.log(effort.pilot)
        if possible.sum() < 10 * points.shape[1]:
            branch = branch._replace(start=branch.start.widened(2.0))
            continue
        points, log_weights = points[possible], log_weights[possible]
        if effort.components > 1:
            log_weights = _broadened(log_weights, points, branch.start)
        weights, power = _flattened(log_weights)
        proposal = Proposal.fitted(points, weights, effort.components, rng)
        # Weights can look even under a proposal that is far too narrow; its successor is wider.
        steady = power == 1 and proposal.growth_from(branch.start) < effort.growth
        settled = settled + 1 if steady else 0
        branch = branch._replace(start=proposal)
        if settled == effort.settled:
            break
    return branch, log_evidence


def _broadened(log_weights: Array, points: Array, proposal: Proposal) -> Array:
    """Return log weights for the posterior to the power d / (d + 2), in d dimensions.

    A mixture fitted to the posterior itself stops short of the ends of a curved ridge, and its
    weights do not show it. The power widens a normal law's variance by 2 / d, which wastes few
    draws however many dimensions there are.
    """
    power = points.shape[1] / (points.shape[1] + 2)
    return power * log_weights - (1 - power) * proposal.log_density(points)


def _flattened(log_weights: Array) -> tuple[Array, float]:
    """Return the weights to a power that leaves enough effective draws to fit to, and the power.

    They describe a law part of the way from the proposal to the posterior.
    """
    power, wanted = 1.0, _FITTING_SHARE * len(log_weights)
    while effective_size(weights := normalised(power * log_weights)) < wanted:
        power *= 0.7
    return weights, power


def resample(weights: Array, n: int, rng: np.random.Generator) -> Index:
    """Return `n` rows in random order, each as often as its weight asks to within one."""
    edges = np.cumsum(weights)
    rows = np.searchsorted(edges, (np.arange(n) + rng.random()) / n * edges[-1])
    return rng.permutation(rows)
