"""The Poisson likelihood of a register, and its maximum."""

import dataclasses
import json
import math

import numpy as np
import pytest
from scipy.integrate import dblquad, quad

import simlongevity as sl
from analytic._fitting import problem_for
from tests.models import DATA, HISTORY, SCENARIOS, WORLD, Exponential, Weibull
from tests.product.commands import run
from tests.samples import sample

REGISTER = sl.simulate_register(WORLD, 1987, 2018, min_age=112, seed=1)


def test_the_likelihood_meets_the_reference():
    case = json.loads((DATA / "crowds.json").read_text())["register"]
    register = sl.Register(*(case[key] for key in ("born", "died", "min_age", "start", "end")))
    assert sl.log_likelihood(WORLD, register) == pytest.approx(case["log_likelihood"], abs=1e-9)


@pytest.mark.parametrize("living", [False, True])
def test_the_likelihood_follows_its_formula(living):
    model = SCENARIOS["own-laws"].model
    register = sl.simulate_register(model, 3, 9, min_age=1, seed=1, lists_living=living)

    def survivors(age, born):
        return (3 + 2 * math.sin(born)) * math.exp(-((age / 2) ** 1.5))

    def hazard(age):
        return 0.75 * math.sqrt(age / 2)

    expected = dblquad(lambda x, t: survivors(x, t - x) * hazard(x), 3, 9, 1, 25)[0]
    expected += quad(lambda x: survivors(x, 9 - x), 1, 25)[0] if living else 0
    people = zip(register.ages, register.born, register.dead, strict=True)
    want = sum(math.log(survivors(x, s) * (hazard(x) if dead else 1)) for x, s, dead in people)
    assert register.dead.all() != living
    assert sl.log_likelihood(model, register) == pytest.approx(want - expected, abs=1e-6)


def test_an_empty_register_has_the_chance_of_no_death():
    model = sl.Model(sl.ExponentialBirths(3), Exponential(0.5))
    empty = sl.Register([], [], min_age=4, start=0, end=10)
    assert sl.log_likelihood(model, empty) == pytest.approx(-3 * 10 * math.exp(-2))


@pytest.mark.parametrize("law", ["gamma-gompertz", "bend", "plateau", "pareto"])
@pytest.mark.parametrize("living", [False, True])
def test_the_estimate_is_the_maximum(law, living):
    register = sl.simulate_register(WORLD, 1987, 2018, min_age=112, seed=1, lists_living=living)
    result = sl.fit(register, law=law)
    assert (result.converged, result.kind) == (True, "poisson")
    assert sl.log_likelihood(result.model, register) == pytest.approx(result.log_likelihood, 1e-9)
    for name in set(result.free) - {"knot", *result.at_bound}:
        for step in (-0.01 * result.stderr[name], 0.01 * result.stderr[name]):
            moved = dataclasses.replace(result.model.lifespan, **{name: result.params[name] + step})
            model = dataclasses.replace(result.model, lifespan=moved)
            assert sl.log_likelihood(model, register) < result.log_likelihood


@pytest.mark.parametrize("c", [0.0, 0.002])
def test_summing_in_stretches_changes_no_fit(c, monkeypatch):
    monkeypatch.setattr("analytic._laws.frailty_objective._STRETCH", 10**9)
    whole = sl.fit(REGISTER, c=c)
    monkeypatch.setattr("analytic._laws.frailty_objective._STRETCH", 37)
    cut = sl.fit(REGISTER, c=c)
    assert cut.converged
    assert cut.log_likelihood == pytest.approx(sl.log_likelihood(cut.model, REGISTER), 1e-9)
    assert cut.params == pytest.approx(whole.params, 1e-7)
    assert cut.stderr == pytest.approx(whole.stderr, 1e-7)


def test_a_users_law_is_fitted_to_a_register():
    model = SCENARIOS["own-laws"].model
    register = sl.simulate_register(model, 0, 300, min_age=1, seed=1)
    result = sl.fit(register, births=model.births, law=Weibull(1, 1))
    for name, truth in vars(model.lifespan).items():
        assert abs(result.params[name] - truth) < 4 * result.stderr[name] < 0.3 * truth


def test_the_bootstrap_of_a_register_agrees_with_the_curvature():
    result = sl.fit(REGISTER)
    table = sl.bootstrap(result, 200, seed=1).to_frame()
    for name in ("alpha", "gamma"):
        assert table["stderr"][name] == pytest.approx(result.stderr[name], rel=0.2)
    with pytest.raises(sl.InputError, match="need handovers"):
        sl.goodness_of_fit(result)
    with pytest.raises(sl.InputError, match="a register has one likelihood"):
        sl.fit(REGISTER, kind="paper")


@pytest.mark.parametrize("data", [HISTORY, REGISTER], ids=["history", "register"])
@pytest.mark.parametrize("law", ["gamma-gompertz", "bend", "pareto"])
def test_a_problem_gives_the_likelihood_and_the_models_of_many_values(data, law):
    result, problem = sl.fit(data, law=law), problem_for(data, law=law)
    best = np.array([result.params[name] for name in problem.free])
    values = best * np.array([[1.0], [1.001], [0.999]])
    draws, ages, born = problem.draws(values), np.array([100.0, 115]), np.array([1870.0, 1900])
    # The problem's nodes are fixed, so a knot that moves is a corner inside one of their panels.
    error = 2e-2 if law == "bend" else 2e-3
    for i, height in enumerate(problem.log_likelihood(values)):
        assert height == pytest.approx(sl.log_likelihood(draws.model(i), data), abs=error)
        assert draws.hazard(ages, born)[i] == pytest.approx(draws.model(i).hazard(ages, born))
    assert problem.log_likelihood(-best) == -np.inf


def test_the_command_fits_a_register_or_its_tail():
    france = sample("idl_france.txt")
    tail = run("fit --tail 108 --start 1987 --end 2018 --json", france).json["tail"]
    assert tail["parameters"]["scale"]["estimate"] == pytest.approx(1.41464, abs=1e-4)
    whole = run("fit --min-age 108 --law plateau --C 8e5 --kappa 0 --n-boot 5 --json", france).json
    assert (whole["kind"], whole["converged"], whole["bootstrap"]["n"]) == ("poisson", True, 5)
    assert "no use for --b" in run("fit --tail 108 --b 0.1", france).err
