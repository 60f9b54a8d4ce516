"""An observed succession of titleholders."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import (
    Array,
    InputError,
    Tabular,
    When,
    as_year,
    as_years,
    first_true,
    numbers,
)
from analytic._data.designs import ListDesign
from analytic._model import KnownState

if TYPE_CHECKING:
    import pandas as pd

# Years by which two statements of one birth date may differ. The paper's dates differ by 0.007.
RELATION_TOLERANCE = 0.02


@dataclass(frozen=True)
class Source:
    """What a reader made of a list, kept with the history so that reports can say it.

    Attributes:
        label: The file's name without its folder, or another short description.
        people: How many people the list holds, before any filter.
        columns: The column used for each role, such as ``{"born": "Date of birth"}``.
        left_out: How many rows were left out, by reason.
        filters: The filters that chose a part of the population, such as ``{"sex": "M"}``.
        end_reason: Why the history ends where it does, such as "the latest death in the file".
        cut_off_age: The age in years at which the list looks cut off, if it does.
        notes: Choices made in reading that need no action, as sentences.
        warnings: What may bias a result, as sentences.
    """

    label: str
    people: int
    columns: Mapping[str, str] = field(default_factory=dict)
    left_out: Mapping[str, int] = field(default_factory=dict)
    filters: Mapping[str, str] = field(default_factory=dict)
    end_reason: str = ""
    cut_off_age: float | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class History(Tabular):
    """Handovers of the title, in decimal years.

    At time ``t[i]`` the holder died aged ``y[i]``, and the next holder was then aged ``z[i]``, so
    that ``t[i] - z[i] = t[i+1] - y[i+1]``. After a death that leaves nobody alive, ``z[i]`` is
    below the entry age and may be negative. ``len()`` counts the triples.

    Args:
        t: Times of death, in order.
        y: Ages at death.
        z: Ages of the successors.
        end: The last time at which the last holder is known to be alive; by default ``t[-1]``.
        names: The holders' names, one more than there are triples.
        source: How the history was read.

    Attributes:
        crowd: For a simulated run, the dates of birth and of death of all who were kept.
    """

    crowd: tuple[Array, Array] | None = None

    def __init__(
        self,
        t: ArrayLike,
        y: ArrayLike,
        z: ArrayLike,
        end: When | None = None,
        *,
        names: Sequence[str] | None = None,
        source: Source | None = None,
    ) -> None:
        self.t, self.y, self.z = _column("t", t), _column("y", y), _column("z", z)
        _check_triples(self.t, self.y, self.z)
        if end is None and not len(self):
            raise InputError("t is empty: a history with no handover needs an end")
        self.end = float(self.t[-1]) if end is None else as_year("end", end)
        if len(self) and self.end < self.t[-1]:
            raise InputError(
                f"end ({self.end:.10g}) is before the last death (t = {self.t[-1]:.10g})"
            )
        self.names = None if names is None else tuple(map(str, names))
        if self.names is not None and len(self.names) != len(self) + 1:
            raise InputError(
                f"names has {len(self.names)} entries, but {len(self)} triples have "
                f"{len(self) + 1} holders"
            )
        self.source = source

    def __len__(self) -> int:
        return len(self.t)

    def __repr__(self) -> str:
        return f"<History: {self.title()}>"

    @property
    def design(self) -> ListDesign:
        """What was watched. It opens a mean reign early, so as to hold as many handovers."""
        if not len(self):
            raise InputError("the history has no handover, so its window is not known")
        reign = (self.end - self.t[0]) / len(self) or self.y[0] - self.z[0]
        return ListDesign(self.t[0] - reign, self.end)

    @property
    def start(self) -> float:
        """The date of the first handover, in decimal years; `end` if there is none."""
        return float(self.t[0]) if len(self) else self.end

    @property
    def ages(self) -> Array:
        """Each holder's age in years at death or, for the last, at `end`."""
        return np.append(self.y, self.holder_age)

    @property
    def born(self) -> Array:
        """The holders' dates of birth in decimal years, the last, living holder included."""
        return np.concatenate([self.t[:1] - self.y[:1], self.t - self.z])

    @property
    def holder_age(self) -> float:
        """The last holder's age in years at `end`."""
        if not len(self):
            raise InputError("the history has no handover, so its holder is not known")
        return float(self.end - self.t[-1] + self.z[-1])

    @property
    def record(self) -> float:
        """The highest age in years that any holder has reached."""
        return max(self.holder_age, float(self.y.max()))

    def age_at(self, t: ArrayLike) -> Array:
        """Return the holder's age in years at times from the first death up to `end`."""
        times = as_years("t", t)
        first = self.t[0] if len(self) else np.inf
        outside = times[(times < first) | (times > self.end)]
        if outside.size:
            raise InputError(
                f"t = {outside[0]:.10g} is outside the history, {first:g} to {self.end:g}"
            )
        return times - self.born[np.searchsorted(self.t, times, side="right")]

    def until(self, time: When) -> History:
        """Return the history as it was known at `time` (decimal years, inclusive)."""
        time = as_year("time", time, at_most=self.end)
        n = int(np.searchsorted(self.t, time, side="right"))
        names = None if self.names is None else self.names[: n + 1]
        return History(self.t[:n], self.y[:n], self.z[:n], time, names=names)

    def known_state(self, entry_age: float) -> KnownState:
        """Return what a model with this entry age is to know of the living at `end`."""
        return KnownState.of(self.end, self.holder_age, entry_age)

    def watched_ages(self, born: Array) -> tuple[Array, Array]:
        """Return the ages between which the death of someone born at each date would be listed."""
        passed = np.searchsorted(self.born, born - RELATION_TOLERANCE)
        accession = np.concatenate([self.t[:1], self.t, [self.end]])[passed]
        return accession - born, self.end - born

    def to_frame(self) -> pd.DataFrame:
        """Return the columns t, y, z and, where known, the name of the holder who died."""
        import pandas as pd

        frame = pd.DataFrame({"t": self.t, "y": self.y, "z": self.z})
        if self.names is not None:
            frame.insert(0, "name", self.names[:-1])
        return frame

    def title(self) -> str:
        if not len(self):
            return f"no handovers up to {self.end:.2f}"
        return f"{len(self)} handovers from {self.t[0]:.2f}, observed up to {self.end:.2f}"


def _column(name: str, values: ArrayLike) -> Array:
    column = numbers(name, values).copy()
    if column.ndim != 1:
        raise InputError(f"{name} must be one-dimensional, not of shape {column.shape}")
    column.flags.writeable = False
    return column


def _check_triples(t: Array, y: Array, z: Array) -> None:
    if not len(t) == len(y) == len(z):
        raise InputError(f"t, y and z must be equally long, not {len(t)}, {len(y)} and {len(z)}")
    if (i := first_true(y < 0)) is not None:
        raise InputError(f"triple {i + 1}: the age at death y = {y[i]:.10g} is negative")
    # Equality is allowed: two holders may share a birthday, or die on one day.
    if (i := first_true(z > y)) is not None:
        raise InputError(
            f"triple {i + 1}: the successor (z = {z[i]:.10g}) is older than the holder who died "
            f"(y = {y[i]:.10g})"
        )
    if (i := first_true(t[1:] < t[:-1])) is not None:
        raise InputError(
            f"triple {i + 2}: t = {t[i + 1]:.10g} is before the previous death, t = {t[i]:.10g}"
        )
    as_heir, at_death = (t - z)[:-1], (t - y)[1:]
    if (i := first_true(np.abs(as_heir - at_death) > RELATION_TOLERANCE)) is not None:
        raise InputError(
            f"triples {i + 1} and {i + 2} disagree on a date of birth by more than "
            f"{RELATION_TOLERANCE} years: t - z = {as_heir[i]:.4f}, then t - y = {at_death[i]:.4f}"
        )
