"""Models that many tests share: the reference cases, users' own laws, and random ones."""

import json
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

import simlongevity as sl
import validation

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
REFERENCE = json.loads((DATA / "reference.json").read_text())
WORLD = sl.published_model()
HISTORY = sl.titleholders(as_of="2025-08-21")


def reference_model(case):
    values = dict(case["model"])
    births = sl.ExponentialBirths(values.pop("C"), values.pop("kappa"))
    entry_age = values.pop("entry_age")
    return sl.Model(births, sl.GammaGompertz(**values), entry_age)


@dataclass(frozen=True)
class Weibull:
    """A user's law, with nothing but a cumulative hazard."""

    scale: float
    shape: float

    positive = ("scale", "shape")

    def cumulative_hazard(self, x, t):
        return (x / self.scale) ** self.shape


@dataclass(frozen=True)
class Exponential:
    """Lives that do not age, for which everything has a closed form."""

    mu: float

    def cumulative_hazard(self, x, t):
        return self.mu * x


class Seasonal:
    """A user's births, with nothing but a rate."""

    def rate(self, t):
        return 3 + 2 * np.sin(t)


SCENARIOS = {
    **validation.SCENARIOS,
    "own-laws": validation.Scenario(sl.Model(Seasonal(), Weibull(2.0, 1.5)), 0, 12),
}


@st.composite
def scenarios(draw):
    """Draw lives of months to centuries, in populations from mostly empty to the world's."""
    life = 10 ** draw(st.floats(-0.5, 2))
    b = draw(st.floats(2, 10)) / life
    start = 2000 + life * draw(st.floats(-1, 1))
    law = sl.GammaGompertz(
        K=b * math.exp(-b * life),
        b=b,
        gamma=draw(st.sampled_from([0, 1e-12]) | st.floats(0.01, 0.6)),
        alpha=b * draw(st.floats(-0.1, 0.15)),
        c=draw(st.just(0) | st.floats(0.01, 0.5)) / life,
    )
    kappa = float(np.clip(draw(st.floats(-0.5, 0.5)) / life, -0.2, 0.2))
    rate = 10 ** draw(st.floats(-0.5, 9)) / life
    births = sl.ExponentialBirths(rate * math.exp(-kappa * 2000), kappa)
    model = sl.Model(births, law, draw(st.sampled_from([0, 0.4])) * life)
    return validation.Scenario(model, start, start + life * draw(st.floats(0.05, 3)))
