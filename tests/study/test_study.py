"""Whole studies of data that some of their parts cannot take."""

import json
import pickle
import warnings
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from lxml import html

import simlongevity as sl
from simlongevity._files import to_json
from simlongevity._report import Plot, Section, Step
from simlongevity._study import forecasting, result
from tests.samples import sample

pytestmark = pytest.mark.xdist_group("study")

SMALL = {"n": 100, "n_boot": 100}
# The chairmen of a club, who are far too young to be the oldest of the world's births.
BORN = [1821.4, 1825.9, 1846.2, 1859.6, 1881.5, 1887.5, 1910.4, 1928.7]
DIED = [1891.6, 1907.2, 1918.8, 1944.6, 1959.0, 1978.4, 1991.2]
CLUB = sl.History(
    DIED,
    [died - born for died, born in zip(DIED, BORN, strict=False)],
    [died - born for died, born in zip(DIED, BORN[1:], strict=True)],
    names=[*"ABCDE", "<i>Finn</i>", *"GH"],
)


def study_and_warnings(data, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = sl.study(data, **SMALL, **options)
    return found, {each.category for each in caught}


def as_json(found):
    return json.loads(to_json(found.to_dict()))


def page_of(found):
    """Return the report without its figures."""
    with TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setattr("simlongevity._report.writing._draw", lambda plot: "not here")
        return html.fromstring(found.save(folder).read_text("utf-8"))


@pytest.fixture(scope="module")
def club():
    found, warned = study_and_warnings(CLUB, years=[2020])
    assert warned == {sl.UnsuitedBirthsWarning, sl.ShortHistoryWarning}
    return found


def test_a_fit_that_makes_no_sense_is_not_quoted(club):
    assert club.fit.converged
    assert as_json(club)["makes_sense"] is False
    assert str(club).endswith("makes no sense for this list: its births do not suit it.")
    assert "with each year of birth" not in " ".join(club.findings)
    assert "diagnostics" not in club.evidence
    assert "paper" not in page_of(club).get_element_by_id("forecast").text_content()
    assert club.to_frame() is club.forecast.by_year


def test_a_study_shows_itself_and_pickles(club):
    shown = html.fromstring(club._repr_html_())
    assert (
        "In these data the record is that of <i>Finn</i>, who died in May 1978."
        in shown.text_content()
    )
    assert shown.xpath("//strong/text()")[0] == f"{club.answers[0].short}."
    assert "do not suit this list" in shown.xpath("//strong[.='Warning.']/..")[0].text_content()
    assert str(pickle.loads(pickle.dumps(club))) == repr(club)


def test_two_processes_give_the_same_study(club):
    other, _ = study_and_warnings(CLUB, years=[2020], n_jobs=2)
    assert as_json(other) == as_json(club)


def test_when_the_papers_fit_fails_the_rest_is_given():
    found = sl.study(sl.titleholders(until=1990), b=None, years=[2000], confidence=0.8, **SMALL)
    results = as_json(found)
    assert {part.confidence for part in (found.forecast, found.sensitivity, found.backtest)} == {
        0.8
    }
    assert "80% interval" in found.findings[0]
    assert "90% interval" not in " ".join(found.findings)
    assert (results["converged"], results["posterior"]["reliable"]) == (False, True)
    for key in ("model", "bootstrap", "goodness_of_fit", "comparison", "validation", "forecast"):
        assert results[key] is None
    assert "cannot fix b" in results["missing"]["fit_forecast"]
    assert found.answers[0].short.startswith("Even odds by")
    page = page_of(found)
    assert page.get_element_by_id("beside").text.startswith("The paper's model could not be fitted")
    assert page.get_element_by_id("diagnostics", None) is None


def test_an_unreliable_posterior_is_not_forecast_from(club, monkeypatch):
    poor = replace(club.posterior, faults=("its weights are uneven",))
    monkeypatch.setattr(forecasting, "posterior_quietly", lambda *_, **__: poor)
    found, _ = study_and_warnings(CLUB, years=[2020], b=None)
    post = as_json(found)["posterior"]
    assert (post["reliable"], post["by_year"], post["record_time"]) == (False, None, None)
    ((_, short, text),) = found.answers
    assert (short, "its weights are uneven" in text) == ("No forecast can be made", True)
    assert found.to_frame().empty
    assert "its weights are uneven" in page_of(found).get_element_by_id("forecast").text_content()


def test_every_warning_reaches_the_user_and_the_page(club, monkeypatch):
    def doubtful(*_, **__):
        warnings.warn("It did not <settle>.", sl.DataWarning, stacklevel=1)
        return replace(club.posterior, warnings=(sl.OnsetWarning("It does not suit."),))

    def refuse(*_, **__):
        raise sl.InputError("not now")

    monkeypatch.setattr(forecasting, "posterior_quietly", doubtful)
    monkeypatch.setattr(forecasting, "forecast", refuse)
    found, warned = study_and_warnings(CLUB, b=None, cautions=["Read badly."])
    assert warned >= {sl.DataWarning, sl.OnsetWarning}
    assert [each.text_content() for each in page_of(found).find_class("warning")] == [
        f"Warning. {text}" for text in ("Read badly.", "It did not <settle>.", "It does not suit.")
    ]


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (CLUB.until(1910), {}, "nothing to study: too few handovers"),
        ("list.csv", {}, "must be a History or a Register"),
        (CLUB, {"law": "weibul"}, "law"),
        (CLUB, {"age": 50}, "already reached"),
        (CLUB, {"n_boot": 99}, "n_boot"),
        (CLUB, {"n": 10**10}, "memory"),
    ],
)
def test_what_cannot_be_studied_is_refused(data, options, cause, tmp_path):
    with pytest.raises(sl.InputError, match=cause):
        sl.study(data, out=tmp_path / "study", **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["report.html", "tables/estimates.csv", "figures/profile_K.pdf"])
def test_someone_elses_file_is_refused_before_the_work(club, name, tmp_path, monkeypatch):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    monkeypatch.delattr(result, "_work")
    for save in (club.save, lambda folder: sl.study(CLUB, out=folder)):
        with pytest.raises(sl.InputError, match=name):
            save(tmp_path)
    assert (tmp_path / name).read_text() == "mine"


def test_the_french_register_has_no_false_holder():
    """The oldest in France was 118 in 2023, and never under 111 since Jeanne Calment's death."""
    with pytest.warns(sl.IncompleteWarning):
        register = sl.read_register(sample("idl_france.txt"), complete_only=True)
    found, _ = study_and_warnings(register, years=[2024])
    assert found.title().startswith("From the register in idl_france.txt: 13,843 deaths")
    assert found.history.z.min() > 111
    assert found.history.end < 2017  # from then on the oldest was Lucile Randon, who is not listed
    assert found.forecast.holder_age is None
    assert 112 < found.to_frame()["median"][0] < 118
    shown = " ".join(each.text_content() for each in page_of(found).find_class("warning"))
    assert "before 1987 look incomplete" in shown
    assert "from 2021 on complete?" in shown
    said = " ".join(found.findings)
    assert "Not from 105 years: it still rises" in said and "“SAMPLE OUT”" in said
    assert "None below 126 years" in said and "oldest person: none below 122" in said
    assert "paper's model" not in found.findings[0]


def test_the_bundled_list_leads_with_its_cohorts_and_tells_the_answer_first():
    told = []
    found = sl.study(sl.titleholders(), announce=told.append, **SMALL)
    assert (
        found.posterior.population == sl.aged_90() and found.free_walk.posterior.population is None
    )
    assert [answer.short for answer in told[0]] == [answer.short for answer in found.answers[:2]]
    assert {"cohorts", "wandering"} < set(found.backtest.to_frame().index)
    plateau, rising, *without = found.far_future.oldest.to_dict("records")
    assert plateau["median"] > rising["median"] + 2 and plateau["weight"] + rising["weight"] == 1
    # The oldest person is the best evidence for a plateau.
    assert without[0]["weight"] < plateau["weight"]
    assert "126 reached by then" in page_of(found).get_element_by_id("far_future").text_content()


def test_lifetimes_have_a_tail_and_no_forecast():
    found = sl.study(sl.french_deaths())
    assert [answer.question for answer in found.answers][::2] == [
        "Does mortality level off?",
        "Is there a limit to life?",
    ]
    assert as_json(found)["register"]["tails"]["verdict"] == "rises"
    assert page_of(found).get_element_by_id("forecast", None) is None
    with pytest.raises(sl.InputError, match="give no forecast"):
        sl.study(sl.french_deaths(), years=[2050])


class Longest(Section):
    name, title = "longest", "The longest reign"

    def steps(self):
        yield Step(
            "longest", lambda history: float(max(history.t[1:] - history.t[:-1])), ("history",)
        )

    def findings(self):
        yield f"It lasted {self.subject.longest:.1f} years."

    def figures(self):
        return {"again": Plot("sawtooth", (self.subject.history,), "The reigns.")}


def test_a_new_section_is_one_class_in_the_list(monkeypatch):
    monkeypatch.setattr(result, "SECTIONS", (*result.SECTIONS, Longest))
    found, _ = study_and_warnings(CLUB, years=[2020], b=None)
    section = page_of(found).get_element_by_id("longest").text_content()
    assert "It lasted 25.8 years." in section and "again" in section


@pytest.mark.parametrize("name", ["constant-population.csv", "small.csv"])
def test_sentences_are_plain_at_every_edge(name):
    path = Path(__file__).parents[1] / "data" / "registers" / name
    with warnings.catch_warnings(action="ignore", category=sl.DataWarning):
        found = sl.study(sl.read_register(path), **SMALL)
    text = page_of(found).text_content()
    assert not [odd for odd in ("never and never", "likely never", "e−1", " nan") if odd in text]
    ages = [f"{age:.2f}" for age in found.forecast.by_age["age"]]
    assert len(set(ages)) == len(ages)
