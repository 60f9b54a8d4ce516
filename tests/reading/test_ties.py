"""Dates that tie can hide holders."""

from importlib.resources import files

import pandas as pd
import pytest

import simlongevity as sl

HOLDERS = pd.read_csv(files("simlongevity") / "data" / "titleholders.csv")[["name", "born", "died"]]


def test_dates_rounded_to_the_year_name_the_holders_that_they_hide():
    rounded = HOLDERS.assign(**{day: HOLDERS[day].str[:4] + "-07-01" for day in ("born", "died")})
    with pytest.warns(sl.DataWarning, match=r"Ties in the dates leave out .* was born when"):
        history = sl.read_history(rounded)
    left_out = history.source.left_out
    assert "never the oldest" not in left_out  # all seventy were
    assert len(history) + 1 + sum(left_out.values()) == len(HOLDERS)


def test_a_shared_date_of_death_is_named():
    tied = HOLDERS.copy()
    tied.loc[11, "died"] = tied.died[10]
    with pytest.warns(sl.DataWarning, match=f"'{tied.name[11]}' .* died when '{tied.name[10]}'"):
        assert len(sl.read_history(tied)) == 68


def test_a_twin_who_died_before_the_title_came_is_no_tie():
    twin = pd.DataFrame({"name": ["Twin"], "born": [HOLDERS.born[30]], "died": ["1960-01-01"]})
    with pytest.warns(sl.DataWarning, match="cannot have been the oldest"):
        history = sl.read_history(pd.concat([HOLDERS, twin], ignore_index=True))
    assert history.source.left_out == {"never the oldest": 1}
