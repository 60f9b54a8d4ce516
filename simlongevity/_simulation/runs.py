"""Simulated histories of the title."""

from __future__ import annotations

import operator
import warnings
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import (
    Array,
    DataWarning,
    InputError,
    Tabular,
    When,
    as_years,
    first_true,
    number,
    pieces,
    whole,
    window,
)
from analytic._data import History, HistoryBatch
from analytic._model import Model
from simlongevity._simulation.engines import Block, shifted

if TYPE_CHECKING:
    import pandas as pd

_CHUNK = 1024  # runs worked on at once: the arrays then stay in the processor's cache


class Runs(Tabular):
    """The titleholders of many runs in one window. `simulate` and `Runs.from_holders` make them.

    ``len(runs)`` counts the runs, ``runs[i]`` is a `History`, and a slice is again `Runs`.

    Attributes:
        start, end: The window, in decimal years.
        entry_age: The age in years that stands for "nobody is alive".
        model: The model that was simulated, if it is known.
        provenance: The model, seed, method and versions that made the runs, as plain data.
    """

    def __init__(
        self,
        block: Block,
        start: float,
        end: float,
        entry_age: float,
        model: Model | None = None,
        provenance: Mapping[str, Any] | None = None,
    ) -> None:
        self.block, self.start, self.end, self.entry_age = block, start, end, entry_age
        self.model, self.provenance = model, dict(provenance or {})
        self._offsets = np.append(0, block.counts.cumsum())

    @classmethod
    def from_holders(
        cls,
        frame: pd.DataFrame,
        start: When,
        end: When,
        *,
        n: int | None = None,
        entry_age: float = 0.0,
    ) -> Runs:
        """Take runs from another simulator.

        Args:
            frame: The columns run, born and died (decimal years), in any order of rows: all who
                hold the title in the window, and the heir of a last death. `died` may be blank
                for one who outlives the window. Holders outside the window are ignored.
            start, end: The window.
            n: The number of runs, which matters if some have no holder at all. By default, gaps
                in consecutively numbered runs count as such runs, with a warning.
            entry_age: The model's entry age in years.
        """
        start, end = window(start, end)
        entry_age = number("entry_age", entry_age, at_least=0)
        return cls(_holders_of(frame, start, end, n, entry_age), start, end, entry_age)

    def __len__(self) -> int:
        return len(self.block.counts)

    def __repr__(self) -> str:
        return f"<Runs: {self.title()}>"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Runs)
            and (self.start, self.end) == (other.start, other.end)
            and all(map(np.array_equal, self.block, other.block))
        )

    def __iter__(self) -> Iterator[History]:
        return (self[i] for i in range(len(self)))

    @overload
    def __getitem__(self, index: int) -> History: ...
    @overload
    def __getitem__(self, index: slice) -> Runs: ...
    def __getitem__(self, index: int | slice) -> History | Runs:
        """Return one run's history, or some of the runs.

        A history ends with the window, or at a last death after which nobody is ever born.
        """
        if not isinstance(index, slice):
            if not -len(self) <= operator.index(index) < len(self):
                raise IndexError(f"there is no run {index} among {len(self)}")
            return batch_of(self[index : index + 1 or None]).history(0)
        counts, born, died = self.block
        first, last, step = index.indices(len(self))
        at: slice | np.ndarray
        if step == 1:
            at = slice(self._offsets[first], self._offsets[last])
        else:
            owner, rank = pieces(counts[index])
            at = self._offsets[:-1][index][owner] + rank
        block = Block(counts[index], born[at], died[at])
        return Runs(block, self.start, self.end, self.entry_age, self.model)

    def age_at(self, t: ArrayLike) -> Array:
        """Return each run's oldest age in years at time `t`; the entry age if nobody is alive.

        For a list of times, the result has a row for each run and a column for each time.
        """
        times = as_years("t", t)
        outside = times[(times < self.start) | (times > self.end)]
        if len(outside):
            raise InputError(
                f"t = {outside[0]:.10g} is outside the window, {self.start:g} to {self.end:g}"
            )
        dates, column = np.unique(times, return_inverse=True)
        ages = np.empty((len(self), times.size))
        for first in range(0, len(self) if times.size else 0, _CHUNK):
            part = slice(first, first + _CHUNK)
            self[part].ages_at_sorted(dates).take(
                column.ravel(), axis=1, out=ages[part], mode="clip"
            )
        return ages.reshape(len(self), *times.shape)

    def ages_at_sorted(self, dates: Array) -> Array:
        """Find each run's holder at sorted dates, by counting the deaths up to each."""
        counts, born, died = self.block
        # The number of dates before each death. np.interp searches from where it last stopped.
        before = np.interp(died, dates, np.arange(len(dates))).astype(np.intp)
        before += died > dates[before]
        n, columns = len(self), len(dates) + 1
        before += np.arange(0, n * columns, columns).repeat(counts)
        holder = np.bincount(before, minlength=n * columns).cumsum().reshape(n, columns)[:, :-1]
        ages = dates - np.append(born, np.inf)[holder]
        ages[holder == self._offsets[1:, None]] = self.entry_age
        return np.maximum(ages, self.entry_age, out=ages)

    def first_reached(self, age: float) -> Array:
        """Return each run's first date with an oldest age of `age` or more, or else inf."""
        birthday = self.block.born + number("age", age, above=self.entry_age)
        reach = ((birthday <= self.block.died) & (birthday <= self.end)).nonzero()[0]
        dates = np.full(len(self), np.inf)
        np.minimum.at(
            dates, np.searchsorted(self._offsets, reach, side="right") - 1, birthday[reach]
        )
        return np.maximum(dates, self.start)

    def handovers(self) -> np.ndarray:
        """Return the number of deaths of holders in the window, for each run."""
        living = np.flatnonzero(self.block.died > self.end)
        return self.block.counts - np.diff(np.searchsorted(living, self._offsets))

    def holders(self) -> pd.DataFrame:
        """Return run, born and died of all who hold the title, and of the heir of a last death."""
        import pandas as pd

        return pd.DataFrame(
            {"run": self.run_numbers(), "born": self.block.born, "died": self.block.died}
        )

    def triples(self) -> pd.DataFrame:
        """Return run, t, y and z of the deaths in the window. z is NaN if nobody ever succeeds."""
        import pandas as pd

        return pd.DataFrame(dict(zip(("run", "t", "y", "z"), self.deaths(), strict=True)))

    def to_frame(self) -> pd.DataFrame:
        """Return `holders`."""
        return self.holders()

    def preview(self) -> pd.DataFrame:
        return self[:2].holders().head(10)

    def title(self) -> str:
        holders = len(self.block.born)
        return f"{len(self):,} runs from {self.start:g} to {self.end:g}, with {holders:,} holders"

    def run_numbers(self) -> np.ndarray:
        """Return the column run of `holders`, as an array."""
        return np.arange(len(self)).repeat(self.block.counts)

    def deaths(self) -> tuple[np.ndarray, Array, Array, Array]:
        """Return the columns of `triples`, as arrays."""
        _, born, died = self.block
        run, at = self.run_numbers(), (died <= self.end).nonzero()[0]
        heir = shifted(born[::-1], run[::-1], np.nan)[::-1]
        return run[at], died[at], died[at] - born[at], died[at] - heir[at]

    def accessions(self) -> Array:
        """Return when each holder takes the title; the start, for one who already has it."""
        vacant = shifted(self.block.died, self.run_numbers(), self.start)
        return np.maximum(vacant, self.block.born + self.entry_age)


def batch_of(runs: Runs) -> HistoryBatch:
    """Return the runs as histories that can be fitted at once."""
    run, t, y, z = runs.deaths()
    end, extinct = np.full(len(runs), runs.end), np.isnan(z)
    end[run[extinct]] = t[extinct]
    t, y, z = (column[~extinct] for column in (t, y, z))
    return HistoryBatch(t, y, z, np.bincount(run[~extinct], minlength=len(runs)), end)


def require_runs(runs: object) -> None:
    """Refuse anything but `Runs`."""
    if not isinstance(runs, Runs):
        raise InputError(
            f"runs must be Runs, not {type(runs).__name__}; Runs.from_holders makes them "
            "from a table"
        )


def _holders_of(frame: Any, start: float, end: float, n: int | None, entry_age: float) -> Block:
    columns = list(getattr(frame, "columns", ()))
    if missing := [name for name in ("run", "born", "died") if columns.count(name) != 1]:
        raise InputError(
            f"the runs need one column named {missing[0]}; their columns are {columns}"
        )
    born, died = _floats(frame, "born"), _floats(frame, "died")
    if (i := first_true(~np.isfinite(born))) is not None:
        raise InputError(f"row {i + 1}, column born: {born[i]} is not a decimal year")
    died = np.where(np.isnan(died), np.inf, died)
    if (i := first_true(died < born + entry_age - 1e-9)) is not None:
        plus = f" plus the entry age ({entry_age:g})" if entry_age else ""
        raise InputError(
            f"row {i + 1}: died ({died[i]:.10g}) is before born ({born[i]:.10g}){plus}"
        )
    run, n = _run_numbers(frame["run"], n)
    order = _order(run, born, died)
    run, born, died = run[order], born[order], died[order]
    before = shifted(died, run, -np.inf)
    if (i := first_true(died < before)) is not None:
        raise InputError(
            f"row {order[i] + 1}: the person born {born[i]:.10g} cannot have held the title, since "
            f"one born earlier in run {frame['run'].iloc[order[i]]} outlives them"
        )
    heir = before > start
    inside = (died > start) & (before <= end) & (heir | (born + entry_age <= end))
    return Block(np.bincount(run[inside], minlength=n), born[inside], died[inside])


def _order(run: np.ndarray, born: Array, died: Array) -> np.ndarray:
    """Return the order by run, birth and death. Our own files are in it, and sorting is slow."""
    next_run, same_run = run[1:] > run[:-1], run[1:] == run[:-1]
    if (next_run | (same_run & (born[1:] > born[:-1]))).all():
        return np.arange(len(run))
    return np.lexsort((died, born, run))


def _floats(frame: pd.DataFrame, name: str) -> Array:
    import pandas as pd

    column = frame[name]
    if column.dtype.kind in "mM":
        raise InputError(f"{name} must be in decimal years, not of type {column.dtype}")
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if (i := first_true(np.isnan(values) & column.notna().to_numpy())) is not None:
        raise InputError(f"row {i + 1}, column {name}: {column.iloc[i]!r} is not a decimal year")
    return values


def _run_numbers(labels: pd.Series, n: int | None) -> tuple[np.ndarray, int]:
    """Number the runs from 0, leaving room for those that have no row."""
    if (i := first_true(labels.isna().to_numpy())) is not None:
        raise InputError(f"row {i + 1}, column run: the run is missing")
    codes, names = labels.factorize(sort=True)
    numbered = labels.dtype.kind in "iu" and len(names) > 0
    if n is not None:
        n = whole("n", n, at_least=max(len(names), 1))
        in_place = numbered and names[0] >= 0 and names[-1] < n
        return (labels.to_numpy(dtype=np.intp) if in_place else codes), n
    if not len(names):
        raise InputError("the table of runs has no rows")
    span = int(names[-1]) - int(names[0]) + 1 if numbered else len(names)
    if not len(names) < span <= 100 * len(names):  # far sparser numbers are labels, such as seeds
        return codes, len(names)
    warnings.warn(
        f"{span - len(names)} of the run numbers from {names[0]} to {names[-1]} have no row, and "
        "count as runs in which nobody holds the title. Give the number of runs, n, to be sure.",
        DataWarning,
        stacklevel=4,
    )
    return labels.to_numpy(dtype=np.intp) - int(names[0]), span
