"""The suite: every simulator of ours, held to the formulas and to the marked engine."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from analytic import oldest_age
from analytic._core import Tabular, number, one_of, whole
from simlongevity._runtime import child_seed, choose_seed, generator, in_order
from simlongevity._simulation import RegisterPlan, Runs, simulate, why_not_compiled
from validation._checks.checker import Checker, check_agreement
from validation._checks.registers import RegisterChecker
from validation._checks.report import FEWEST_RUNS, Report, Verdict, overall
from validation._checks.scenarios import SCENARIOS, Scenario

if TYPE_CHECKING:
    import pandas as pd

MARKED, JUMP, COMPILED = ENGINES = ("marked", "jump", "compiled")
_LISTS_LIVING = {"registers of deaths": False, "registers with the living": True}
_RUNS_A_REGISTER = 5  # a register holds several times as many people as a run
_PEOPLE_AT_ONCE = 2**20
_REGISTER_RANK = 3  # a register begins at the median age of the third oldest


@dataclass(frozen=True, eq=False, repr=False)
class SuiteReport(Tabular):
    """The reports of several scenarios, which share one false-alarm rate.

    Attributes:
        reports: By scenario and subject. A subject is an engine's name, an engine "against
            marked", "registers of deaths" or "registers with the living".
        seed: The seed.
        skipped: Why an engine was not tried, by scenario and engine.
    """

    reports: dict[tuple[str, str], Report]
    seed: int
    skipped: dict[tuple[str, str], str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return str(self)

    @property
    def verdict(self) -> Verdict:
        """The worst verdict of any report."""
        return overall(report.verdict for report in self.reports.values())

    @property
    def passed(self) -> bool:
        """Whether every report passed."""
        return self.verdict is Verdict.PASSED

    def to_frame(self) -> pd.DataFrame:
        """Return the rows of every report, with the columns scenario and subject in front."""
        import pandas as pd

        frames = {key: report.to_frame() for key, report in self.reports.items()}
        return pd.concat(frames, names=["scenario", "subject"]).droplevel(2).reset_index()

    def preview(self) -> pd.DataFrame:
        """Return each report's worst check."""
        frame = self.to_frame().sort_values(["passed", "p_value"], kind="stable")
        worst = frame.drop_duplicates(["scenario", "subject"]).sort_index()
        return worst[["scenario", "subject", "verdict", "check", "p_value", "effect"]]

    def title(self) -> str:
        """Return the verdict, and what was skipped."""
        scenarios = defaultdict(list)
        for (scenario, _), reason in self.skipped.items():
            scenarios[reason].append(scenario)
        skips = [f"Skipped for {', '.join(names)}: {why}" for why, names in scenarios.items()]
        verdict = f"Validation suite: {self.verdict}."
        return "\n".join([verdict, *skips, "The worst check of each report:"])


class _Case(NamedTuple):
    scenario: Scenario
    engines: tuple[str, ...]
    number: int

    @property
    def reports(self) -> int:
        return 2 * len(self.engines) - 1 + len(_LISTS_LIVING)


def _judge(n: int, seed: int, alpha: float, case: _Case) -> dict[str, Report]:
    return _judge_engines(n, seed, alpha, case) | _judge_registers(n, seed, alpha, case)


def _judge_engines(n: int, seed: int, alpha: float, case: _Case) -> dict[str, Report]:
    def runs_of(engine: str) -> Runs:
        own_seed = child_seed(seed, case.number, ENGINES.index(engine))
        return simulate(*case.scenario, n, own_seed, engine)

    checker, marked = Checker(*case.scenario), runs_of(MARKED)
    reports = {MARKED: checker.check(marked, alpha)}
    for engine in case.engines[1:]:
        runs = runs_of(engine)
        reports[engine] = checker.check(runs, alpha)
        reports[f"{engine} against {MARKED}"] = check_agreement(runs, marked, alpha)
    return reports


def _judge_registers(n: int, seed: int, alpha: float, case: _Case) -> dict[str, Report]:
    model, start, end = case.scenario
    medians = [oldest_age(model, t, rank=_REGISTER_RANK).ppf(0.5) for t in (start, end)]
    design = model, start, end, float(max(medians))
    checker, count = RegisterChecker(*design), max(n // _RUNS_A_REGISTER, min(n, 5 * FEWEST_RUNS))
    reports = {}
    for k, (subject, lists_living) in enumerate(_LISTS_LIVING.items()):
        plan, rng = RegisterPlan(*design, lists_living), generator(seed, case.number, k)
        size = int(_PEOPLE_AT_ONCE / (plan.points + 1)) + 1
        blocks = (plan.people(rng, min(size, count - done)) for done in range(0, count, size))
        reports[subject] = checker.check(blocks, lists_living, alpha)
    return reports


def run_suite(
    scenarios: Sequence[str] | Mapping[str, Scenario] | None = None,
    n: int = 5000,
    seed: int | None = None,
    n_jobs: int = 1,
    alpha: float = 0.01,
) -> SuiteReport:
    """Simulate each scenario with every engine, and as registers, and judge the results.

    The compiled engine is skipped, with the reason, where it cannot run.

    Args:
        scenarios: Names from `SCENARIOS`, or your own by name. By default all of `SCENARIOS`.
        n: The runs for each scenario and engine. There are a fifth as many registers of each
            kind, though not fewer than 500 or n.
        seed, n_jobs: As in `simulate`.
        alpha: The false-alarm rate of the whole suite.
    """
    chosen, seed, n = _by_name(scenarios), choose_seed(seed), whole("n", n, at_least=1)
    cases, skipped = [], {}
    for i, (name, scenario) in enumerate(chosen.items()):
        if reason := why_not_compiled(scenario.model):
            skipped[name, COMPILED] = reason
        cases.append(_Case(scenario, (MARKED, JUMP) if reason else ENGINES, i))
    share = number("alpha", alpha, above=0, below=1) / sum(case.reports for case in cases)
    outcomes = in_order(partial(_judge, n, seed, share), cases, n_jobs, "Validating")
    reports = {
        (name, subject): report
        for name, outcome in zip(chosen, outcomes, strict=True)
        for subject, report in outcome.items()
    }
    return SuiteReport(reports, seed, skipped)


def _by_name(scenarios: Sequence[str] | Mapping[str, Scenario] | None) -> Mapping[str, Scenario]:
    if not scenarios:
        return SCENARIOS
    if isinstance(scenarios, Mapping):
        return {name: Scenario(*scenario) for name, scenario in scenarios.items()}
    names = [scenarios] if isinstance(scenarios, str) else scenarios
    for name in names:
        one_of("scenario", name, SCENARIOS)
    return {name: SCENARIOS[name] for name in names}
