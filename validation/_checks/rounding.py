"""Runs whose dates are rounded, as those from another simulator's file often are.

Rounded dates lie on a lattice, and the checks would take its teeth for a fault. So the lattice is
found, and each date is spread evenly over its cell. A step that is small beside the shortest
reigns then leaves no trace; a larger one is reported.
"""

import math
from typing import NamedTuple

import numpy as np

from analytic._core import Array
from simlongevity._simulation import Runs, shifted

_DAY = 1 / 365
_DAYS = tuple(1 / days for days in (360, 365, 365.2425, 365.25, 366))
_SINGLE_PRECISION = (2.0**-12, 2.0**-13)
_OTHER_STEPS = (1.0, 0.5, 0.25, 1 / 12, 1 / 52, *10.0 ** -np.arange(1, 7), *_SINGLE_PRECISION)
_SAMPLE, _FEWEST_DATES = 2000, 50
# How closely dates must keep to a lattice. Days are often rounded again, to some decimals.
_ON_DAYS, _ON_STEPS = 0.7, 0.999
_SEED = 1  # a report depends on the runs alone

# A step is measured in mean reigns. The checks look at the shortest 1% of reigns; and not knowing
# whether dates were rounded down or to the nearest costs a bias that many handovers can show.
_LARGEST_STEP = 0.01
_LARGEST_STEP_BY_ROOT_HANDOVERS = 8.0


class Unrounded(NamedTuple):
    """Runs with their rounding undone as far as can be.

    Attributes:
        runs: With each date spread over its cell.
        step: The years to which the dates were rounded; 0 if they were not.
        largest_step: The most that the checks can bear, for these runs.
    """

    runs: Runs
    step: float
    largest_step: float

    @property
    def too_coarse(self) -> bool:
        """Whether the rounding could by itself fail a check."""
        return self.step > self.largest_step

    @property
    def note(self) -> str:
        """A sentence on the rounding, if there is any."""
        if self.too_coarse:
            return (
                f"The dates are rounded to {self.step:.2g} years, and these runs can be judged "
                f"only at {self.largest_step:.2g} or finer: write more decimals."
            )
        if self.step:
            return f"The dates are rounded to {self.step:.2g} years, which is allowed for."
        return ""


def rounding_step(dates: Array) -> float:
    """Return the coarsest step in years on whose lattice the dates lie, or 0."""
    dates = dates[:: len(dates) // _SAMPLE + 1]
    if len(dates) < _FEWEST_DATES:
        return 0.0

    def alignment(steps: Array) -> float:
        return abs(np.exp(2j * np.pi * steps).mean())

    year = np.floor(dates)
    leap = (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
    found = [step for step in _OTHER_STEPS if alignment(dates / step) > _ON_STEPS]
    found += [step for step in _DAYS if alignment(dates / step) > _ON_DAYS]
    if alignment((dates - year) * (365 + leap)) > _ON_DAYS:
        found.append(_DAY)
    return float(max(found, default=0.0))


def unround(runs: Runs, entry_age: float) -> Unrounded:
    """Spread rounded dates over their cells, and keep each death on its side of the window."""
    counts, born, died = runs.block
    birth_step, death_step = rounding_step(born), rounding_step(died[died < runs.end])
    step = max(birth_step, death_step)
    # A death at the very end that has no heir took place just after it.
    last = np.zeros(len(died), dtype=bool)
    last[counts.cumsum()[counts > 0] - 1] = True
    outlives = (died > runs.end) | (last & (died >= runs.end - death_step))
    if step:
        rng, run = np.random.default_rng(_SEED), runs.run_numbers()
        born = _in_order(born + birth_step * (rng.random(len(born)) - 0.5), run)
        died = _in_order(died + death_step * (rng.random(len(died)) - 0.5), run)
        latest = np.where(outlives, math.inf, runs.end)
        died = np.clip(died, np.nextafter(runs.start, math.inf), latest)
        born = np.minimum(born, died - entry_age)
    died = np.where(outlives, np.maximum(died, np.nextafter(runs.end, math.inf)), died)
    smooth = Runs(runs.block._replace(born=born, died=died), runs.start, runs.end, entry_age)
    return Unrounded(smooth, step, _largest_step(smooth) if step else math.inf)


def _in_order(dates: Array, run: np.ndarray) -> Array:
    """Sort the dates within each run: those that shared a cell may have crossed."""
    crossed = np.isin(run, run[dates < shifted(dates, run, -np.inf)])
    dates[crossed] = dates[crossed][np.lexsort((dates[crossed], run[crossed]))]
    return dates


def _largest_step(runs: Runs) -> float:
    handovers = max(int(runs.handovers().sum()), 1)
    reigns = np.minimum(runs.block.died, runs.end) - runs.accessions()
    mean_reign = float(np.maximum(reigns, 0).sum()) / handovers
    return mean_reign * min(_LARGEST_STEP, _LARGEST_STEP_BY_ROOT_HANDOVERS / math.sqrt(handovers))
