"""Fits find the parameters that made the data."""

import dataclasses

import numpy as np
import pytest

import simlongevity as sl
import validation
from tests.models import SCENARIOS, WORLD


def test_intervals_cover_and_the_papers_likelihood_biases_alpha():
    table = validation.recover(WORLD, 1955, [64], 1000, seed=1).table
    table = table.set_index(["kind", "parameter"])
    assert table.loc["conditional", "coverage"].between(0.93, 0.97).all()
    assert (table["fits"] + table["failed"] == 1000).all()
    paper, ours = (table.loc[kind, "alpha"] for kind in ("paper", "conditional"))
    assert paper["bias"] < -5 * paper["bias_se"]
    assert abs(ours["bias"]) < 4 * ours["bias_se"]


@pytest.mark.parametrize("lists_living", [False, True])
def test_a_register_recovers_the_parameters_more_tightly_than_its_holders(lists_living):
    options = {"min_age": 111, "lists_living": lists_living, "seed": 1}
    table = validation.recover(WORLD, 1970, [30], 200, **options).table
    register, holders = (
        table[table["kind"] == kind].set_index("parameter") for kind in ("register", "conditional")
    )
    assert (abs(register["coverage"] - 0.95) < 3 * np.sqrt(0.95 * 0.05 / 200)).all()
    assert (register["bias"].abs() < 4 * register["bias_se"]).all()
    error = 1 / np.sqrt(200)  # of the log of a ratio of two such errors
    assert (np.log(holders["rmse"] / register["rmse"]) > 4 * error).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [({"lists_living": True}, "needs min_age"), ({"min_age": 100}, "Raise min_age")],
)
def test_registers_need_a_lowest_age_that_leaves_few_enough_people(options, message):
    with pytest.raises(sl.InputError, match=message):
        validation.recover(WORLD, **options)


def test_failed_fits_count_as_misses():
    row = validation.recover(WORLD, 1955, [5], 200, kinds=["conditional"], seed=1).table.iloc[0]
    assert row["failed"] > 20
    assert row["coverage"] <= row["fits"] / 200


NO_TREND = sl.Model(WORLD.births, dataclasses.replace(WORLD.lifespan, K=1.3e-4, alpha=0))


@pytest.mark.parametrize(
    ("model", "law", "n"),
    [
        (SCENARIOS["bend"].model, {"law": "bend", "fixed": {"knot": 1880}}, 200),
        (SCENARIOS["bend"].model, {"law": "bend"}, 200),
        (NO_TREND, {"law": "no-trend"}, 200),
        (SCENARIOS["plateau"].model, {"law": "plateau", "fixed": {"onset": 108}}, 200),
        (SCENARIOS["pareto"].model, {"law": "pareto", "fixed": {"onset": 108}}, 200),
        (SCENARIOS["births-table"].model, {}, 200),
    ],
    ids=["bend", "estimated knot", "no-trend", "plateau", "pareto", "births-table"],
)
def test_each_law_recovers_its_parameters(model, law, n):
    """The truth lies amid the estimates, and they are close enough to rule out half of it."""
    fits = sl.fit_many(sl.simulate(model, 1900, 2100, n, seed=1, method="jump"), **law)
    assert fits["converged"].all()
    for name in (column[7:] for column in fits if column.startswith("stderr_")):
        truth = getattr(model.lifespan, name)
        assert 0.25 < (fits[name] < truth).mean() < 0.75, name
        assert not 0.25 < (fits[name] < truth / 2).mean() < 0.75, name


def test_min_lifespan_removes_the_bias_of_a_cut_off_register():
    """The register is drawn person by person, without the thinned model's own formulas."""
    rng, histories = np.random.default_rng(1), []
    edges = np.linspace(1780, 1900, 1201)
    expected = np.exp(WORLD.log_survivors(110, edges[:-1] + 0.05)) * 0.1
    for _ in range(300):
        cells = edges[:-1].repeat(rng.poisson(expected))
        born = np.sort(cells + rng.uniform(0, 0.1, len(cells)))
        life = WORLD.cumulative_hazard(110, born) + rng.exponential(size=len(born))
        died = born + WORLD.age_at_hazard(life, born)
        holds = died == np.maximum.accumulate(died)
        born, died = born[holds], died[holds]
        seen = died[:-1] <= 2000
        t = died[:-1][seen]
        histories.append(sl.History(t, t - born[:-1][seen], t - born[1:][seen], end=2000))

    def bias_in_errors(**options):
        fits = sl.fit_many(histories, **options)
        assert fits["converged"].all()
        return (fits["alpha"].mean() - WORLD.lifespan.alpha) / fits["alpha"].sem()

    assert abs(bias_in_errors(min_lifespan=110)) < 4
    assert abs(bias_in_errors()) > 10
