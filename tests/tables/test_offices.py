"""Tables as statistical offices lay them out. Most have the hazard k * 2e-5 * exp(0.1 x)."""

import math
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import simlongevity as sl
from simlongevity._reading.formats import streaming
from tests.product.commands import run
from tests.reading.lists import save
from tests.samples import sample

TABLES = Path(__file__).parents[1] / "data" / "tables"
WOMEN, MEN, BOTH = 0.156708, 0.212285, 0.177994
QX = {"measure": "qx"}
STEADY = sl.ExponentialBirths(1e4)


def quietly(function, *args, **options):
    with warnings.catch_warnings(action="ignore", category=sl.DataWarning):
        return function(*args, **options)


def chance(table, age=90):
    return -math.expm1(-table.rates[table.ages.tolist().index(age), -1])


def survival(table, start, end):
    return float(table.model(STEADY, start).survival(end, 2000 - start))


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("age-reached.csv", {}, WOMEN),
        ("stacked-tables.csv", {}, WOMEN),
        ("stacked-tables.csv", {"cells": "A2:C23"}, WOMEN),
        ("birth-row.csv", QX | {"sex": "F", "scale": 1e-5}, WOMEN),
        ("folded.csv", {}, WOMEN),
        ("soa-csv.csv", {}, WOMEN),
        ("slash-years.csv", QX, WOMEN),
        ("three-blocks.xlsx", {}, BOTH),
        ("blend.xml", {}, 0.168128),
        *(
            (name, options | {"sex": sex}, expected)
            for sex, expected in (("F", WOMEN), ("M", MEN))
            for name, options in (
                ("three-blocks.xlsx", {}),
                ("qx-qy.csv", {}),
                ("two-age-columns.xlsx", {}),
                ("unnamed-age-flags.csv", {}),
                ("sex-as-section-rows.csv", QX),
            )
        ),
    ],
)
def test_the_chance_of_death_at_90(name, options, expected):
    assert chance(sl.read_life_table(TABLES / name, **options)) == pytest.approx(expected, abs=6e-6)


@pytest.mark.parametrize(
    ("name", "sex"), [("qx-qy.csv", None), ("qx-qy.csv", "both"), ("blend.xml", "M")]
)
def test_no_column_is_relabelled(name, sex):
    with pytest.raises(sl.InputError, match="for both sexes"):
        sl.read_life_table(TABLES / name, sex)


def lines(header, cell, ages=range(88, 93)):
    return header + "".join(cell(age, 0.001 * age, 0.002 * age) + "\n" for age in ages)


@pytest.mark.parametrize(
    "text",
    [
        lines("Edad;H;M\n", lambda x, f, m: f"{x} años;{m:.3f};{f:.3f}"),
        lines(",,Males,,,Females,\nx,qx,lx,ex,qx,lx,ex\n", lambda x, f, m: f"{x},{m},9,9,{f},9,9"),
        lines("kor,férfiak,nők\n", lambda x, f, m: f"{x} éves,{m},{f}"),
        lines("age,sex,value\n", lambda x, f, m: f"{x},Men,{m}\n,Women,{f}"),
        lines("Ages,Males,Females\n", lambda x, f, m: f"{x / 10:.1f}E+01,{m},{f}"),
        lines(
            "Country,Year1,Year2,TypeLT,Sex,Age,AgeInt,q(x)\n",
            lambda x, f, m: f"X,2000,2002,1,1,{x},1,{m}\nX,2000,2002,1,2,{x},1,{f}",
        ),
        lines(",ikä,miehet,naiset\n", lambda x, f, m: f"{x - 88},{x},{m},{f}"),
    ],
)
def test_other_layouts(tmp_path, text):
    table = sl.read_life_table(save(tmp_path, text), "F", measure="qx")
    assert chance(table) == pytest.approx(0.09)


def test_options_always_get_one_in(tmp_path):
    path = save(tmp_path, lines("a,b,qx\n", lambda x, f, m: f"{x - 70},{x},{f}"))
    with pytest.raises(sl.InputError, match="age_column"):
        sl.read_life_table(path)
    for options in ({"age_column": "b"}, {"age_column": 2}, {"cells": "B1:C6"}):
        assert chance(sl.read_life_table(path, **options)) == pytest.approx(0.09)
    twice = save(
        tmp_path,
        lines("age,qx\n", lambda x, f, m: f"{x},{f}")
        + lines("age,qx\n", lambda x, f, m: f"{x},{m}"),
    )
    with pytest.raises(sl.InputError, match=r"A2:B6, A8:B12.*cells="):
        sl.read_life_table(twice)
    assert chance(sl.read_life_table(twice, cells="A7:B12")) == pytest.approx(0.18)


def test_sheets_with_a_year_each_are_joined(tmp_path):
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        pd.DataFrame({"About": ["Published 2024"]}).to_excel(book, sheet_name="Notes", index=False)
        for year, q in ((2021, 0.2), (2020, 0.1)):
            pd.DataFrame({"age": [89, 90], "qx": q}).to_excel(
                book, sheet_name=str(year), index=False
            )
    table = sl.read_life_table(tmp_path / "t.xlsx")
    assert table.years.tolist() == [2020, 2021] and chance(table) == pytest.approx(0.2)


@pytest.mark.parametrize("measure", [None, "lx", "mx"])
def test_wide_groups_keep_their_survival(measure):
    table = sl.read_life_table(TABLES / "abridged-mx.csv", measure=measure)
    assert survival(table, 80, 110) == pytest.approx(
        1.1437e-5, rel=0.03 if measure == "mx" else 1e-3
    )


def test_a_header_of_two_rows():
    table = sl.read_life_table(TABLES / "year-over-sex.csv", "F")
    assert table.rates[-2, -1] == pytest.approx(0.077352, abs=1e-6)


def test_the_american_five_year_table():
    table = sl.read_life_table(sample("hmd_usa_fltper_5x1.txt"), year=2013)
    assert 64_695 * survival(table, 80, 105) == pytest.approx(398, abs=0.6)
    assert 64_695 * survival(table, 80, 110) == pytest.approx(20, abs=0.6)


@pytest.mark.parametrize("measure", ["qx", "mx"])
def test_french_five_year_groups_agree_with_single_years(measure):
    path = sample("hmd_france_fltper_1x1.txt")
    rows = pd.read_csv(path, sep=r"\s+", skiprows=2).query("Year >= 1960")
    rows["start"] = rows["Age"].str.rstrip("+").astype(int) // 5 * 5
    rows = rows.query("start >= 80")
    # The table's own lx and dx are rounded to whole people.
    rows["lx"] = (
        (1 - rows["qx"]).groupby(rows["Year"]).cumprod().groupby(rows["Year"]).shift(fill_value=1)
    )
    rows["dx"] = rows["lx"] * rows["qx"]
    rows["Lx"] = rows["dx"] / rows["mx"]
    groups = rows.groupby(["Year", "start"]).agg({"lx": "first", "dx": "sum", "Lx": "sum"})
    groups[measure] = groups["dx"] / groups["lx" if measure == "qx" else "Lx"]
    groups = groups.reset_index()
    groups["age"] = [f"{x}-{x + 4}" if x < 110 else "110+" for x in groups["start"]]
    people = sl.read_population(sample("hmd_france_exposures_1x1.txt"), 90, "F")
    read = partial(sl.read_life_table, measure=measure)
    single, grouped = (
        sl.expected_deaths(read(source).model(people), 1990, 2020, [105, 110])
        for source in (path, groups[["Year", "age", measure]])
    )
    assert grouped == pytest.approx(single, rel=0.05)


def test_where_tables_end():
    assert sl.read_life_table(TABLES / "last-age-varies.csv", year=2031, **QX).last_age == 115
    assert sl.read_life_table(TABLES / "blank-tail.csv").last_age == 109
    both = sl.read_life_table(TABLES / "last-age-varies.csv", **QX).model(STEADY, 80)
    assert both.survival(116, 2031 - 115) < 1e-9 * both.survival(115, 2031 - 115)


def test_only_gaps_are_filled():
    model = quietly(sl.read_life_table, TABLES / "gap-in-early-year.csv", **QX).model(STEADY, 80)
    assert -math.expm1(-model.hazard(107.5, 2031.5 - 107.5)) == pytest.approx(0.370802)
    assert 0.6 < model.hazard(107.5, 1960.5 - 107.5) < 1


def test_years_are_read_where_they_are_said():
    assert sl.read_life_table(TABLES / "year-in-title.csv").years.tolist() == [2031]
    assert sl.read_life_table(TABLES / "year-in-title.csv", year=2040).years.tolist() == [2040]
    assert sl.read_life_table(TABLES / "un-mx5dt.csv", "F").years[0] == 1950


@pytest.mark.parametrize(
    ("name", "age", "options", "date", "counts"),
    [
        ("dates-across.csv", 89, {}, 2030.0, [1000, 1040]),
        ("premier-janvier.csv", 90, {}, 2030.0, [7200, 7300]),
        ("ou-plus.csv", 90, {}, 2030.5, [800, 820]),
        ("japanese.csv", 90, {"sex": "F"}, 2030.5, [5000]),
        ("lexis.csv", 90, {"sex": "F"}, 2030.5, [1400, 1440]),
        ("lexis.csv", 90, {}, 2030.5, [2200, 2240]),
        ("un-popAge1dt.csv", 90, {"sex": "F", "scale": 1000}, 2001.0, [2345]),
        ("un-popF1.txt", 90, {"scale": 1000}, 2001.0, [157_909]),
        ("un-single-ages.csv", 90, {"sex": "F", "scale": 1000}, 2000.5, [94_745]),
        ("un-single-ages.csv", 0, {"scale": 1000}, 2000.5, [500_000]),
        ("plain-population.csv", 90, {}, 1990.5, [8802]),
    ],
)
def test_populations(name, age, options, date, counts):
    people = quietly(sl.read_population, TABLES / name, age, **options)
    assert people.dates[0] == date
    assert people.counts[: len(counts)] == pytest.approx(counts)


def test_a_point_that_parts_thousands(tmp_path):
    path = save(tmp_path, "Alter;2030;2031\n89;3.047;3.100\n90;1.203;1.250\n91;987;990\n")
    assert sl.read_population(path, 90).counts == (1203, 1250)


@pytest.mark.parametrize(
    ("name", "age"),
    [
        ("population-open-at-90.csv", 90),
        ("unmarked-open-population.csv", 100),
        ("un-popF1.txt", 100),
    ],
)
def test_an_unmarked_open_group_is_named(name, age):
    with pytest.raises(sl.InputError, match=f"open group {age}\\+"):
        quietly(sl.read_population, TABLES / name, age)


@pytest.mark.parametrize(
    ("name", "doubt"),
    [
        ("low-last-rate.csv", "last rate, 0.02"),
        ("ends-at-60.csv", "ends at age 60"),
        ("closed-at-100.csv", "a convention"),
    ],
)
def test_a_closure_that_the_rates_support_leads(name, doubt):
    table = sl.read_life_table(TABLES / name)
    with pytest.warns(sl.DataWarning, match=f"{doubt}.*kannisto.* leads"):
        result = sl.project(table, STEADY, table.ages[0], years=[2030])
    assert 105 < result.by_year["median"].iloc[0] < 116


def test_a_sound_table_leads_as_it_stands():
    people = sl.read_population(TABLES / "plain-population.csv", 90)
    result = sl.project(
        sl.read_life_table(TABLES / "plain-table.csv"), people, years=[2060], now=2025
    )
    assert (result.closure, result.now) == ("last", 2025)


def test_raw_french_rates_of_1989():
    table = sl.read_life_table(sample("hmd_france_mx_1x1.txt"), "F", year=1989)
    people = sl.read_population(sample("hmd_france_exposures_1x1.txt"), 90, "F")
    with pytest.warns(sl.DataWarning, match="kannisto.* leads"):
        assert sl.project(table, people, now=2026).present["median"].iloc[0] < 116


def test_now_stays_whichever_years_are_asked_for():
    table = sl.read_life_table(TABLES / "plain-table.csv")
    usual, later = (sl.project(table, STEADY, 80, years=years) for years in (None, [2160]))
    assert later.now == usual.now and later.by_year["year"].unique().tolist() == [2160]
    assert later.present["median"].iloc[0] == usual.present["median"].iloc[0]


def test_the_sexes_together_are_the_sum_of_each():
    tables = [sl.read_life_table(TABLES / "qx-qy.csv", sex) for sex in "FM"]
    result = quietly(sl.project, tables, [STEADY, STEADY], 80, "last", years=[2040])
    women, men, both = result.counts.to_dict("records")
    assert both["alive_105"] == pytest.approx(women["alive_105"] + men["alive_105"])
    assert men["median"] < women["median"] < both["median"]
    assert "both sexes" in str(result)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("ons_england_projection.xls", [975, 2759]), ("insee_projection.xlsx", [8365, 20_720])],
)
def test_official_projections_run_unedited(tmp_path, name, expected):
    path = sample(name)
    options = "--years", 2040, 2060, "--closure", "last", "--n-jobs", 1, "--json"
    done = run("project", path, "--population", path, "--out", tmp_path, *options)
    alive = [row["alive_105"] for row in done.json["by_year"]]
    assert alive == pytest.approx(expected, rel=0.03)


def test_rows_are_chosen_while_a_large_file_streams(tmp_path, monkeypatch):
    rows = pd.read_csv(TABLES / "plain-population.csv")
    lands = [rows.assign(Land=f"Land {i}", Population=rows["Population"] + i) for i in range(50)]
    pd.concat(lands).to_csv(path := tmp_path / "lands.csv.gz", index=False)
    whole = sl.read_population(path, 90, where={"land": "land 7"})
    monkeypatch.setattr("simlongevity._reading.formats.files.LARGE", 0)
    monkeypatch.setattr("simlongevity._reading.formats.limits.MAX_ROWS", 100)
    monkeypatch.setattr(streaming, "_BLOCK", 2000)
    assert sl.read_population(path, 90, where={"land": "land 7"}) == whole
    assert np.unique(whole.counts).tolist() == [8809]
    with pytest.raises(sl.InputError, match="'Land' holds 'Land 0', 'Land 1'"):
        sl.read_population(path, 90, where={"Land": "Atlantis"})
    with pytest.raises(sl.InputError, match="where="):
        sl.read_population(path, 90)


@pytest.mark.filterwarnings("ignore:'14,292'.*was read as 14292")
@pytest.mark.parametrize("mark", ",.")
def test_rates_per_100_000_with_a_mark_for_thousands(tmp_path, mark):
    path = save(tmp_path, f"Age;qx per 100 000\n89;14{mark}292\n90;15{mark}671\n")
    assert chance(sl.read_life_table(path)) == pytest.approx(0.15671)


def test_the_date_of_an_export_is_not_that_of_the_table(tmp_path):
    text = "Exported 2024-01-01\n" + (TABLES / "plain-population.csv").read_text()
    assert sl.read_population(save(tmp_path, text), 90).dates[0] == 1990.5
    assert not len(
        sl.read_life_table(save(tmp_path, "Exported 2024-01-01\nage,qx\n89,0.1\n90,0.2")).years
    )
