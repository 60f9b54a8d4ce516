"""Exact distributions of how long the title is held."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from analytic._core import (
    Array,
    InputError,
    Integral,
    as_year,
    mesh,
    number,
    panel_nodes,
    split,
)
from analytic._distributions.arrivals import Arrivals
from analytic._distributions.distribution import Distribution
from analytic._distributions.living import (
    LivingByAge,
    hazard_ahead,
    holder_log_survival,
    with_hazard,
)
from analytic._model import Model, require_model

# What is averaged over holders, from the hazard they accumulate, their final age and birth date.
_Outcome = Callable[[Array, Array, Array], Array]

_RAREST = 1e-60  # holders of ages that are rarer than this are left out


class _Reign(Distribution):
    """The time left to a holder at `t` whose age is drawn from a density and one atom.

    The mixture's weights need not sum to 1: `ages` is a density with its mesh, `atom` is
    (age, weight), and `waiting` is the weight of an empty spell followed by a whole life.
    """

    def __init__(
        self,
        label: str,
        model: Model,
        t: float,
        ages: tuple[Callable[[Array], Array], Array] | None,
        atom: tuple[float, float] | None = None,
        waiting: float = 0.0,
    ) -> None:
        self._label, self._model, self._t = label, model, t
        self._atom, self._waiting = atom, waiting
        self._density: Callable[[Array], Array] | None = None
        self._age_edges, self.rate = np.zeros(1), waiting
        if ages is not None:
            integral = Integral(*ages)
            held = np.flatnonzero(integral.areas > _RAREST * integral.total)
            if len(held):
                self._density = ages[0]
                self._age_edges = integral.edges[held[0] : held[-1] + 2]
            self.rate += integral.total
        self.rate += atom[1] if atom else 0.0
        if not self.rate:
            raise InputError(f"no reign begins at t = {t:.10g} under this model")
        self._shared = self._holders(self._age_edges[:-1], self._age_edges[1:], atom)
        self.atoms = {}
        if waiting:
            self._entries = Arrivals(model, model.entry_age, t)
            never = waiting * self._entries.never / self.rate
            if never > 0:
                self.atoms = {math.inf: never}

    @cached_property
    def edges(self) -> Array:  # type: ignore[override]
        spent = self.atoms.get(math.inf, 0.0) * (1 + 1e-12) + 1e-25
        last = 2.0**-10
        while last < 2.0**40 and self.sf(last) > spent:
            last *= 2
        age = self._atom[0] if self._atom else self._model.entry_age
        breaks = np.append(self._model.age_breaks - age, self._model.period_breaks - self._t)
        return mesh(0.0, last, breaks)

    @property
    def _lowest(self) -> float:
        return 0.0

    def _pdf(self, x: Array) -> Array:
        return self._average(
            x, lambda h, age, s: with_hazard(np.exp(-h), self._model.hazard(age, s))
        )

    def _cdf(self, x: Array) -> Array:
        return self._average(x, lambda h, *_: -np.expm1(-h))

    def _sf(self, x: Array) -> Array:
        result = self._average(x, lambda h, *_: np.exp(-h))
        if self._waiting:
            result += self._waiting / self.rate * np.exp(-self._entries.below(x))
        return result

    def _holders(self, lo: Array, hi: Array, atom: tuple[float, float] | None = None) -> Array:
        """Return three rows: nodes in age, their weights, and the hazard accumulated by then."""
        age, weight = (part.ravel() for part in panel_nodes(lo, hi))
        if self._density is not None:
            with np.errstate(all="ignore"):
                weight = weight * self._density(age)
        if atom:
            age, weight = np.append(age, atom[0]), np.append(weight, atom[1])
        age, weight = age[weight > 0], weight[weight > 0]
        return np.array([age, weight, self._model.cumulative_hazard(age, self._t - age)])

    def _holders_cut_at(self, corners: Array) -> Array:
        """Return the shared nodes, with new ones in each panel that holds a corner."""
        edges = self._age_edges
        corners = corners[(corners > edges[0]) & (corners < edges[-1])]
        if not len(corners):
            return self._shared
        panels = np.unique(np.searchsorted(edges, corners))
        lo, hi, age = edges[panels - 1], edges[panels], self._shared[0]
        replaced = ((age > lo[:, None]) & (age < hi[:, None])).any(axis=0)
        return np.hstack([self._shared[:, ~replaced], self._holders(*split(lo, hi, corners)[1:])])

    def _average(self, durations: Array, outcome: _Outcome) -> Array:
        model, result = self._model, np.empty(durations.size)
        for i, w in enumerate(durations.flat):
            age, weight, so_far = self._holders_cut_at(model.age_breaks - w)
            born = self._t - age
            ahead = hazard_ahead(model, age, w, born, so_far)
            result[i] = weight @ outcome(ahead, age + w, born)
            if self._waiting:
                result[i] += self._waiting * self._after_a_wait(w, outcome)
        return result.reshape(durations.shape) / self.rate

    def _after_a_wait(self, w: float, outcome: _Outcome) -> float:
        """Average the outcome over a first entry within `w` years."""
        model = self._model

        def integrand(wait: Array) -> Array:
            born, age = self._t + wait - model.entry_age, model.entry_age + w - wait
            first = self._entries.first_density(wait)
            return first * outcome(model.cumulative_hazard(age, born), age, born)

        corners = w - mesh(0.0, w, model.age_breaks - model.entry_age)
        edges = mesh(0.0, min(w, self._entries.edges[-1]), np.append(corners, self._entries.edges))
        return Integral(integrand, edges, 1e-9).total


def reign_length(model: Model, t: float, include_wait: bool = False) -> Distribution:
    """Return the distribution of the length in years of a reign that begins at time `t`.

    ``P(W > w) = R(w)/R(0)``, where ``R(w) = ∫ exp(-G(y)) D(y) λ(t-y) S(y+w) dy + m λ(t-E) S(E+w)``,
    D(y) is the rate of deaths above age y, and m is the probability that nobody is alive.

    Args:
        model: The population.
        t: The time, in decimal years.
        include_wait: Count a spell with nobody alive as part of the next reign, as the paper
            does; the reign then begins at a death. By default it begins when its holder enters.

    Example:
        >>> import simlongevity as sl
        >>> round(sl.reign_length(sl.published_model(), 2019).mean(), 3)
        1.193
    """
    people = LivingByAge(model, t)
    label, t = f"Length of a reign that begins at {people.t:g}", people.t
    heirs = (people.heir, people.older.edges)
    if include_wait:
        return _Reign(label, model, t, heirs, waiting=people.empty * people.dying.total)
    entering = people.empty * float(np.exp(model.log_birth_rate(t - model.entry_age)))
    return _Reign(label, model, t, heirs, (model.entry_age, entering))


def remaining_reign(model: Model, t: float, holder_age: float | None = None) -> Distribution:
    """Return the distribution of the years that the holder at time `t` has left.

    Args:
        model: The population.
        t: The time, in decimal years.
        holder_age: The holder's age in years; then ``P(W > w) = S(age + w)/S(age)``. Without it
            this is averaged over the oldest age, given that someone is alive. In a homogeneous
            model that is the remaining reign under stationarity.

    Example:
        >>> import simlongevity as sl
        >>> round(sl.remaining_reign(sl.published_model(), 2019, holder_age=116).median(), 2)
        0.85
    """
    require_model(model)
    t = as_year("t", t)
    label = f"Remaining reign at {t:g}"
    if holder_age is None:
        people = LivingByAge(model, t)
        return _Reign(label, model, t, (people.oldest, people.older.edges))
    age = number("holder_age", holder_age, at_least=model.entry_age)
    holder_log_survival(model, t - age, age, age)  # refuses an age that nobody reaches
    return _Reign(label, model, t, None, (age, 1.0))
