"""Simulation-based calibration passes right posteriors and rejects wrong ones."""

import dataclasses

import numpy as np
import pytest

import simlongevity as sl
import validation
from simlongevity._posterior.sufficient_statistics import SufficientStatistics
from tests.product.commands import run
from validation import plots


@pytest.mark.parametrize(
    "case", [{"law": "wandering"}, {"law": "gamma-gompertz"}, {"min_age": 105, "years": 6}]
)
def test_posteriors_pass_and_narrowed_ones_do_not(case):
    result = validation.calibrate(n=24, seed=1, narrowing=0.25, **{"years": 30} | case)
    assert (result.passed, result.control_rejected) == (True, True)
    assert len(result.ranks) + result.failed == 24
    assert not dataclasses.replace(result, ranks=result.control_ranks).passed
    assert not dataclasses.replace(result, failures={"lost": 2}).passed


def test_a_laws_priors_give_registers_that_can_be_fitted():
    result = validation.calibrate("gamma-gompertz", n=10, seed=1, min_age=110, years=30)
    assert result.failed == 0
    assert result.to_frame()["p_value"].min() > 1e-4


def test_a_wrong_likelihood_is_caught(monkeypatch):
    right = SufficientStatistics.exposure
    monkeypatch.setattr(
        SufficientStatistics, "exposure", lambda *a, **k: right(*a, **k) * np.exp(-2)
    )
    table = validation.calibrate(n=12, seed=1, years=30).to_frame().set_index("quantity")
    assert not table.loc["log reaching the record", "passed"]


def test_trials_that_fail_are_counted():
    result = validation.calibrate(n=12, seed=1, years=4)
    assert 1 < result.failed == 12 - len(result.ranks) == result.to_frame()["failed"][0]
    assert not result.passed
    assert "at least 3 deaths" in result.title()
    assert plots.calibration_ranks(result, "drift", _axes()).get_xlim() == (0, 1)
    with pytest.raises(sl.InputError, match="all 10 trials failed"):
        validation.calibrate(n=10, seed=1, years=0.001)


def _axes():
    from matplotlib.figure import Figure

    return Figure().subplots()


def test_the_command_writes_the_ranks(tmp_path):
    line = "recover --calibrate gompertz --n 10 --lengths 20 --n-jobs 1 --json --out"
    outcome = run(line, tmp_path / "out")
    found = outcome.json["calibration"]
    assert (outcome.status, found["passed"], found["law"]) == (0, True, "gompertz")
    assert (tmp_path / "out" / "figures" / "ranks.png").exists()
    assert len((tmp_path / "out" / "tables" / "ranks.csv").read_text().splitlines()) == 11
    assert run("recover --calibrate --lengths 20 30 --out", tmp_path / "other").status == 2
