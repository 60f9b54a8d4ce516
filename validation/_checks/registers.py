"""Judging simulated registers against the exact laws of everyone above an age."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from analytic import Model, Register, expected_alive, expected_deaths, oldest_age, oldest_death
from analytic._core import Array, InputError
from analytic._model import require_model
from simlongevity._simulation import RegisterBlock
from validation._checks.report import FEWEST_RUNS, Report
from validation._checks.statistics import (
    FEWEST_EVENTS,
    Finding,
    mean_test,
    poisson_test,
    share_test,
)

_DEATH_CHECKS = ("deaths", "spread of the deaths", "highest age at death")
_LIVING_CHECKS = ("number alive", "oldest living")
_PARTS = 4  # of the window
_RANKS = (1, 2, 5)
# The ages looked at are those of these quantiles of the oldest age at the window's end.
_LEVELS = (0.1, 0.5, 0.9, 0.99)


class RegisterCounts(NamedTuple):
    """What the checks need of some registers, with a row for each.

    Attributes:
        deaths: Counts by part of the window, and by age at or above which they fall.
        alive: Counts of the living, by age.
    """

    deaths: np.ndarray
    alive: np.ndarray


class RegisterChecker:
    """What a model expects of registers with one window and lowest age, worked out once."""

    def __init__(self, model: Model, start: float, end: float, min_age: float) -> None:
        require_model(model)
        self._dates = np.linspace(start, end, _PARTS + 1)
        ranked = [oldest_age(model, end, rank=rank) for rank in _RANKS]
        nobody = ranked[0].empty_probability
        higher = ranked[0].ppf(nobody + (1 - nobody) * np.array(_LEVELS))
        self._ages = ages = np.append(min_age, higher[higher > min_age])
        firsts, lasts = self._dates[:-1, None], self._dates[1:, None]
        self._deaths = expected_deaths(model, firsts, lasts, ages)
        self._alive = expected_alive(model, end, ages)
        self._older = np.array([law.sf(ages) for law in ranked])
        self._died_older = oldest_death(model, *self._dates[-2:]).sf(ages)

    def count(self, block: RegisterBlock) -> RegisterCounts:
        """Count the people of some registers."""
        n, end, dead = len(block.counts), self._dates[-1], np.isfinite(block.died)
        ages = np.minimum(block.died, end) - block.born
        # Everyone listed counts as having the lowest age, whatever rounding has done.
        age_band = np.searchsorted(self._ages[1:], ages, side="right")
        part = np.where(dead, np.searchsorted(self._dates[1:-1], block.died), _PARTS)
        shape = n, _PARTS + 1, len(self._ages)
        cell = np.ravel_multi_index((np.arange(n).repeat(block.counts), part, age_band), shape)
        counts = np.bincount(cell, minlength=np.prod(shape)).reshape(shape)
        at_or_above = counts[..., ::-1].cumsum(axis=-1)[..., ::-1]
        return RegisterCounts(at_or_above[:, :_PARTS], at_or_above[:, _PARTS])

    def check(self, blocks: Iterable[RegisterBlock], lists_living: bool, alpha: float) -> Report:
        """Judge registers, which may come a few at a time."""
        deaths, alive = map(np.concatenate, zip(*map(self.count, blocks), strict=True))
        names = _DEATH_CHECKS + _LIVING_CHECKS if lists_living else _DEATH_CHECKS
        findings = {
            "deaths": self._death_counts(deaths),
            "spread of the deaths": self._spread(deaths),
            "highest age at death": self._highest_deaths(deaths),
            "number alive": self._living_counts(alive),
            "oldest living": self._oldest_living(alive),
        }
        judged = len(deaths) >= FEWEST_RUNS
        found = {name: list(findings[name]) if judged else [] for name in names}
        return Report(found, len(deaths), alpha, unit="registers")

    def _death_counts(self, deaths: np.ndarray) -> Iterator[Finding]:
        for k, age in enumerate(self._ages):
            what, expected = f"deaths at {age:.4g} or over", self._deaths[:, k]
            yield poisson_test(what, deaths[:, :, k].sum(axis=1), expected.sum())
            for part, date in enumerate(self._dates[:-1]):
                yield poisson_test(
                    f"{what}, in the quarter from {date:g}", deaths[:, part, k], expected[part]
                )

    def _spread(self, deaths: np.ndarray) -> Iterator[Finding]:
        """A Poisson count's variance is its mean. People who come in clusters raise it."""
        counts, expected = deaths[:, :, 0], self._deaths[:, 0]
        if counts.shape[0] * np.minimum(expected, 1).sum() >= FEWEST_EVENTS:
            squares = ((counts - expected) ** 2).sum(axis=1)
            yield mean_test("variance over mean, by quarter", squares, expected.sum(), 1.0)

    def _highest_deaths(self, deaths: np.ndarray) -> Iterator[Finding]:
        for age, counts, probability in zip(
            self._ages, deaths[:, -1].T, self._died_older, strict=True
        ):
            yield share_test(f"share above {age:.4g}, in the last quarter", counts > 0, probability)

    def _living_counts(self, alive: np.ndarray) -> Iterator[Finding]:
        for age, counts, expected in zip(self._ages, alive.T, self._alive, strict=True):
            yield poisson_test(f"alive at {age:.4g} or over", counts, expected)

    def _oldest_living(self, alive: np.ndarray) -> Iterator[Finding]:
        for rank, probabilities in zip(_RANKS, self._older, strict=True):
            for age, counts, probability in zip(self._ages, alive.T, probabilities, strict=True):
                what = f"share whose number {rank} is above {age:.4g}"
                yield share_test(what, counts >= rank, probability)


def check_registers(registers: Iterable[Register], model: Model, alpha: float = 0.01) -> Report:
    """Test whether registers could have come from a model.

    They are held to `expected_deaths` and `oldest_death` and, if they list the living, to
    `expected_alive` and the ranks of `oldest_age`.

    Args:
        registers: At least 100 independent registers, with one window, lowest age and kind.
        model: The model that they claim to follow.
        alpha: The probability, at most, that right registers fail.

    Example:
        >>> import simlongevity as sl
        >>> import validation
        >>> model = sl.published_model()
        >>> registers = [sl.simulate_register(model, 2000, 2010, 114, seed) for seed in range(100)]
        >>> validation.check_registers(registers, model).passed
        True
    """
    listed = list(registers) if isinstance(registers, Iterable) else []
    if not listed or not all(isinstance(each, Register) for each in listed):
        raise InputError("registers must be a list of Registers, as simulate_register returns")
    designs = {(each.start, each.end, each.min_age, each.lists_living) for each in listed}
    if len(designs) > 1:
        raise InputError("the registers must share their start, end, min_age and lists_living")
    start, end, min_age, lists_living = designs.pop()
    born: Array = np.concatenate([each.born for each in listed])
    died: Array = np.concatenate([each.died for each in listed])
    block = RegisterBlock(np.array([len(each) for each in listed]), born, died)
    return RegisterChecker(model, start, end, min_age).check([block], lists_living, alpha)
