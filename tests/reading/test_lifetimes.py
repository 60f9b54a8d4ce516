"""Reading ages at death, sampling frames, and the faults of registers that mislead a fit."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import simlongevity as sl
from analytic._life_tables import CountedBirths
from simlongevity._reading import read_data
from tests.samples import sample

DATA = Path(__file__).parents[1] / "data"
REGISTERS = DATA / "registers"
FITS = json.loads((DATA / "tails.json").read_text())


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("dutch_100.csv", {"where": {"valid": "A"}}),
        ("england_wales_105.csv", {}),
        ("japan_counts.csv", {"end": 2020}),
    ],
)
def test_the_peers_data_are_read_unaided(name, options):
    lives = sl.read_lifetimes(sample(name), **options)
    for known in FITS[f"samples/{name}"]["fits"][:3]:
        fit = sl.fit_tail(lives, known["above"], known["law"])
        assert fit.data.deaths == known["deaths"]
        assert fit.log_likelihood == pytest.approx(known["log_likelihood"], abs=0.01)
    assert set(lives.groups["sex"]) == {"F", "M"}


def test_lifetimes_come_back_from_their_own_table(tmp_path):
    lives = sl.Lifetimes(
        [105.25, 106, 110.5, 107.5],
        [105.25, 107, 110.5, np.inf],
        [1, 7, 2, 3],
        [
            ([105, 105, 106, 105], [108, 109, 107, np.inf]),
            ([110, np.nan, 110, np.nan], [120, np.nan, 130, np.nan]),
        ],
    )
    lives.to_frame().to_csv(tmp_path / "lives.csv", index=False)
    pd.testing.assert_frame_equal(
        sl.read_lifetimes(tmp_path / "lives.csv").to_frame(), lives.to_frame()
    )


def test_columns_can_be_named_and_the_living_marked():
    rows = pd.DataFrame({"d": [1461, 730.5, 365.25], "from": 365.25, "gone": ["yes", "no", "yes"]})
    lives = sl.read_lifetimes(rows, "d", windows=[("from", None)], unit="days", event="gone")
    assert lives.age.tolist() == [4, 2, 1] and lives.upper.tolist() == [4, np.inf, 1]
    assert lives.windows[0][0].tolist() == [1, 1, 1]


def test_groups_of_ages_are_ranges_and_no_window_is_said():
    rows = pd.DataFrame({"age": ["100-104", "105-109", "110+"], "deaths": [900, 80, 3]})
    with pytest.warns(sl.DataWarning, match="no windows"):
        lives = sl.read_lifetimes(rows)
    assert lives.upper[:2].tolist() == [105, 110] and lives.deaths == 983


def test_cohorts_that_are_still_alive_are_truncated():
    rows = [(born, age, 100) for born in range(1900, 1910) for age in range(105, 2016 - born)]
    lives = sl.read_lifetimes(pd.DataFrame(rows, columns=["cohort", "age", "count"]))
    assert np.array_equal(lives.windows[0][1], 2016 - np.floor(lives.born))


@pytest.mark.parametrize(
    ("column", "cells", "said"),
    [
        ("age", ["105.5", "1O6.5"], "index 1, column 'age'"),
        ("rtrunc", [110, 106], "index 1, with the age 106.5"),
        ("event", [1, 2], "neither that someone died"),
        ("count", [5, -1], "count is negative"),
    ],
)
def test_bad_rows_are_named(column, cells, said):
    rows = pd.DataFrame({"age": [105.5, 106.5], "ltrunc": 105} | {column: cells})
    with pytest.raises(sl.InputError, match=said):
        sl.read_lifetimes(rows)


def test_a_life_table_is_no_list_of_ages():
    with pytest.raises(sl.InputError, match="project"):
        read_data(pd.DataFrame({"age": [90, 91, 92], "qx": [0.1, 0.2, 0.3]}))


def test_each_country_keeps_its_lowest_age():
    path = REGISTERS / "two-lowest-ages.txt"
    with pytest.warns(sl.DataWarning, match="different lowest ages"):
        lives = read_data(path)
    low, high = sl.fit_tail(lives, 108).interval("scale")
    assert low < 1.40 < high < 1.62
    assert lives.low[0][lives.groups["country"] == "BBB"].min() == 110
    with pytest.warns(sl.IncompleteWarning, match="different lowest ages"):
        pooled = sl.read_register(path, complete_only=True)
    with pytest.raises(sl.InputError, match="different lowest ages"):
        sl.posterior(pooled, seed=1)


def test_each_band_of_ages_keeps_its_years():
    path = REGISTERS / "two-windows.txt"
    frames = pd.DataFrame({"ages": ["105-109", "110+"], "start": [2000, 1968], "end": [2014, 2020]})
    inferred, given = sl.read_lifetimes(path), sl.read_lifetimes(path, frames=frames)
    assert inferred.deaths == len(pd.read_csv(path, sep=";"))
    pd.testing.assert_frame_equal(inferred.to_frame(), given.to_frame())
    assert "110+ from 1968 to 2021" in " ".join(inferred.source.notes)
    with pytest.raises(sl.InputError, match="no country 'EAW'"):
        sl.read_lifetimes(path, frames=frames.assign(country=["X", "Y"]))


def test_several_countries_with_their_published_frames():
    files = [sample("idl_france.txt"), sample("idl_usa.txt")]
    lives = sl.read_lifetimes(files, frames=sample("idl_frames.csv"))
    french, american = (pd.read_csv(file, sep=";") for file in files)
    inside = (
        french.query("DEATH_YEAR <= 2018"),
        american.query("DEATH_YEAR >= 1980 and AGEYEARS > 109"),
    )
    assert lives.deaths - sum(map(len, inside)) in (0, 1)  # one died a day short of 110
    assert lives.low[0][lives.groups["country"] == "USA"].min() == 110


def test_a_column_of_counts_is_weights():
    rows = pd.read_csv(REGISTERS / "whole.csv").drop(columns="name")
    rows["count"] = 1 + np.arange(len(rows)) % 3
    register = sl.read_register(rows)
    assert len(register) == rows["count"].sum() == sl.read_lifetimes(rows).deaths
    with pytest.raises(sl.InputError, match="whole number of people"):
        sl.read_register(rows.assign(count=0.5))


def test_an_exact_age_overrules_the_dates():
    rows = pd.read_csv(REGISTERS / "whole.csv", parse_dates=["born", "died"])
    rows["ndays"] = (rows["died"] - rows["born"]).dt.days
    plain = sl.read_register(rows)
    rows.loc[500, "ndays"] += 200
    with pytest.warns(sl.DataWarning, match="'P500'.* by 20[01] days|'P500'.* by 199 days"):
        changed = sl.read_register(rows)
    assert np.flatnonzero(changed.ages != plain.ages).tolist() == [500]
    assert changed.ages[500] == pytest.approx(rows["ndays"][500] / 365.25)


def test_the_dutch_dates_are_only_bounds():
    with pytest.warns(sl.DataWarning, match="read_lifetimes uses"):
        register = sl.read_register(sample("dutch_100.csv"), where={"valid": "A"})
    assert sl.fit_tail(register, 102).data.deaths == 6175


def test_repeated_rows_are_named_and_left_out():
    with pytest.warns(sl.DataWarning, match="182 repeated rows"):
        register = sl.read_register(REGISTERS / "repeated-rows.csv")
    assert np.array_equal(register.died, sl.read_register(REGISTERS / "whole.csv").died)
    with pytest.warns(sl.DataWarning, match="182 rows repeat"):
        sl.read_register(pd.read_csv(REGISTERS / "repeated-rows.csv").drop(columns="name"))


def test_a_hole_is_named_and_can_be_left_out():
    with pytest.warns(sl.IncompleteWarning, match="hole from 2003 to 2012"):
        sl.read_register(REGISTERS / "hole.csv")
    lives = sl.read_lifetimes(REGISTERS / "hole.csv", gaps=[(2003, 2012)])
    whole = sl.read_register(REGISTERS / "whole.csv").lifetimes()
    cut = whole.outside(2003 - whole.born, 2012 - whole.born)
    assert sl.fit_tail(lives).params == pytest.approx(sl.fit_tail(cut).params)


def test_a_start_far_from_every_death_is_refused():
    with pytest.raises(sl.InputError, match="1,792 years from the nearest death"):
        sl.read_register(REGISTERS / "whole.csv", start=198)


@pytest.mark.filterwarnings("ignore:The years that were left out hold")  # the record, by chance
def test_thin_last_years_are_judged_by_their_cohorts():
    rng = np.random.default_rng(1)
    births = np.arange(1880, 1916)
    sizes = np.where(births < 1912, 400, 120)
    born = np.repeat(births, sizes) + rng.random(sizes.sum())
    rows = pd.DataFrame({"born": born, "died": born + 105 + rng.exponential(1.5, len(born))})
    rows = rows[rows["died"].between(1995, 2019)]
    with pytest.warns(sl.IncompleteWarning, match="Are the years from 201[78] on complete"):
        assert sl.read_register(rows, complete_only=True).end == 2019
    counted = CountedBirths(tuple(births + 91), tuple(100 * sizes), 90)
    assert sl.read_register(rows, complete_only=True, population=counted).end == 2019
    steady = CountedBirths(tuple(births + 91), (40_000,) * len(births), 90)
    with pytest.warns(sl.IncompleteWarning, match="They were left out"):
        assert sl.read_register(rows, complete_only=True, population=steady).end < 2019
