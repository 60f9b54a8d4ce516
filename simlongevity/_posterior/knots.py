"""What the data settle before the wandering model is fitted: its onset, unit of time and knots."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from analytic._core import Array, InputError, number, solve_increasing
from analytic._data import (
    RELATION_TOLERANCE,
    History,
    Register,
    complete_age,
    observations_of,
)
from analytic._life_tables import CountedBirths
from simlongevity._posterior.cohorts import CohortSizes
from simlongevity._posterior.priors import Priors

_LEAST_DEATHS = 3
MOST_PIECES = 60
# A list counts as cut off if this many holders should have died younger than any did (p < 0.001).
_MISSING_DEATHS = 7
# The walk goes on for 32 even steps, and then for steps that double: 542 spacings in all.
_FUTURE_STEPS = np.append(np.ones(32), 2.0 ** np.arange(1, 9))


@dataclass(frozen=True)
class Layout:
    """The fixed parts of a wandering model.

    Attributes:
        onset: The age in years from which the hazard is modelled.
        entry_age: The onset; or lower where holders can be younger than it, as in a list that is
            cut off. The population is then those who will reach the onset.
        unit: The unit of time of the priors, in years.
        spacing: Units between knots.
        last_cohort: The date of birth of those who reach the onset as the data end: a knot.
        pieces: How many spacings the knots reach back from there.
        panel: The widest panel of quadrature, in units.
        sizes: The cohorts' sizes, if they have been counted.
    """

    onset: float
    entry_age: float
    unit: float
    spacing: float
    last_cohort: float
    pieces: int
    panel: float = 1.0
    sizes: CohortSizes | None = None

    @property
    def past(self) -> Array:
        """The knots up to the last cohort, in units from it."""
        return self.spacing * np.arange(-self.pieces, 1.0)

    @property
    def future(self) -> Array:
        """The later knots, in units from the last cohort."""
        return self.spacing * np.cumsum(_FUTURE_STEPS)

    @property
    def knots(self) -> Array:
        """All the knots, as dates of birth."""
        return self.last_cohort + self.unit * np.append(self.past, self.future)

    def cohort(self, born: Array | float) -> Array:
        """Return dates of birth in units from the last cohort."""
        return (np.asarray(born) - self.last_cohort) / self.unit

    def excess(self, age: Array | float) -> Array:
        """Return ages in units above the onset; 0 below it."""
        return np.maximum(np.asarray(age) - self.onset, 0.0) / self.unit


def reached(ages: Array | float, onset: float) -> np.ndarray:
    """Say which ages reach the onset. A death on a birthday can fall just short in decimals."""
    return np.asarray(ages) >= onset - min(RELATION_TOLERANCE, 2e-4 * onset)


def choose_knots(
    data: History | Register,
    priors: Priors,
    onset: float | None = None,
    min_lifespan: float | None = None,
    entry_age: float = 0.0,
    population: CountedBirths | None = None,
) -> tuple[Layout, History | Register]:
    """Return the layout for some data, and the part of them that it models.

    An onset or a cut-off that is given overrules theirs.
    """
    entry_age = number("entry_age", entry_age, at_least=0)
    lowest = max(entry_age, getattr(data, "min_age", 0.0))
    if min_lifespan is not None:
        min_lifespan = number("min_lifespan", min_lifespan, at_least=entry_age)
        lowest = max(lowest, min_lifespan)
    if onset is not None:
        onset = number("onset", onset, at_least=lowest)
    if isinstance(data, Register):
        onset = entry_age = max(lowest, complete_age(data)) if onset is None else onset
        data = data.above(onset)
        _require_deaths(int(data.dead.sum()), onset)
        unit = priors.unit or _checked_unit((data.ages - onset).sum() / data.dead.sum())
        first, spacing, panel = data.start - data.record - 4 * unit, priors.spacing or 1.0, 0.34
    else:
        _require_deaths(len(data), None)
        observations_of([data], "conditional").check_ages(entry_age, min_lifespan)
        unit = priors.unit or _checked_unit(_time_above(data, data.y.min()) / (len(data) - 1))
        if onset is None:
            onset = _usual_onset(data, unit, max(lowest, _cut_off(data, min_lifespan)))
        _check_onset(data, onset)
        if data.z.min() > onset > _cut_off(data, min_lifespan):
            entry_age = onset
        first, spacing, panel = data.born[1], priors.spacing or 4.0, 1.0
    span = max((data.end - onset - first) / unit, spacing)
    spacing = max(spacing, span / MOST_PIECES)
    pieces = math.ceil(span / spacing - 1e-9)
    sizes = None if population is None else CohortSizes.of(population, onset)
    return Layout(onset, entry_age, unit, spacing, data.end - onset, pieces, panel, sizes), data


def reigns(history: History) -> tuple[Array, Array]:
    """Return each holder's age at accession, and at death or the end; the first is left out."""
    return history.z, np.maximum(np.append(history.y[1:], history.holder_age), history.z)


def _time_above(history: History, age: float) -> float:
    """Return the years for which the title was held by someone older than `age`."""
    first, last = reigns(history)
    return float((np.maximum(last, age) - np.maximum(first, age)).sum())


def _cut_off(history: History, min_lifespan: float | None) -> float:
    """Return the age at which the user, or else the reader, says that the list is cut off; or 0."""
    if min_lifespan is not None:
        return min_lifespan
    return (history.source and history.source.cut_off_age) or 0.0


def _usual_onset(history: History, unit: float, lowest: float) -> float:
    """Return a unit below the youngest accession, or the age at which the list is cut off."""
    onset = max(history.z.min() - unit, lowest)
    youngest = float(history.y.min())
    above = _time_above(history, youngest)
    if _time_above(history, onset) - above < _MISSING_DEATHS * unit:
        return float(onset)
    # Go below the youngest death only as far as holders spent one unit, one death's worth.
    first, last = reigns(history)

    def shortfall(age: Array) -> tuple[Array, Array]:
        holders = np.count_nonzero((first < age) & (age < last))
        return np.array([above + unit - _time_above(history, age[0])]), np.array([holders])

    with np.errstate(all="ignore"):
        return float(solve_increasing(shortfall, np.array([onset]), np.array([youngest]))[0])


def _check_onset(history: History, onset: float) -> None:
    counted = reached(history.y, onset)
    _require_deaths(int(counted.sum()), onset)
    if history.holder_age < onset and not counted.all():
        raise InputError(
            f"onset = {onset:g} is above the last holder's age, {history.holder_age:.6g}, and not "
            "every holder reaches it; choose a lower one"
        )


def _require_deaths(deaths: int, onset: float | None) -> None:
    if deaths < _LEAST_DEATHS:
        where = "" if onset is None else f" at {onset:g} or over"
        raise InputError(
            f"the wandering model needs at least {_LEAST_DEATHS} deaths{where}, not {deaths}"
        )


def _checked_unit(unit: float) -> float:
    if not unit > 1e-9:
        raise InputError("everyone dies at the same age, so the data give no scale of time")
    return float(unit)
