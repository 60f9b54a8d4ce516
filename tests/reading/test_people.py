"""Holders derived from lists of people, filters, the end, and the warnings about a list."""

import datetime as dt
import random

import pytest

from simlongevity._reading import describe, read_history
from tests.reading.lists import (
    HEADER,
    WORLD,
    assert_same,
    changed,
    holders,
    population,
    refusal,
    rows_of,
    save,
    warned,
    year,
)

TOWN = population(400, lambda rng: rng.weibullvariate(85, 6), years=170)


def listing(folder, people, spell=str):
    return save(folder, [HEADER, *rows_of(people, spell)])


def test_a_succession_in_any_order_and_with_repeats(tmp_path):
    history = read_history(listing(tmp_path, random.Random(1).sample(WORLD + WORLD[:2], 72)))
    assert_same(history)
    assert history.source.left_out == {"the same dates as a holder": 2}


def test_holders_are_derived_from_any_list(tmp_path):
    history = read_history(listing(tmp_path, TOWN))
    assert_same(history, TOWN)
    assert history.names == tuple(person[0] for person in holders(TOWN))
    assert history.end == pytest.approx(year(max(p[3] for p in TOWN if p[3])))
    assert history.source.left_out == {"never the oldest": 400 - len(history.names)}
    assert history.source.cut_off_age is None


@pytest.mark.parametrize("place", [30, 31])
def test_of_two_born_on_one_day_the_later_to_die_is_the_holder(tmp_path, place):
    twin = ("Twin", "F", WORLD[30][2], dt.date(1990, 1, 1))
    history, warnings = warned(listing(tmp_path, [*WORLD[:place], twin, *WORLD[place:]]))
    assert_same(history)
    assert "1 person who may have held the title" in warnings
    assert f"'Twin' (row {place + 2}) was born when 'Jeanne Calment'" in warnings


@pytest.mark.parametrize("sex", ["M", "m", "male", "Men"])
def test_sex(tmp_path, sex):
    history = read_history(listing(tmp_path, TOWN), sex)
    assert_same(history, [person for person in TOWN if person[1] == "M"])
    assert history.source.filters == {"sex": "M"}
    assert history.end == pytest.approx(year(max(p[3] for p in TOWN if p[3])))


def test_where(tmp_path):
    places = ["Japan", "JAPAN (Osaka)", "Perú", "Chile"]
    rows = [[*row, places[i % 4]] for i, row in enumerate(rows_of(TOWN))]
    rows[3][2] = "May 1850"  # in a row that the filters drop
    path = save(tmp_path, [[*HEADER, "Country"], *rows])
    history = read_history(path, "F", where={"country": "japan"})
    assert_same(history, [p for i, p in enumerate(TOWN) if i % 4 < 2 and p[1] == "F"])
    assert "Kept the rows in which Country is japan and sex is F." in describe(history)
    both = read_history(path, where={5: ["Peru", "Japan"]})
    assert_same(both, [p for i, p in enumerate(TOWN) if i % 4 < 3])
    assert "which holds 'Japan', 'JAPAN (Osaka)'" in refusal(path, where={"Country": "Mars"})
    assert "where: there is no column 'Land'" in refusal(path, where={"Land": "Japan"})


def test_sex_that_cannot_be_told(tmp_path):
    rows = rows_of(TOWN)
    assert "sex must be" in refusal(listing(tmp_path, TOWN), sex="both")
    assert "no column holds the sex" in refusal(save(tmp_path, [r[2:] for r in rows]), sex="F")
    coded = [HEADER, *([n, {"M": 1, "F": 0}[s], b, d] for n, s, b, d in rows)]
    assert "other codes with where= (--where)" in refusal(save(tmp_path, coded), sex="F")
    assert "1 row of unknown sex" in warned(save(tmp_path, changed(9, "sex", "", rows)), sex="F")[1]


def test_filtering_a_succession_is_warned_of(tmp_path):
    assert "itself a succession" in warned(listing(tmp_path, WORLD), sex="M")[1]


def test_since_and_until_apply_after_the_holders_are_derived(tmp_path):
    line = holders(TOWN)
    history = read_history(listing(tmp_path, TOWN), since=line[2][3], until=line[7][3])
    assert_same(history, line[2:9])
    assert history.end == history.t[-1]


@pytest.mark.parametrize(
    ("options", "handovers", "end", "said"),
    [
        ({"as_of": 2025.5}, 69, 2025.5, "the as_of date"),
        ({"as_of": "2000-07-02"}, 33, 2000.5, "deaths after as_of are not used"),
        ({"until": 2025.5}, 69, 2025 + 119 / 365, "does not reach until"),
        ({"until": 2025.5, "as_of": 2025.6}, 69, 2025.5, "the until date"),
    ],
)
def test_the_end(tmp_path, options, handovers, end, said):
    history = read_history(listing(tmp_path, WORLD), **options)
    assert (len(history), history.end) == (handovers, pytest.approx(end))
    assert said in " ".join(describe(history))


def test_a_last_holder_with_no_successor_ends_the_history(tmp_path):
    history = read_history(listing(tmp_path, WORLD[:31]), as_of=2020)
    assert_same(history, WORLD[:31])
    assert history.end == pytest.approx(year(dt.date(1997, 8, 4)))
    assert "no successor to 'Jeanne Calment' (row 32)" in history.source.notes[-1]


def test_a_status_that_contradicts_the_death(tmp_path):
    rows = [[*HEADER, "Status"], *([*row, "dead" if row[3] else "alive"] for row in rows_of())]
    assert_same(read_history(save(tmp_path, rows)))
    rows[70][3] = "2025-08-21"
    assert "is a death, but column 'Status' says living" in refusal(save(tmp_path, rows))
    rows[70][3:] = ["", "Dead"]
    assert "row 71, column 'died': '' is no date of death" in refusal(save(tmp_path, rows))


def test_too_few_handovers(tmp_path):
    assert len(read_history(listing(tmp_path, WORLD[:4]))) == 3
    assert "too few handovers to fit: found 2" in refusal(listing(tmp_path, WORLD[:3]))
    assert "there are 69" in refusal(listing(tmp_path, WORLD), since=2025)
    message = refusal(save(tmp_path, changed(2, "died", "")))
    assert "The title stays with 'Betsy Baker' (row 2), who has no date of death" in message


@pytest.mark.parametrize(
    ("row", "column", "cell", "said"),
    [
        (32, "died", "", "Is a date of death missing?"),
        (2, "born", "1742-08-20", "'Betsy Baker' (row 2), 213.2, is far beyond"),
        (71, "born", "2009-08-21", "passes to 'Ethel Caterham' (row 71) at age 15.69"),
        (71, "died", "2925-01-01", "ends in the future"),
    ],
)
def test_slips_that_would_change_the_succession(tmp_path, row, column, cell, said):
    assert said in warned(save(tmp_path, changed(row, column, cell)))[1]


@pytest.mark.parametrize("age", [110, 105, 90])
def test_a_list_cut_off_at_an_age(tmp_path, age):
    register = population(200, lambda rng: age + rng.expovariate(0.7), years=80)
    history, warnings = warned(listing(tmp_path, register))
    assert history.source.cut_off_age == age
    assert f"cut off at age {age}" in warnings


def test_a_cut_off_that_no_successor_is_below_is_only_noted(tmp_path):
    register = population(1500, lambda rng: 110 + rng.expovariate(0.7), first=1860, years=25)
    history = read_history(listing(tmp_path, register), since=1975)
    assert history.source.cut_off_age == 110
    assert "handovers are unaffected" in history.source.notes[-1]


@pytest.mark.parametrize("start", [None, 1990])
def test_a_colony_with_short_lives_and_empty_spells(tmp_path, start):
    colony = population(60, lambda rng: rng.expovariate(0.5), first=1900, years=60)
    if start:
        colony = [(n, s, year(b) - start, d and year(d) - start) for n, s, b, d in colony]
    history = read_history(listing(tmp_path, colony))
    assert_same(history, colony)
    assert history.z.min() < 0


def test_simulated_runs_are_read_one_at_a_time(tmp_path):
    rows = [[run, year(b), d and year(d)] for run in (0, 1) for *_, b, d in WORLD[: 70 - 9 * run]]
    path = save(tmp_path, [["run", "born", "died"], *rows])
    assert "holds 2 separate runs" in refusal(path)
    assert_same(read_history(path, where={"run": 0}))
    assert_same(read_history(path, where={"run": 1}), WORLD[:61])
