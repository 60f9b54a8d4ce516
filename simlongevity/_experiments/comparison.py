"""Choosing among laws, by AIC and by tests."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field, fields
from typing import TYPE_CHECKING, Any

from analytic._core import InputError, Tabular, one_of, whole
from analytic._data import Data
from analytic._fitting import LAWS, FitResult, RatioTest, fit, restrictions
from simlongevity._experiments.ratio_tests import UnderNull
from simlongevity._runtime import Seed, child_seed, choose_seed

if TYPE_CHECKING:
    import pandas as pd

Candidates = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Tabular):
    """Several laws fitted to one history or register. `compare` makes one.

    Attributes:
        fits: Each candidate's result, converged or not.
        refused: The reason for each candidate that the history is too short or too narrow for.
        tests: A row for each nested pair: null, alternative, and the fields of `RatioTest`.
    """

    fits: dict[str, FitResult]
    refused: dict[str, str]
    tests: pd.DataFrame
    _nulls: Mapping[str, UnderNull] = field(default_factory=dict)

    def __repr__(self) -> str:
        return str(self)

    @property
    def best(self) -> str:
        """The name of the converged candidate with the lowest AIC."""
        return str(self.to_frame().index[0])

    def better_than(self, name: str) -> RatioTest:
        """Test whether any other candidate describes the data better than the one named.

        Among several laws some other often has the lowest AIC by chance. So the statistic is the
        named law's AIC less the lowest of the others', and the whole choice is made again on
        data simulated from the named law.
        """
        one_of("name (of a candidate that converged)", name, self._nulls)
        rivals = [self.fits[other] for other in self._nulls if other != name]
        if not rivals:
            return RatioTest(math.nan, math.nan, "bootstrap")
        return self._nulls[name].test_best_of(rivals)

    def to_frame(self) -> pd.DataFrame:
        """Return parameters, log_likelihood, aic, delta_aic, converged and message, best first."""
        import pandas as pd

        rows: dict[str, tuple] = {}
        for name, result in self.fits.items():
            aic = result.aic if result.converged else math.nan
            outcome = result.converged, result.message
            rows[name] = (len(result.free), result.log_likelihood, aic, *outcome)
        for name, reason in self.refused.items():
            rows[name] = (math.nan, math.nan, math.nan, False, reason)
        columns = ["parameters", "log_likelihood", "aic", "converged", "message"]
        frame = pd.DataFrame(rows.values(), pd.Index(rows, name="model"), columns)
        frame = frame.sort_values("aic", kind="stable")
        frame.insert(3, "delta_aic", frame["aic"] - frame["aic"].min())
        return frame

    def title(self) -> str:
        """Return what the table shows."""
        return "Laws by AIC; the likelihood-ratio tests are in .tests"


def candidate_options(candidates: Candidates | None, options: Mapping[str, Any]) -> dict[str, dict]:
    """Return each candidate's arguments for `fit`. By default every named law is a candidate."""
    chosen: Candidates = {law: {"law": law} for law in LAWS} if candidates is None else candidates
    if not isinstance(chosen, Mapping) or not chosen:
        raise InputError(f"candidates must map names to arguments of fit, not {candidates!r}")
    merged = {name: {**options, **own} for name, own in chosen.items()}
    for arguments in merged.values():  # a worker does not know the names that were registered here
        if isinstance(arguments.get("law"), str):
            arguments["law"] = LAWS.get(arguments["law"], arguments["law"])
    return merged


def compare(
    history: Data,
    candidates: Candidates | None = None,
    *,
    n_boot: int = 199,
    seed: Seed = None,
    n_jobs: int = 1,
    **options: Any,
) -> Comparison:
    """Fit several laws to a history, rank them by AIC, and test each against its next larger one.

    Args:
        history: The handovers, or a register.
        candidates: For each name, arguments of `fit`, such as
            ``{"bend in 1880": {"law": "bend", "fixed": {"knot": 1880}}}``. By default every
            named law.
        n_boot, seed, n_jobs: As in `likelihood_ratio_test`.
        **options: Arguments of `fit` that all candidates share.

    Example:
        >>> import simlongevity as sl
        >>> laws = {"straight": {}, "bend in 1880": {"law": "bend", "fixed": {"knot": 1880}}}
        >>> sl.compare(sl.titleholders(), laws, seed=1).best
        'bend in 1880'
    """
    import pandas as pd

    seed, n_boot = choose_seed(seed), whole("n_boot", n_boot, at_least=1)
    fits, refused = {}, {}
    for name, arguments in candidate_options(candidates, options).items():
        try:
            fits[name] = fit(history, **arguments)
        except InputError as error:
            refused[name] = str(error)
    good = {name: result for name, result in fits.items() if result.converged}
    if not good:
        reasons = [*refused.values(), *(result.message for result in fits.values())]
        raise InputError(f"no candidate could be fitted: {reasons[0]}")
    if len({(result.kind, result.posed.population.min_lifespan) for result in fits.values()}) > 1:
        raise InputError("candidates must share kind and min_lifespan, or their AICs mean nothing")
    nulls = {
        name: UnderNull(result, n_boot, child_seed(seed, i), n_jobs)
        for i, (name, result) in enumerate(good.items())
    }
    rows = [(a, b, *astuple(nulls[a].test(good[b]))) for a, b in _next_larger(good)]
    columns = ["null", "alternative", *(each.name for each in fields(RatioTest))]
    return Comparison(fits, refused, pd.DataFrame(rows, columns=columns), nulls)


def _next_larger(fits: Mapping[str, FitResult]) -> list[tuple[str, str]]:
    """Return the nested pairs that have no candidate between them."""
    nested = [
        (a, b)
        for a, b in itertools.permutations(fits, 2)
        if restrictions(fits[a].problem, fits[b].problem) is not None
    ]
    return [
        (a, b) for a, b in nested if not any((a, m) in nested and (m, b) in nested for m in fits)
    ]
