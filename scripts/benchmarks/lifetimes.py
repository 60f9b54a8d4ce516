"""Fits of lifetimes: beside surpyval's, which must be installed, and against their own size."""

from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec

import numpy as np
import pandas as pd

import simlongevity as sl
from analytic._laws import PIECEWISE_PARETO, TAIL_LAWS
from benchmarks import Row, at_least, at_most, seconds
from benchmarks.baseline import CHECKOUT

_DUTCH = CHECKOUT.parent / "shared" / "samples" / "dutch_100.csv"
_ABOVE = 102


def _beside_surpyval() -> Iterator[Row]:
    import surpyval

    table = pd.read_csv(_DUTCH).query("valid == 'A'")[["ndays", "ltrunc", "rtrunc"]] / 365.25
    # The peer refuses the few who died on the first or last day of their window.
    age, low, high = table.query(f"ndays > {_ABOVE} and ltrunc < ndays < rtrunc").to_numpy().T
    for law, peer in (("exponential", surpyval.Exponential), ("weibull", surpyval.Weibull)):

        def ours(law: str = law) -> sl.TailFit:
            return sl.fit_tail(sl.Lifetimes(age, windows=[(low, high)]), _ABOVE, law)

        theirs = partial(peer.fit, age - _ABOVE, tl=np.maximum(low - _ABOVE, 0), tr=high - _ABOVE)
        known = theirs().params if law == "weibull" else 1 / theirs().params
        apart = np.abs(known / list(ours().params.values()) - 1).max()
        ratio = min(seconds(theirs) for _ in range(5)) / min(seconds(ours) for _ in range(5))
        yield at_least(f"The Dutch {law} fit: surpyval's time / ours", ratio, 8)
        yield at_most(f"The Dutch {law} fit: relative difference of the estimates", apart, 1e-4)


def _lifetimes(rows: int) -> sl.Lifetimes:
    rng = np.random.default_rng(1)
    years, last = np.log1p(0.15 * rng.exponential(size=rows)) / 0.08, rng.uniform(2, 20, rows)
    return sl.Lifetimes(105 + years[years < last], windows=[(105, 105 + last[years < last])])


def measure() -> Iterator[Row]:
    """The larger data are the smaller ten times over, so that the search takes as many steps."""
    if _DUTCH.is_file() and find_spec("surpyval"):
        yield from _beside_surpyval()
    small = _lifetimes(20_000)
    large = small.take(np.tile(np.arange(len(small)), 10))
    for law in (*TAIL_LAWS, PIECEWISE_PARETO):
        few, many = (partial(sl.fit_tail, lives, law=law) for lives in (small, large))
        ratio = min(seconds(many) for _ in range(2)) / min(seconds(few, 5) for _ in range(2))
        yield at_most(f"The {law} tail: time for ten times the rows", ratio, 12)
