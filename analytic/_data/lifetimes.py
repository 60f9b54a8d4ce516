"""Ages at death as the field keeps them: exact or in ranges, counted, censored and truncated."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, Tabular, When, as_year, first_true, number, numbers
from analytic._data import windows as spans
from analytic._data.designs import LifetimesDesign
from analytic._data.history import Source

if TYPE_CHECKING:
    import pandas as pd

_ROUNDING = 1e-11  # years: of the difference of two dates
_DAYS = 0.01  # years by which an age may miss its window, since both are made from whole days


class Lifetimes(Tabular):
    """Rows of people who died at known ages, and would have been seen only in known windows.

    A row adds ``count * (log(S(age) - S(upper)) - log Σ (S(low) - S(high)))`` to a log-likelihood,
    with the density in the first term for an exact age. No births or dates are needed. All ages
    are in years, and ``len()`` counts the rows.

    Args:
        age: The age at death, the lowest that it can be, or the age of someone still alive.
        upper: The highest that it can be: `age` if that is exact (the default), and infinity for
            the living.
        count: How many people each row stands for; by default one. Rows of nobody are dropped.
        windows: Pairs (low, high) of the ages between which a death would have been seen. An end
            is a number, one for each row, or None for no bound. NaN at both ends of a window says
            that a row lacks it. By default everyone would have been seen.
        groups: Labels or numbers with a value for each row, such as ``{"sex": [...]}``.
        born: Dates of birth in decimal years, if they are known; a year's is its middle.
        censoring: Where the living are listed, the age at which each row would have been.
        source: How the rows were read.

    Example:
        >>> import simlongevity as sl
        >>> lives = sl.Lifetimes([105, 106, 107], [106, 107, 108], [40, 21, 9], [(105, 108)])
        >>> lives.deaths, round(sl.fit_tail(lives).params["scale"], 1)
        (70, 1.4)
    """

    def __init__(
        self,
        age: ArrayLike,
        upper: ArrayLike | None = None,
        count: ArrayLike | None = None,
        windows: Sequence[tuple[Any, Any]] | None = None,
        groups: Mapping[str, ArrayLike] | None = None,
        *,
        born: ArrayLike | None = None,
        censoring: ArrayLike | None = None,
        source: Source | None = None,
    ) -> None:
        self.age = numbers("age", age).copy()
        if self.age.ndim != 1:
            raise InputError(f"age must be a list of numbers, not of shape {self.age.shape}")
        self.upper = self.age if upper is None else self._numbers("upper", upper, finite=False)
        self.count = self._numbers("count", 1.0 if count is None else count)
        self.born = None if born is None else self._numbers("born", born)
        self.censoring = None if censoring is None else self._numbers("censoring", censoring, False)
        self.groups = {name: self._column(name, labels) for name, labels in (groups or {}).items()}
        self.source = source
        self.low, self.high = spans.tidy(*self._around_ages(*spans.windows_of(windows, len(self))))
        self._check_rows()
        if not self.count.all():
            vars(self).update(vars(self.select(self.count > 0)))

    @classmethod
    def concat(cls, parts: Sequence[Lifetimes], source: Source | None = None) -> Lifetimes:
        """Return the rows of several sets together. A group that some lack is "" for them."""
        if not parts:
            raise InputError("there are no lifetimes to join")

        def joined(name: str) -> Array | None:
            columns = [getattr(part, name) for part in parts]
            return None if any(column is None for column in columns) else np.concatenate(columns)

        def labels(part: Lifetimes, name: str) -> np.ndarray:
            return part.groups.get(name, np.full(len(part), "", dtype=object))

        windows = []
        for k in range(max(len(part.low) for part in parts)):
            ends = [p.windows[k] if k < len(p.low) else np.full((2, len(p)), np.nan) for p in parts]
            windows.append(tuple(np.hstack(ends)))
        names = dict.fromkeys(name for part in parts for name in part.groups)
        return cls(
            np.concatenate([part.age for part in parts]),
            joined("upper"),
            joined("count"),
            windows,
            {name: np.concatenate([labels(part, name) for part in parts]) for name in names},
            born=joined("born"),
            censoring=joined("censoring"),
            source=source,
        )

    def __len__(self) -> int:
        return len(self.age)

    def __repr__(self) -> str:
        return f"<Lifetimes: {self.title()}>"

    @property
    def windows(self) -> list[tuple[Array, Array]]:
        """The pairs (low, high), in order of age. Both are NaN where a row lacks the window."""
        low, high = (np.where(np.isinf(self.low), np.nan, end) for end in (self.low, self.high))
        return list(zip(low, high, strict=True))

    @property
    def dead(self) -> np.ndarray:
        """Whether each row is of people who died."""
        return np.isfinite(self.upper)

    @property
    def exact(self) -> np.ndarray:
        """Whether each row's age at death is exact."""
        return self.upper == self.age

    @property
    def deaths(self) -> int:
        """The number of deaths."""
        return round(self.count @ self.dead)

    @property
    def living(self) -> int:
        """The number of people who were last seen alive."""
        return round(self.count @ ~self.dead)

    @property
    def record(self) -> float:
        """The highest age in years that anyone is known to have reached."""
        if not len(self):
            raise InputError("there are no lifetimes, so there is no record")
        return float(self.age.max())

    @cached_property
    def min_age(self) -> float:
        """The age from which deaths were collected.

        That is where the windows begin, unless the youngest death lies further above it than the
        mean age does above the youngest. Then it is the round age below the youngest.
        """
        if not len(self):
            return 0.0
        opens, youngest = float(self.low[0].min()), float(self.age.min())
        spread = float(np.average(self.age, weights=self.count)) - youngest
        if youngest - opens <= spread:
            # A birthday in whole days can fall just short in years.
            return math.ceil(opens) + 0.0 if -opens % 1 < min(_DAYS, 1e-4 * opens) else opens
        if not self.exact[self.age.argmin()] or not spread:
            return youngest
        step = min(10.0 ** math.floor(math.log10(2 * spread)), 1.0)
        return max(step * math.floor(youngest / step + 1e-9), opens)

    @property
    def design(self) -> LifetimesDesign:
        """What was watched: each row's windows, and how finely its age was noted."""
        return LifetimesDesign(self)

    def lifetimes(self) -> Lifetimes:
        """Return the rows themselves, as `Register.lifetimes` returns a register's."""
        return self

    def cuts_a_range(self, age: float) -> bool:
        """Say whether some people are not known to have died before an age or after it."""
        inside = (self.age < age - _ROUNDING) & (self.upper > age + _ROUNDING)
        return bool((inside & self.dead).any())

    def above(self, age: float) -> Lifetimes:
        """Return the lifetimes of those who outlived an age. A death on that birthday does not."""
        age = number("age", age, at_least=0)
        if self.cuts_a_range(age):
            row = int(np.argmax((self.age < age) & (self.upper > age) & self.dead))
            raise InputError(
                f"some deaths are known only to lie between {self.age[row]:g} and "
                f"{self.upper[row]:g}, so {age:g} cannot be a threshold: take an end of that range"
            )
        margin = np.where(self.dead & ~self.exact, -_ROUNDING, _ROUNDING)
        kept = self.select(self.age > age + margin)
        kept.low, kept.high = spans.within((kept.low, kept.high), age, np.inf)
        if len(kept) and age >= self.min_age:
            vars(kept)["min_age"] = max(age, float(kept.low[0].min()))
        return kept

    def select(self, chosen: ArrayLike) -> Lifetimes:
        """Return the rows whose flag is set. The choice must not depend on how long they lived."""
        flags = self._column("chosen", chosen).astype(bool)
        return self.take(slice(None) if flags.all() else flags.nonzero()[0])

    def take(self, rows: np.ndarray | slice) -> Lifetimes:
        """Return the rows with these numbers, which may repeat."""
        part = copy.copy(self)
        vars(part).pop("min_age", None)
        for name, column in vars(self).items():
            if isinstance(column, np.ndarray):
                setattr(part, name, column[..., rows])
        part.groups = {name: labels[rows] for name, labels in self.groups.items()}
        return part

    def without_oldest(self) -> Lifetimes:
        """Return the lifetimes less one person, the oldest, to see how much rests on them."""
        fewer = self.take(slice(None))
        fewer.count = self.count - (np.arange(len(self)) == self.age.argmax())
        return fewer.select(fewer.count > 0)

    def outside(self, first: Array, last: Array) -> Lifetimes:
        """Return what would have been seen, had each row not been watched between two ages.

        For ranges, the ages are moved outwards until they cut no range.
        """
        ranged = self.dead & ~self.exact
        if ranged.any():
            edges = np.union1d(self.age[ranged], np.append(self.upper[ranged], [-np.inf, np.inf]))
            below = edges[np.searchsorted(edges, first + _ROUNDING) - 1]
            above = edges[np.searchsorted(edges, last - _ROUNDING)]
            first, last = np.where(ranged & (first < last), [below, above], [first, last])
        seen = self.take(slice(None))
        seen.low, seen.high = spans.outside((self.low, self.high), first, last)
        seen.censoring = self.censoring if np.isfinite(last).all() else None
        hidden = (self.upper > first) & (self.age < last) & (first < last)
        return seen.select(~hidden & np.isfinite(seen.low[0]))

    def until(self, time: When) -> Lifetimes:
        """Return the deaths that were known at `time`. It needs `born`."""
        if self.born is None:
            raise InputError("these lifetimes have no dates of birth, so they cannot be dated")
        latest_birth = self.born + np.where(self.exact, 0.0, 0.5)
        return self.outside(as_year("time", time) - latest_birth, np.full(len(self), np.inf))

    def to_frame(self) -> pd.DataFrame:
        """Return age, upper, count, each window's low and high, born if known, and the groups."""
        import pandas as pd

        columns = {"age": self.age, "upper": self.upper, "count": self.count}
        for i, (low, high) in enumerate(self.windows, start=1):
            suffix = f"_{i}" if len(self.low) > 1 else ""
            columns |= {f"low{suffix}": low, f"high{suffix}": high}
        return pd.DataFrame(
            columns | ({} if self.born is None else {"born": self.born}) | self.groups
        )

    def preview(self) -> pd.DataFrame:
        """Return the ten oldest rows."""
        return self.to_frame().nlargest(10, "age")

    def title(self) -> str:
        """Return the numbers of people, and the lowest age."""
        living = f" and {self.living:,} living" if self.living else ""
        rows = "" if (self.count == 1).all() else f", in {len(self):,} rows"
        return f"{self.deaths:,} deaths{living} at {self.min_age:g} or over{rows}"

    def _numbers(self, name: str, values: ArrayLike, finite: bool = True) -> Array:
        column = numbers(name, values, finite=finite)
        return self._column(name, column).copy() if column.ndim else np.full(len(self), column)

    def _column(self, name: str, values: ArrayLike) -> np.ndarray:
        column = np.asarray(values)
        if column.shape != self.age.shape:
            raise InputError(f"{name} must have one entry for each of the {len(self)} rows")
        return column

    def _around_ages(self, low: Array, high: Array) -> spans.Windows:
        """Stretch a window to an exact age that it misses by rounding alone."""
        slack = np.minimum(_DAYS, 1e-4 * self.age)
        near = self.exact & (low - slack <= self.age) & (self.age <= high + slack)
        low = np.where(near, np.minimum(low, self.age), low)
        return low, np.where(near, np.maximum(high, np.maximum(self.age, low + 1e-9)), high)

    def _check_rows(self) -> None:
        at_age = (self.low <= self.age) & (self.age <= self.high)
        seen = np.where(self.exact, at_age, (self.low < self.upper) & (self.age < self.high))
        for fault, broken in {
            "the age is negative": self.age < 0,
            "upper is below the age": self.upper < self.age,
            "the count is negative": self.count < 0,
            "someone alive is listed, so a window must have no upper end": (
                ~self.dead & ~(np.isinf(self.high) & np.isfinite(self.low)).any(axis=0)
            ),
            "it lies in none of the row's windows, so it could not have been seen": (
                ~seen.any(axis=0) & (self.count > 0)
            ),
        }.items():
            if (row := first_true(broken)) is not None:
                raise InputError(f"row {row + 1}, with the age {self.age[row]:.6g}: {fault}")
