"""Random values of the exact distributions, which are not random themselves."""

from typing import Any

from analytic._core import method_of
from analytic._distributions import Count, Distribution
from simlongevity._runtime import Seed, choose_seed, generator


@method_of(Count)
@method_of(Distribution)
def rvs(self: Any, size: Any = None, seed: Seed = None, *, random_state: Seed = None) -> Any:
    """Return one random value, or an array of this size. `random_state` is SciPy's `seed`."""
    return self.ppf(generator(choose_seed(random_state if seed is None else seed)).random(size))
