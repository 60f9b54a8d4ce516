"""Likelihood-ratio tests between nested fits, where their limiting law is known."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

from analytic._fitting.maximum import MaximumLikelihood
from analytic._fitting.problem import Problem
from analytic._laws import Role

if TYPE_CHECKING:
    import pandas as pd

CHI_SQUARED, MIXTURE = "chi-squared", "chi-squared mixture"
_NO_GAIN = 1e-6


@dataclass(frozen=True)
class RatioTest:
    """A likelihood-ratio test of a simpler law against another.

    Attributes:
        statistic: Twice the gain in log-likelihood; from `Comparison.better_than`, the gain in AIC.
        p_value: The chance of so large a gain if the simpler law is true.
        method: "chi-squared", "chi-squared mixture" for a parameter at its bound, or "bootstrap".
        n, failed: The number of replicates, and of those left out since one of their fits failed.
    """

    statistic: float
    p_value: float
    method: str
    n: int = 0
    failed: int = 0

    def to_frame(self) -> pd.DataFrame:
        """Return the attributes as one row."""
        import pandas as pd

        return pd.DataFrame([asdict(self)])


def restrictions(null: Problem, alternative: Problem) -> dict[str, float] | None:
    """Return the values at which `null` holds the alternative's parameters; None if not nested."""
    reduction = alternative.family.reduced_to(null.family)
    if reduction is None or len(null.free) >= len(alternative.free):
        return None
    if null.population != alternative.population:
        return None
    held = {**null.fixed, **reduction}
    for name, value in alternative.fixed.items():
        parameter = alternative.family.parameters[name]
        # Neither a knot that the null lacks nor a choice of origin restricts the alternative.
        idle_knot = parameter.role is Role.ROUGH and name not in null.names
        origin = parameter.role is Role.HELD and parameter.absent is not None
        if held.get(name) != value and not (idle_knot or origin):
            return None
    return {name: held[name] for name in alternative.free if name in held}


def chi_squared_test(
    null: MaximumLikelihood, richer: Sequence[MaximumLikelihood], at_bound: bool = False
) -> RatioTest:
    """Test a fit against one that holds it, or against fits to the parts of its data.

    With one parameter tested `at_bound`, the statistic has one degree of freedom fewer half of
    the time (Self and Liang, 1987). Both figures are NaN if a fit found no maximum.
    """
    from scipy.special import chdtrc

    method = MIXTURE if at_bound else CHI_SQUARED
    if not all(fit.converged for fit in (null, *richer)):
        return RatioTest(math.nan, math.nan, method)
    freedom = sum(len(fit.free) for fit in richer) - len(null.free)
    gain = max(2 * (sum(fit.log_likelihood for fit in richer) - null.log_likelihood), 0.0)
    p_value = float(chdtrc(freedom, gain))
    if at_bound and gain > _NO_GAIN:
        p_value = (p_value + (float(chdtrc(freedom - 1, gain)) if freedom > 1 else 0.0)) / 2
    return RatioTest(gain, p_value, method)


def nested_test(null: MaximumLikelihood, alternative: MaximumLikelihood) -> RatioTest | None:
    """Test a fit against a richer one. None says that only simulation can give the p-value."""
    rich = alternative.problem
    held = restrictions(null.problem, rich)
    if held is None or null.at_bound or rich.with_role(Role.ROUGH):
        return None
    bounds = sum(value in rich.family.parameters[name].limits for name, value in held.items())
    if bounds > 1 or set(alternative.at_bound) - held.keys():
        return None
    return chi_squared_test(null, [alternative], at_bound=bounds == 1)
