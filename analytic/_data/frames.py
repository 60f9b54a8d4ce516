"""Sampling frames: the years in which each country collected each band of ages."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from analytic._core import Array, InputError
from analytic._data.register import Register

SUPERCENTENARIAN = 110.0  # the age from which registers collect deaths apart from the younger
_BEYOND_CHANCE = 1e-6


class Frame(NamedTuple):
    """Deaths at the ages from `low` to `high` were collected from `start` to `end`, in years."""

    low: float
    high: float
    start: float
    end: float

    def __str__(self) -> str:
        ages = f"{self.low:g}+" if math.isinf(self.high) else f"{self.low:g}–{self.high - 1:g}"
        return f"ages {ages} from {self.start:.6g} to {self.end:.6g}"


def windows_in(frames: Sequence[Frame], born: Array) -> tuple[Array, Array]:
    """Return each frame's window of ages for people born at these dates: (frames, people)."""
    low, high, start, end = np.array(frames).T[..., None]
    first, last = np.maximum(low, start - born), np.minimum(high, end - born)
    return np.where(first < last, first, np.nan), np.where(first < last, last, np.nan)


def country_column(groups: Mapping[str, object]) -> str | None:
    """Return the group that says which country listed each person, if there is one."""
    names = [name for name in groups if re.search("country", name, re.IGNORECASE)]
    names = [name for name in names if not re.search("birth|born", name, re.IGNORECASE)]
    return min(names, key=len, default=None)


def closer_than_chance(part: Array, whole: Array, level: float = _BEYOND_CHANCE) -> bool:
    """Say whether so many values, drawn from the whole, would hardly span as little as these."""
    share = np.mean((whole >= part.min()) & (whole <= part.max()))
    return bool(share < 0.9 and len(part) * share ** (len(part) - 1) < level)


def mixed_frames(register: Register) -> str:
    """Say how a register seems to pool several sampling frames; "" if it does not."""
    died, ages = register.died[register.dead], register.ages[register.dead]
    column = country_column(register.groups)
    labels = register.groups[column][register.dead] if column else np.full(len(died), "")
    for country in sorted(set(labels) - {""}):
        own = labels == country
        share = np.mean(ages >= ages[own].min())
        if share < 0.5 and share ** own.sum() < _BEYOND_CHANCE:
            return (
                f"The countries seem to have different lowest ages: where {column} is {country}, "
                f"nobody died below {ages[own].min() // 1:.0f}."
            )
        if closer_than_chance(died[own], died):
            return (
                f"The countries seem to cover different years: where {column} is {country}, the "
                f"deaths run only from {_years(died[own])}."
            )
    older = ages >= SUPERCENTENARIAN
    if older.any() and not older.all():
        outside = (died < died[~older].min() - 1) | (died > died[~older].max() + 1)
        apart = older.mean() < 0.5 and older.mean() ** outside.sum() < _BEYOND_CHANCE
        if apart and len(died) > 100:
            return (
                f"The ages seem to cover different years: deaths below {SUPERCENTENARIAN:g} run "
                f"from {_years(died[~older])}, and the others from {_years(died[older])}."
            )
    return ""


def _years(died: Array) -> str:
    return f"{died.min() // 1:.0f} to {died.max() // 1:.0f}"


def require_one_frame(data: object) -> None:
    """Refuse to count arrivals in a register that pools several sampling frames."""
    if isinstance(data, Register) and (pooled := mixed_frames(data)):
        raise InputError(
            f"{pooled} No forecast can be made from them as if they were one register: choose one "
            "part, or the ages and years that all cover. The others can inform it as tail_data"
        )
