import datetime as dt

import pytest

from simlongevity._reading import read_history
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

GERMAN = "Jan. Feb. März April Mai Juni Juli Aug. Sept. Okt. Nov. Dez.".split(" ")  # noqa: SIM905
# Every day is 12 or less, so that nothing tells it from the month.
EARLY = [
    (n, s, b.replace(day=3), d and d.replace(day=4)) for n, s, b, d in WORLD[:60:5] + WORLD[-1:]
]


def serial(date):
    return (date - dt.date(1899, 12, 30)).days


def listing(folder, spell, people=WORLD):
    return save(folder, [HEADER, *rows_of(people, spell)])


@pytest.mark.parametrize(
    "spell",
    [
        *(
            f"{{:{pattern}}}".format
            for pattern in (
                "%Y/%m/%d",
                "%Y%m%d",
                "%Y-%m-%dT23:30:00-05:00",
                "%d/%m/%Y",
                "%m/%d/%Y 12:00 AM",
                "%d. %m. %Y",
                "%m/\xa0\xa0%d, %Y",
                "%d-%b-%Y",
                "%A, %B %dth, %Y",
                "%b. %d, %Y[12]",
                "%d %B %Y²†",
                "%d %B %Y (aged 113)",
                "%Y年%m月%d日",
            )
        ),
        lambda date: f"{date.day}. {GERMAN[date.month - 1]} {date.year}",
        year,
        lambda date: str(year(date)).replace(".", ","),
        serial,
        lambda date: serial(date) if date.year >= 1900 else date.isoformat(),
    ],
)
def test_spellings(tmp_path, spell):
    assert_same(read_history(listing(tmp_path, spell)))


@pytest.mark.parametrize(
    "word",
    [
        "",
        " ",
        "NA",
        "n/a",
        "N.A.",
        "-",
        "—",
        "Living",
        "(alive)",
        "Living as of 2025",
        "inf",
        "NaT",
        "9999-12-31",
    ],
)
def test_the_living(tmp_path, word):
    history = read_history(save(tmp_path, changed(71, "died", word)))
    assert_same(history)
    assert history.source.end_reason == "the latest death in the file, 2025-04-30"


@pytest.mark.parametrize(
    ("column", "cell", "reason"),
    [
        ("died", "1859-11-24x", "is not a date"),
        ("died", "unknown", "is not a date"),
        ("died", "†", "is not a date"),
        ("died", "?", "is not a date"),
        ("died", "0", "is not a date"),
        ("died", "1959-02-29", "is an impossible date"),
        ("born", "31 April 1850", "is an impossible date"),
        ("born", "1850-13-01", "is an impossible date"),
        ("born", "31/31/1850", "is an impossible date"),
        ("born", "1850", "is a partial date"),
        ("born", "May 1850", "is a partial date"),
        ("born", "1850-05", "is a partial date"),
        ("born", "1850-05-00", "is a partial date"),
        ("born", "1850-??-??", "is a partial date"),
        ("died", "1849-11-24", "is a death before birth ('1850-05-01' in column 'born')"),
    ],
)
def test_bad_dates_are_refused_with_row_and_column(tmp_path, column, cell, reason):
    message = refusal(save(tmp_path, changed(7, column, cell)))
    assert message.startswith(f"list.csv: row 7, column '{column}': '{cell}' {reason}")


def test_an_uncertain_date_is_used_with_a_warning(tmp_path):
    history, warnings = warned(save(tmp_path, changed(7, "born", "May 1, 1850?")))
    assert_same(history)
    assert "uncertain" in warnings


@pytest.mark.parametrize(("order", "pattern"), [("dmy", "{:%d/%m/%Y}"), ("mdy", "{:%m/%d/%Y}")])
def test_an_ambiguous_order_is_refused_until_it_is_given(tmp_path, order, pattern):
    path = listing(tmp_path, pattern.format, EARLY)
    assert 'date_order="dmy" (--date-order dmy) or date_order="mdy"' in refusal(path)
    assert_same(read_history(path, date_order=order), EARLY)


def test_one_date_in_the_other_column_settles_the_order(tmp_path):
    people = [(*EARLY[0][:3], dt.date(1955, 10, 24)), *EARLY[1:]]
    assert_same(read_history(listing(tmp_path, "{:%m/%d/%Y}".format, people)), people)


def test_each_spelling_has_an_order_of_its_own(tmp_path):
    def spell(date):
        return f"{date:%m/%d, %Y}" if date.year < 1909 and date.year != 1901 else f"{date:%d/%m/%Y}"

    assert_same(read_history(listing(tmp_path, spell)))


def test_orders_that_conflict_are_refused(tmp_path):
    rows = changed(9, "born", "05/13/1855", rows_of(spell="{:%d/%m/%Y}".format))
    path = save(tmp_path, rows)
    assert "row 9, column 'born': '05/13/1855' is month first, but '20/08/1842'" in refusal(path)
    assert "row 9, column 'born': '05/13/1855' is an impossible" in refusal(path, date_order="dmy")


def test_a_spreadsheets_swap_of_day_and_month_is_noticed(tmp_path):
    rows = rows_of()
    for row, (*_, died) in zip(rows, WORLD[:-1], strict=False):
        row[3] = f"{died:%Y-%d-%m}" if died.day <= 12 else f"{died:%d/%m/%Y}"
    assert "may have swapped day and month" in warned(save(tmp_path, [HEADER, *rows]))[1]


@pytest.mark.parametrize(
    ("row", "cells", "read"),
    [
        (10, ["07/07/55", "1965-08-06"], "as 1855-07-07"),
        (32, ["1875-02-21", "4-Aug-97"], "as 1997-08-04"),
        (32, ["21 Feb 75", "4 Aug 97"], "as 1875-02-21"),
        (71, ["21 Aug 09", ""], "as 1909-08-21"),
    ],
)
def test_a_two_digit_year_takes_the_one_century_that_fits(tmp_path, row, cells, read):
    rows = [HEADER, *rows_of()]
    rows[row - 1][2:] = cells
    history, warnings = warned(save(tmp_path, rows))
    assert_same(history)
    assert read in warnings


def test_two_digit_years_throughout_need_a_column_of_ages(tmp_path):
    rows = [[born.isoformat(), died and f"{died:%d/%m/%y}"] for *_, born, died in WORLD]
    assert "two-digit year" in refusal(save(tmp_path, [["born", "died"], *rows]))
    for row, (*_, born, died) in zip(rows, WORLD, strict=True):
        row.append(died and (died - born).days // 365)
    assert_same(warned(save(tmp_path, [["born", "died", "age"], *rows]))[0])


def test_a_spreadsheet_shortens_only_the_years_from_1900(tmp_path):
    path = listing(tmp_path, lambda d: f"{d:%m/%d/%y}" if d.year >= 1900 else f"{d:%m/%d/%Y}")
    history, warnings = warned(path)
    assert_same(history)
    assert "69 two-digit years" in warnings


def test_a_two_digit_year_that_no_century_fits(tmp_path):
    message = refusal(save(tmp_path, changed(10, "born", "07/07/10")))
    assert "row 10, column 'born': '07/07/10' has a two-digit year" in message


def test_whole_years_are_partial_dates_unless_said_to_be_exact(tmp_path):
    people = [(n, s, b.year, d and d.year) for n, s, b, d in EARLY]
    path = listing(tmp_path, str, people)
    assert "'1842' is a partial date" in refusal(path)
    assert_same(read_history(path, numbers="years"), people)


def test_serials_with_a_time_of_day_could_be_years(tmp_path):
    path = listing(tmp_path, lambda date: serial(date) + 0.25)
    assert 'numbers="serials" (--numbers serials)' in refusal(path)
    assert_same(read_history(path, numbers="serials"))


def test_excel_counts_a_leap_day_in_1900(tmp_path):
    people = [*WORLD[:61], ("Early", "F", dt.date(1900, 2, 1), dt.date(2017, 5, 1)), *WORLD[61:]]
    rows = rows_of(people, lambda date: serial(date) if date.year >= 1900 else date.isoformat())
    rows[61][2] = 32
    assert_same(read_history(save(tmp_path, [HEADER, *rows])), people)


def test_a_serial_that_might_be_a_year_is_pointed_out(tmp_path):
    rows = changed(7, "born", "1850", rows_of(spell=serial))
    assert "'1850' (row 7, column 'born') may be a bare year" in warned(save(tmp_path, rows))[1]
