"""The far future, which hangs on whether mortality levels off."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from analytic import History, InputError, Lifetimes, Register
from simlongevity._experiments import forecast
from simlongevity._posterior import Posterior, cancelled
from simlongevity._reading import french_deaths, is_bundled
from simlongevity._report import Layout, Section, Step, chance, count
from simlongevity._study.forecasting import posterior_of
from simlongevity._study.options import Options
from simlongevity._study.parts import Parts
from simlongevity._study.phrases import level, odds

if TYPE_CHECKING:
    import pandas as pd

YEAR, _AGES, _CROWD = 2100.0, (126.0, 130.0), 110.0
_HAZARDS = {"A plateau": 0.0, "A rising hazard": 1.0}
_DRAWS = 200  # enough for a table with one decimal


class Scenarios(NamedTuple):
    """The oldest age in 2100 under each hazard, and the numbers alive over 110 under both."""

    oldest: pd.DataFrame
    alive: pd.DataFrame
    evidence: str
    posterior: Posterior


class FarFuture(Section[Parts]):
    """A list says little of the hazard's shape, so here other lifetimes inform it."""

    name, title, label = "far_future", "The far future", "2100"
    files = ("far_future*",)

    def steps(self) -> Iterator[Step]:
        data, options = self.subject.data, self.subject.options
        informed = options.tail_data or is_bundled(data)
        if options.cohorts is not None and informed and data.record > 100 and data.end < YEAR - 30:
            yield Step("far_future", _scenarios)

    def is_shown(self) -> bool:
        return self.subject.far_future is not None or self.name in self.subject.missing

    def findings(self) -> Iterator[str]:
        found = self.subject.far_future
        if self.name in self.subject.missing:
            yield f"No forecast of {YEAR:.0f} was made: {self.subject.missing[self.name]}."
        if found is None:
            return
        plateau, rising, _, without = found.oldest.to_dict("records")
        yield (
            f"No backtest reaches {YEAR:.0f}, and the answer hangs on whether mortality levels "
            f"off. Here {found.evidence} inform that too. The oldest person is then about "
            f"{plateau['median']:.0f} under a plateau, and {rising['median']:.0f} if the hazard "
            f"goes on rising. The rising hazard has a weight of {odds(rising['weight'])}, "
            f"and {odds(without['weight'])} without the oldest person. That weighs only these two "
            "shapes: a hazard that rises and then levels off would lie between them."
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        found = self.subject.far_future
        return (
            {} if found is None else {"far_future": found.oldest, "far_future_alive": found.alive}
        )

    def layouts(self) -> dict[str, tuple[str, Layout]]:
        intervals = f"with {level(self.subject.options.confidence)} intervals"
        ends = {"median": "Median", "low": "Low", "high": "High"}
        oldest: dict[str, Any] = {"hazard": "Hazard", "data": "Data", "weight": ("Weight", chance)}
        oldest |= {name: (heading, ".1f") for name, heading in ends.items()}
        oldest |= {f"p_{age:g}": (f"{age:g} reached by then", chance) for age in _AGES}
        alive: dict[str, Any] = {"year": ("Year", ".0f")}
        alive |= {name: (heading, count) for name, heading in ends.items()}
        return {
            "far_future": (f"The oldest age in {YEAR:.0f}, {intervals}", oldest),
            "far_future_alive": (f"People alive at {_CROWD:g} or over, {intervals}", alive),
        }

    def results(self) -> dict[str, Any]:
        found = self.subject.far_future
        return {self.name: found and {"year": YEAR, "oldest": found.oldest, "alive": found.alive}}


def _scenarios(data: History | Register, options: Options) -> Scenarios:
    import pandas as pd

    further = [each.lifetimes() for each in options.tail_data or [french_deaths()]]
    joint = posterior_of(data, options, tail_data=further)
    rows = _rows(joint, options, further, "All")
    kept, fewer = _without_oldest(data, further)
    lesser = posterior_of(kept, options, tail_data=fewer, onset=joint.settings["onset"])
    rows += _rows(lesser, options, fewer, "Without the oldest person")
    years = [data.end, *(year for year in (2030, 2050, 2075, YEAR) if year > data.end + 1)]
    ahead = forecast(joint, years, confidence=options.confidence, n_draws=_DRAWS)
    names = [lives.source.label if lives.source else "other lifetimes" for lives in further]
    return Scenarios(pd.DataFrame(rows), ahead.alive(_CROWD), " and ".join(names), joint)


def _rows(joint: Posterior, options: Options, further: list[Lifetimes], name: str) -> list[dict]:
    if not joint.reliable:
        raise InputError(joint.message)
    rises, rows = joint.summary()["rising"]["mean"], []
    for hazard, rising in _HAZARDS.items():
        settled = {"priors": {"rising": rising}, "onset": joint.settings["onset"], "n": 2000}
        post = posterior_of(joint.data, options, tail_data=further, **settled)
        ahead = forecast(post, [YEAR], _AGES[-1], confidence=options.confidence, n_draws=_DRAWS)
        row = {"hazard": hazard, "data": name, "weight": rises if rising else 1 - rises}
        row |= ahead.by_year.iloc[0][["median", "low", "high"]].to_dict()
        chances = ahead.chances(_AGES, [YEAR])["probability"]
        rows.append(row | {f"p_{age:g}": p for age, p in zip(_AGES, chances, strict=True)})
    return rows


def _without_oldest(
    data: History | Register, further: list[Lifetimes]
) -> tuple[History | Register, list[Lifetimes]]:
    """Return the evidence without the oldest person's life.

    Nobody knows who would have held the title in their place. So a list stays as it is, and their
    survival as the holder is taken out of the likelihood again, by a weight of -1.
    """
    if isinstance(data, Register):
        return data.select(data.ages < data.record), further
    oldest = int(np.argmax(data.y[1:])) + 1
    return data, [*further, cancelled(data.y[oldest], data.z[oldest - 1])]
