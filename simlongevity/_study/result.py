"""`study`, and its result."""

from __future__ import annotations

import textwrap
import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from analytic import Births, DataWarning, History, Lifespan, Register
from analytic._core import Tabular, whole
from analytic._fitting import DEFAULT_B, DEFAULT_C, DEFAULT_LAW
from simlongevity._files import stamp
from simlongevity._forecast import forecast_targets
from simlongevity._report import require_free, write_folder
from simlongevity._runtime import Pool, choose_seed
from simlongevity._study.answers import Answer, answers, beside, scope
from simlongevity._study.figures import ON_A_PHONE, Gallery
from simlongevity._study.findings import evidence
from simlongevity._study.options import Options
from simlongevity._study.page import report_page
from simlongevity._study.parts import Parts
from simlongevity._study.work import Work

if TYPE_CHECKING:
    import pandas as pd

REPORT = "report.html"
FEWEST_REPLICATES = 100

_WIDTH = 100  # characters


class Study(Parts, Tabular):
    """A study of a list of holders or of a register. `study` makes one.

    A part that could not be made is None, and `missing` gives the reason under its name.

    Attributes:
        data: The history or the register.
        posterior, forecast, sensitivity: The wandering model's posterior given the data, its
            forecast, and that forecast under other assumptions.
        tails, numbers_alive: For a register, the fits of its tail, and the forecast of the number
            of people above some ages.
        history: The succession: the data, or as much of it as a register can vouch for. The
            parts below are made from it.
        backtest: The past forecasts of the wandering model and of each law.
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
        for question, short, text in self.answers:
            lines = textwrap.fill(text, _WIDTH, initial_indent="  ", subsequent_indent="  ")
            blocks.append(f"{question}  {short}.\n{lines}")
        blocks.append(textwrap.fill(beside(self), _WIDTH))
        return "\n\n".join(filter(None, blocks))

    def _repr_html_(self) -> str:
        blocks = [f"<p>{escape(self.title())}</p>"]
        for question, short, text in (map(escape, answer) for answer in self.answers):
            blocks.append(f"<p>{question} <strong>{short}.</strong><br>{text}</p>")
        blocks.append(f"<p>{escape(beside(self))}</p>")
        blocks += [f"<p><strong>Warning.</strong> {escape(text)}</p>" for text in self.warnings]
        details = "".join(f"<p>{escape(text)}</p>" for text in self.evidence.values())
        return "\n".join([*blocks, f"<details><summary>Evidence</summary>{details}</details>"])

    @cached_property
    def answers(self) -> list[Answer]:
        """The report's first screen: for each question, a short answer and some sentences."""
        return answers(self)

    @cached_property
    def evidence(self) -> dict[str, str]:
        """A paragraph on each of forecast, trust, tail, fit, diagnostics and validation."""
        return evidence(self)

    @cached_property
    def findings(self) -> list[str]:
        """All that the study says, as paragraphs: the answers first, and then the evidence."""
        said = [f"{question} {short}. {text}" for question, short, text in self.answers]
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
        return said | {"warnings": self.warnings} | super().to_dict()

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write report.html, results.json, every table and every figure. Returns the report's path.

        Only the files of an earlier study are replaced, and only if nobody has edited them.
        """
        require_free(Path(folder), REPORT)
        with Pool(self.options.n_jobs) as pool:
            _write(self, pool, Path(folder))
        return Path(folder) / REPORT


def study(
    data: History | Register,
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
) -> Study:
    """Forecast from a list or a register, test the forecast, and fit and check the paper's model.

    Args:
        data: What `read_history` or `read_register` returns.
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
        require_free(Path(out), REPORT)
    targets = forecast_targets(data, years, age, confidence)
    population = {"b": b, "kind": kind, "entry_age": entry_age, "min_lifespan": min_lifespan}
    options = Options(
        seed=choose_seed(seed),
        n=whole("n", n, at_least=1),
        n_boot=whole("n_boot", n_boot, at_least=FEWEST_REPLICATES),
        n_jobs=n_jobs,
        law={"law": law, "c": c, "fixed": fixed},
        population=population | {"births": births},
        **targets._asdict(),
    )
    if cautions is None:
        cautions = data.source.warnings if data.source else ()
    found = Study(data, options, command_line, list(cautions))
    with Pool(n_jobs) as pool:
        with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
            Work(found, pool).run()
        _pass_on(found, caught)
        if out is not None:
            _write(found, pool, Path(out))
    return found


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


def _write(found: Study, pool: Pool, folder: Path) -> None:
    gallery = Gallery(found, pool)  # the workers draw while the tables and sentences are made
    results = stamp("results") | {"command": "study"} | found.to_dict()
    pictures, undrawn = gallery.finish()
    page = report_page(found, found.answers, found.evidence, pictures, undrawn)
    files = {name: each.files for name, each in pictures.items() if name != ON_A_PHONE}
    write_folder(folder, results, found.tables, files, {REPORT: page})
