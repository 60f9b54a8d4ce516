import datetime as dt
import subprocess
import sys

import numpy as np
import pytest

from analytic import DataWarning, InputError
from analytic._data.history import History
from simlongevity._reading import decimal_year, describe, titleholders
from tests.reading.lists import WORLD, assert_same, year


def test_the_whole_list_ends_at_its_latest_death():
    history = titleholders()
    assert_same(history)
    assert history.end == history.t[-1] == pytest.approx(2025 + 119 / 365)
    assert history.names == tuple(person[0] for person in WORLD)
    assert history.source.people == 70


def test_the_papers_convention_counts_months_of_30_days_and_completed_years():
    history = titleholders("2018-04-21", "paper")
    assert len(history) == 63
    assert history.end == history.t[-1]
    # Calment died on 4 August 1997, 164 days after her birthday and 340 after Meilleur's.
    expected = (1997 + (7 * 30 + 3) / 360, 122 + 164 / 365, 116 + 340 / 365)
    assert (history.t[30], history.y[30], history.z[30]) == expected


def test_since_and_until_are_inclusive():
    assert len(titleholders("1999-12-30", since="1997-08-04")) == 3
    history = titleholders("1999-12-29", since="1997-08-05")
    assert history.names == ("Marie-Louise Meilleur", "Sarah Knauss")
    assert history.end == pytest.approx(year(dt.date(1999, 12, 29)))


def test_the_papers_convention_still_tells_the_31st_from_the_1st():
    assert titleholders(since="1973-10-31", convention="paper").names[0] == "Elizabeth Watkins"
    assert titleholders(since="1973-11-01", convention="paper").names[0] == "Mito Umeta"


@pytest.mark.parametrize("until", [2018, 2018.0, "2018"])
def test_a_bare_year_is_its_first_moment_and_that_is_said(until):
    history = titleholders(until)
    assert (history.end, history.names[-1]) == (2018, "Nabi Tajima")
    assert "2018-12-31 would include" in " ".join(describe(history))


def test_the_list_reaches_to_the_last_report_and_no_further():
    known = year(dt.date(2025, 8, 21))
    assert titleholders(as_of="2025-08-21").end == pytest.approx(known)
    assert titleholders(until=2030).end == pytest.approx(known)
    assert titleholders(until=2025.5).end == 2025.5
    with pytest.warns(DataWarning, match="only up to 2025-08-21"):
        assert titleholders(as_of="2025-08-22").source.warnings


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"until": 1950}, "too few handovers.*there are 69"),
        ({"since": 2000, "until": 1990}, "since .2000. is after until"),
        ({"until": "21/04/2018"}, "until must be a date"),
        ({"as_of": "2018-02-30"}, "as_of must be a date"),
        ({"since": float("nan")}, "since must be a date"),
        ({"convention": "julian"}, "convention must be one of"),
    ],
)
def test_wrong_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        titleholders(**options)


@pytest.mark.parametrize(
    "date",
    [
        "2020-07-02",
        " 2020-07-02T18:00:00 ",
        dt.date(2020, 7, 2),
        dt.datetime(2020, 7, 2, 18),
        np.datetime64("2020-07-02T18:00"),
        2020.5,
        "2020.5",
    ],
)
def test_decimal_year(date):
    assert decimal_year(date) == 2020.5


def test_describe_needs_no_source():
    said = describe(History([10, 12], [3, 4], [2, 1], end=13))
    assert said == [
        "3 holders give 2 handovers between 10.00 and 12.00.",
        "The history ends at 13.00, with the last holder aged 2.00.",
    ]


def test_the_bundled_list_loads_no_file_reader():
    code = (
        "import sys; from simlongevity._reading import *; describe(titleholders());"
        "print({'pandas','pyarrow','lxml','python_calamine','charset_normalizer'} & {*sys.modules})"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "set()"
