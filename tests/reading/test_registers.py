"""Registers: what is inferred of them, and the succession that they can and cannot show."""

import datetime as dt
import random
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import simlongevity as sl
from analytic._data import complete_age, complete_years, succession_of
from simlongevity._reading import describe, read_data
from simlongevity.cli._shared import Parser, data_from, history_from, list_options
from tests.reading.lists import HEADER, WORLD, holders, rows_of, save, triples, year
from tests.samples import sample

START, END = dt.date(1990, 1, 1), dt.date(2020, 1, 1)


def crowd(size=1500, seed=1):
    """Everyone born in 1870-1916 who reached 105, with the death that they will have."""
    rng = random.Random(seed)
    people = []
    for i in range(size):
        born = dt.date(1870, 1, 1) + dt.timedelta(rng.randrange(46 * 365))
        died = born + dt.timedelta(int((105.01 + rng.expovariate(0.7)) * 365.25))
        people.append((f"Person {i}", rng.choice("FFM"), born, died))
    return [person for person in people if person[3] >= START]


EVERYONE = crowd()
DEATHS = [person for person in EVERYONE if person[3] < END]
WITH_LIVING = DEATHS + [(n, s, b, None) for n, s, b, d in EVERYONE if d >= END]
# The last five follow one another only because a survivor born in 1888 is missing.
FALSE_HOLDERS = """born,died
1879-03-19,1991-12-30
1881-02-12,1993-12-07
1882-08-24,1995-10-21
1884-05-17,1997-06-13
1885-09-26,1999-01-15
1887-04-22,2000-06-28
1890-10-18,2001-02-21
1891-06-14,2001-11-17
1892-05-29,2002-08-23
1893-03-25,2003-04-27
1893-11-20,2003-12-19
"""


def table(people):
    return pd.DataFrame(rows_of(people), columns=HEADER)


def caught(read, *args, **options):
    """Return what was read, and the warnings of each class as one text."""
    with warnings.catch_warnings(record=True, action="always") as raised:
        data = read(*args, **options)
    said = {}
    for warning in raised:
        said[warning.category] = said.get(warning.category, "") + str(warning.message)
    return data, said


def refusal(source, *args, **options):
    with pytest.raises(sl.InputError) as error:
        sl.read_register(source, *args, **options)
    return str(error.value)


def test_the_lowest_age_and_the_window_are_inferred_and_said():
    register = sl.read_register(table(DEATHS))
    assert (register.min_age, register.start, register.end) == (105, 1990, 2020)
    assert not register.lists_living
    np.testing.assert_allclose(register.died, [year(p[3]) for p in DEATHS], rtol=0, atol=1e-9)
    assert register.groups["sex"].tolist() == [p[1] for p in DEATHS]
    assert register.names[3] == DEATHS[3][0]
    said = " ".join(describe(register))
    for choice in ("taken to be 105", "begins at 1990-01-01", "reaches 2020-01-01"):
        assert choice in said


def test_a_list_that_stops_within_a_year_is_not_stretched_to_its_end():
    register = sl.read_register(table([p for p in DEATHS if p[3] < dt.date(2019, 4, 1)]))
    assert register.end == pytest.approx(year(dt.date(2019, 4, 1)))


def test_the_options_choose_a_part():
    register = sl.read_register(table(DEATHS), 107, "2000-01-01", 2010, sex="F")
    women = [(year(b), year(d)) for _, sex, b, d in DEATHS if sex == "F"]
    assert len(register) == sum(2000 <= d < 2010 and d - b >= 107 for b, d in women)
    assert len(register) + sum(register.source.left_out.values()) == len(DEATHS)
    same = sl.read_register(table(DEATHS), 107, since=2000, until=2010, where={"sex": "F"})
    np.testing.assert_array_equal(same.born, register.born)


def test_a_year_as_the_end_leaves_out_its_first_day_and_a_date_does_not():
    people = table([*DEATHS, ("Last", "F", dt.date(1904, 1, 1), dt.date(2010, 1, 1))])
    assert "Last" not in sl.read_register(people, end=2010).names
    assert "Last" in sl.read_register(people, end="2010-01-01").names


def test_a_list_with_the_living():
    register = sl.read_register(table(WITH_LIVING), as_of=2020)
    assert (~register.dead).sum() == sum(d >= END and year(b) <= 1915 for *_, b, d in EVERYONE)
    earlier = sl.read_register(table(WITH_LIVING), end=2010)
    alive = sum(year(d) >= 2010 and year(b) <= 1905 for *_, b, d in EVERYONE)
    assert (~earlier.dead).sum() == alive
    history = succession_of(register)
    true = [row for row in triples(WITH_LIVING) if row[0] <= 2020]
    np.testing.assert_allclose(np.column_stack([history.t, history.y, history.z]), true)
    assert history.end == 2020


def test_one_lost_death_does_not_make_a_list_of_the_living():
    people = table([*DEATHS, ("Lost", "F", dt.date(1910, 1, 1), None)])
    register, said = caught(sl.read_register, people)
    assert (len(register), register.lists_living) == (len(DEATHS), False)
    assert "'Lost'" in said[sl.DataWarning]
    register, said = caught(sl.read_register, people, lists_living=True)
    assert len(register) == len(DEATHS) + 1
    late = sum(born.year + 105 >= 2018 for _, _, born, _ in DEATHS)
    assert f"2018 on complete? They hold {late} people who" in said[sl.IncompleteWarning]


@pytest.mark.parametrize(
    ("spell", "ages", "within"),
    [
        ("{:%Y}".format, lambda days: {"AGEDAYS": days}, 0.51),
        ("{:%Y}".format, lambda days: {"Total days": f"{days:,}"}, 0.51),
        ("{:%b %Y}".format, lambda days: {"Age": round(days / 365.2425, 4)}, 0.05),
        ("{:%Y-%m}".format, lambda days: {"Years": days // 365.25, "Days": days % 365.25}, 0.05),
    ],
    ids=["days", "thousands", "years", "both"],
)
def test_inexact_dates_with_an_exact_age(spell, ages, within):
    rows = [{"born": spell(b), "died": spell(d), **ages((d - b).days)} for *_, b, d in DEATHS]
    register = sl.read_register(pd.DataFrame(rows), 105, 1990, 2020)
    true = np.array([(year(b), year(d)) for *_, b, d in DEATHS])
    np.testing.assert_allclose(register.ages, true[:, 1] - true[:, 0], rtol=0, atol=3 / 365)
    np.testing.assert_allclose(register.died, true[:, 1], rtol=0, atol=within)


def test_inexact_dates_without_one_matter_only_inside_the_register():
    rows = [{"born": b, "died": d, "age": (d - b).days // 365} for *_, b, d in DEATHS]
    people = pd.DataFrame([*rows, {"born": "1895", "died": "2001-05-06", "age": 106}])
    assert "'1895' is a partial date, and could change the register" in refusal(people)
    assert len(caught(sl.read_register, people, inexact="middle")[0]) == len(DEATHS) + 1
    left_out = sl.read_register(people, min_age=107).source.left_out
    assert left_out["an inexact date, but outside the register"] == 1


def test_thin_years_at_either_end_are_warned_of_and_can_be_left_out():
    thinned = [p for i, p in enumerate(DEATHS) if 1994 <= p[3].year < 2018 or i % 6 == 0]
    register, said = caught(sl.read_register, table(thinned))
    assert len(register) == len(thinned)
    assert "--start 1994" in said[sl.IncompleteWarning]
    assert "--end 2018" in said[sl.IncompleteWarning]
    part, said = caught(sl.read_register, table(thinned), complete_only=True)
    assert (part.start, part.end) == (1994, 2018)
    assert "were left out" in said[sl.IncompleteWarning]
    assert caught(sl.read_register, table(thinned), end=2020, complete_only=True)[0].end == 2020


def test_countries_that_cover_different_years_are_warned_of():
    both = table(DEATHS).assign(COUNTRY=["AAA" if i % 5 else "BBB" for i in range(len(DEATHS))])
    assert caught(sl.read_register, both)[1] == {}
    late = np.array([died.year >= 2005 for *_, died in DEATHS])
    uneven = both[~(late & (both["COUNTRY"] == "BBB"))]
    said = caught(sl.read_register, uneven)[1][sl.IncompleteWarning]
    assert "where COUNTRY is BBB, the deaths run only from 1990 to 2004" in said
    assert caught(sl.read_register, uneven, end=2005)[1] == {}


def test_leaving_out_the_oldest_person_is_said():
    early = ("Early", "F", dt.date(1856, 1, 1), dt.date(1976, 1, 1))
    register, said = caught(sl.read_register, table([early, *DEATHS]), complete_only=True)
    assert register.start == 1990
    assert "oldest person, 'Early'" in said[sl.IncompleteWarning]


def simulated(rng, growth, yearly=60):
    """A complete register of 1990-2020, and the births and deaths of all who reach 105 by then."""
    years = np.arange(1950, 2020)
    counts = rng.poisson(yearly * np.exp(growth * (years - 2005)))
    born = years.repeat(counts) + rng.random(counts.sum()) - 105
    died = born + 105 + rng.exponential(1.4, len(born))
    kept = (died >= 1990) & (died <= 2020)
    return sl.Register(born[kept], died[kept], 105, 1990, 2020), born, died


def test_complete_registers_are_seldom_called_thin():
    rng = np.random.default_rng(1)
    registers = [simulated(rng, growth)[0] for growth in (-0.03, 0, 0.08) for _ in range(30)]
    assert sum(complete_years(register) != (1990, 2020) for register in registers) <= 2
    assert {complete_age(register) for register in registers} == {105}
    late = [r.select((r.died < 2018) | (rng.random(len(r)) < 0.3)) for r in registers[30:60]]
    assert sum(complete_years(register) == (1990, 2018) for register in late) >= 27


def test_a_registers_succession_holds_no_false_holder():
    rng = np.random.default_rng(2)
    false, naive, lengths = 0, 0, []
    for _ in range(60):
        register, born, died = simulated(rng, 0.05)
        history = succession_of(register)
        false += history.born[-1] > born[died > history.end].min() + 1e-9
        naive += register.born[register.died > 2019.5].min() > born[died > 2019.5].min()
        lengths.append(history.end - history.t[0])
    assert false <= 3
    assert naive >= 30
    assert np.median(lengths) > 20


def test_a_register_that_shows_no_succession():
    assert len(succession_of(sl.Register([1880, 1890], [1990, 1996], 105, 1987, 2000))) == 0
    assert len(succession_of(sl.Register([], [], 105, 1987, 2000))) == 0


def test_a_list_of_deaths_only_is_warned_of_with_a_safe_until(tmp_path):
    path = save(tmp_path, FALSE_HOLDERS)
    history, said = caught(sl.read_history, path)
    assert len(history) == 10
    assert "--until 2000-06-27" in said[sl.DeathsOnlyWarning]
    assert len(sl.read_history(path, until="2000-06-27")) == 5
    assert len(sl.read_history(path, as_of=2004)) == 10


def test_up_to_the_safe_until_the_holders_are_true():
    said = caught(sl.read_history, table(DEATHS))[1][sl.DeathsOnlyWarning]
    history = sl.read_history(table(DEATHS), until=re.search(r"--until ([\d-]+)", said)[1])
    assert history.end > 2005
    assert history.names == tuple(p[0] for p in holders(EVERYONE))[: len(history) + 1]


@pytest.mark.parametrize("size", range(4, 70, 3))
def test_a_list_of_holders_whose_last_has_died_is_no_register(size):
    history = read_data(table(WORLD[:size]))
    assert (type(history), len(history)) == (sl.History, size - 1)


def test_the_command_line_chooses_between_a_register_and_a_history(tmp_path):
    parser = Parser()
    list_options(parser)
    deaths = str(save(tmp_path, [HEADER, *rows_of(DEATHS)]))
    living = str(save(tmp_path, [HEADER, *rows_of(WITH_LIVING)], "living.csv"))

    def read(*flags, by=data_from):
        return by(parser.parse_args(flags))

    assert len(read(deaths)) == len(DEATHS)
    assert isinstance(read(deaths, "--as-of", "2020"), sl.History)
    assert isinstance(read(living), sl.History)
    part = read(living, "--min-age", "107", "--start", "2000", "--end", "2015")
    assert (part.min_age, part.start, part.end, part.lists_living) == (107, 2000, 2015, True)
    with pytest.raises(sl.InputError, match="needs a FILE"):
        read("--min-age", "107")
    with pytest.raises(sl.InputError, match="--start is for a register"):
        read(deaths, "--start", "2000", by=history_from)


def test_what_is_no_register():
    people = table(DEATHS)
    assert "holds triples" in refusal(sl.titleholders().to_frame())
    assert "nobody died aged 130 or over" in refusal(people, 130)
    assert "min_age must be at least 0" in refusal(people, -1)
    assert "start (2010) is after end (2000)" in refusal(people, start=2010, end=2000)
    assert "Its deaths run from 1990-01" in refusal(people, start=2030)
    assert "give one of them" in refusal(people, start=2000, since=2001)
    assert "convention must be 'calendar'" in refusal(people, convention="paper")
    assert "holders only" in caught(sl.read_register, table(WORLD))[1][sl.IncompleteWarning]


def test_the_french_register():
    path = sample("idl_france.txt")
    register, said = caught(sl.read_register, path)
    assert (len(register), register.min_age, register.start, register.end) == (
        13884,
        105,
        1978,
        2023,
    )
    assert register.names is None
    assert "before 1987" in said[sl.IncompleteWarning]
    assert "from 2021 on" in said[sl.IncompleteWarning]
    # The first false holder succeeds in October 2017, when Lucile Randon became the oldest.
    assert 2010 < succession_of(register).end < 2017.8
    assert sl.DeathsOnlyWarning in caught(sl.read_history, path)[1]
    tail = sl.fit_tail(sl.read_register(path, start=1987, end=2018), 105)
    assert (tail.deaths, tail.log_likelihood) == (9798, pytest.approx(-12585.414, abs=1e-3))


def test_the_american_register():
    path = sample("idl_usa.txt")
    register, said = caught(sl.read_register, path)
    rows = pd.read_csv(path, sep=";")
    np.testing.assert_allclose(register.ages, rows.AGEDAYS / 365.2425, rtol=0, atol=2 / 365)
    np.testing.assert_array_equal(np.floor(register.died), rows.DEATH_YEAR)
    np.testing.assert_array_equal(np.floor(register.born), rows.BIRTH_YEAR)
    assert "--min-age 110" in said[sl.IncompleteWarning]
