"""The entry point: fit a register's tail, and warn of what may mislead."""

import warnings

from analytic._core import DataWarning, InputError, number
from analytic._data import Register
from analytic._tails.result import TailFit


class TailWarning(DataWarning):
    """A tail's likelihood has no maximum, or its intervals are rough."""


def fit_tail(register: Register, above: float | None = None, law: str = "exponential") -> TailFit:
    """Estimate the law of the years lived beyond an age, allowing for who a register misses.

    Someone born at s is listed only if their lifespan x lies between ``l = max(above, start - s)``
    and ``r = end - s``, so each death gives ``log f(x) - log(S(l) - S(r))``. Where the living are
    listed, r is infinite and each of them gives S in place of f. No births are needed. The law is
    taken to be the same for all cohorts, which `TailFit.test_groups` tests.

    Args:
        register: The people.
        above: The threshold age in years; by default the register's lowest. Only longer lives
            count, so a death on that birthday does not.
        law: The hazard x years beyond the threshold. "exponential" is ``1/scale``; "pareto" is
            ``1/(scale + shape*x)``; "gompertz" is ``exp(slope*x)/scale``.

    Example:
        >>> import simlongevity as sl
        >>> register = sl.simulate_register(sl.published_model(), 1987, 2018, min_age=110, seed=1)
        >>> tail = sl.fit_tail(register, above=111)
        >>> low, high = tail.interval("scale")
        >>> tail.converged, 1 < low < tail.params["scale"] < high < 1.5
        (True, True)
    """
    if not isinstance(register, Register):
        raise InputError(
            f"register must be a Register, as read_register returns, not {type(register).__name__}"
        )
    if above is not None:
        register = register.above(number("above", above, at_least=register.min_age))
    fit = TailFit(register, law)
    for caution in fit.cautions:
        warnings.warn(caution, TailWarning, stacklevel=2)
    return fit
