"""Other lifetimes that inform the hazard, less the people whom the main data hold already."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from analytic._core import InputError
from analytic._data import RELATION_TOLERANCE, Data, Lifetimes, Register

_SAME_PEOPLE = 0.8  # the share of the deaths that must be found in both
_FEW = 20  # deaths, of which none at all may be missing


def lifetimes_of(tail_data: Any) -> list[Lifetimes]:
    """Return the lifetimes of one data set or of several."""
    several = tail_data if isinstance(tail_data, list | tuple) else [tail_data]
    for each in several:
        if not isinstance(each, Register | Lifetimes):
            raise InputError(
                f"tail_data must hold registers or lifetimes, not {type(each).__name__}; "
                "read_register and read_lifetimes make them from files"
            )
    return [each.lifetimes() for each in several]


def further_lives(tail_data: Any, data: Data, onset: float) -> tuple[list[Lifetimes], list[str]]:
    """Return what each of `tail_data` adds above the onset, and sentences that say what that is."""
    sets: list[Lifetimes] = []
    sentences = []
    for given in lifetimes_of(() if tail_data is None else tail_data):
        above = max(onset, given.min_age)
        while given.cuts_a_range(above):
            above = float(given.upper[given.upper > above].min())
        lives = whole = given.above(above)
        if lives.born is not None:
            lives = _apart_from(lives, data)
            for earlier in sets:
                lives = _without(lives, _matches(lives, earlier))
        name = given.source.label if given.source else "further lifetimes"
        shared = whole.deaths - lives.deaths
        both = f" {shared:,} more are left out, so that nobody counts twice." if shared else ""
        if lives.born is None:
            both = " They have no dates of birth, so anyone who is in both data sets counts twice."
        sentences.append(
            f"The hazard also rests on {lives.deaths:,} deaths above {above:.5g} in {name}, whose "
            f"people are taken to die at the same rates.{both}"
        )
        sets += [lives] if lives.deaths else []
    return sets, sentences


def cancelled(age: float, since: float) -> Lifetimes:
    """Return the evidence that undoes one life, seen from one age to its death at another."""
    life = Lifetimes([age], windows=[(since, None)])
    life.count, vars(life)["min_age"] = -life.count, since
    return life


def _apart_from(lives: Lifetimes, data: Data) -> Lifetimes:
    """Leave out the part of the Lexis diagram that the data cover, if it holds the same people.

    What is left is then independent of the data. If the people there are mostly others, only
    those are left out who have the very same dates.
    """
    assert lives.born is not None
    slack = np.where(lives.exact, 0.0, 0.5)  # a range goes with a year of birth
    (late_first, _), (early_first, last) = (
        data.watched_ages(lives.born + s) for s in (slack, -slack)
    )
    first, sure = np.minimum(late_first, early_first), np.maximum(late_first, early_first)
    covered = lives.dead & (lives.age >= sure) & (lives.upper <= last - 2 * slack)
    ages = data.ages
    found = _matches(lives, Lifetimes(ages, born=data.born))
    deaths, matched = lives.count @ covered, found @ covered
    if matched >= deaths * (_SAME_PEOPLE if deaths > _FEW else 1.0) and (deaths or slack.any()):
        return lives.outside(first, last)
    return _without(lives, found * lives.exact)


def _matches(lives: Lifetimes, others: Lifetimes) -> np.ndarray:
    """Return how many of each row's people have the birth and the age of someone among `others`."""
    found = np.zeros(len(lives))
    if others.born is None or lives.born is None:
        return found
    years = zip(others.born // 1, others.age // 1, strict=True)
    left: Counter = Counter()
    for cell, count in zip(years, others.count, strict=True):
        left[cell] += count
    for row in np.flatnonzero(lives.dead & ~lives.exact):
        cell = lives.born[row] // 1, lives.age[row] // 1
        found[row] = min(left[cell], lives.count[row])
        left[cell] -= found[row]
    if lives.exact.any() and others.exact.any():
        from scipy.spatial import KDTree

        theirs, ours = (np.c_[x.born, x.age][x.exact] for x in (others, lives))
        distance = KDTree(theirs).query(ours, p=np.inf)[0]
        found[lives.exact] = lives.count[lives.exact] * (distance < RELATION_TOLERANCE / 10)
    return found


def _without(lives: Lifetimes, people: np.ndarray) -> Lifetimes:
    fewer = lives.take(slice(None))
    fewer.count = lives.count - people
    return fewer.select(fewer.count > 0)
