"""A register: everyone who died above an age between two dates."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, Tabular, When, as_year, number, numbers, window
from analytic._data.designs import RegisterDesign
from analytic._data.history import RELATION_TOLERANCE, Source
from analytic._data.lifetimes import Lifetimes
from analytic._model import KnownState

if TYPE_CHECKING:
    import pandas as pd


class Register(Tabular):
    """All deaths at `min_age` or over from `start` to `end`, and perhaps those alive at `end`.

    Someone born at s is in a register of deaths only if their lifespan lies between
    ``max(min_age, start - s)`` and ``end - s``. ``len()`` counts the people.

    Args:
        born: Dates of birth, in decimal years.
        died: Dates of death; NaN or infinity for one who is alive at `end`.
        min_age: The age in years from which the register is complete.
        start: When it opens, in decimal years.
        end: When it closes.
        lists_living: Whether it also holds everyone who is alive at `end` and has reached
            `min_age`. By default, whether anyone in it is alive.
        groups: Labels with a value for each person, such as ``{"sex": [...]}``.
        names: The people's names.
        source: How the register was read.

    Example:
        >>> import simlongevity as sl
        >>> register = sl.Register([1880.0, 1890.5], [1990.2, 1996.0], 105, start=1987, end=2018)
        >>> len(register.above(110)), round(register.record, 1)
        (1, 110.2)
    """

    def __init__(
        self,
        born: ArrayLike,
        died: ArrayLike,
        min_age: float,
        start: float,
        end: float,
        *,
        lists_living: bool | None = None,
        groups: Mapping[str, ArrayLike] | None = None,
        names: ArrayLike | None = None,
        source: Source | None = None,
    ) -> None:
        self.min_age = number("min_age", min_age, at_least=0)
        self.start, self.end = window(start, end)
        self.born, self.died = numbers("born", born).copy(), _dates_of_death(died)
        if self.born.ndim != 1 or self.born.shape != self.died.shape:
            raise InputError(
                "born and died must be equally long lists, not of shapes "
                f"{self.born.shape} and {self.died.shape}"
            )
        self.born.flags.writeable = self.died.flags.writeable = False
        self.lists_living = bool(not self.dead.all() if lists_living is None else lists_living)
        self.groups = {key: self._labels(key, value) for key, value in (groups or {}).items()}
        self.names = None if names is None else self._labels("names", names)
        self.source = source
        self._check_people()

    def __len__(self) -> int:
        return len(self.born)

    def __repr__(self) -> str:
        return f"<Register: {self.title()}>"

    @property
    def design(self) -> RegisterDesign:
        """What was watched: the window, the lowest age, and whether the living are listed."""
        return RegisterDesign(self.start, self.end, self.min_age, self.lists_living)

    @property
    def dead(self) -> np.ndarray:
        """Whether each person died within the register."""
        return np.isfinite(self.died)

    @property
    def ages(self) -> Array:
        """Each person's age in years at death or, if living, at `end`."""
        return np.minimum(self.died, self.end) - self.born

    @property
    def record(self) -> float:
        """The highest age in years that anyone in the register has reached."""
        if not len(self):
            raise InputError("the register is empty, so it has no record")
        return float(self.ages.max())

    @property
    def holder_age(self) -> float | None:
        """The oldest age in years at `end`, if the register shows it."""
        living = self.ages[~self.dead]
        return float(living.max()) if len(living) else None

    def known_state(self, entry_age: float) -> KnownState:
        """Return what a model with this entry age is to know of the living at `end`."""
        if self.holder_age is not None:
            return KnownState.of(self.end, self.holder_age, entry_age)
        return KnownState(self.end, max(self.min_age, entry_age) if self.lists_living else np.inf)

    def watched_ages(self, born: Array) -> tuple[Array, Array]:
        """Return the ages between which the death of someone born at each date would be listed."""
        return np.maximum(self.start - born, self.min_age), self.end - born

    def above(self, age: float) -> Register:
        """Return the register of those who reached a higher age, in years."""
        age = number("age", age, at_least=self.min_age)
        if age == self.min_age:
            return self
        return self._part(self.ages >= age, self.died, age, self.start, self.end)

    def between(self, start: When | None = None, end: When | None = None) -> Register:
        """Return the register as it would be for a shorter window, in decimal years."""
        start = self.start if start is None else as_year("start", start, at_least=self.start)
        end = self.end if end is None else as_year("end", end, at_most=self.end)
        kept = (self.died >= start) & (self.died <= end)
        if self.lists_living:
            kept |= (self.died > end) & (end - self.born >= self.min_age)
        died = np.where(self.died > end, np.inf, self.died)
        return self._part(kept, died, self.min_age, start, end)

    def until(self, time: When) -> Register:
        """Return the register as it was known at `time`, in decimal years."""
        return self.between(end=time)

    def select(self, chosen: ArrayLike) -> Register:
        """Return the register of a part of the population, given a flag for each person.

        The choice must not depend on how long people lived.
        """
        flags = self._labels("chosen", chosen).astype(bool)
        return self._part(flags, self.died, self.min_age, self.start, self.end)

    def lifetimes(self) -> Lifetimes:
        """Return each person's age, with the ages between which their death would be listed."""
        shortest, longest = self.watched_ages(self.born)
        ages = np.clip(self.ages, shortest, np.maximum(longest, shortest))
        lives = Lifetimes(
            ages,
            np.where(self.dead, ages, np.inf),
            windows=[(shortest, None if self.lists_living else np.maximum(longest, shortest))],
            groups=self.groups,
            born=self.born,
            censoring=longest if self.lists_living else None,
            source=self.source,
        )
        vars(lives)["min_age"] = self.min_age
        return lives

    def to_frame(self) -> pd.DataFrame:
        """Return name (where known), born, died (NaN if living), age, and the groups."""
        import pandas as pd

        died = np.where(self.dead, self.died, np.nan)
        frame = pd.DataFrame({"born": self.born, "died": died, "age": self.ages} | self.groups)
        if self.names is not None:
            frame.insert(0, "name", self.names)
        return frame

    def preview(self) -> pd.DataFrame:
        """Return the ten oldest people."""
        return self.to_frame().nlargest(10, "age")

    def title(self) -> str:
        """Return the numbers of people, the lowest age and the window."""
        deaths = int(self.dead.sum())
        living = f" and {len(self) - deaths:,} living" if self.lists_living else ""
        return (
            f"{deaths:,} deaths{living} at {self.min_age:g} or over, "
            f"from {self.start:.6g} to {self.end:.6g}"
        )

    def _part(
        self, kept: np.ndarray, died: Array, min_age: float, start: float, end: float
    ) -> Register:
        return Register(
            self.born[kept],
            died[kept],
            min_age,
            start,
            end,
            lists_living=self.lists_living,
            groups={key: labels[kept] for key, labels in self.groups.items()},
            names=None if self.names is None else self.names[kept],
            source=self.source,
        )

    def _labels(self, name: str, values: Any) -> np.ndarray:
        labels = np.asarray(values)
        if labels.shape != self.born.shape:
            raise InputError(f"{name} must have one entry for each of the {len(self)} people")
        return labels

    def _check_people(self) -> None:
        # Dates are whole days, so a death on a birthday can fall just short in decimal years.
        slack = min(RELATION_TOLERANCE, 1e-3 * self.min_age)
        rules = {
            f"is younger than min_age = {self.min_age:g}": self.ages < self.min_age - slack,
            f"died before start = {self.start:.10g}": self.died < self.start,
            f"died after end = {self.end:.10g}": self.dead & (self.died > self.end),
            "is alive, but lists_living is false": ~self.dead & (not self.lists_living),
        }
        for fault, broken in rules.items():
            if broken.any():
                i = int(broken.argmax())
                raise InputError(
                    f"person {i + 1} (born {self.born[i]:.10g}, aged {self.ages[i]:.6g}) {fault}"
                )


def _dates_of_death(died: ArrayLike) -> Array:
    try:
        dates = np.array(died, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"died must hold numbers: {error}") from None
    if (dates == -np.inf).any():
        raise InputError("died must hold dates, or NaN for the living, not -inf")
    return np.where(np.isnan(dates), np.inf, dates)
