"""The log-likelihood of one model, by adaptive quadrature."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from analytic._core import Array, Index, InputError, mesh, one_of, reach, refine, totals
from analytic._data.base import Observations
from analytic._data.events import Events, Lines
from analytic._data.history import History
from analytic._data.history_batch import KINDS, HistoryBatch
from analytic._data.lifetimes import Lifetimes
from analytic._data.lifetimes_batch import LifetimesBatch
from analytic._data.register import Register
from analytic._data.register_batch import RegisterBatch
from analytic._data.terms import finite_ends, log_chances
from analytic._model import Model, require_model

Data = History | Register
AnyData = History | Register | Lifetimes


def require_data(name: str, data: object) -> None:
    """Refuse anything but a `History` or a `Register`."""
    if not isinstance(data, History | Register):
        hint = "read_history and read_register make them from a file or a table"
        if isinstance(data, Lifetimes):
            hint = "lifetimes do not say how many there were, and serve in fit_tail or as tail_data"
        raise InputError(
            f"{name} must be a History or a Register, not {type(data).__name__}; {hint}"
        )


def require_history(history: object) -> None:
    """Refuse anything but a `History`."""
    if not isinstance(history, History):
        raise InputError(
            f"history must be a History, not {type(history).__name__}; read_history makes one "
            "from a file or a table"
        )


def observations_of(data: Sequence[Any], kind: str = "conditional") -> Observations:
    """Return histories, or registers, or lifetimes, as the observations of one likelihood."""
    one_of("kind", kind, KINDS)
    for cls, batch in ((Register, RegisterBatch), (Lifetimes, LifetimesBatch)):
        if all(isinstance(each, cls) for each in data):
            if kind != "conditional":
                raise InputError(f"kind = {kind!r} is for a history: a register has one likelihood")
            return batch(data)
    for each in data:
        require_history(each)
    return HistoryBatch.of(data, kind)


def passed_over(model: Model, t: Array, y: Array, z: Array, floor: float = 0.0) -> Array:
    """Return, for each triple, the expected number alive at t with an age between z and y.

    Counts below `floor` are not refined.
    """
    return _crossings(model, Lines.at_dates(np.arange(len(t)), t, z, y), len(t), floor)


def _crossings(model: Model, lines: Lines, rows: int, floor: float) -> Array:
    smooth = lines.cut(model.age_breaks, model.cohort_breaks)
    return crossings(lambda age, born, _: model.log_survivors(age, born), smooth, rows, floor)


def crossings(
    log_survivors: Callable[[Array, Array, Index], Array], lines: Lines, rows: int, floor: float
) -> Array:
    """Return the sum of ``sign * ∫ λ S`` over the lines of each row.

    `log_survivors` takes ages and dates of birth of shape (panels, nodes), and each panel's row.
    """
    born, age, tilt = lines.born[:, None], lines.age[:, None], lines.tilt[:, None]

    def density(along: Array, i: Index) -> Array:
        return np.exp(log_survivors(age[i] - tilt[i] * along, born[i] + along, lines.row[i]))

    piece, _, area = refine(density, np.zeros(len(born)), lines.length, floor=floor)
    return totals(lines.row[piece], area * lines.sign[piece], rows)


def log_likelihood(model: Model, history: Data | Lifetimes, kind: str = "conditional") -> float:
    """Return the log-likelihood of a history, a register or lifetimes.

    Each triple of a history adds ``log f(y) - ∫ n(u) du + log λ(t - z)``, with the integral from
    z to y. A register has the Poisson likelihood ``Σ log(λ(s) f(x)) - M``, where M is the number
    of people that the model expects in it; someone living gives S in place of f.
    The likelihood of `Lifetimes` is conditional on their windows, and births play no part in it.

    Args:
        model: The population.
        history: The handovers, a register or lifetimes.
        kind: For a history. "conditional" takes the first handover as given, and counts the last
            holder's survival to ``history.end``. "paper" treats the first holder as an ordinary
            person, which biases alpha, and stops at the last death.

    Example:
        >>> import simlongevity as sl
        >>> history = sl.titleholders().until(2019)
        >>> sl.log_likelihood(sl.published_model(), history) < sl.fit(history).log_likelihood
        True
    """
    require_model(model)
    observations = observations_of([history], kind)
    if observations.kind in KINDS and not len(history):
        raise InputError("the history has no handover, so it has no likelihood")
    observations.check_ages(model.entry_age, model.min_lifespan)
    edges = _age_mesh(model, history) if isinstance(history, Register) else np.empty(0)
    return log_likelihood_of(model, observations.events(oldest=edges.max(initial=0.0)), edges)


def log_likelihood_of(model: Model, events: Events, edges: Array) -> float:
    """Return the log-likelihood of one data set's events, with its lines cut at some ages."""
    people, arrivals, lines, ranges = vars(events).values()
    dead = people.death > 0
    with np.errstate(all="ignore"):
        hazards = model.hazard(np.maximum(people.age[dead], model.safe_age), people.born[dead])
        total = people.death[dead] @ np.log(hazards)
        total += arrivals.weight @ model.log_birth_rate(arrivals.born)
        if len(ranges.row):
            low, high, closed = finite_ends(ranges)
            at_low, at_high = (model.cumulative_hazard(age, ranges.born) for age in (low, high))
            total += ranges.weight @ log_chances(at_low, at_high, closed)
        total -= people.weight @ model.cumulative_hazard(people.age, people.born)
        total -= _crossings(model, lines.cut(edges, np.empty(0)), 1, floor=1e-12)[0]
    return float(total) if total < np.inf else -np.inf  # NaN: an age beyond the model's limit


def _age_mesh(model: Model, register: Register) -> Array:
    """Return ages from the register's lowest to one that nobody reaches in its window."""
    oldest = max(
        reach(lambda age, t=t: model.log_survivors(age, t - age), register.min_age)  # type: ignore[misc]
        for t in (register.start, register.end)
    )
    if math.isinf(oldest):
        raise InputError("the model's integrals diverge: infinitely many people are alive")
    return mesh(register.min_age, oldest)
