import json
import math
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import simlongevity as sl
from simlongevity._projection.evidence import counts, evidence_of
from tests.product.browser import DESKTOP, HEIGHT, PAPER, PHONE, chromium, faults_of_layout, opened
from tests.product.commands import run
from tests.samples import sample

MU, RATE = 0.6, 3000.0
FLAT = sl.LifeTable([100, 105], None, [MU, MU])
BIRTHS = sl.ExponentialBirths(RATE)
TRUE = FLAT.model(BIRTHS, 100)
WHEN = {"years": [2020, 2030], "now": 2020}


def flat(mu=MU, rate=RATE):
    return sl.LifeTable([100, 105], None, [mu, mu]).model(sl.ExponentialBirths(rate), 100)


def gumbel(mean_above_100, q):
    return 100 + math.log(mean_above_100 / -math.log(q)) / MU


def test_a_constant_table_projects_as_its_closed_forms():
    result = sl.project(FLAT, BIRTHS, 100, age=116, confidence=0.8, **WHEN)
    oldest, death = result.by_year.iloc[0], result.highest_death.iloc[0]
    for column, q in ("low", 0.1), ("median", 0.5), ("high", 0.9):
        assert oldest[column] == pytest.approx(gumbel(RATE / MU, q))
        assert death[column] == pytest.approx(gumbel(RATE * 10, q))
    assert oldest["alive_105"] == pytest.approx(RATE / MU * math.exp(-5 * MU))
    reaching, record = RATE * math.exp(-16 * MU), result.record_time.set_index("age").loc[116]
    assert record["median"] == pytest.approx(2020 + math.log(2) / reaching)
    assert record["probability"] == pytest.approx(-math.expm1(-10 * reaching))
    assert set(result.left_out) == {"kannisto", "gompertz"}
    assert "About 114.8 years. With a chance of 80%" in result.findings[0]


def test_a_count_has_the_exact_poisson_interval_and_p_value():
    row = counts(7, 14.0)
    assert row["p_value"] == pytest.approx(2 * stats.poisson.cdf(7, 14))
    assert stats.poisson.sf(6, 14 * row["low"]) == pytest.approx(0.025)
    assert stats.poisson.cdf(7, 14 * row["high"]) == pytest.approx(0.025)


def test_registers_of_the_table_pass_and_those_of_another_fail():
    registers = [sl.simulate_register(TRUE, 2000, 2009, min_age=105, seed=i) for i in range(40)]
    p = np.array([evidence_of(TRUE, register).p_value for register in registers])
    assert (p < 0.05).sum() <= stats.binom.ppf(0.999, 40, 0.05)
    same_number_other_ages = flat(0.75, RATE * math.exp(5 * 0.15))
    for wrong, failing in (flat(rate=1.2 * RATE), "number"), (same_number_other_ages, "ages"):
        tests = evidence_of(wrong, registers[0]).tests
        assert [test["test"] for test in tests if test["p_value"] < 0.001] == [failing]


def test_a_table_that_is_right_in_total_but_not_by_decade_is_rejected():
    register = sl.simulate_register(TRUE, 2000, 2020, min_age=105, seed=1)
    # These births grow by 3% a year, and as many of them die over 105 in the twenty years.
    kappa = 0.03
    shape = math.exp(kappa * (2010 - 5)) * math.sinh(10 * kappa) / (10 * kappa) * MU / (MU + kappa)
    growing = sl.ExponentialBirths(RATE / shape, kappa)
    result = sl.project(FLAT, growing, 100, "last", against=register, **WHEN)
    tests = result.tests.set_index("test")
    assert tests["expected"]["number"] == pytest.approx(20 * RATE * math.exp(-5 * MU))
    decades = result.observed_by_period
    due = decades["expected"] * len(register) / decades["expected"].sum()
    p_value = stats.chisquare(decades["observed"], due).pvalue
    assert tests["p_value"]["dates"] == pytest.approx(p_value, rel=1e-6, abs=0)
    assert re.search(
        r"No: for (2000–2009 .*% too few|2010–2019 .*% too many) deaths\.", result.findings[0]
    )
    assert all("The list rejects the table" in finding for finding in result.findings[1:])


def test_the_living_of_a_register_are_expected_too():
    register = sl.simulate_register(TRUE, 2000, 2002, min_age=105, seed=1, lists_living=True)
    expected = evidence_of(TRUE, register).tests[0]["expected"]
    assert expected == pytest.approx(RATE * math.exp(-5 * MU) * (2 + 1 / MU))


def test_successions_of_the_table_pass_and_those_of_another_fail():
    runs = sl.simulate(TRUE, 2000, 2009, n=12, seed=1)
    short = [evidence_of(TRUE, runs[i]).p_value for i in range(12)]
    assert (np.array(short) < 0.05).sum() <= stats.binom.ppf(0.999, 12, 0.05)
    long = sl.simulate(TRUE, 1900, 2000, n=1, seed=1)[0]
    for model, words in (TRUE, "Yes"), (flat(rate=3 * RATE), "too many very old people"):
        result = sl.project(model.lifespan, model.births, 100, against=long, **WHEN)
        assert words in result.findings[0]


def test_the_true_closure_ranks_first_and_an_impossible_one_last():
    register = sl.simulate_register(TRUE, 2000, 2010, min_age=105, seed=1)
    closures = ["last-age:107", "plateau:105:0.8", "last"]
    result = sl.project(FLAT, BIRTHS, 100, closures, against=register, **WHEN)
    assert result.ranking["closure"].tolist() == closures[::-1]
    assert result.ranking["rejected"].tolist() == [False, True, True]
    assert "rules out someone who lived" in result.findings[0]
    assert "“last” fits best." in result.findings[0]


def test_a_table_that_is_open_below_105_does_not_lead_with_its_last_rate():
    ages = np.arange(80, 101)
    table = sl.LifeTable(ages, 2000, 0.05 * np.exp(0.1 * (ages - 80)))
    for closure, lead in (None, "kannisto:80-99"), (["last", "kannisto"], "last"):
        with pytest.warns(sl.DataWarning, match="ends at age 100.*too old"):
            result = sl.project(table, BIRTHS, 80, closure, years=[2020])
        assert (result.closure, "last" in result.models) == (lead, True)


def test_answers_from_beyond_the_inputs_say_so():
    table, late = sl.LifeTable([100, 105], 2050, [MU, MU]), sl.TableBirths([2012, 2030], [RATE] * 2)
    with pytest.warns(
        sl.DataWarning, match="oldest person in 2020 was born about 1905.*trend alone"
    ):
        result = sl.project(table, late, 100, **WHEN)
    assert "lived 45 years at the rates of 2050" in " ".join(result.to_dict()["assumptions"])


def test_inputs_that_do_not_belong_together():
    with pytest.raises(sl.InputError, match="covers none of the cohorts"):
        sl.project(FLAT, sl.TableBirths([2090, 2100], [50, 60]), 100, **WHEN)
    with pytest.raises(sl.InputError, match="Give a population"):
        sl.project(FLAT, **WHEN)
    with pytest.warns(sl.DataWarning, match="whole world's births"):
        sl.project(sl.LifeTable([0], None, [0.2]), **WHEN)
    with pytest.warns(sl.DataWarning, match="twice too high"):
        sl.project(sl.LifeTable([0], None, [0.2], sex="F"), BIRTHS, **WHEN)


@pytest.mark.parametrize(("sex", "expected"), [("F", [1265, 2883, 6443]), ("M", [177, 363, 848])])
def test_the_french_tables_expect_the_deaths_found_on_a_plain_grid(sex, expected):
    table = sl.read_life_table(sample(f"hmd_france_{sex.lower()}ltper_1x1.txt"))
    births = sl.read_population(sample("hmd_france_exposures_1x1.txt"), age=90, sex=sex)
    model, starts = table.model(births, entry_age=90), np.array([1990, 2000, 2010])
    assert sl.expected_deaths(model, starts, starts + 10, 105) == pytest.approx(expected, rel=0.03)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """A table of men, their numbers at 100, and a register that lacks a third of them."""
    folder = tmp_path_factory.mktemp("inputs")
    rates = "".join(f"{age},{MU}\n" for age in range(100, 106))
    (folder / "table.csv").write_text(f"<b>Males</b> of $Utopia$\n\nage,mx\n{rates}")
    people = RATE * -math.expm1(-MU) / MU
    counts = {"year": range(1980, 2030), "age": 100, "Female": 4 * people, "Male": people}
    pd.DataFrame(counts).to_csv(folder / "people.csv", index=False)
    frames = [
        sl.simulate_register(flat(rate=rate), 2000, 2020, min_age=105, seed=2).to_frame()
        for rate in (RATE / 1.5, RATE)
    ]
    both = pd.concat([frames[0].assign(sex="M"), frames[1].assign(sex="F")])
    both[["born", "died", "sex"]].to_csv(folder / "register.csv", index=False)
    return folder


@pytest.fixture(scope="module")
def projected(files):
    outcome = run(
        "project --json --n-jobs 1 --entry-age 100 --closure last last-age:125 --years 2010 2030 "
        "--min-age 105 --start 2000 --end 2020",
        *(files / "table.csv", "--population", files / "people.csv"),
        *("--against", files / "register.csv", "--out", files / "out"),
    )
    assert outcome.status == 0, outcome.err
    return outcome.json, files / "out"


def test_the_command_finds_the_excess_and_writes_it_all(projected):
    data, folder = projected
    assert data == json.loads((folder / "results.json").read_text())
    number = data["tests"][0]
    assert number["expected"] == pytest.approx(20 * RATE * math.exp(-5 * MU))
    assert number["low"] < 1 / 1.5 < number["high"]
    assert "too many deaths" in data["findings"][0]
    assert sl.load_model(folder / "results.json").births.rate(2000) == pytest.approx(RATE)
    by_year = pd.read_csv(folder / "tables" / "by_year.csv")
    assert by_year["median"][0] == pytest.approx(gumbel(RATE / MU, 0.5))
    assert (folder / "figures" / "observed.pdf").is_file()


def test_the_report_answers_on_its_first_screen_and_fits_every_width(projected):
    with chromium() as browser:
        for width in DESKTOP, PHONE, PAPER:
            with opened(projected[1] / "report.html", width, browser) as page:
                if width == PAPER:
                    page.emulate_media(media="print")
                first = page.locator(".first" if width == DESKTOP else ".answer").first
                box = first.bounding_box()
                assert "too many deaths" in first.inner_text()
                assert box["y"] + box["height"] < HEIGHT
                assert "<b>Males</b> of $Utopia$" in page.locator("header").inner_text()
                assert faults_of_layout(page) == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--population-sheet 2", "--population-sheet needs --population"),
        ("--population x.csv --entry-age 100 --C 5", "either --population, or births"),
        ("--min-age 105", "--min-age needs --against"),
        ("--births-where a=b", "--births-where needs --births"),
        ("--sex F", "is for men, not for women"),
        ("--C 5 --entry-age 100 --closure cubic", "closure must be"),
    ],
)
def test_bad_options(files, tmp_path, options, message):
    outcome = run(f"project --n-jobs 1 {options} --out", tmp_path / "out", files / "table.csv")
    assert (outcome.status, message in outcome.err) == (2, True)
    assert not (tmp_path / "out").exists()


def test_the_destination_is_checked_before_the_table_is_read(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    outcome = run("project missing.csv --out", tmp_path)
    assert (outcome.status, "report.html" in outcome.err) == (2, True)
