"""The priors of the wandering model."""

from __future__ import annotations

from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any

from analytic._core import Tabular, number

if TYPE_CHECKING:
    import pandas as pd

_POSITIVE = {"above": 0.0}
_RULES: dict[str, tuple[dict[str, float], str]] = {
    "walk": ({"at_least": 0}, "scale of the half-normal prior of the walk's s.d., per √unit"),
    "drift_mean": ({}, "mean of the normal prior of the drift, per unit"),
    "drift_sd": (_POSITIVE, "its standard deviation"),
    "rising": ({"at_least": 0, "at_most": 1}, "probability that the hazard rises with age"),
    "slope": (_POSITIVE, "median of the log-normal prior of a rising hazard's slope, per unit"),
    "slope_spread": (_POSITIVE, "the standard deviation of its log"),
    "hazard": (_POSITIVE, "median of the log-normal prior of the hazard at the onset, per unit"),
    "hazard_spread": (_POSITIVE, "the standard deviation of its log"),
    "arrivals": (_POSITIVE, "median of the log-normal prior of the last arrivals, per unit"),
    "arrivals_spread": (_POSITIVE, "the standard deviation of their log"),
    "spacing": (_POSITIVE, "units between the walk's knots"),
    "unit": (_POSITIVE, "the unit of time, in years"),
    "cohort_walk": ({"at_least": 0}, "with a population: as walk, per √year"),
    "cohort_drift_sd": (_POSITIVE, "with a population: as drift_sd, per year, about 0"),
    "cohort_hazard": (_POSITIVE, "with a population: median of the last cumulative hazard"),
    "cohort_hazard_spread": (_POSITIVE, "the standard deviation of its log"),
}


@dataclass(frozen=True)
class Priors(Tabular):
    """What the wandering model assumes before it sees the data.

    Time is counted in a `unit` that the data set: the mean time that a holder, or a member of a
    register, has left to live. That is about a year for the oldest people, and days for flies, so
    the same numbers serve both.

    Attributes:
        walk: The walk's standard deviation over one unit is half-normal with this scale. 0 makes
            the trend a straight line.
        drift_mean, drift_sd: The growth of the log of arrivals per unit is normal.
        rising: The probability that the hazard rises with age; otherwise it is a plateau.
        slope, slope_spread: A rising log hazard's growth per unit is log-normal, with this median
            and this standard deviation of its log.
        hazard, hazard_spread: The same for the hazard per unit at the onset.
        arrivals, arrivals_spread: The same for the number who reach the onset per unit, when the
            data end.
        spacing: Units between the walk's knots; by default 4 for a history and 1 for a register.
            It is widened where the data would span more than 60 knots.
        unit: The unit in years, if the data are not to set it.
        cohort_walk, cohort_drift_sd: With a population, what wanders is the log of each cohort's
            cumulative hazard from its count to the onset. These then take the place of `walk` and
            `drift_sd`. They are in years, not units, and the drift's mean is 0.
        cohort_hazard, cohort_hazard_spread: That cumulative hazard is log-normal for the last
            cohort. These take the place of `arrivals` and its spread.

    Example:
        >>> import simlongevity as sl
        >>> plateau = sl.posterior(sl.titleholders(), priors=sl.Priors(rising=0), seed=1)
        >>> float(plateau.draws["slope"].max())
        0.0
    """

    walk: float = 0.3
    drift_mean: float = 0.0
    drift_sd: float = 0.1
    rising: float = 0.25
    slope: float = 0.05
    slope_spread: float = 1.5
    hazard: float = 0.7
    hazard_spread: float = 1.5
    arrivals: float = 100.0
    arrivals_spread: float = 10.0
    spacing: float | None = None
    unit: float | None = None
    cohort_walk: float = 0.03
    cohort_drift_sd: float = 0.01
    cohort_hazard: float = 5.0
    cohort_hazard_spread: float = 1.5

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is not None or field.default is not None:
                limits, _ = _RULES[field.name]
                object.__setattr__(self, field.name, number(field.name, value, **limits))

    def to_dict(self) -> dict[str, Any]:
        """Return the values by name."""
        return asdict(self)

    def to_frame(self) -> pd.DataFrame:
        """Return the columns prior, value and meaning."""
        import pandas as pd

        rows = [(name, value, _RULES[name][1]) for name, value in self.to_dict().items()]
        return pd.DataFrame(rows, columns=["prior", "value", "meaning"])

    def title(self) -> str:
        """Return what the table shows."""
        return "Priors of the wandering model"
