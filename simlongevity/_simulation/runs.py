"""Simulated histories of the title."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import (
    Array,
    InputError,
    Tabular,
    When,
    as_year,
    as_years,
    number,
    one_of,
    pieces,
    whole,
    window,
)
from analytic._data import History, HistoryBatch
from analytic._model import Model
from simlongevity._simulation.engines import Block, holders_among, in_window, shifted
from simlongevity._simulation.holder_tables import people_of
from simlongevity._simulation.lookups import ages_of_holders, ages_of_rank
from simlongevity._simulation.origin import Origin
from simlongevity._simulation.weighting import WeightedEstimate, log_densities, weighted_estimate

if TYPE_CHECKING:
    import pandas as pd

_CHUNK = 1024  # runs worked on at once: the arrays then stay in the processor's cache


class Runs(Tabular):
    """The titleholders of many runs in one window. `simulate` and `Runs.from_holders` make them.

    ``len(runs)`` counts the runs, ``runs[i]`` is a `History`, and a slice, a mask or a list of
    numbers is again `Runs`.

    Attributes:
        start: When the window opens, in decimal years; it closes at ``end``.
        entry_age: The age in years that stands for "nobody is alive".
        model: The model that was simulated, if it is known.
        provenance: The model, seed, method and versions that made the runs, as plain data.
        given: What the runs are conditional on, if anything.
        probability: That of a `Reaches` that was given; otherwise 1.
        top: How many of the oldest are kept at every moment.
        draw: For futures, the number of each run's model: ``ensemble.draws.model(draw)``.
        ensemble: For futures, the models.
    """

    def __init__(
        self,
        block: Block,
        start: float,
        end: float,
        entry_age: float,
        model: Model | None = None,
        provenance: Mapping[str, Any] | None = None,
        origin: Origin | None = None,
    ) -> None:
        self.crowd, self.start, self.end, self.entry_age = block, start, end, entry_age
        self.model, self.provenance = model, dict(provenance or {})
        self.origin = origin = origin or Origin()
        self.given, self.probability, self.top = origin.given, origin.probability, origin.top
        self.draw, self.ensemble = origin.draw, origin.ensemble

    @cached_property
    def block(self) -> Block:
        """For the package's own use: the holders, out of the `crowd` of all who are kept."""
        if self.top == 1 and not self.origin.names:
            return self.crowd
        return self.crowd.people().take(self._holders).block(len(self))

    @cached_property
    def _holders(self) -> np.ndarray:
        people = self.crowd.people()
        holders = holders_among(people, self.start, self.end)
        return holders[in_window(people.take(holders), self.end - self.entry_age)]

    @cached_property
    def _offsets(self) -> np.ndarray:
        return np.append(0, self.block.counts.cumsum())

    @cached_property
    def _crowd_offsets(self) -> np.ndarray:
        return np.append(0, self.crowd.counts.cumsum())

    @classmethod
    def from_holders(
        cls,
        frame: pd.DataFrame,
        start: When,
        end: When,
        *,
        n: int | None = None,
        entry_age: float = 0.0,
        top: int = 1,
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
            top: Above 1, the rows hold everyone who is among so many oldest.
        """
        start, end = window(start, end)
        entry_age = number("entry_age", entry_age, at_least=0)
        block, _ = people_of(frame, start, end, n, entry_age, top := whole("top", top, at_least=1))
        return cls(block, start, end, entry_age, origin=Origin(top=top))

    @classmethod
    def concat(cls, several: Iterable[Runs]) -> Runs:
        """Join runs of one window, drawn in one way. They keep a model only if all share it."""
        parts = list(several)
        for part in parts or [None]:  # type: ignore[list-item]
            require_runs(part)
        first = parts[0]
        for name in ("start", "end", "entry_age", "top", "given", "populations"):
            if any(getattr(part, name) != getattr(first, name) for part in parts):
                raise InputError(f"runs can be joined only if they have the same {name}")
        block = Block(*map(np.concatenate, zip(*(part.crowd for part in parts), strict=True)))
        origin = replace(first.origin, ensemble=None, draw=None)
        if first.populations:
            origin = replace(origin, population=np.hstack([p.origin.population for p in parts]))  # type: ignore[misc]
        if first.ensemble and all(part.ensemble is first.ensemble for part in parts):
            draws: list[Any] = [part.draw for part in parts]
            origin = replace(origin, ensemble=first.ensemble, draw=np.hstack(draws))
        model = first.model if all(part.model == first.model for part in parts) else None
        return cls(block, first.start, first.end, first.entry_age, model, None, origin)

    @property
    def populations(self) -> tuple[str, ...]:
        """The names of the populations that were superposed, if any were."""
        return self.origin.names

    def of_population(self, name: str) -> Runs:
        """Return one population's own successions, in the same runs."""
        one_of("name", name, self.populations)
        people = self.crowd.people()
        people = people.take(np.flatnonzero(self.origin.population == self.populations.index(name)))
        block = people.take(in_window(people, self.end - self.entry_age)).block(len(self))
        model = self.model.populations[name] if self.model and not self.given else None
        return Runs(block, self.start, self.end, self.entry_age, model, None, Origin(top=self.top))

    def population_at(self, t: When) -> np.ndarray:
        """Return the name of the population that holds the title in each run; "" if nobody does."""
        if not self.populations:
            raise InputError("these runs are of one population; superpose joins several")
        alive = self.age_at(as_year("t", t)) > self.entry_age
        dead = np.bincount(self.run_numbers(), self.block.died <= as_year("t", t), len(self))
        names = np.append(self.holders()["population"].to_numpy(), "")
        return np.where(alive, names[self._offsets[:-1] + dead.astype(np.intp)], "")

    def __len__(self) -> int:
        return len(self.crowd.counts)

    def __repr__(self) -> str:
        return f"<Runs: {self.title()}>"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Runs)
            and (self.start, self.end) == (other.start, other.end)
            and all(map(np.array_equal, self.crowd, other.crowd))
        )

    def __iter__(self) -> Iterator[History]:
        return (self[i] for i in range(len(self)))

    @overload
    def __getitem__(self, index: int) -> History: ...
    @overload
    def __getitem__(self, index: slice | np.ndarray | list) -> Runs: ...
    def __getitem__(self, index: Any) -> History | Runs:
        """Return one run's history, or some of the runs.

        A history ends with the window, or at a last death after which nobody is ever born.
        """
        if isinstance(index, slice) or np.ndim(index):
            return self._some(index)
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"there is no run {index} among {len(self)}")
        one = self._some(slice(index, index + 1 or None))
        _, born, died = one.block
        t = died[:-1]
        end = died[-1] if len(died) and died[-1] <= self.end else self.end
        history = History(t, t - born[:-1], t - born[1:], end)
        history.crowd = one.crowd.born, one.crowd.died
        return history

    def _some(self, index: Any) -> Runs:
        counts, born, died = self.crowd
        at: slice | np.ndarray
        if isinstance(index, slice) and index.step in (None, 1):
            first, last, _ = index.indices(len(self))
            at = slice(self._crowd_offsets[first], self._crowd_offsets[last])
        else:
            index = (
                index
                if isinstance(index, slice)
                else np.asarray(index, None if len(index) else int)
            )
            owner, rank = pieces(counts[index])
            at = self._crowd_offsets[:-1][index][owner] + rank
        origin = self.origin
        if origin.population is not None:
            origin = replace(origin, population=origin.population[at])
        if origin.draw is not None:
            origin = replace(origin, draw=origin.draw[index])
        block = Block(counts[index], born[at], died[at])
        return Runs(block, self.start, self.end, self.entry_age, self.model, None, origin)

    def age_at(self, t: ArrayLike, rank: int = 1) -> Array:
        """Return each run's oldest age in years at time `t`; the entry age if nobody is alive.

        For a list of times, the result has a row for each run and a column for each time.
        A `rank` of 2 gives the second oldest, and so on up to `top`.
        """
        times = as_years("t", t)
        outside = times[(times < self.start) | (times > self.end)]
        if len(outside):
            raise InputError(
                f"t = {outside[0]:.10g} is outside the window, {self.start:g} to {self.end:g}"
            )
        if whole("rank", rank, at_least=1) > 1:
            return self._ranked_ages(times, rank)
        dates, column = np.unique(times, return_inverse=True)
        ages = np.empty((len(self), times.size))
        for first in range(0, len(self) if times.size else 0, _CHUNK):
            part = slice(first, first + _CHUNK)
            self[part].ages_at_sorted(dates).take(
                column.ravel(), axis=1, out=ages[part], mode="clip"
            )
        return ages.reshape(len(self), *times.shape)

    def _ranked_ages(self, times: Array, rank: int) -> Array:
        if rank > self.top:
            raise InputError(f"these runs keep the {self.top} oldest: simulate with top={rank}")
        return ages_of_rank(self.crowd, self._crowd_offsets, times, rank, self.entry_age)

    def ages_at_sorted(self, dates: Array) -> Array:
        """Return each run's oldest age at sorted dates."""
        return ages_of_holders(self.block, self._offsets, dates, self.entry_age)

    def first_reached(self, age: float) -> Array:
        """Return each run's first date with an oldest age of `age` or more, or else inf."""
        birthday = self.block.born + number("age", age, above=self.entry_age)
        reach = ((birthday <= self.block.died) & (birthday <= self.end)).nonzero()[0]
        dates = np.full(len(self), np.inf)
        np.minimum.at(
            dates, np.searchsorted(self._offsets, reach, side="right") - 1, birthday[reach]
        )
        return np.maximum(dates, self.start)

    def handovers(self, start: When | None = None, end: When | None = None) -> np.ndarray:
        """Return the number of deaths of holders in each run: in the window, or in a part of it."""
        start, end = self._part(start, end)
        outside = np.flatnonzero((self.block.died > end) | (self.block.died <= start))
        return self.block.counts - np.diff(np.searchsorted(outside, self._offsets))

    def reigns(self, start: When | None = None, end: When | None = None) -> pd.DataFrame:
        """Return each reign, as far as it lies in the window or in a part of it.

        The columns are run, born, start, end, length in years, and whether the reign is `whole`:
        not cut short at either end.
        """
        start, end = self._part(start, end)
        frame, began, died = self.holders(), self.accessions(), self.block.died
        frame = frame.drop(columns="died").assign(
            start=np.maximum(began, start), end=np.minimum(died, end)
        )
        frame["length"], frame["whole"] = (
            frame["end"] - frame["start"],
            (began > start) & (died <= end),
        )
        return frame[frame["length"] > 0].reset_index(drop=True)

    def longest_reign(self, start: When | None = None, end: When | None = None) -> Array:
        """Return each run's longest reign in years, counting only what lies in the window."""
        start, end = self._part(start, end)
        lengths = np.minimum(self.block.died, end) - np.maximum(self.accessions(), start)
        longest = np.zeros(len(self))
        np.maximum.at(longest, self.run_numbers(), lengths)
        return longest

    def _part(self, start: When | None, end: When | None) -> tuple[float, float]:
        first, last = window(
            self.start if start is None else start, self.end if end is None else end
        )
        return number("start", first, at_least=self.start), number("end", last, at_most=self.end)

    def log_density(self, model: Model) -> Array:
        """Return the log density of each whole succession under a model.

        Its difference between two models is the log of an importance weight. It is conditional on
        an oldest age that was given, but not on a `Reaches`.
        """
        return log_densities(self.block, self.start, self.end, model, self.given)

    def estimate(self, values: ArrayLike, model: Model | None = None) -> WeightedEstimate:
        """Return the mean of a value for each run, with its error; or what it is under `model`.

        The runs are then weighted by their `log_density` under that model against their own. The
        value must depend only on the succession in the window.

        Warns:
            WeightsWarning: If a few runs hold most of the weight.
        """
        if model is None:
            return weighted_estimate(values, np.zeros(len(self)))
        if self.model is None:
            raise InputError("weights need the one model that made the runs, as runs.model")
        return weighted_estimate(values, self.log_density(model) - self.log_density(self.model))

    def holders(self) -> pd.DataFrame:
        """Return run, born and died of all who hold the title, and of the heir of a last death.

        Runs of superposed models also have each one's population.
        """
        if self.populations:
            return self.people().iloc[self._holders].reset_index(drop=True)
        import pandas as pd

        return pd.DataFrame(self.block.people()._asdict())

    def people(self) -> pd.DataFrame:
        """Return the same columns for all who are kept: the `top` oldest of each population."""
        import pandas as pd

        frame = pd.DataFrame(self.crowd.people()._asdict())
        if self.origin.population is not None:
            frame["population"] = np.array(self.populations, dtype=object)[self.origin.population]
        return frame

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
        title = f"{len(self):,} runs from {self.start:g} to {self.end:g}, with {holders:,} holders"
        return title + (
            f", given a chance of {self.probability:.4g}" if self.probability < 1 else ""
        )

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
