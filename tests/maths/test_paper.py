"""The paper's tables, identities and misprints."""

import dataclasses

import numpy as np
import pytest

import simlongevity as sl
import validation
from tests.models import REFERENCE, SCENARIOS, WORLD


@pytest.fixture(scope="module")
def rows():
    paper = validation.reproduce()
    assert paper.passed
    return paper.rows.set_index("name")


def test_the_tables_and_the_backtest(rows):
    fits = rows[rows.index.str.match("Table [23]|Backtest to")]
    heights = fits.index.str.endswith(": l")
    assert (len(fits), heights.sum()) == (12 * 4 + 3, 12)
    assert (fits["ours"] - fits["paper"])[heights].abs().max() < 0.006
    assert (fits["ours"] / fits["paper"] - 1)[~heights].abs().max() < 0.001
    assert (rows["reason"][rows["verdict"] == "differs"] != "").all()


def test_the_recomputed_figures(rows):
    quoted = {
        "Table 1, E=0: C": "6270.6",
        "Table 1, E=0: kappa": "0.0049873",
        "Free b, E=0: l as b grows": "-119.178",
        "Free b, E=0: limiting hazard b/gamma": "0.844",
        "Jeanne Calment: P(Y >= age)": "0.000287",
        "Sarah Knauss: P(Y >= age)": "0.0117",
        "Mean reign in 1955, homogeneous approximation": "1.197",
        "Mean reign in 2019, homogeneous approximation": "1.190",
        "Mean reign in 1955, exact": "1.200",
        "Mean reign in 2019, exact": "1.193",
        "Observed mean reign": "1.008",
        "P(Y > 122.45) in 2060": "0.679",
        "Mean of Y in 2019, delay approximation": "118.01",
        "S.d. of Y in 2019, delay approximation": "1.47",
        "Mean of Y in 2019, exact": "117.88",
        "S.d. of Y in 2019, exact": "1.29",
    }
    ours = {k: f"{rows['ours'][k]:.{len(v.partition('.')[2])}f}" for k, v in quoted.items()}
    assert ours == quoted


@pytest.mark.parametrize("name", ["often-empty", "homogeneous", "colony"])
def test_the_homogeneous_identities_hold(name):
    assert validation.identity_residuals(SCENARIOS[name].model)["residual"].max() < 1e-6


def test_the_misprinted_identities_fail():
    model = dataclasses.replace(SCENARIOS["often-empty"].model, entry_age=5)
    table = validation.identity_residuals(model)
    assert table["residual"].max() < 1e-6
    assert (table["as_printed"][["equation for m", "reign density from h"]] > 0.1).all()


def test_the_jump_rate_is_the_hazard_of_the_holders_cohort():
    case, ages = REFERENCE["cases"][0], np.linspace(105, 150, 4001)
    density = sl.oldest_age(WORLD, case["t"]).pdf(ages)
    right, as_printed = (
        np.trapezoid(density * WORLD.hazard(ages, born), ages)
        for born in (case["t"] - ages, case["t"])
    )
    assert right == pytest.approx(case["handover_rate"], rel=1e-6)
    assert as_printed < 0.7 * case["handover_rate"]
