"""Headers, columns, and rows that are not data."""

import pytest

from simlongevity._reading import describe, read_history
from tests.reading.lists import (
    HEADER,
    WORLD,
    assert_same,
    changed,
    refusal,
    rows_of,
    save,
    warned,
    year,
)

LONG = "{:%d %B %Y}".format


@pytest.mark.parametrize(
    "above",
    [
        [],
        [["The oldest people, 1955 to 2025"], [], HEADER],
        [["Oldest people", "third edition"], HEADER],
        [["Exported", "", "2025-05-01"], ["Rows", "70"], HEADER],
        [["Person", "", "Dates", ""], HEADER],
        [["Name", "Sex", "Date of", ""], ["", "", "birth", "death"]],
        [HEADER, ["", "F/M", "yyyy-mm-dd", "yyyy-mm-dd"]],
        [["NAME ", " Sex", "DOB", "DOD"]],
        [["fullName", "gender", "dateOfBirth", "date_of_death"]],
        [["Név", "Nem", "Született", "Meghalt"]],
        [["0", "1", "2", "3"]],
    ],
)
def test_headers(tmp_path, above):
    history = read_history(save(tmp_path, above + rows_of()))
    assert_same(history)
    assert (history.source.people, history.names[0]) == (70, "Betsy Baker")


def test_group_names_tell_equal_names_apart(tmp_path):
    header = [["", "Death", "", "Birth", ""], ["Name", "Date", "Place", "Date", "Place"]]
    rows = [[name, died, "Here", born, "There"] for name, _, born, died in rows_of()]
    history = read_history(save(tmp_path, header + rows))
    assert_same(history)
    assert history.source.columns == {"born": "Birth Date", "died": "Death Date", "name": "Name"}


@pytest.mark.parametrize("header", [[], [["Ende", "Anfang"]]])
def test_unknown_columns_are_told_by_their_order_in_time(tmp_path, header):
    assert_same(read_history(save(tmp_path, header + [[d, b] for _, _, b, d in rows_of()])))


def test_names_win_over_other_columns_of_dates_and_years(tmp_path):
    header = ["Birthplace", "Birth year", "Checked", "Born", "Age at death", "Died", "Buried"]
    rows = [["Here", b[:4], "2025-06-01", b, "113", d, d] for _, _, b, d in rows_of()]
    assert_same(read_history(save(tmp_path, [header, *rows])))


def test_year_month_and_day_in_columns_of_their_own(tmp_path):
    header = [
        f"{event}_{part}" for event in ("birth", "death") for part in ("day", "month", "year")
    ]
    rows = [
        [getattr(date, part, "NA") for date in person[2:] for part in ("day", "month", "year")]
        for person in WORLD
    ]
    assert_same(read_history(save(tmp_path, [header, *rows])))


def test_options_name_the_columns(tmp_path):
    rows = [["a", "b", "c", "d", "e"]] + [[*row, "2025-06-01"] for row in rows_of()]
    path = save(tmp_path, rows)
    assert "'c', 'd', 'e'" in refusal(path)
    assert "born= (--born) and died= (--died)" in refusal(path)
    for options in ({"born": "C", "died": "d", "name": "a"}, {"born": 3, "died": "4", "name": 1}):
        history = read_history(path, **options)
        assert_same(history)
        assert history.names[0] == "Betsy Baker"
    assert "born: there is no column 'x'. The columns are 'a'" in refusal(path, born="x")
    assert "there is no column 0" in refusal(path, born=0)


def test_a_column_of_unknown_name_is_not_taken_for_deaths_in_silence(tmp_path):
    history, warnings = warned(save(tmp_path, [["name", "sex", "born", "until"], *rows_of()]))
    assert_same(history)
    assert "column 'until' was taken for the dates of death" in warnings
    path = save(tmp_path, [["name", "sex", "born", "last seen"], *rows_of()])
    assert "holds no dates of death" in refusal(path)


def test_a_list_with_no_deaths(tmp_path):
    message = refusal(save(tmp_path, [HEADER, *([*row[:3], "alive"] for row in rows_of())]))
    assert "holds no dates of death. The columns found are 'name', 'sex', 'born', 'died'" in message


@pytest.mark.parametrize(
    ("spell", "dead", "living"),
    [
        (LONG, "{} – {}", "born {}"),
        (LONG, "{}—{}[3] 113 years, 65 days", "{}—present"),
        (LONG, "Someone ({} to {})", "Someone (b. {})"),
        (str, "{}-{}", "{}-"),
        ("{:%d.%m.%Y}".format, "* {} - † {}", "* {}"),
        (year, "{} - {}", "{} -"),
    ],
)
def test_birth_and_death_in_one_cell(tmp_path, spell, dead, living):
    rows = [
        [name, "1955–1956", (dead if died else living).format(born, died)]
        for name, _, born, died in rows_of(spell=spell)
    ]
    assert_same(read_history(save(tmp_path, [["Name", "Reign", "Lifespan"], *rows])))
    assert_same(read_history(save(tmp_path, [row[2:] for row in rows])))


def test_a_lone_date_among_lives_is_refused(tmp_path):
    rows = [["Lifespan"]] + [[f"{born} – {died}"] for _, _, born, died in rows_of(spell=LONG)]
    rows[3] = ["30 March 1958"]
    assert "row 4, column 'Lifespan': '30 March 1958" in refusal(save(tmp_path, rows))


def test_notes_headings_totals_and_repeated_headers_are_counted(tmp_path):
    rows = rows_of()
    below = [
        [],
        ["Total", "", "70", "69"],
        ["Source: an archive", " table C", " 2018"],
        ["* Disputed"],
    ]
    history = read_history(
        save(tmp_path, [HEADER, *rows[:30], ["The last decades"], HEADER, *rows[30:], *below])
    )
    assert_same(history)
    assert "Left out: 5 rows (notes, headings or totals)." in describe(history)


@pytest.mark.parametrize("row", [2, 30, 71])
@pytest.mark.parametrize("cell", ["21 Agust 1909", "August 1909"])
def test_a_mistyped_row_is_never_taken_for_a_header_or_a_note(tmp_path, row, cell):
    rows = changed(row, "born", cell)
    rows[row - 1][3] = ""
    assert f"row {row}, column 'born'" in refusal(save(tmp_path, rows))
    assert f"row {row}, column 'born'" in refusal(save(tmp_path, [cells[2:] for cells in rows]))


@pytest.mark.parametrize("row", [2, 30])
@pytest.mark.parametrize("cell", ["", "unknown", "?"])
def test_a_person_with_no_birth_is_left_out_with_a_warning(tmp_path, row, cell):
    history, warnings = warned(save(tmp_path, changed(row, "born", cell)))
    assert_same(history, WORLD[: row - 2] + WORLD[row - 1 :])
    assert f"no date of birth in column 'born' (row {row})" in warnings


@pytest.mark.parametrize("name", ["<script>alert(1)</script>", "$x$", "=1+1", "NA", "007", "#1"])
def test_names_are_kept_as_they_are(tmp_path, name):
    assert read_history(save(tmp_path, changed(71, "name", name))).names[-1] == name


def test_given_and_family_names_are_joined(tmp_path):
    rows = [[*name.rsplit(" ", 1), born, died] for name, _, born, died in rows_of()]
    history = read_history(save(tmp_path, [["First name", "Last name", "Born", "Died"], *rows]))
    assert history.names == tuple(person[0] for person in WORLD)
