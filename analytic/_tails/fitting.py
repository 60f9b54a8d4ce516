"""The entry point: fit a tail, and warn of what may mislead."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from analytic._core import DataWarning, InputError, number
from analytic._data import Lifetimes, Register
from analytic._tails.result import TailFit


class TailWarning(DataWarning):
    """A tail's likelihood has no maximum, or its intervals are rough."""


def fit_tail(
    register: Register | Lifetimes,
    above: float | None = None,
    law: Any = "exponential",
    *,
    covariates: Sequence[str] = (),
    fixed: Mapping[str, float] | None = None,
    thresholds: ArrayLike | None = None,
) -> TailFit:
    """Estimate the law of the years lived beyond an age, allowing for who the data miss.

    Each death gives ``log f(x) - log Σ (S(low) - S(high))``, summed over the windows of age in
    which it would have been seen. A range gives a difference of S in place of f, and the living
    give S. No births are needed. The law is taken to be the same for all, but for `covariates`.

    Args:
        register: A register, or lifetimes.
        above: The threshold age in years; by default the data's lowest. Only longer lives count,
            so a death on that birthday does not.
        law: The hazard x years beyond the threshold. "exponential" is ``1/scale``; "pareto" is
            ``1/(scale + shape*x)``; "gompertz" is ``exp(slope*x)/scale``. There are also "weibull",
            "makeham", "perks", "beard", "extended-pareto" and "piecewise-pareto". Any other law
            that `fit` takes serves too, with the threshold as its entry age.
        covariates: Names of the data's groups, or "born", that multiply the hazard.
        fixed: Parameters to hold, such as ``{"shape": -0.1}``.
        thresholds: For the piecewise Pareto law, the ages at which its shape changes; by default
            those that a third and a ninth of the deaths reach.

    Example:
        >>> import simlongevity as sl
        >>> register = sl.simulate_register(sl.published_model(), 1987, 2018, min_age=110, seed=1)
        >>> tail = sl.fit_tail(register, above=111)
        >>> low, high = tail.interval("scale")
        >>> tail.converged, 1 < low < tail.params["scale"] < high < 1.5
        (True, True)
    """
    above = threshold_of(register, above)
    covariates = [covariates] if isinstance(covariates, str) else covariates
    fit = TailFit(register, law, above, covariates=covariates, fixed=fixed, thresholds=thresholds)
    for caution in fit.cautions:
        warnings.warn(caution, TailWarning, stacklevel=2)
    return fit


def threshold_of(data: Register | Lifetimes, above: float | None) -> float:
    """Return a threshold age in years that suits the data; by default their lowest age."""
    if not isinstance(data, Register | Lifetimes):
        raise InputError(
            "the data must be a Register or Lifetimes, as read_register and read_lifetimes "
            f"return, not {type(data).__name__}"
        )
    lowest = data.min_age if isinstance(data, Register) else data.low[0].min(initial=data.min_age)
    return data.min_age if above is None else number("above", above, at_least=lowest)
