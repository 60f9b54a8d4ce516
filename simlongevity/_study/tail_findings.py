"""What the tail fits found, in plain words."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from analytic._tails import Plateau, TailGroups
from simlongevity._report import Answer, Unit, chance_of_death, listed, p_value, percent, percents
from simlongevity._study.options import LEVEL
from simlongevity._study.phrases import per, unit_of
from simlongevity._study.tails import Tails

_GROUPS = {"sex": "the sexes", "cohort": "earlier and later cohorts"}
_MOST_NAMED = 3


def plateau_answer(tails: Tails) -> Answer:
    """Say whether mortality levels off, with and without the oldest person."""
    unit, plateau = unit_of(tails.lowest.data), tails.plateau
    row, above = plateau.to_frame().loc[plateau.above], unit.exact(plateau.above)
    slope, low, high = percents([row[end] * unit.years for end in ("slope", "low", "high")], 2)
    short = {
        "rises": f"Not from {above}: it still rises",
        "falls": f"Above {above} it falls",
        "level": f"Above {above} it is level, to within {_rate(plateau.within, unit)}",
    }.get(plateau.verdict, "These data cannot tell")
    said = []
    if math.isfinite(row["slope"] + row["low"] + row["high"]):
        said.append(
            f"Above {above} the hazard changes by {slope} {per(unit)} of age (95% interval {low} "
            f"to {high})."
        )
    said += _beyond_the_verdict(plateau, unit)
    other = tails.plateau_without_oldest
    if (other.verdict, other.above) == (plateau.verdict, plateau.above):
        said.append("Without the oldest person the answer is the same.")
    else:
        said.append(
            f"Without the oldest person it is “{other.verdict}”, above {unit.exact(other.above)}."
        )
    return Answer("Does mortality level off?", short, " ".join(said))


def _beyond_the_verdict(plateau: Plateau, unit: Unit) -> Iterator[str]:
    rows = plateau.to_frame()
    unknown = rows[(rows["verdict"] == "cannot tell") & np.isfinite(rows["detectable"])]
    if len(unknown) and plateau.verdict != "level":
        where = "" if plateau.verdict == "cannot tell" else f" above {unit.exact(unknown.index[0])}"
        yield (
            f"The deaths{where} are too few to tell: they could show no rise below "
            f"{_rate(unknown['detectable'].iloc[0], unit)}."
        )


def _rate(slope: float, unit: Unit) -> str:
    return f"{percent(slope * unit.years)} {per(unit)}"


def hazard_answer(tails: Tails) -> Answer:
    """Give the chance of dying at the threshold."""
    fit = tails.described
    unit = unit_of(fit.data)
    shortest, longest = fit.interval("scale")
    low, high = (_dying(scale, unit) for scale in (longest, shortest))
    where = "above" if fit.law == "exponential" else "at"
    without = _dying(fit.without_oldest().params["scale"], unit)
    return Answer(
        f"What is the chance of dying {where} {unit.exact(fit.above)}?",
        f"{_dying(fit.params['scale'], unit)} {per(unit)}",
        f"The 95% interval is {low} to {high}, from {fit.deaths:,} deaths. Without the oldest "
        f"person it is {without}.",
    )


def limit_answer(tails: Tails) -> Answer:
    """Say how low a limit to life could be."""
    unit, question = unit_of(tails.lowest.data), "Is there a limit to life?"
    if math.isnan(tails.lowest_limit):
        return Answer(question, "These data cannot tell", "A Pareto tail has no best fit to them.")

    def bound(age: float) -> str:
        if math.isfinite(age):
            return f"none below {math.floor(age / unit.years)} {unit.name}s"
        return "none that a Pareto tail would show" if age > 0 else "unknown"

    text = (
        f"That holds with 95% confidence, if the tail above {unit.exact(tails.level.above)} is "
        f"Pareto's. Without the oldest person: {bound(tails.lowest_limit_without_oldest)}. A "
        "hazard that rises for ever has no limit, and is hard to tell from one that has."
    )
    return Answer(question, bound(tails.lowest_limit).capitalize(), text)


def tail_findings(tails: Tails) -> Iterator[str]:
    """Say whether groups differ, and how far the ages were validated."""
    unit = unit_of(tails.lowest.data)
    yield f"{tails.plateau.title()}."
    for by, test in tails.groups.items():
        if not math.isnan(test.p_value):
            yield _difference(_GROUPS.get(by, "the countries"), test, unit)
    lives = tails.lowest.data
    for name, labels in lives.groups.items():
        if "valid" in name.lower():
            shares = {label: lives.count[labels == label].sum() for label in sorted(set(labels))}
            states = listed(f"“{label}” for {people:,.0f}" for label, people in shares.items())
            yield f"All are used, whether or not their ages were validated: {name} is {states}."
    yield from tails.described.cautions


def _dying(scale: float, unit: Unit) -> str:
    return percent(chance_of_death(1 / scale, unit.years), 3)


def _difference(groups: str, test: TailGroups, unit: Unit) -> str:
    def of(label: str, fit: Any) -> str:
        return f"{_dying(fit.params['scale'], unit)} ({label})"

    if test.p_value >= LEVEL:
        return f"No difference is seen between {groups} ({p_value(test.p_value)})."
    differs = f"Mortality differs between {groups} ({p_value(test.p_value)})"
    if len(test.fits) > _MOST_NAMED or not all(fit.converged for fit in test.fits.values()):
        return f"{differs}."
    chances = listed(of(label, fit) for label, fit in test.fits.items())
    return f"{differs}: at the threshold the chance of dying is {chances}."
