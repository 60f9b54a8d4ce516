"""Heavy tails, a sharp limit, a founding and dates: cases that once gave wrong answers."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats

import simlongevity as sl
import validation
from tests.models import HISTORY, WORLD


@dataclass(frozen=True)
class FromScipy:
    law: object

    def cumulative_hazard(self, x, t):
        return -self.law.logsf(x)


@dataclass(frozen=True)
class LogLogistic:
    power: float = 4.0

    def cumulative_hazard(self, x, t):
        return np.log1p(x**self.power)


@dataclass(frozen=True)
class Uniform:
    def cumulative_hazard(self, x, t):
        return -np.log1p(-np.minimum(x, 1.0))


@pytest.mark.parametrize("law", [FromScipy(stats.lognorm(1)), *map(LogLogistic, (2.5, 4, 8))])
def test_in_a_steady_population_as_many_die_as_are_born(law):
    model = sl.Model(sl.ExponentialBirths(5), law)
    assert sl.expected_deaths(model, 0, 1, [0, 1]) == pytest.approx([5, 2.5], rel=1e-6)
    assert sl.oldest_death(model, 0, 1).cdf(1) == pytest.approx(np.exp(-2.5), rel=1e-6)
    power = getattr(law, "power", None)
    mean = np.pi / power / np.sin(np.pi / power) if power else np.exp(0.5)
    assert sl.expected_alive(model, 0) == pytest.approx(5 * mean, rel=1e-6)


def test_the_suite_passes_a_heavy_tail():
    model = sl.Model(sl.ExponentialBirths(5), LogLogistic())
    assert validation.run_suite({"heavy": (model, 0, 20)}, 1000, seed=1, alpha=1e-3).passed


def test_lifespans_that_end_at_a_limit_have_peaks_and_reigns():
    model = sl.Model(sl.ExponentialBirths(5), Uniform())
    # The oldest age is below x with probability exp(-5 (1 - x)² / 2), and the hazard is 1/(1 - x).
    rate = 5 * np.sqrt(2 * np.pi / 5) * (stats.norm.cdf(np.sqrt(5)) - 0.5)
    assert sl.handover_rate(model, 0) == pytest.approx(rate, rel=1e-3)
    half = (stats.norm.cdf(np.sqrt(5) / 2) - 0.5) / (stats.norm.cdf(np.sqrt(5)) - 0.5)
    assert sl.peak_age(model, 0).sf(0.5) == pytest.approx(half, rel=1e-3)
    assert sl.reign_length(model, 0).mean() == pytest.approx(-np.expm1(-2.5) / rate, rel=1e-3)


@dataclass(frozen=True)
class Founded:
    breaks = (0.0,)

    def rate(self, t):
        return np.where(t < 0, 0.0, 5.0)


def test_a_population_founded_at_the_start_passes_its_check():
    model = sl.Model(Founded(), sl.GammaGompertz(K=0.1, b=1, gamma=0.2))
    assert validation.check(sl.simulate(model, 0, 20, 2000, seed=1), model, 1e-3).passed


@dataclass(frozen=True)
class Stepped:
    level: float = 0.5
    step: float = 2.0
    positive = ("level",)

    @property
    def age_breaks(self):
        return (self.step,)

    def cumulative_hazard(self, x, t):
        return self.level * (x + np.maximum(x - self.step, 0) ** 2)


def test_laws_with_breaks_are_fitted_in_stacks():
    drawn = sl.posterior(HISTORY, n=1000, seed=1).model(0)
    assert (validation.recover(drawn, lengths=[64], n=20, seed=1).table["fits"] > 15).all()
    runs = sl.simulate(sl.Model(sl.ExponentialBirths(20), Stepped()), 0, 100, 10, seed=1)
    assert sl.fit_many(runs, law=Stepped())["step"].median() == pytest.approx(2, abs=0.5)


def test_dates_serve_wherever_a_time_does():
    ahead = sl.forecast(WORLD, ["2040-01-01"], history=HISTORY)
    for call in (
        lambda t: sl.oldest_age(WORLD, t).mean(),
        lambda t: sl.oldest_age(WORLD, 2031, given=(t, 118)).mean(),
        lambda t: sl.reign_length(WORLD, t).median(),
        lambda t: sl.record_time(WORLD, 125, t).median(),
        lambda t: sl.expected_alive(WORLD, t, 115),
        lambda t: sl.expected_deaths(WORLD, t, 2031, 115),
        lambda t: sl.simulate(WORLD, t, 2031, seed=1).age_at(t)[0],
        lambda t: ahead.oldest_age(t).median(),
    ):
        assert call("2030-01-01") == call(2030.0)
    assert HISTORY.until("2000-01-01").end == 2000
