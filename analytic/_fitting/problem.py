"""What is to be estimated: a family of laws, a known population, and observations."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, Index
from analytic._data import Observations, terms_of, too_coarse
from analytic._fitting.evaluation import alive_at, log_likelihoods
from analytic._fitting.law_draws import LawDraws
from analytic._laws import Columns, Extent, Family, Moments, Role, Terms
from analytic._model import KnownBirths, Model

REFINEMENTS = 4  # how often the panels of quadrature may be made three times narrower


@dataclass(frozen=True, eq=False)
class Problem:
    """The likelihood of one data set, or of many of one kind. `problem_for` makes one.

    Attributes:
        family: The laws to choose among.
        population: What is taken as known.
        observations: The data sets.
        fixed: Values that are held in all of them.
        varying: Values that are held too, with one for each data set.
    """

    family: Family
    population: KnownBirths
    observations: Observations
    fixed: Mapping[str, float]
    varying: Columns = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.observations.counts)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of all parameters."""
        return tuple(self.family.parameters)

    @cached_property
    def free(self) -> tuple[str, ...]:
        """The names of the parameters to estimate."""
        return tuple(
            name
            for name, parameter in self.family.parameters.items()
            if not (name in self.fixed or name in self.varying or parameter.role is Role.HELD)
        )

    def with_role(self, role: Role) -> list[str]:
        """Return the names of the free parameters that are estimated in this way."""
        return [name for name in self.free if self.family.parameters[name].role is role]

    @property
    def fewest(self) -> int:
        """The least number of deaths that can be fitted."""
        return max(3, len(self.free) + 1)

    @cached_property
    def moments(self) -> Moments:
        """Moment estimates for each data set."""
        return self.observations.moments(self.population)

    @cached_property
    def extent(self) -> Extent:
        """How far each data set reaches."""
        return self.observations.extent(self.population)

    @cached_property
    def held(self) -> Columns:
        """Each data set's value of every parameter that is not free, even if the data set it."""
        columns = np.array([*self.fixed.values()])[:, None].repeat(len(self), axis=1)
        given = dict(zip(self.fixed, columns, strict=True), **self.varying)
        if len(given) + len(self.free) == len(self.names):
            return given
        return {**self.family.settings(self, given), **given}

    def holding(self, **values: float) -> Problem:
        """Return the problem with more parameters held."""
        return self._changed(fixed={**self.fixed, **values})

    def holding_each(self, values: Columns) -> Problem:
        """Return the problem with more parameters held, at a value for each data set."""
        return self._changed(varying={**self.varying, **values})

    def freeing(self, name: str) -> Problem:
        """Return the problem with a held parameter free."""
        return self._changed(fixed={k: v for k, v in self.fixed.items() if k != name})

    def settled(self) -> Problem:
        """Return the problem with what the first data set has set, such as an onset, fixed."""
        return self.holding(**{name: float(values[0]) for name, values in self.held.items()})

    def on(self, observations: Observations) -> Problem:
        """Return the same question about other data."""
        return replace(self, observations=observations, varying={})

    def take(self, rows: Index) -> Problem:
        """Return the problem of the chosen data sets, which may repeat."""
        varying = {name: values[rows] for name, values in self.varying.items()}
        return replace(self, observations=self.observations.take(rows), varying=varying)

    def _changed(self, **changes: Mapping) -> Problem:
        """Return a copy about the same data, which keeps the summaries that are made already."""
        copy = replace(self, **changes)  # type: ignore[arg-type]
        vars(copy).update({k: v for k, v in vars(self).items() if k in ("moments", "extent")})
        return copy

    def terms(self, level: int = 0) -> Terms:
        """Return the weighted sums, with panels three times narrower for each `level`."""
        width = self.observations.panel / 3**level / self.family.pace(self.moments, self.held)
        corners = self.family.corners(self.held)
        return terms_of(self.observations.events(), self.population, self.moments, width, corners)

    def log_likelihood(self, values: ArrayLike) -> Array:
        """Return the first data set's log-likelihood at each row of values of the free parameters.

        It is -inf where they are out of their range, or make no model.
        """
        columns = self.columns(values)
        result = np.full(len(columns[self.names[0]]), -np.inf)
        possible = self._in_range(columns)
        possible[possible] = self.refusals({k: v[possible] for k, v in columns.items()}) == ""
        if not possible.any():
            return result
        chosen = {name: column[None, possible] for name, column in columns.items()}
        with np.errstate(all="ignore"):
            for level in range(REFINEMENTS + 1):
                terms = self._cached_terms(level)
                heights = log_likelihoods(self.family, terms, chosen)[0]
                best = {name: column[:, heights.argmax()] for name, column in chosen.items()}
                # A rule that is fine enough where the likelihood is high is enough.
                far = heights.max() == -np.inf
                if far or not too_coarse(alive_at(self.family, terms, best), terms.head)[0]:
                    break
        result[possible] = heights
        return result

    def columns(self, values: ArrayLike) -> dict[str, Array]:
        """Return rows of values of the free parameters as columns, with the held ones beside."""
        table = np.atleast_2d(np.asarray(values, dtype=float))
        held = {name: np.full(len(table), column[0]) for name, column in self.held.items()}
        return held | dict(zip(self.free, table.T, strict=True))

    def draws(self, values: ArrayLike) -> LawDraws:
        """Return the models with these rows of values of the free parameters."""
        return LawDraws(self.family, self.population, self.columns(values), self.held)

    def model(self, values: Mapping[str, float]) -> Model:
        """Return the model with these values, and the held ones for the rest."""
        held = {name: float(self.held[name][0]) for name in self.names if name not in values}
        return self.population.model(self.family.law({**held, **values}))

    def refusals(self, columns: Columns) -> np.ndarray:
        """Return for each row of all parameters why it makes no model, or else ""."""
        size = len(columns[self.names[0]])
        reasons = np.full(size, "", dtype=object)
        # Building a model costs as much as a stacked fit, so the family sifts them first.
        growing = getattr(self.population.births, "kappa", 0.0) >= 0
        sure = self.family.makes_a_model(columns) & growing
        for row in (~sure).nonzero()[0]:
            try:
                self.model({name: float(column[row]) for name, column in columns.items()})
            except (ValueError, OverflowError) as error:
                reasons[row] = str(error) or type(error).__name__
        return reasons

    def _in_range(self, columns: Columns) -> np.ndarray:
        inside = np.ones(len(columns[self.names[0]]), dtype=bool)
        for name in self.free:
            parameter, column = self.family.parameters[name], columns[name]
            low, high = (math.ulp(0.0), math.inf) if parameter.positive else parameter.bounds
            inside &= np.isfinite(column) & (column >= low) & (column <= high)
        return inside

    @cached_property
    def _terms_by_level(self) -> dict[int, Terms]:
        return {}

    def _cached_terms(self, level: int) -> Terms:
        if level not in self._terms_by_level:
            first = self if len(self) == 1 else self.take(np.array([0]))
            self._terms_by_level[level] = first.terms(level)
        return self._terms_by_level[level]
