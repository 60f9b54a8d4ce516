"""From death rates, chances of death or survivors to hazards."""

import numpy as np

from analytic._core import Array, InputError
from simlongevity._reading.log import ReadingLog, option
from simlongevity._reading.series.panel import Panel

HIGHEST_RATE = 25.0  # a year; raw rates among a handful of people reach a few
_FEW_SURVIVORS = 20
_RADIXES = 10.0 ** np.arange(9)


def measure_by_content(panel: Panel) -> str:
    """Return the measure where the values themselves leave no doubt."""
    values = panel.values
    # Life expectancies and populations fall with age too, but begin at no round number.
    falls = len(values) > 2 and not (np.diff(values, axis=0) > 0).any()
    if falls and np.isin(values[0], _RADIXES).all() and values[-1, 0] < values[0, 0]:
        return "lx"
    if (values[-1] == 1).all() and np.nanmax(values) == 1:
        return "qx"
    raise InputError(
        "nothing says whether the values are death rates (mx), chances of death (qx) or survivors "
        f"(lx). Name the measure with {option('measure')}"
    )


def hazards(panel: Panel, measure: str, scale: float, log: ReadingLog) -> tuple[Array, Array]:
    """Return the ages, and the hazard in each cell. It is infinite where nobody survives."""
    ages, values = panel.ages[:, 0], panel.values * scale
    widths = np.diff(ages, append=2 * ages[-1] - ages[-2] if len(ages) > 1 else ages[0] + 1)
    hint = f". For rates per 1,000, give {option('scale', 0.001)}"
    if measure == "mx":
        panel.refuse(values > HIGHEST_RATE, f"is impossible as a death rate a year{hint}")
        return ages, values
    if len(ages) < 2 and (measure == "lx" or (values == 1).all()):
        raise InputError(f"one age of {measure} gives no death rate")
    if measure == "lx":
        return ages[:-1], _from_survivors(panel, widths[:-1, None], log)
    panel.refuse(values > 1 + 1e-12, f"is impossible as a chance of death, being above 1{hint}")
    with np.errstate(divide="ignore"):
        rates = -np.log1p(-np.minimum(values, 1.0)) / widths[:, None]
    # Everyone in an open group dies in it, so its chance of 1 says nothing about the rate.
    is_open = np.isinf(panel.ages[-1, 1]) or widths[-1] > 1
    if is_open and not np.isfinite(rates[-1]).any():
        return ages[:-1], rates[:-1]
    return ages, rates


def _from_survivors(panel: Panel, widths: Array, log: ReadingLog) -> Array:
    alive = panel.values
    rising = alive > np.fmin.accumulate(alive, axis=0)
    panel.refuse(rising, "is more than at the age before, but survivors (lx) cannot rise")
    few = (alive > 0) & (alive < _FEW_SURVIVORS)
    if few.any() and (alive[few] == alive[few].round()).all():
        age = panel.ages[few.any(axis=1).argmax(), 0]
        log.warnings.append(
            f"From age {age:g} the survivors (lx) are small whole numbers, so rounding decides the "
            "rates there, and any last age. Close the table from below that age."
        )
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(alive[:-1] / alive[1:]) / widths
