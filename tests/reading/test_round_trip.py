"""A history written in any way is read back as it was, or refused for a stated reason."""

import csv
import datetime as dt
import re

import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st

from analytic import InputError
from tests.reading.lists import HEADER, assert_same, rows_of, save, text_of, warned, year

NAMED = ["%Y-%m-%d", "%Y/%m/%d", "%d %B %Y", "%b. %d, %Y", "%d-%b-%Y", "%B\xa0%d %Y"]
ORDERED = ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m-%d-%Y"]
NUMBERS = [
    lambda date: f"{year(date):.12f}",
    lambda date: f"{year(date):.12f}".replace(".", ","),
    lambda date: str((date - dt.date(1899, 12, 30)).days),
]
HEADERS = [
    HEADER,
    ["Person", "Gender", "Date of birth", "DATE OF DEATH"],
    ["NAME", "s", "dob", "dod"],
]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp1250"]


@st.composite
def successions(draw):
    """Five to twenty holders, who live for two years or for a century."""
    lifespan = draw(st.sampled_from([700, 40_000]))
    born = draw(st.dates(dt.date(1820, 1, 1), dt.date(1880, 1, 1)))
    born += dt.timedelta(40_000 - lifespan)
    died, people = born + dt.timedelta(lifespan), []
    for i in range(draw(st.integers(5, 20))):
        name = draw(st.sampled_from(["Ann", "Zoé", "O'Neil, Jo", 'Al "Pop"', "a;b", "May"]))
        people.append((f"{name} {chr(65 + i)}", "FM"[i % 2], born, died))
        born += dt.timedelta(draw(st.integers(1, 600)))
        died = max(died, born) + dt.timedelta(draw(st.integers(1, 600)))
    return [*people[:-1], (*people[-1][:3], None)]


@st.composite
def spellers(draw):
    """A function that spells each date: all as numbers, or in a mix of ways with stray marks."""
    if draw(st.integers(0, 3)) == 0:
        return draw(st.sampled_from(NUMBERS))
    patterns = st.sampled_from(
        [draw(st.sampled_from(ORDERED)), *draw(st.lists(st.sampled_from(NAMED), max_size=2))]
    )
    frames = st.sampled_from(["{}", "{}", " {} ", "{}\xa0", "{}[1]", "{}*"])
    return lambda date: draw(frames).format(date.strftime(draw(patterns)))


@settings(max_examples=50)
@given(people=successions(), spell=spellers(), data=st.data())
def test_round_trip(tmp_path, people, spell, data):
    def pick(*options):
        return data.draw(st.sampled_from(options))

    rows = data.draw(st.permutations(rows_of(people, spell, pick("", "NA", "–", "living", " "))))
    order = data.draw(st.permutations(range(4)))
    table = [[row[j] for j in order] for row in [*pick([], *([h] for h in HEADERS)), *rows]]
    text = text_of(
        [*pick([], [["The oldest of all"], []]), *table, *pick([], [[], ["Source: an archive"]])],
        pick(*",;\t|#"),
        lineterminator=pick("\n", "\r\n", "\r"),
        quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    )
    try:
        history, _ = warned(save(tmp_path, text, encoding=pick(*ENCODINGS)))
    except InputError as error:
        event("refused")
        assert re.search(r"row \d+, column .*--(date-order|numbers)", str(error))
    else:
        assert_same(history, people)
        assert history.names == tuple(person[0] for person in people)
        assert history.end == pytest.approx(year(people[-2][3]), abs=1e-9)


@settings(max_examples=30)
@given(people=successions(), data=st.data())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path, people, data):
    text = text_of([HEADER, *rows_of(people)])
    for _ in range(data.draw(st.integers(1, 6))):
        at = data.draw(st.integers(0, len(text)))
        junk = data.draw(st.text('0123456789-/.,;"\n\0 ()[]?ex²٣', max_size=6))
        text = text[:at] + junk + text[at + data.draw(st.integers(0, 40)) :]
    try:
        history, _ = warned(save(tmp_path, text))
    except InputError as error:
        assert str(error).startswith("list.csv: ")
    else:
        assert len(history) >= 3


def test_short_lives_with_no_header_and_dates_in_two_styles(tmp_path):
    rows = [f"Ann {i},{8 + i}/08/1987,{8 + i}/07/1989" for i in range(6)]
    rows += [f"Bea {i},1989-01-0{1 + i},{19 + i}/07/1989" for i in range(4)]
    history, _ = warned(save(tmp_path, "\n".join([*rows, "Cat,1989-02-01,"])))
    assert len(history) == 10
