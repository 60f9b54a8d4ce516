"""The result of fitting one history or register."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from analytic._core import DataWarning
from analytic._data import Data
from analytic._fitting.cautions import describe_births
from analytic._fitting.derived import derived_frame
from analytic._fitting.estimates import Estimates
from analytic._fitting.maximum import MaximumLikelihood, require_converged
from analytic._fitting.problem import Problem
from analytic._fitting.profile import normal_quantile

if TYPE_CHECKING:
    import pandas as pd


class FitResult(MaximumLikelihood):
    """Maximum-likelihood estimates, and how far they can be trusted. `fit` makes one.

    Attributes:
        params: Every parameter's value, the fixed ones included.
        stderr: Standard errors from the observed information: 0 for a fixed parameter, and NaN
            for a knot, for a parameter on its bound, and after a failed fit.
        log_likelihood: The maximum.
        status: How the fit ended.
        converged: Whether a proper maximum was found. If not, `message` says why, and `params`
            is only where the search stopped.
        degenerate: Whether the data cannot fix a parameter. Such a fit has not converged.
        message: The state of the fit, in words.
        warnings: What `fit` warned of.
        free: The names of the estimated parameters.
        at_bound: Those of them that lie on a bound, such as gamma = 0.
        law: The name of the law.
        kind: The kind of likelihood; "poisson" for a register.
        data, history: The history or register, under either name.
    """

    def __init__(
        self,
        data: Data,
        problem: Problem,
        estimates: Estimates,
        warnings: Sequence[DataWarning] = (),
    ) -> None:
        super().__init__(data, problem, estimates)
        self.history, self.warnings = data, tuple(warnings)

    @property
    def cautions(self) -> list[str]:
        """What a reader must know before quoting the estimates, as sentences."""
        return [*map(str, self.warnings), *self.posed.family.caveats(self._values)]

    @cached_property
    def derived(self) -> pd.DataFrame:
        """Two rows that mean the same under every law, at the mean age at death in the data.

        "growth" is the yearly growth in the number who reach that age, over the observed
        cohorts: 0.05 is 5% a year. "hazard" is the hazard per year there. The columns are
        estimate, stderr, the 95% interval (low, high) by the delta method, age and meaning.
        """
        require_converged(self)
        z = normal_quantile(0.95)
        return derived_frame(self.problem, self._values, self._linked_covariance, z)

    def title(self) -> str:
        """Return what was fitted to what, how it ended, and the cautions."""
        state = super().title()
        observations = self.posed.observations
        lines = [
            f"Fit of the {self.law} law to {observations.counts[0]:,} {observations.noun} "
            f"({self.kind} likelihood), with {describe_births(self.posed.population)}: {state}",
            *(f"Caution: {caution}" for caution in self.cautions),
            f"log-likelihood {self.log_likelihood:.4f}, AIC {self.aic:.2f}; "
            "low and high bound the 95% profile interval",
        ]
        return "\n".join(lines)

    def _details(self) -> dict[str, Any]:
        return super()._details() | {"kind": self.kind, "cautions": self.cautions}
