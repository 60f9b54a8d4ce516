"""`project`: close a table in several ways, and work out what each implies."""

from __future__ import annotations

import datetime
import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from analytic import Births, DataWarning, History, LifeTable, Model, Register
from analytic._core import Array, InputError, number, numbers
from analytic._life_tables import SEXES, doubt_about_top
from analytic._model import WORLD_BIRTHS, superpose
from simlongevity._projection import implied
from simlongevity._projection.cautions import (
    cohorts_of,
    matched,
    mismatches,
    require_cohorts,
    shortfalls,
    uncounted,
)
from simlongevity._projection.evidence import LEVEL, Evidence, evidence_of
from simlongevity._projection.result import Projection

if TYPE_CHECKING:
    import pandas as pd

_ALTERNATIVES = ("kannisto", "gompertz")
_ROUND_AGES = (110, 115, 120, 125, 130)
_FIRST_YEAR, _YEARS_AHEAD, _STEP = 1950, 70, 5
_MOST_YEARS, _MOST_DECADES, _MOST_CLOSURES = 1000, 100, 8


def project(
    table: LifeTable | Sequence[LifeTable],
    births: Births | Sequence[Births] | None = None,
    entry_age: float | None = None,
    closure: str | Sequence[str] | None = None,
    *,
    against: History | Register | None = None,
    years: ArrayLike | None = None,
    age: float | None = None,
    now: float | None = None,
    confidence: float = 0.9,
    improvement: float | None = None,
    past_improvement: float | None = None,
    min_lifespan: float | None = None,
) -> Projection:
    """Work out what a life table implies for the oldest people, and test it against a list.

    The results are exact for the table. Their intervals hold the chance in who lives how long,
    and no doubt about the rates: for that, compare closures.

    Args:
        table: The death rates; or the women's and the men's, each with its own `births`, to project
            each sex and both together.
        births: Those who reach the entry age, such as `read_population` returns. By default the
            world's births, with a warning.
        entry_age, improvement, past_improvement: As in `LifeTable.model`.
        closure: One closure or several, as in `LifeTable.model`; the first leads the report. By
            default the table's own, with "kannisto" and "gompertz" beside it; but "kannisto" leads
            if the table ends too soon, or in a rate that the ages before it do not support.
        against: A succession or a register of the same population. Of a register, the people of
            the table's sex are used.
        years: The times to report, in decimal years. By default every fifth year from 1950, or
            from the table's start, to about 75 years after `now`.
        age: The age whose date is wanted. By default the list's record, or else the world's.
        now: The time from which to wait for it. By default the start of the current year.
        confidence: The level of the intervals.
        min_lifespan: The age that everyone in a succession had to reach to be listed.

    Example:
        >>> import simlongevity as sl
        >>> table = sl.LifeTable([100, 105, 110], 2020, [0.45, 0.6, 0.75])
        >>> closures = ["last", "last-age:114"]
        >>> result = sl.project(table, sl.ExponentialBirths(1e4), 100, closures, years=[2030])
        >>> result.by_year["median"].round(1).tolist()
        [116.2, 114.3]
    """
    if not isinstance(against, History | Register | None):
        raise InputError(f"against must be a History or a Register, not {type(against).__name__}")
    if min_lifespan is not None and not isinstance(against, History):
        raise InputError("min_lifespan describes a succession, and none was given as against")
    confidence = number("confidence", confidence, above=0, below=1)
    trends = {"improvement": improvement, "past_improvement": past_improvement}
    closed = [_close(*pair, entry_age, closure, trends) for pair in _by_sex(table, births)]
    lead = next(iter(closed[0].models.values()))
    first = cast(LifeTable, lead.lifespan)
    whole = replace(first, sex="both") if len(closed) > 1 else first
    data = None if against is None else matched(against, whole, lead.entry_age)
    times, now = _times(first, data, years, now)
    if age is None:
        record = implied.WORLD_RECORD if data is None else round(data.record, 2)
        age = max(record, lead.entry_age)
    question = _Question(times, now, number("age", age, at_least=lead.entry_age), confidence)
    cautions = [caution for each in closed for caution in each.cautions]
    cautions += mismatches(whole, closed[0].births, data)

    parts = [_implied(each.models, each.left_out, question) for each in closed]
    cautions += [caution for part in parts for caution in shortfalls(part)]
    result = parts[0] if len(parts) == 1 else _joined(parts, question)
    cautions += uncounted(result)
    result = replace(result, data=data, warnings=tuple(dict.fromkeys(cautions)))
    if data is not None:
        require_cohorts(lead, data.born, "the list")
        found = {
            name: evidence_of(replace(model, min_lifespan=min_lifespan), data)
            for name, model in result.models.items()
        }
        result = replace(result, **_evidence_frames(found))
    for caution in result.warnings:
        warnings.warn(caution, DataWarning, stacklevel=2)
    return result


class _Closed(NamedTuple):
    """Each closure's model by its full name, and why any default one could not be made."""

    models: dict[str, Model]
    left_out: dict[str, str]
    births: Births | None
    cautions: list[str]


class _Question(NamedTuple):
    times: Array
    now: float
    age: float
    confidence: float


def _by_sex(table: Any, births: Any) -> list[tuple[LifeTable, Births | None]]:
    if isinstance(table, LifeTable):
        return [(table, births)]
    if not isinstance(table, list | tuple) or not all(isinstance(t, LifeTable) for t in table):
        raise InputError(
            f"table must be a LifeTable, not {type(table).__name__}; read_life_table makes one"
        )
    paired = isinstance(births, list | tuple) and len(births) == 2
    if sorted(each.sex for each in table) != ["F", "M"] or not paired:
        raise InputError("two tables must be the women's and the men's, each with its own births")
    return sorted(zip(table, births, strict=True), key=lambda pair: pair[0].sex)


def _close(
    table: LifeTable,
    births: Births | None,
    entry_age: float | None,
    closure: str | Sequence[str] | None,
    trends: dict[str, Any],
) -> _Closed:
    wanted = [closure] if isinstance(closure, str) else closure
    if wanted is None:
        wanted = [table.closure, *_ALTERNATIVES]
        if table.closure == "last" and doubt_about_top(table):
            wanted = ["kannisto", "last", "gompertz"]
    if not isinstance(wanted, Sequence) or not 1 <= len(wanted) <= _MOST_CLOSURES:
        raise InputError(f"closure must name from 1 to {_MOST_CLOSURES} closures, not {closure!r}")
    people = _world(table, entry_age) if births is None else births
    models, refusals = {}, {}
    with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
        for name in wanted:
            try:
                model = table.model(people, entry_age, name, **trends)
                models[cast(LifeTable, model.lifespan).closure_in_full()] = model
            except InputError as error:
                refusals[name] = error
    if refusals and (closure is not None or not models):
        raise refusals.get(table.closure) or next(iter(refusals.values()))
    left_out = {name: str(error) for name, error in refusals.items()}
    return _Closed(models, left_out, births, [str(each.message) for each in caught or ()])


def _implied(models: dict[str, Model], left_out: dict[str, str], question: _Question) -> Projection:
    (times, now, age, confidence), lead = question, next(iter(models.values()))
    every = np.union1d(times, [now])
    by_year = _frame(models, lambda model: implied.by_year(model, every, confidence))
    born = by_year["year"] - by_year["median"]
    require_cohorts(lead, born[: len(every)].to_numpy(), "the oldest people in these years")
    by_year["counted"] = born.between(*cohorts_of(lead))
    ages = sorted({age, *(x for x in _ROUND_AGES if x >= lead.entry_age)})
    horizon = times[-1] if times[-1] > now else now + _YEARS_AHEAD
    periods = _periods(times)
    return Projection(
        models=models,
        now=now,
        horizon=float(horizon),
        age=age,
        confidence=confidence,
        by_year=by_year[by_year["year"].isin(times)].reset_index(drop=True),
        present=by_year[by_year["year"] == now].reset_index(drop=True),
        highest_death=_frame(models, lambda m: implied.highest_deaths(m, periods, confidence)),
        record_time=_frame(models, lambda m: implied.reaching(m, ages, now, horizon, confidence)),
        data=None,
        left_out=left_out,
        warnings=(),
    )


def _joined(parts: list[Projection], question: _Question) -> Projection:
    """Return both sexes together, under the closures that both tables allow."""
    women, men = parts
    # A doubt about either table's top puts its closure first.
    order = men.models if women.closure == "last" else women.models
    shared = [name for name in order if name in women.models and name in men.models]
    if not shared:
        raise InputError("the two tables allow no closure in common; name one with closure")
    parts = [
        part
        if list(part.models) == shared
        else _implied({name: part.models[name] for name in shared}, part.left_out, question)
        for part in parts
    ]
    models = {
        name: superpose({SEXES[part.sex]: part.models[name] for part in parts}) for name in shared
    }
    both = _implied(models, men.left_out | women.left_out, question)
    both.by_year["counted"] = parts[0].by_year["counted"]
    return replace(both, by_sex={part.sex: part for part in parts})


def _world(table: LifeTable, entry_age: float | None) -> Births:
    age = entry_age or 0
    if age not in WORLD_BIRTHS or age < table.ages[0]:
        raise InputError(
            f"the table is used from age {max(age, table.ages[0]):g}, and the world's births are "
            "known at the entry ages 0, 30 and 60 only. Give a population, or births, with its "
            "entry age"
        )
    return WORLD_BIRTHS[age]


def _times(
    table: LifeTable, data: History | Register | None, years: ArrayLike | None, now: float | None
) -> tuple[Array, float]:
    """Return the times to report, and the one from which records are awaited."""
    today = float(datetime.date.today().year)
    if years is not None:
        times = np.unique(numbers("years", years))
        if not 1 <= len(times) <= _MOST_YEARS:
            raise InputError(f"years must hold from 1 to {_MOST_YEARS} years, not {len(times)}")
        if now is None:
            return times, today
        now = number("now", now)
        return np.union1d(times, [now]), now
    now = today if now is None else number("now", now)
    begins = table.span[0] + (table.ages[-1] if table.by == "cohort" else 0)
    first = min(max(begins, _FIRST_YEAR), now) if len(table.years) else now
    if data is not None:
        first = min(first, data.start if isinstance(data, Register) else data.t.min(initial=now))
    first, last = _STEP * math.floor(first / _STEP), 10 * math.ceil((now + _YEARS_AHEAD) / 10)
    if last - first > _STEP * _MOST_YEARS:
        raise InputError(f"from {first:g} to {last:g} is too long to report; give the years")
    return np.union1d(np.arange(first, last + 1, _STEP), [now]), now


def _periods(times: Array) -> list[tuple[float, float]]:
    """Return the decades in which the times lie; the last time may be the end of one."""
    inside = times[:-1] if len(times) > 1 and times[-1] % 10 == 0 else times
    starts = np.unique(inside // 10 * 10)
    starts = starts[:: math.ceil(len(starts) / _MOST_DECADES)]
    return [(start, start + 10) for start in starts.tolist()]


def _frame(each: dict[str, Any], rows_of: Callable[[Any], Iterable[implied.Row]]) -> pd.DataFrame:
    import pandas as pd

    rows = [{"closure": name} | row for name, item in each.items() for row in rows_of(item)]
    return pd.DataFrame(rows)


def _evidence_frames(found: dict[str, Evidence]) -> dict[str, Any]:
    ranking = _frame(found, lambda e: [{"log_likelihood": e.log_likelihood, "p_value": e.p_value}])
    ranking = ranking.sort_values("log_likelihood", ascending=False, kind="stable")
    possible = ranking["log_likelihood"] > -math.inf
    ranking["behind"] = (ranking["log_likelihood"].max() - ranking["log_likelihood"]).where(
        possible, math.inf
    )
    ranking["rejected"] = ranking["p_value"] < LEVEL
    ranking.insert(1, "rank", ranking["behind"].rank(method="min").astype(int))
    by_age = _frame(found, lambda evidence: evidence.by_age)
    return {
        "ranking": ranking.reset_index(drop=True),
        "tests": _frame(found, lambda evidence: evidence.tests),
        "observed_by_period": _frame(found, lambda evidence: evidence.by_period),
        "observed_by_age": by_age if len(by_age) else None,
    }
