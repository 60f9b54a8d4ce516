"""Does a model fit? Residuals for each handover, and a bootstrap test built on them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

import numpy as np

from analytic._core import Array, Index, InputError, Tabular, pieces, whole
from analytic._data import History, HistoryBatch, Lines, crossings, passed_over, require_history
from analytic._fitting import FitResult, LawDraws, require_converged
from analytic._model import Model, require_model
from simlongevity._experiments.resampling import Bootstrap, bootstrap, bootstrap_p_value
from simlongevity._runtime import Seed

if TYPE_CHECKING:
    import pandas as pd

_AT_ONCE = 4000  # handovers: the arrays then stay in the processor's cache
_TESTS = {
    "shape": "the residuals are not uniform",
    "drift": "successors are too old in one period and too young in another",
}


def _exponential_residuals(model: Model, history: History) -> tuple[Array, Array]:
    """Return minus the logs of the two residuals of each handover but the first."""
    t, y, z = history.t[1:], history.y[1:], history.z[1:]
    with np.errstate(all="ignore"):
        died, began = (model.cumulative_hazard(age, t - y) for age in (y, history.z[:-1]))
        return np.maximum(died - began, 0.0), passed_over(model, t, y, z)


def residuals(model: Model, history: History) -> pd.DataFrame:
    """Return the conditional probability residuals of each handover after the first.

    Under the true model they are independent and uniform on (0, 1).

    Returns:
        The columns t, y, z, holder and successor (names, or else numbers), and the residuals:
        `reign_p`, the probability of living at least to y from the age at accession, and
        `successor_p`, the probability of a successor no older than z.

    Example:
        >>> import simlongevity as sl
        >>> table = sl.residuals(sl.published_model(), sl.titleholders())
        >>> table.loc[table["reign_p"].idxmin(), "holder"]
        'Jeanne Calment'
    """
    import pandas as pd

    require_model(model)
    require_history(history)
    if len(history) < 2:
        raise InputError(f"residuals need at least 2 handovers, and the history has {len(history)}")
    names = [
        name or f"holder {i + 1}"
        for i, name in enumerate(history.names or [""] * (len(history) + 1))
    ]
    reign, gap = _exponential_residuals(model, history)
    columns = {name: getattr(history, name)[1:] for name in "tyz"}
    people = {"holder": names[1:-1], "successor": names[2:]}
    return pd.DataFrame(columns | people | {"reign_p": np.exp(-reign), "successor_p": np.exp(-gap)})


def surprises(model: Model, history: History, n: int = 5) -> pd.DataFrame:
    """Return the `n` holders who lived longest, or took the title youngest, against the odds.

    Returns:
        The columns name, surprise, age (years), t and probability. Among m handovers, the lowest
        probability is about 1/(2m) by chance alone.

    Example:
        >>> import simlongevity as sl
        >>> sl.surprises(sl.published_model(), sl.titleholders(), n=1)["surprise"].tolist()
        ['long reign']
    """
    import pandas as pd

    table = residuals(model, history)
    kinds = (
        ("long reign", "holder", "y", "reign_p"),
        ("young successor", "successor", "z", "successor_p"),
    )
    events = [
        pd.DataFrame(
            {
                "name": table[who],
                "surprise": what,
                "age": table[age],
                "t": table["t"],
                "probability": table[p],
            }
        )
        for what, who, age, p in kinds
    ]
    ranked = pd.concat(events).sort_values("probability", kind="stable")
    return ranked.head(whole("n", n, at_least=1)).reset_index(drop=True)


@dataclass(frozen=True, eq=False, repr=False)
class GoodnessOfFit(Tabular):
    """Two bootstrap tests of the residuals, and both together. A low p-value means misfit.

    "shape" is the Anderson-Darling distance of all residuals from the uniform law. "drift" is the
    largest cumulative sum, in order of time, of the centred -log `successor_p`.

    Attributes:
        p_value: The p-value of the smaller of the two p-values.
        statistics, p_values: By test.
        n, failed: The number of replicates, and of those left out since their fit failed.
        surprise_p_value: The chance that a fit to data from the model leaves any residual as
            extreme as the first of `surprises`.
    """

    p_value: float
    statistics: dict[str, float]
    p_values: dict[str, float]
    n: int
    failed: int
    surprise_p_value: float = math.nan

    def __repr__(self) -> str:
        return str(self)

    def to_frame(self) -> pd.DataFrame:
        """Return test, statistic, p_value, and what a low p-value means."""
        import pandas as pd

        rows = [
            (name, self.statistics[name], self.p_values[name], meaning)
            for name, meaning in _TESTS.items()
        ]
        return pd.DataFrame(rows, columns=["test", "statistic", "p_value", "detects"])

    def title(self) -> str:
        """Return the p-value of both tests together."""
        return (
            f"Goodness of fit: p = {self.p_value:.3g} ({self.n} replicates, {self.failed} failed)"
        )


def _replicates_residuals(draws: LawDraws, stack: HistoryBatch) -> list[tuple[Array, Array]]:
    """Return `_exponential_residuals` of each history of a stack, under its own draw."""
    owner, rank = pieces(stack.counts)
    later = rank.nonzero()[0]
    parts = [
        _paired_residuals(draws.take(owner[at]), stack, at)
        for at in np.split(later, range(_AT_ONCE, len(later), _AT_ONCE))
    ]
    ends = np.cumsum(stack.counts - 1)[:-1]
    reigns, gaps = (np.split(np.concatenate(column), ends) for column in zip(*parts, strict=True))
    return list(zip(reigns, gaps, strict=True))


def _paired_residuals(draws: LawDraws, stack: HistoryBatch, at: Index) -> tuple[Array, Array]:
    t, y, z = stack.t[at], stack.y[at], stack.z[at]
    lines = Lines.at_dates(np.arange(len(at)), t, z, y).cut(draws.age_breaks, draws.cohort_breaks)
    with np.errstate(all="ignore"):
        ages = np.column_stack([stack.z[at - 1], y])
        began, died = draws.cumulative_hazard(ages, (t - y)[:, None]).T
    gaps = crossings(lambda age, born, i: draws.take(i).log_survivors(age, born), lines, len(at), 1)
    return np.maximum(died - began, 0.0), gaps


def _statistics(reign: Array, gap: Array) -> tuple[float, float, float]:
    """Return shape, drift, and the greatest surprise, less what so many residuals would give."""
    both = np.concatenate([reign, gap])
    u = np.sort(np.clip(np.exp(-both), 1e-300, 1 - 1e-4))  # ties are real
    weights = 2 * np.arange(len(u)) + 1
    shape = -len(u) - weights @ (np.log(u) + np.log1p(-u[::-1])) / len(u)
    drift = np.abs(np.cumsum(gap - gap.mean())).max() / np.sqrt(len(gap))
    return float(shape), float(drift), float(both.max() - math.log(len(both)))


def goodness_of_fit(
    source: FitResult | Bootstrap, n_boot: int = 999, seed: Seed = None, n_jobs: int = 1
) -> GoodnessOfFit:
    """Test a fit against its own residuals, with each replicate refitted as the data were.

    Args:
        source: A fit, or a bootstrap of it to use again.
        n_boot, seed, n_jobs: As in `bootstrap`.

    Example:
        >>> import simlongevity as sl
        >>> result = sl.fit(sl.titleholders(), law="no-trend")
        >>> sl.goodness_of_fit(result, n_boot=99, seed=1).p_value
        0.01
    """
    result = source.result if isinstance(source, Bootstrap) else source
    require_converged(result)
    if not isinstance(result.data, History):
        raise InputError("these tests need handovers; a register's fit is judged by fit_tail")
    boot = source if isinstance(source, Bootstrap) else bootstrap(source, n_boot, seed, n_jobs)
    observed = _exponential_residuals(result.model, result.data)
    cases = [observed, *_replicates_residuals(boot.draws, cast(HistoryBatch, boot.simulated))]
    shape, drift, surprise = np.array([_statistics(*case) for case in cases]).T
    columns = {"shape": shape, "drift": drift}
    # Each case's rank among all: the best of its two ranks is its combined statistic.
    ranks = np.max([np.searchsorted(np.sort(each), each) for each in columns.values()], axis=0)
    return GoodnessOfFit(
        p_value=bootstrap_p_value(ranks[0], ranks[1:]),
        statistics={name: float(each[0]) for name, each in columns.items()},
        p_values={name: bootstrap_p_value(each[0], each[1:]) for name, each in columns.items()},
        n=boot.n,
        failed=boot.failed,
        surprise_p_value=bootstrap_p_value(surprise[0], surprise[1:]),
    )
