"""The examples in the README, the docs and scripts/ run, and the reference is complete."""

import re
import runpy
import sys
import types

import pytest

import simlongevity as sl
import validation
from simlongevity import plots
from simlongevity.cli._commands import COMMANDS
from tests.models import ROOT
from tests.product.commands import run
from tests.product.pages import PAGES, run_page

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(name):
    return (ROOT / name).read_text("utf-8")


def prose_of(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.M)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@each_page
def test_the_examples_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "example", module := types.ModuleType("example"))
    run_page(page.read_text("utf-8"), page.name, vars(module))


@pytest.mark.parametrize(
    ("example", "failure"),
    [
        ("pycon\n>>> 1 + 1\n3", AssertionError),
        ("python\nmissing", NameError),
        ("sh\nsimlongevity study --no-such-option", (SystemExit, AssertionError)),
        ("sh\nsimlongevity fit no-such-file.csv", AssertionError),
        ("sh\nscripts/no-such-script", AssertionError),
    ],
)
def test_a_wrong_example_is_caught(example, failure):
    with pytest.raises(failure):
        run_page(f"```{example}\n```", "wrong.md", {})


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose_of(page)):
        path = page.parent / (target or page.name)
        assert path.exists()
        if anchor:
            assert anchor in anchors_of(path), target


@each_page
def test_the_scripts_that_a_page_names_exist(page):
    names = re.findall(r"\bscripts/[\w/]+(?:\.py)?", page.read_text("utf-8"))
    assert not [name for name in names if not (ROOT / name).exists()]


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\]\(docs/([\w-]+\.md)", text_of("README.md")))
    assert {page.name for page in PAGES} - linked <= {"README.md", "index.md"}


def test_the_reference_names_everything_public():
    text = text_of("docs/reference.md") + text_of("docs/input-files.md")
    names = {*sl.__all__, *plots.__all__, *validation.__all__}
    for command in COMMANDS:
        names.add(command.name)
        names |= set(re.findall(r"^  (--[\w-]+)", run(f"{command.name} --help").out, re.M))
    assert not sorted(name for name in names if not re.search(f"`{name}[` ]", text))


def test_the_citation_is_of_this_version():
    assert f"\nversion: {sl.__version__}\n" in text_of("CITATION.cff")


@pytest.mark.parametrize(
    ("script", "shown"),
    [
        ("when_the_record_falls.py", "wandering"),
        ("how_much_data.py --n 20", "failed fits"),
        ("national_population.py", "K is truly"),
        ("own_law.py", "runs: passed"),
    ],
)
def test_the_example_scripts_run(script, shown, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", script.split())
    runpy.run_path(str(ROOT / "scripts" / "examples" / sys.argv[0]), run_name="__main__")
    assert shown in capsys.readouterr().out
