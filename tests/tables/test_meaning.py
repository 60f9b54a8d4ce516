"""A table's age basis, its date within the year, and its wide groups of age."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

import simlongevity as sl

BIRTHS = sl.ExponentialBirths(50)
SINGLE, GROUPS = np.arange(80.0, 111), np.arange(80.0, 111, 5)


def lost(age):
    """The cumulative hazard of the law 2e-5 exp(0.1 x)."""
    return 2e-4 * np.exp(0.1 * np.asarray(age))


def chance_of_death(table, age, born=1900):
    model = table.model(BIRTHS, table.ages[0])
    return 1 - model.survival(np.add(age, 1), born) / model.survival(age, born)


@pytest.mark.parametrize(("basis", "start"), [("reached", -0.5), ("last-birthday", 0.5)])
def test_rows_that_lie_half_a_year_off_are_moved_to_exact_ages(basis, start):
    rates = lost(SINGLE + start + 1) - lost(SINGLE + start)
    table = sl.LifeTable(SINGLE, None, rates, age_basis=basis)
    assert chance_of_death(table, 90) == pytest.approx(0.156708, abs=1e-6)
    assert table.rates[:, 0] == pytest.approx(lost(SINGLE + 1) - lost(SINGLE))
    assert abs(chance_of_death(sl.LifeTable(SINGLE, None, rates), 90) - 0.156708) > 0.005
    assert "moved to exact ages" in table.meaning()


def test_a_gap_or_an_open_group_does_not_spread_as_rates_are_moved():
    rates = lost(SINGLE + 0.5) - lost(SINGLE - 0.5)
    rates[25], rates[-1] = np.nan, 3.0
    table = sl.LifeTable(SINGLE, None, rates, age_basis="reached", open_group=True)
    expected = lost(SINGLE + 1) - lost(SINGLE)
    expected[25], expected[-1] = np.nan, 3.0
    assert table.rates[:, 0] == pytest.approx(expected, nan_ok=True)


def test_years_may_run_from_mid_year():
    table = sl.LifeTable([0], [2020.5, 2021.5], [[0.5, 0.4]])
    assert table.model(BIRTHS).hazard(1, [2020.4, 2020.6]) == pytest.approx([0.5, 0.4])
    assert table.title().endswith("mid-2020 to mid-2022")
    assert "years begin at mid-year" in table.meaning()


def test_wide_groups_keep_their_survival_and_rise_within():
    means = np.diff(lost(GROUPS)) / 5
    table = sl.LifeTable(GROUPS[:-1], None, means, graduated=True, open_group=False)
    survival = table.model(BIRTHS, 80).survival(SINGLE, 1900)
    assert survival == pytest.approx(np.exp(lost(80) - lost(SINGLE)), rel=1e-9)
    flat = sl.LifeTable(GROUPS[:-1], None, means).model(BIRTHS, 80)
    assert flat.hazard([100.5, 104.5], 1900) == pytest.approx([means[4]] * 2)


def test_central_rates_of_wide_groups_are_raised_to_their_mean_hazards():
    def central(low, high):
        lived = quad(lambda x: np.exp(lost(low) - lost(x)), low, high)[0]
        return -np.expm1(lost(low) - lost(high)) / lived

    rates = [*(central(age, age + 5) for age in GROUPS[:-1]), central(110, 140)]
    table = sl.LifeTable(GROUPS, None, rates, central=True, graduated=True, open_group=True)
    # Taken as flat hazards, they give 3.46e-5.
    assert table.model(BIRTHS, 80).survival(110, 1900) == pytest.approx(1.144e-5, rel=0.02)
    assert table.rates[-1] == rates[-1]


def test_a_stored_table_keeps_its_meaning_and_is_not_moved_twice(tmp_path):
    options = {"age_basis": "reached", "central": True, "graduated": True, "open_group": True}
    model = sl.LifeTable(GROUPS, 2020, lost(GROUPS) / 8, **options).model(BIRTHS, 80)
    sl.save_model(model, tmp_path / "model.json")
    for copy in sl.load_model(tmp_path / "model.json"), pickle.loads(pickle.dumps(model)):
        assert copy.survival(107, 1930) == model.survival(107, 1930)
        assert copy.lifespan.meaning() == model.lifespan.meaning()


def test_wide_groups_in_a_file_of_the_last_release_stay_flat(tmp_path):
    data = json.loads(
        (Path(__file__).parents[1] / "data/formats/v1/model-counted.json").read_text()
    )
    data["model"]["lifespan"] |= {
        "ages": [100, 105, 110],
        "rates": [[0.4, 0.4], [0.6, 0.6], [0.8, 0.8]],
        "closure": "last",
    }
    (tmp_path / "model.json").write_text(json.dumps(data))
    model = sl.load_model(tmp_path / "model.json")
    assert model.cumulative_hazard([102, 107], 1900) == pytest.approx([0.8, 3.2])
