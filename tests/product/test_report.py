"""The main job, and its report in a real browser, from a list whose names try to be code."""

import json
import shutil
from importlib.resources import files

import pandas as pd
import pytest
from lxml import html
from playwright.sync_api import sync_playwright

from tests.product.commands import run

NAMES = {
    "Jeanne Calment": r"$\x$ <b>Jeanne</b>",
    "Kane Tanaka": "</script><script>alert(1)</script>",
    "Sarah Knauss": "=1+1",
}
BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)
# One worker makes the study, once.
pytestmark = pytest.mark.xdist_group("report")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    text = (files("simlongevity") / "data" / "titleholders.csv").read_text(encoding="utf-8")
    for real, hostile in NAMES.items():
        text = text.replace(real, hostile)
    (folder / "list.csv").write_text(text, encoding="utf-8")
    line = "study --as-of 2025-08-21 --n 2000 --n-boot 200 --json --out"
    outcome = run(line, folder / "study", folder / "list.csv")
    assert outcome.status == 0, outcome.err
    assert outcome.json == json.loads((folder / "study" / "results.json").read_text())
    return folder / "study"


def test_the_findings_are_those_of_the_data(folder):
    results = json.loads((folder / "results.json").read_text())
    assert (results["n_triples"], results["validation"]["passed"]) == (69, True)
    for finding in ("69 handovers", "falls by 1.18%", "does not fit well", "record of 122.45"):
        assert finding in results["findings"][0]
    page = html.parse(folder / "report.html")
    order = ["findings", "data", "fit", "diagnostics", "validation", "forecast", "reproduce"]
    assert page.xpath("//section/@id") == order
    assert page.xpath("string(//p[@class='lead'])") == results["findings"][0]


def test_names_stay_text_in_tables_and_figures(folder):
    names = set(pd.read_csv(folder / "tables" / "handovers.csv")["name"])
    assert names >= {NAMES["Jeanne Calment"], NAMES["Kane Tanaka"], "'=1+1"}
    assert r"$\x$ &lt;b&gt;Jeanne" in (folder / "figures" / "sawtooth.svg").read_text("utf-8")
    assert {path.suffix for path in folder.glob("figures/sawtooth.*")} == {".png", ".svg", ".pdf"}


@pytest.fixture(params=[1200, 375], ids=["desktop", "phone"])
def page(request):
    """The report in Chromium. Any error, dialog or request for anything else fails the test."""
    if BROWSER is None:
        pytest.skip("Chromium is not on PATH")
    address, trouble = (request.getfixturevalue("folder") / "report.html").as_uri(), []
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=BROWSER, args=[*quiet, "--disable-quic"]
        )
        page = browser.new_page(viewport={"width": request.param, "height": 800})
        for event in ("console", "pageerror"):
            page.on(event, lambda problem: trouble.append(problem))
        page.on("dialog", lambda dialog: (trouble.append(dialog), dialog.dismiss()))
        page.on("request", lambda r: r.url == address or r.url[:5] == "data:" or trouble.append(r))
        page.goto(address)
        yield page
        browser.close()
    assert not trouble


def test_the_page_fits_its_screen_and_every_picture_shows(page):
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")
    assert page.locator("script").count() == 2


def test_the_sawtooth_names_its_holders(page):
    plot = page.locator("#sawtooth")
    size = plot.bounding_box()
    plot.hover(position={"x": 0.63 * size["width"], "y": 0.2 * size["height"]})  # the highest peak
    assert page.inner_text("#holder strong") == NAMES["Jeanne Calment"]
    plot.press("ArrowRight")
    assert page.inner_text("#holder strong") == "Marie-Louise Meilleur"


def test_the_reader_picks_an_age(page, folder):
    ages = pd.read_csv(folder / "tables" / "ages.csv").set_index("age")
    before = page.inner_text("#answer")
    page.select_option("#age", label="120 years")
    assert str(int(ages["median"][120])) in page.inner_text("#answer") != before
