"""Simulating lifetimes like given ones: the same people in the same windows, with other ages."""

import numpy as np

from analytic._core import Array, InputError
from analytic._data import Lifetimes, births_of, windows_within
from analytic._model import Model, require_model
from simlongevity._runtime import require_memory

_BYTES_A_PERSON = 200


def redraw_lifetimes(like: Lifetimes, model: Model, rng: np.random.Generator) -> Lifetimes:
    """Draw each person's age from the model's law, given that it lies in one of their windows.

    A death that was noted in a range is noted on the same grid of ranges.
    """
    require_model(model)
    if (like.count % 1).any():
        raise InputError("lifetimes can be drawn again only if their counts are whole numbers")
    require_memory(like.count.sum() * _BYTES_A_PERSON, like.title(), "Raise the lowest age.")
    rows = np.arange(len(like)).repeat(like.count.astype(int))
    people = like.take(rows)
    people.low, people.high = windows_within((people.low, people.high), like.min_age, np.inf)
    age = _ages(people, model, rng)
    last_seen = _last_seen(people, rng)
    width = np.where(people.dead, people.upper - people.age, _usual_width(like))
    with np.errstate(invalid="ignore", divide="ignore"):
        on_grid = people.age + width * np.floor((age - people.age) / width)
    alive, age = age > last_seen, np.where(width > 0, on_grid, age)
    people.upper = np.where(alive, np.inf, age + width)
    people.age = np.where(alive, last_seen, np.maximum(age, people.low[0]))
    if not np.isfinite(people.age).all():
        raise InputError(f"some people never die, or none in their windows, under {model.lifespan}")
    people.count = np.ones(len(rows))
    if len(rows) > len(like):
        keys = np.column_stack([rows, people.age, people.upper])
        _, first, counts = np.unique(keys, axis=0, return_index=True, return_counts=True)
        people = people.take(first)
        people.count = counts.astype(float)
    people.source, vars(people)["min_age"] = None, like.min_age
    return people


def _ages(people: Lifetimes, model: Model, rng: np.random.Generator) -> Array:
    born = births_of(people)
    with np.errstate(all="ignore"):
        first = model.cumulative_hazard(people.low[0], born)
        low, high = (
            np.where(np.isfinite(end), np.exp(first - model.cumulative_hazard(end, born)), 0.0)
            for end in (people.low, people.high)
        )
        chances = np.cumsum(low - high, axis=0)
        place = chances[-1] * rng.random(len(people))
        window = (place >= chances[:-1]).sum(axis=0), np.arange(len(people))
        age = model.age_at_hazard(first - np.log(high[window] + chances[window] - place), born)
    return np.clip(age, people.low[window], people.high[window])


def _usual_width(lives: Lifetimes) -> float:
    return float(np.median((lives.upper - lives.age)[lives.dead])) if lives.deaths else 0.0


def _last_seen(people: Lifetimes, rng: np.random.Generator) -> Array:
    """Return the age at which each would be censored.

    Where it is not known for the dead, it is drawn from the product-limit estimate of censoring
    beyond their own age, as in Davison and Hinkley's conditional bootstrap.
    """
    if people.censoring is not None:
        return people.censoring
    censored = np.sort(people.age[~people.dead])
    entered = np.searchsorted(np.sort(people.low[0]), censored, side="right")
    died = np.searchsorted(np.sort(people.age[people.dead]), censored)
    at_risk = entered - died - np.arange(len(censored))
    hazard = np.append(0.0, np.cumsum(-np.log1p(-1 / np.maximum(at_risk, 1 + 1e-9))))
    reached = hazard[np.searchsorted(censored, people.age)] + rng.standard_exponential(len(people))
    later = np.append(censored, np.inf)[np.searchsorted(hazard[1:], reached)]
    return np.where(people.dead, later, people.age)
