"""Public files as their owners saved them. They are kept beside the repository, not in it."""

import datetime as dt
from pathlib import Path

import numpy as np
import pytest

from simlongevity._reading import read_history, titleholders
from tests.reading.lists import WORLD, assert_same, refusal, warned, year

SHARED = Path(__file__).parents[3] / "shared"
SAMPLES = SHARED / "samples"
pytestmark = pytest.mark.skipif(not SAMPLES.is_dir(), reason="../shared/samples is not present")


def test_a_workbook_with_mixed_spellings():
    history = read_history(SAMPLES / "grg_table_c.xlsx")
    assert_same(history, WORLD[:65])
    assert (len(history), history.names[-1]) == (64, "Kane Tanaka")


def test_a_succession_with_no_header_and_a_two_digit_year():
    history, warnings = warned(SAMPLES / "titleholders_no_header.tsv")
    assert len(history) == 58
    assert history.born[6] == pytest.approx(year(dt.date(1855, 7, 7)))
    assert "1855-07-07" in warnings


def test_a_register_cut_off_at_110():
    history, warnings = warned(SAMPLES / "supercentenarians.tsv")
    assert (history.source.people, len(history.names)) == (1627, 58)
    assert history.names[-1] == "Misao Okawa"
    assert (history.t >= 1955).sum() == 51
    assert history.source.cut_off_age == 110
    assert "cut off at age 110" in warnings
    men, _ = warned(SAMPLES / "supercentenarians.tsv", sex="M")
    assert (len(men.names), men.names[-1]) == (35, "Arturo Licata")


def test_a_list_of_the_living_is_refused():
    message = refusal(SAMPLES / "living_only.csv")
    assert "holds no dates of death" in message
    assert "'name', 'birth date', 'age as of 1 february 2014'" in message


def test_the_bundled_dates_give_the_papers_triples_exactly():
    path = SHARED / "data" / "paper_triples.csv"
    for history in (titleholders("2018-04-21", "paper"), read_history(path)):
        found = np.column_stack([history.t, history.y, history.z])
        np.testing.assert_array_equal(found, np.loadtxt(path, delimiter=",", skiprows=1))
