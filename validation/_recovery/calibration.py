"""Simulation-based calibration: is a posterior as sure as it should be, and no surer?

If a truth is drawn from the priors and data from that truth, then the share of the posterior that
lies below the truth, its rank, is uniform. A biased posterior tilts the ranks, and one that is too
narrow piles them at both ends. The method is that of Cook, Gelman and Rubin, and of Talts and
others.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from analytic._core import InputError, Tabular, When, number, whole
from simlongevity._experiments import Replicates, one_by_one, replicate
from simlongevity._posterior import WANDERING, Priors
from simlongevity._runtime import Seed, choose_seed
from validation._recovery.calibration_trials import ranks_of, truth_and_arguments, window_of

if TYPE_CHECKING:
    import pandas as pd

_MOST_FAILED = 0.02  # of the trials; more could hide a fault
_FEWEST = 10


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Tabular):
    """The ranks of truths in their posteriors, and tests of them. `calibrate` makes one.

    Attributes:
        law: The name of the law.
        n: The number of trials, the failed ones included.
        ranks: A row for each trial that gave a reliable posterior, and a column for each quantity.
        control_ranks: The same for those posteriors shrunk about their medians.
        narrowing: The control's width, as a share of the posterior's.
        failures: How many trials failed, by reason.
        alpha: The most that the chance can be of rejecting the ranks of a right posterior.
        seed: The seed.
    """

    law: str
    n: int
    ranks: pd.DataFrame
    control_ranks: pd.DataFrame
    narrowing: float
    failures: Mapping[str, int]
    alpha: float
    seed: int

    def __repr__(self) -> str:
        return str(self)

    @property
    def failed(self) -> int:
        """How many trials gave no posterior, or one that could not be trusted."""
        return sum(self.failures.values())

    @property
    def passed(self) -> bool:
        """Whether no quantity's ranks are rejected, and at most one trial, or 2%, failed."""
        return self.failed <= max(1, _MOST_FAILED * self.n) and bool(self._table["passed"].all())

    @property
    def control_rejected(self) -> bool:
        """Whether the same tests reject the narrowed posterior. If not, `passed` says little."""
        return bool((self._table["control_p_value"] < self._threshold).any())

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each quantity.

        The columns are quantity; mean_rank (0.5 if right); coverage of the central 90% interval;
        p_value; passed; the control's coverage and p-value; and the trials that were ranked and
        that failed. A p-value is twice the smaller of two Kolmogorov-Smirnov tests', of the ranks
        and of their distances from 0.5. Each is held to `alpha` over the number of quantities.
        """
        return self._table.copy()

    def to_dict(self) -> dict[str, Any]:
        """Return the verdicts and the table as plain data."""
        return {
            "law": self.law,
            "n": self.n,
            "seed": self.seed,
            "alpha": self.alpha,
            "passed": self.passed,
            "failed": self.failed,
            "failures": dict(self.failures),
            "narrowing": self.narrowing,
            "control_rejected": self.control_rejected,
            "rows": self._table.to_dict("records"),
        }

    def title(self) -> str:
        """Return the verdict, that on the control, and the commonest reason for a failure."""
        control = "rejected" if self.control_rejected else "not rejected, so more trials are needed"
        lines = [
            f"Calibration of the {self.law} posterior {'passed' if self.passed else 'FAILED'}: "
            f"{self.n} trials, of which {self.failed} gave no posterior to trust",
            f"The control, a posterior {self.narrowing:.0%} as wide, was {control}",
        ]
        if self.failures:
            lines.append(f"Commonest failure: {Counter(self.failures).most_common(1)[0][0]}")
        return "\n".join(lines)

    @property
    def _threshold(self) -> float:
        return self.alpha / self.ranks.shape[1]

    @cached_property
    def _table(self) -> pd.DataFrame:
        import pandas as pd

        rows = [
            {
                "quantity": name,
                "mean_rank": float(ranks.mean()),
                "coverage": _coverage(ranks),
                "p_value": (p_value := _p_value(ranks)),
                "passed": p_value >= self._threshold,
                "control_coverage": _coverage(self.control_ranks[name]),
                "control_p_value": _p_value(self.control_ranks[name]),
                "ranked": len(ranks),
                "failed": self.failed,
            }
            for name, ranks in self.ranks.items()
        ]
        return pd.DataFrame(rows)


def _coverage(ranks: pd.Series) -> float:
    return float(ranks.between(0.05, 0.95).mean())


def _p_value(ranks: pd.Series) -> float:
    from scipy.stats import kstest

    smaller = min(kstest(values, "uniform").pvalue for values in (ranks, np.abs(2 * ranks - 1)))
    return min(2 * float(smaller), 1.0)


def calibrate(
    law: Any = WANDERING,
    n: int = 500,
    seed: Seed = None,
    *,
    priors: Priors | Mapping[str, Any] | None = None,
    start: When = 1955,
    years: float = 64,
    min_age: float | None = None,
    lists_living: bool = False,
    narrowing: float = 0.7,
    alpha: float = 0.01,
    n_jobs: int = 1,
    **arguments: Any,
) -> Calibration:
    """Check a posterior on data simulated from truths that are drawn from its priors.

    Truths need priors that are proper and are not set by the data. For the wandering model they
    are the usual ones, with a unit of a year and populations of a size that can be simulated. For
    another law they lie around its fit to the bundled list, two standard errors wide, or narrower
    where that would let a register's size vary by orders of magnitude.

    Args:
        law: As in `posterior`.
        n: The number of trials.
        seed, n_jobs: As in `simulate`.
        priors: As in `posterior`, to replace those above. Distributions also need ``rvs``.
        start, years: When each window opens, in decimal years, and its length.
        min_age: If given, the data are registers of those who reach this age, not histories.
        lists_living: Whether those registers also list the living.
        narrowing: The width of the control, as a share of each posterior's.
        alpha: The most that the chance can be of rejecting the ranks of a right posterior.
        **arguments: The wandering model's `onset`, `population` and `tail_data`, whose ages are
            drawn afresh for each trial; or another law's arguments of `fit`.

    Example:
        >>> import validation
        >>> validation.calibrate(n=10, seed=1, years=30).passed
        True
    """
    import pandas as pd

    seed, n = choose_seed(seed), whole("n", n, at_least=_FEWEST)
    window = window_of(start, number("years", years, above=0), min_age, lists_living)
    narrowing = number("narrowing", narrowing, above=0, below=1)
    alpha = number("alpha", alpha, above=0, below=1)
    truth, settled = truth_and_arguments(law, priors, arguments, window)
    trials, estimator = Replicates(truth, window, seed), partial(ranks_of, settled, narrowing)
    batches = replicate(trials, one_by_one(estimator), trials.batches(n, 1), n_jobs, "Calibrating")
    outcomes = list(chain.from_iterable(batches))
    failures = Counter(outcome.error for outcome in outcomes if outcome.error)
    ranked = [outcome.value for outcome in outcomes if not outcome.error]
    if not ranked:
        raise InputError(f"all {n} trials failed; most often: {failures.most_common(1)[0][0]}")
    return Calibration(
        law if isinstance(law, str) else type(law).__name__,
        n,
        pd.DataFrame([ranks for ranks, _ in ranked]),
        pd.DataFrame([control for _, control in ranked]),
        narrowing,
        dict(failures),
        alpha,
        seed,
    )
