"""`simlongevity forecast`: which model leads, and what is left when one fails."""

import pytest

import simlongevity as sl
from tests.models import WORLD
from tests.product.commands import run
from tests.samples import sample

QUICK = "forecast --n-boot 10 --n-jobs 1"


def test_the_posterior_leads_and_the_law_keeps_its_keys():
    line = f"{QUICK} --years 2040 --ages 126 --by 2100 --above 115"
    data, text = run(f"{line} --json").json, run(line).out
    history = sl.titleholders()
    ours = sl.forecast(sl.posterior(history, population=sl.aged_90(), seed=1), [2040])
    theirs = sl.forecast(sl.fit(history), [2040], n_boot=10, seed=1)
    for part, forecast in ((data["posterior"], ours), (data, theirs)):
        assert part["by_year"] == [pytest.approx(forecast.by_year.iloc[0].to_dict())]
        assert part["record_time"] == pytest.approx(forecast.events.iloc[0].to_dict())
        assert part["alive"][0]["median"] == forecast.number_alive(2040, 115).median()
    free = sl.forecast(sl.posterior(history, seed=1), [2040]).by_year.iloc[0].to_dict()
    alone = run(f"{line} --json --population none").json
    assert data["free_walk"]["by_year"] == alone["posterior"]["by_year"] == [pytest.approx(free)]
    chance = ours.record_time(126).cdf(2100)
    assert data["posterior"]["chances"][0]["probability"] == pytest.approx(
        chance, abs=1e-4
    )  # as tables are
    assert text.index("The wandering model") < text.index("The gamma-gompertz law")
    assert ["126.00", f"{chance:.3f}"] in map(str.split, text.splitlines())


def test_a_fit_that_fails_leaves_the_posterior():
    outcome = run(f"{QUICK} --years 2040 --b free --json")
    assert (outcome.status, outcome.json["by_year"], outcome.json["model"]) == (0, None, None)
    assert "did not converge" in outcome.json["message"]
    assert 115 < outcome.json["posterior"]["by_year"][0]["median"] < 122
    assert run(f"{QUICK} --b -1").status == 2


def test_a_fit_that_makes_no_sense_is_not_shown(tmp_path):
    club = sl.Model(sl.ExponentialBirths(0.5), sl.GammaGompertz(1e-4, 0.09, 0.1))
    sl.simulate(club, 1900, 2000, seed=1)[0].to_frame().to_csv(tmp_path / "club.csv", index=False)
    text = run(f"{QUICK} --years 2010 --", tmp_path / "club.csv").out
    assert "gives no forecast: its births do not suit this list" in text
    assert "The oldest age by the wandering model" in text
    assert "law_median" not in text


def test_a_given_model_is_taken_as_true(tmp_path):
    sl.save_model(WORLD, tmp_path / "model.json")
    data = run(f"{QUICK} --years 2060 --json --model", tmp_path / "model.json").json
    assert data["posterior"] is None
    assert data["by_year"][0]["p_above"] == pytest.approx(0.679, abs=0.001)


def test_a_file_of_deaths_only_has_no_false_holder():
    outcome = run(f"{QUICK} --years 2023 2050 --n-boot 2 --json", sample("idl_france.txt"))
    data = outcome.json
    assert "deaths only" in outcome.err
    assert (data["data"], data["holder_age"]) == ("register", None)
    now, later = data["posterior"]["by_year"]
    assert 112 < now["low"] < now["median"] < later["median"]
    assert data["posterior"]["record_time"]["median"] is not None
