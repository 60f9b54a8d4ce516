"""`study`, and its result."""

from __future__ import annotations

import math
import textwrap
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from analytic import Births, DataWarning, History, InputError, Lifespan, Lifetimes, Register
from analytic._core import Tabular, number, whole
from analytic._data import require_one_frame, succession_of
from analytic._fitting import DEFAULT_B, DEFAULT_C, DEFAULT_LAW, problem_for
from analytic._life_tables import CountedBirths
from simlongevity._files import stamp
from simlongevity._forecast import forecast_targets, tested_reach
from simlongevity._posterior import lifetimes_of
from simlongevity._reading import population_for
from simlongevity._report import (
    Answer,
    Section,
    paragraphs_of,
    require_room,
    run_steps,
    tables_of,
    write_report,
)
from simlongevity._runtime import Pool, choose_seed
from simlongevity._study.answers import answers, beside, first_three, headline, scope
from simlongevity._study.options import Options
from simlongevity._study.parts import Parts
from simlongevity._study.sections import SECTIONS
from simlongevity._study.wording import Wording

if TYPE_CHECKING:
    import pandas as pd

FEWEST_REPLICATES = 100

_WIDTH = 100  # characters
_OF_THE_TAIL = ("hazard", "limit")


class Study(Parts, Tabular):
    """A study of a list of holders, of a register or of lifetimes. `study` makes one.

    A part that could not be made is None, and `missing` gives the reason under its name.

    Attributes:
        data: What was studied. Lifetimes have only `tails`.
        posterior, forecast, sensitivity: The wandering model's posterior given the data, its
            forecast, and that forecast under other assumptions.
        free_walk, futures, far_future: With counted cohorts, the forecast without them; a few
            simulated futures; and with other lifetimes too, 2100 under each shape of the hazard.
        backtest: The past forecasts of the wandering model and, for a list, of each law.
        tails, numbers_alive: For a register, the fits of its tail, and the forecast of the number
            of people above some ages.
        history: The succession: the data, or as much of it as a register can vouch for. The
            parts below are made from it.
        fit, bootstrap, goodness_of_fit, fit_forecast: The paper's model, with the chosen law. A
            fit that did not converge is kept, and is also named in `missing`.
        runs, validation: Simulated histories of that fit, and their checks against the formulas.
        comparison, rival_test: The other laws, and the test of whether any of them is better.
        best_law_forecast: The forecast of the law with the lowest AIC, if that is lower by 2.
        missing: Why each missing part is missing.
        warnings: What may make the results mislead, as sentences.
        options: The arguments, with their defaults filled in.
        command_line: What the report shows as the way to make it again.
    """

    def __repr__(self) -> str:
        return str(self)

    def __str__(self) -> str:
        blocks = [textwrap.fill(self.title(), _WIDTH)]
        for question, short, text in self._in_order:
            lines = textwrap.fill(text, _WIDTH, initial_indent="  ", subsequent_indent="  ")
            blocks.append(f"{question}  {short}.\n{lines}")
        blocks.append(textwrap.fill(beside(self), _WIDTH))
        return "\n\n".join(filter(None, blocks))

    def _repr_html_(self) -> str:
        blocks = [f"<p>{escape(self.title())}</p>"]
        for question, short, text in (map(escape, answer) for answer in self._in_order):
            blocks.append(f"<p>{question} <strong>{short}.</strong><br>{text}</p>")
        blocks.append(f"<p>{escape(beside(self))}</p>")
        blocks += [f"<p><strong>Warning.</strong> {escape(text)}</p>" for text in self.warnings]
        details = "".join(f"<p>{escape(text)}</p>" for text in self.evidence.values())
        return "\n".join([*blocks, f"<details><summary>Evidence</summary>{details}</details>"])

    @cached_property
    def answers(self) -> list[Answer]:
        """For each question, a short answer and some sentences."""
        return list(self._answers.values())

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its file."""
        return tables_of(self._sections)

    @cached_property
    def _answers(self) -> dict[str, Answer]:
        return answers(self)

    @property
    def _in_order(self) -> list[Answer]:
        """The answers of the first screen, and then the others."""
        return list(dict.fromkeys([*first_three(self._answers), *self.answers]))

    @cached_property
    def _sections(self) -> list[Section[Parts]]:
        return [section(self) for section in SECTIONS]

    @cached_property
    def evidence(self) -> dict[str, str]:
        """A paragraph from each section, such as forecast, trust, tail, fit and validation."""
        return paragraphs_of(self._sections)

    @cached_property
    def findings(self) -> list[str]:
        """All that the study says, as paragraphs: the answers first, and then the evidence."""
        said = [f"{question} {short}. {text}" for question, short, text in self._in_order]
        first = " ".join(filter(None, [self.title(), *said, beside(self)]))
        return [first, *self.evidence.values()]

    def title(self) -> str:
        """Return what the data are, and to which date they run."""
        return scope(self.data)

    def to_frame(self) -> pd.DataFrame:
        """Return the leading forecast's `Forecast.by_year`, which is empty if there is none."""
        import pandas as pd

        if self.leading is None:
            return pd.DataFrame(columns=["year", "median", "low", "high", "p_above"])
        return self.leading.by_year

    def to_dict(self) -> dict[str, Any]:
        """Return the contents of results.json, with some tables as data frames."""
        said = {"findings": self.findings, "answers": [each._asdict() for each in self.answers]}
        results = {key: value for each in self._sections for key, value in each.results().items()}
        return said | {"warnings": self.warnings, "missing": self.missing} | results

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write report.html, results.json, every table and every figure. Returns the report's path.

        Only the files of an earlier study are replaced, and only if nobody has edited them.
        """
        require_room(Path(folder), SECTIONS)
        with Pool(self.options.n_jobs) as pool:
            return self._write(pool, Path(folder))

    def _write(self, pool: Pool, folder: Path) -> Path:
        def results() -> dict[str, Any]:
            return stamp("results") | {"command": "study"} | self.to_dict()

        of_the_fit = {str(warning) for warning in self.fit.warnings} if self.fit else set()
        shown = first_three(self._answers)
        others = {topic: each for topic, each in self._answers.items() if each not in shown}
        first = {
            "answers": shown,
            "further": {
                "tail": [each for topic, each in others.items() if topic in _OF_THE_TAIL],
                "forecast": [each for topic, each in others.items() if topic not in _OF_THE_TAIL],
            },
            "beside": beside(self),
            "warnings": [text for text in self.warnings if text not in of_the_fit],
        }
        context = {"study": self, "say": Wording(self)} | first
        return write_report(folder, self._sections, results, pool, __package__, **context)


def study(
    data: History | Register | Lifetimes,
    seed: int | None = 1,
    *,
    years: ArrayLike | None = None,
    age: float | None = None,
    confidence: float = 0.9,
    n: int = 20_000,
    n_boot: int = 1000,
    law: str | Lifespan = DEFAULT_LAW,
    b: float | None = DEFAULT_B,
    c: float | None = DEFAULT_C,
    fixed: Mapping[str, float] | None = None,
    kind: str = "conditional",
    entry_age: float = 0,
    min_lifespan: float | None = None,
    births: Births | None = None,
    n_jobs: int = 1,
    out: str | PathLike[str] | None = None,
    command_line: str | None = None,
    cautions: Sequence[str] | None = None,
    population: CountedBirths | str | None = None,
    tail_data: Sequence[Register | Lifetimes] | None = None,
    announce: Callable[[list[Answer]], None] | None = None,
) -> Study:
    """Forecast from a list or a register, test the forecast, and fit and check the paper's model.

    Args:
        data: What `read_history`, `read_register` or `read_lifetimes` returns. Lifetimes give no
            forecast, and only their tail is studied.
        seed: The same seed gives the same study, for any `n_jobs`. None takes a fresh one.
        years, age, confidence: As in `forecast`.
        n: The number of runs of the paper's model to simulate and validate.
        n_boot: The number of bootstrap replicates. Forecasts and comparisons use a fifth of it,
            and the backtest a tenth.
        law, b, c, fixed, kind, entry_age, min_lifespan, births: As in `fit`, for the paper's model.
            The wandering model takes only `min_lifespan`.
        n_jobs: The number of processes; -1 for every core.
        out: A folder to save to, as `Study.save` does. One that cannot be used is refused before
            the work.
        command_line: What the report shows as the way to make it again.
        cautions: Sentences that the report shows as warnings. By default those of the reader.
        population: Counted cohorts, as in `posterior`, or a region of `aged_90`. The bundled list
            has the high-income countries' unless this is "none". Without any, no answer looks
            further ahead than backtests do.
        tail_data: As in `posterior`.
        announce: Is given the forecast's answers as soon as there are any, before all checks.

    Raises:
        InputError: An argument is bad, or the data are too few for every model.

    Example:
        >>> import simlongevity as sl
        >>> early = sl.titleholders(until="1980-06-01")
        >>> found = sl.study(early, years=[1990], n=200, n_boot=100)
        >>> found.answers[1].question
        'How old will the oldest person be?'
        >>> list(found.missing)
        ['backtest']
    """
    if out is not None:
        require_room(Path(out), SECTIONS)
    shared = {"b": b, "kind": kind, "entry_age": entry_age, "min_lifespan": min_lifespan}
    fitted: dict[str, Any] = {
        "law": {"law": law, "c": c, "fixed": fixed},
        "population": shared | {"births": births},
    }
    options = Options(
        seed=choose_seed(seed),
        n=whole("n", n, at_least=1),
        n_boot=whole("n_boot", n_boot, at_least=FEWEST_REPLICATES),
        n_jobs=n_jobs,
        **fitted,
        **_questions(data, years, age, confidence, population, tail_data),
    )
    if cautions is None:
        cautions = data.source.warnings if data.source else ()
    found = Study(data, options, command_line, list(cautions))
    with Pool(n_jobs) as pool:
        with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
            _work(found, pool, announce)
        _pass_on(found, caught)
        if out is not None:
            found.save(out)
    return found


def _questions(
    data: Any, years: Any, age: float | None, confidence: float, population: Any, tail_data: Any
) -> dict[str, Any]:
    """Return the options that say what is forecast, and from what."""
    if isinstance(data, Lifetimes):
        if any(given is not None for given in (years, age, population, tail_data)):
            raise InputError(
                "lifetimes do not say how many reached their ages when, so they give no forecast, "
                "and have no use for years, age, population or tail_data"
            )
        level = number("confidence", confidence, above=0, below=1)
        return {"years": np.array([]), "age": math.nan, "confidence": level}
    targets = forecast_targets(data, years, age, confidence)._asdict()
    require_one_frame(data)
    cohorts = population_for(data, population)
    reach = tested_reach(data) if cohorts is None and years is None else math.inf
    further = lifetimes_of(() if tail_data is None else tail_data)
    return targets | {"cohorts": cohorts, "tail_data": further, "reach": reach}


def _work(found: Study, pool: Pool, announce: Callable[[list[Answer]], None] | None) -> None:
    steps = [step for section in SECTIONS for step in section(found).steps()]
    if found.is_dated:  # A bad argument is no lack of data: it raises.
        history = succession_of(found.data) if found.is_register else found.data
        problem_for(history, **found.options.law, **found.options.population)
    run_steps([step for step in steps if step.name == "posterior"], found, pool)
    if announce is not None and found.posterior is not None:
        with suppress(InputError):  # The forecast's own step gives the reason.
            announce(headline(found))
    run_steps([step for step in steps if step.name != "posterior"], found, pool)
    vars(found).pop("converged_fit", None)
    if reason := found.missing.pop("converged_fit", None):
        found.missing["fit"] = reason
    found.missing.pop("futures", None)
    if found.posterior is None and found.tails is None and not (found.fit and found.fit.converged):
        reasons = [found.missing.get(name) for name in ("fit", "posterior", "tails")]
        said = "; ".join(dict.fromkeys(filter(None, reasons)))
        raise InputError(f"there is nothing to study: {said}")


def _pass_on(found: Study, caught: list[warnings.WarningMessage]) -> None:
    """Give each warning of the work and of the two models once, and keep it for the report."""
    raised = {str(each.message): each.category for each in caught}
    for text, category in raised.items():
        warnings.warn(text, category, stacklevel=3)
        if issubclass(category, DataWarning):
            found.warnings.append(text)
    for model, part in (("wandering", found.posterior), ("paper's", found.fit)):
        for warning in () if part is None else part.warnings:
            warnings.warn(f"The {model} model: {warning}", type(warning), stacklevel=3)
            found.warnings.append(str(warning))
