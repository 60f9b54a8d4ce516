"""Turnbull's estimator of survival: no law, under censoring and truncation.

The ends of all ranges and windows cut age into cells, and each exact age is a cell of its own. A
row says that a death lay in some cells, given that it lay in others. Only Frydman's innermost
cells can hold mass.
"""

from __future__ import annotations

import math
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, Tabular, numbers, round_nearest
from analytic._data import Lifetimes, Register
from analytic._fitting import normal_quantile
from analytic._tails.cells import Cells
from analytic._tails.fitting import TailWarning, threshold_of

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROUNDS = 2000
_SETTLED = 1e-9  # the most that a round may change survival
_NO_MASS = 1e-4  # of one death's share


class SurvivalCurve(Tabular):
    """The nonparametric estimate of survival beyond an age. `survival_curve` makes one.

    Inside a range of age in which nobody's place is known, the curve is drawn straight, and its
    interval spans those of the range's two ends.

    Attributes:
        above: The threshold age, in years.
        deaths: The number of deaths.
        log_likelihood: The maximum, with masses in place of densities.
        identified: Whether the data fix the whole curve.
        cautions: Sentences on why the curve may mislead.
    """

    def __init__(self, lives: Lifetimes, above: float) -> None:
        self.above, self.deaths, self._record = above, lives.deaths, lives.record
        self._cells = cells = Cells(lives)
        self._masses, settled = _maximise(cells)
        self._survival = np.append(np.cumsum(self._masses[::-1])[::-1], 0.0)
        self.log_likelihood = cells.log_likelihood(self._masses)
        self.cautions = tuple(cells.faults(above))
        if not settled and not self.cautions:
            self.cautions = ("The estimate did not settle: the data hardly fix some of it.",)
        self.identified = not self.cautions

    def __repr__(self) -> str:
        return str(self)

    def sf(self, age: ArrayLike) -> Any:
        """Return the chance of outliving ages in years, for someone alive at the threshold."""
        ages, before, after = self._around(age)
        cell = np.minimum(before, len(self._masses) - 1)
        first, last = self._cells.first[cell], self._cells.last[cell]
        with np.errstate(all="ignore"):
            passed = np.where(after > before, (ages - first) / (last - first), 0.0)
        return (self._survival[before] - passed * self._masses[cell])[()]

    def interval(self, age: ArrayLike, confidence: float = 0.95) -> tuple[Any, Any]:
        """Return the ends of a pointwise interval for `sf`, from the observed information.

        It is normal on the scale of the log cumulative hazard. It is NaN where the estimate is 0
        or 1, and everywhere if the curve is not `identified`.
        """
        _, before, after = self._around(age)
        places, survival = np.stack([after, before]), self._survival
        known, at = np.unique(places, return_inverse=True)
        errors = np.full(len(known), np.nan)
        if self.identified:
            least = _NO_MASS / self._cells.count.sum()
            errors = self._cells.errors(np.where(self._masses > least, self._masses, 0.0), known)
        with np.errstate(all="ignore"):
            spread = errors[at].reshape(places.shape) / (-survival * np.log(survival))[places]
            powers = np.exp(normal_quantile(confidence) * spread)
            return (survival[after] ** powers[0])[()], (survival[before] ** (1 / powers[1]))[()]

    def to_frame(self, ages: ArrayLike | None = None, confidence: float = 0.95) -> pd.DataFrame:
        """Return the columns age, survival, low and high; by default at round ages."""
        import pandas as pd

        if ages is None:
            step = round_nearest(max(self._record - self.above, 1e-9) / 15)
            ages = self.above + step * np.arange(
                1, math.floor((self._record - self.above) / step) + 1
            )
        ages = numbers("ages", ages).ravel()
        low, high = self.interval(ages, confidence)
        return pd.DataFrame({"age": ages, "survival": self.sf(ages), "low": low, "high": high})

    def title(self) -> str:
        """Return the data, and the cautions."""
        head = f"Survival beyond {self.above:g}, from {self.deaths:,} deaths, with 95% intervals"
        return "\n".join([head, *self.cautions])

    def _around(self, age: ArrayLike) -> tuple[Array, np.ndarray, np.ndarray]:
        """Return ages, and how many cells lie wholly below each, and wholly or partly."""
        ages = numbers("age", age)
        if (ages < self.above).any():
            raise InputError(f"age must be at least the threshold, {self.above:g}")
        before = np.searchsorted(self._cells.last, ages, side="right")
        return ages, before, np.maximum(np.searchsorted(self._cells.first, ages), before)


def _maximise(cells: Cells) -> tuple[Array, bool]:
    """Iterate to self-consistency, with Varadhan and Roland's extrapolation of the log masses."""
    masses = cells.improved(np.full(len(cells.first), 1 / len(cells.first)))
    with np.errstate(all="ignore"):
        for _ in range(_MOST_ROUNDS):
            once = cells.improved(masses)
            twice = cells.improved(once)
            if np.abs(np.cumsum(twice - masses)).max() < _SETTLED:
                return twice, True
            step, bend = np.log(once / masses), np.log(twice * masses / once**2)
            length = max(math.sqrt(masses @ step**2 / max(masses @ bend**2, 1e-300)), 1.0)
            leap = twice * np.exp(np.clip(2 * (length - 1) * step + (length**2 - 1) * bend, -2, 2))
            leap = cells.improved(leap / leap.sum())
            masses = leap if cells.log_likelihood(leap) >= cells.log_likelihood(twice) else twice
    return masses, False


def survival_curve(data: Register | Lifetimes, above: float | None = None) -> SurvivalCurve:
    """Estimate survival beyond an age with no law, allowing for ranges, the living and windows.

    This is Turnbull's (1976) estimator, with Frydman's (1994) correction for truncation. With
    exact ages and no upper ends to the windows it is Kaplan and Meier's. It gives no chance to
    ages beyond the highest that could have been seen.

    Args:
        data: A register, or lifetimes.
        above: The threshold age in years; by default the data's lowest.

    Warns:
        TailWarning: If the data do not identify the curve.

    Example:
        >>> import simlongevity as sl
        >>> round(float(sl.survival_curve(sl.french_deaths(), above=108).sf(110)), 2)
        0.24
    """
    above = threshold_of(data, above)
    lives = data.lifetimes().above(above)
    if not lives.deaths:
        raise InputError(f"nobody dies above {above:g}, so there is no curve to estimate")
    curve = SurvivalCurve(lives, above)
    for caution in curve.cautions:
        warnings.warn(caution, TailWarning, stacklevel=2)
    return curve
