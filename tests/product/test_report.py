"""The main job, and its reports in a real browser: of a list, and of a register."""

import json
import re

import pandas as pd
import pytest
from lxml import html

import simlongevity as sl
from tests.product.browser import DESKTOP, HEIGHT, PAPER, PHONE, chromium, faults_of_layout, opened
from tests.product.studies import NAMES, shares_the_study, study_of_the_list, study_of_the_register

pytestmark = shares_the_study


@pytest.fixture
def of_the_list(tmp_path_factory):
    return study_of_the_list(tmp_path_factory)


@pytest.fixture
def of_the_register(tmp_path_factory):
    return study_of_the_register(tmp_path_factory)


@pytest.fixture(params=["list", "register"])
def made(request):
    return request.getfixturevalue(f"of_the_{request.param}")


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


def test_the_findings_are_those_of_the_data(of_the_list):
    results = of_the_list.results
    assert json.loads(of_the_list.out) == results
    assert (results["n_triples"], results["validation"]["passed"]) == (69, True)
    assert (results["missing"], results["warnings"]) == ({}, [])
    assert results["goodness_of_fit"]["p_value"] < 0.15  # about 0.03, from only 100 replicates
    for finding in (
        "The data run to 21 August 2025, when the oldest, Ethel Caterham, was 116.0 years old.",
        "When will the record of 122.45 years fall?",
        "Its past intervals were too narrow",
        "falls by 1.17% with each year of birth (95% interval 1.05% to 1.30%)",
        "gives so low an age",
        "for the fitting, that is more than chance explains",
    ):
        assert finding in " ".join(results["findings"])


def test_the_posterior_leads_and_the_released_key_is_still_the_papers(of_the_list):
    results = of_the_list.results
    post, papers = results["posterior"], results["forecast"]
    assert (post["law"], post["reliable"], post["n_boot"]) == ("wandering", True, 0)
    assert post["record_time"]["median"] > 2051  # beyond the backtests, and no cohorts were given
    assert results["answers"][0]["short"] == "Probably not by 2050"
    assert post["by_year"][0].keys() == papers["by_year"][0].keys()
    assert post["record_time"].keys() == papers["record_time"].keys()
    history = sl.titleholders(as_of="2025-08-21")
    exact = sl.record_time(sl.fit(history).model, history.record, history.end, history.holder_age)
    assert papers["record_time"]["plug_in_median"] == pytest.approx(exact.median(), abs=0.01)


def test_the_tables_hold_the_numbers_of_the_json(of_the_list):
    for prefix, key in (("posterior_", "posterior"), ("", "forecast")):
        for name, part in (("forecast", "by_year"), ("chances", "chances"), ("ages", "ages")):
            table = pd.read_csv(of_the_list.folder / "tables" / f"{prefix}{name}.csv")
            pd.testing.assert_frame_equal(table, pd.DataFrame(of_the_list.results[key][part]))


def rows_on_the_page(made, caption=""):
    """Return the rows of the tables whose caption begins so, as mappings from heading to text."""
    page = html.fromstring((made.folder / "report.html").read_text("utf-8"))
    rows = page.xpath("//div[starts-with(@aria-label, $start)]//tbody/tr", start=caption)
    return [{cell.get("data-label"): cell.text for cell in row} for row in rows]


def test_the_forecasts_side_by_side_are_those_of_the_json(of_the_list):
    rows = rows_on_the_page(of_the_list, "The forecasts side by side")
    for row, key in zip(rows, ("posterior", "forecast", "forecast_of_best_law"), strict=True):
        date = of_the_list.results[key]["record_time"]
        (age,) = (each for each in of_the_list.results[key]["by_year"] if each["year"] == 2050)
        for end, when, how_old in (
            ("median", "Even odds by", "Median age"),
            ("low", "Early", "Low"),
            ("high", "Late", "High"),
        ):
            assert (row[when], row[how_old]) == (str(int(date[end])), f"{age[end]:.1f}")


def test_no_interval_on_the_page_runs_backwards(made):
    def number(text):
        return float(text.translate(str.maketrans({"−": "-", ",": "", "∞": "inf"})))

    ends = [(row["Low"], row["High"]) for row in rows_on_the_page(made) if "Low" in row]
    known = [pair for pair in ends if "–" not in pair]
    assert len(known) > 30
    assert [(low, high) for low, high in known if number(low) > number(high)] == []


def test_a_registers_forecast_has_no_model_of_the_worlds_births_beside_it(of_the_register):
    (wandering,) = rows_on_the_page(of_the_register, "The forecasts side by side")
    assert wandering["Model"] == "The wandering model"


def test_names_stay_text_in_tables_and_figures(of_the_list):
    folder = of_the_list.folder
    names = set(pd.read_csv(folder / "tables" / "handovers.csv")["name"])
    assert names >= {NAMES["Jeanne Calment"], NAMES["Kane Tanaka"], "'=1+1"}
    assert r"$\x$ &lt;b&gt;Jeanne" in (folder / "figures" / "sawtooth.svg").read_text("utf-8")
    assert {path.suffix for path in folder.glob("figures/sawtooth.*")} == {".png", ".svg", ".pdf"}


def test_a_list_of_deaths_is_a_register_and_shows_no_false_holder(of_the_register):
    results, folder = of_the_register.results, of_the_register.folder
    assert (results["register"]["deaths"], results["posterior"]["holder_age"]) == (11, None)
    assert results["end"] <= sl.decimal_year("2000-06-28")
    holders = pd.read_csv(folder / "tables" / "handovers.csv")["name"]
    assert list(holders) == ["Ana Brel", "Bea Corm", "Cyl Dorn", "Dea Ferl", "Eli Garn"]
    assert not re.search("Jost|Kerr|Lumm|Marn|Nerv", (folder / "report.html").read_text("utf-8"))
    assert results["backtest"]["rows"] == []
    assert results["backtest"]["message"] == "the register is too short"


def test_the_terminal_shows_the_first_screen_and_no_more(of_the_register):
    headline, *screen, last = of_the_register.out.split("\n\n")
    assert "How old will the oldest person be?  About" in headline
    first_screen = of_the_register.results["findings"][0]
    assert " ".join(screen).split() == first_screen.split()
    assert first_screen.index("Does mortality level off?") < first_screen.index("When will the")
    assert last == f"The report is {of_the_register.folder / 'report.html'}\n"
    assert "warning: The paper's model: The fit rests on only 5" in of_the_register.err


@pytest.mark.parametrize("width", [DESKTOP, PHONE, PAPER], ids=["desktop", "phone", "print"])
def test_the_first_screen_answers_and_nothing_is_cut_off(made, width, browser):
    with opened(made.folder / "report.html", width, browser) as page:
        if width == PAPER:
            page.emulate_media(media="print")
        shorts = page.locator(".answer .short")
        assert shorts.count() == 3
        assert set(shorts.all_inner_texts()) <= {each["short"] for each in made.results["answers"]}
        seen = [shorts.nth(1)] if width == PHONE else [shorts.last, page.locator(".beside img")]
        for box in (each.bounding_box() for each in seen):
            assert box["y"] + box["height"] < HEIGHT
        assert "list&lt;.csv" in page.inner_text("header")
        assert page.locator("details[open]").count() == 0
        assert faults_of_layout(page) == []
        assert page.locator("script").count() == 1
        assert "could not be drawn" not in page.inner_text("main")


def test_printing_unfolds_the_details_and_folds_them_again(of_the_list, browser):
    with opened(of_the_list.folder / "report.html", browser=browser) as page:
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert page.locator("details:not([open])").count() == 0
        page.evaluate("dispatchEvent(new Event('afterprint'))")
        assert page.locator("details[open]").count() == 0


def test_the_check_of_the_layout_sees_what_is_wrong(of_the_register, browser):
    with opened(of_the_register.folder / "report.html", PHONE, browser) as page:
        page.add_style_tag(content="h1 { width: 900px; margin-bottom: -30px }")
        faults = " ".join(faults_of_layout(page))
        assert "too wide" in faults
        assert "overlap" in faults


@pytest.mark.parametrize("width", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_the_sawtooth_names_its_holders(of_the_list, width, browser):
    with opened(of_the_list.folder / "report.html", width, browser) as page:
        plot = page.locator("#sawtooth")
        size = plot.bounding_box()
        plot.hover(position={"x": 0.63 * size["width"], "y": 0.2 * size["height"]})  # the top
        assert page.inner_text("#holder") == (
            f"{NAMES['Jeanne Calment']}: holder from January 1988, died August 1997, "
            "aged 122.4 years"
        )
        plot.press("ArrowRight")
        assert page.inner_text("#holder strong") == "Marie-Louise Meilleur"


def test_the_reader_picks_an_age(of_the_list, browser):
    ages = pd.DataFrame(of_the_list.results["posterior"]["ages"]).set_index("age")
    median, low, high, chance = ages.loc[124]
    with opened(of_the_list.folder / "report.html", browser=browser) as page:
        assert page.inner_text("#answer").startswith("An age of 122.45 years is reached")
        page.select_option("#age", label="124 years")
        assert page.inner_text("#answer") == (
            f"An age of 124 years is reached around {int(median)} (90% interval {int(low)} to "
            f"{int(high)}). The chance that it is reached by 2075 is {chance:.0%}."
        )


def test_pdf_figures_embed_truetype(of_the_list):
    for path in of_the_list.folder.glob("figures/*.pdf"):
        assert b"/FontFile2" in path.read_bytes() and b"/Type3" not in path.read_bytes()
