"""What `Runs` and `summarise` make of holders, on runs small enough to work out by hand."""

import numpy as np
import pandas as pd
import pytest

import simlongevity as sl
from tests.models import SCENARIOS, WORLD

# Run 0 has two handovers, run 1 nobody, and run 2 an empty spell from 12 to 15.
TABLE = pd.DataFrame(
    [(2, 15, 30), (0, 5, 18), (0, 0, 13), (0, -9, 9), (0, 8, None), (2, 7, 12)],
    columns=["run", "born", "died"],
)
RUNS = sl.Runs.from_holders(TABLE, 10, 20, n=3)


def test_ages():
    assert RUNS.age_at([10, 13, 20]).tolist() == [[10, 8, 12], [0, 0, 0], [3, 0, 5]]
    assert RUNS.age_at(16).tolist() == [11, 0, 1]
    assert RUNS.first_reached(12.5).tolist() == [12.5, np.inf, np.inf]


def test_holders_and_triples():
    assert RUNS.handovers().tolist() == [2, 0, 1]
    assert RUNS.holders()["born"].tolist() == [0, 5, 8, 7, 15]
    assert RUNS.triples().to_numpy().tolist() == [[0, 13, 13, 8], [0, 18, 13, 10], [2, 12, 5, -3]]


def test_a_run_is_a_history_that_ends_with_the_window():
    assert (RUNS[0].z.tolist(), RUNS[0].end, RUNS[0].holder_age) == ([8, 10], 20, 12)
    assert [len(history) for history in RUNS] == [2, 0, 1]
    assert RUNS[::-2].handovers().tolist() == [1, 2]
    with pytest.raises(IndexError):
        RUNS[3]


def test_a_gap_in_the_run_numbers_is_not_dropped_silently():
    with pytest.warns(sl.DataWarning, match="1 of the run numbers"):
        assert sl.Runs.from_holders(TABLE, 10, 20) == RUNS


@pytest.mark.parametrize("name", ["world", "makeham", "shrinking"])
def test_holders_make_the_same_runs_again(name):
    model, start, end = SCENARIOS[name]
    runs = sl.simulate(model, start, end, 200, seed=1)
    shuffled = runs.holders().sample(frac=1, random_state=1)
    assert sl.Runs.from_holders(shuffled, start, end, n=200, entry_age=model.entry_age) == runs


def test_a_summary_is_that_of_the_same_runs():
    job, options = (WORLD, 1990, 2000, 40_000), {"seed": 3, "method": "jump"}
    runs = sl.simulate(*job, **options)
    summary = sl.summarise(*job, **options, times=[1992.5, 2000], ages=[117], n_jobs=2)
    ages = runs.age_at([1992.5, 2000])
    assert summary.handovers == pytest.approx(runs.handovers().mean())
    assert summary.oldest["mean"].tolist() == pytest.approx(ages.mean(axis=0))
    assert summary.oldest["mean_se"].tolist() == pytest.approx(ages.std(axis=0, ddof=1) / 200)
    assert summary.exceedance["runs"].tolist() == (ages >= 117).sum(axis=0).tolist()
    assert summary.records["runs"].iloc[-1] == np.isfinite(runs.first_reached(117)).sum()
    last = summary.histogram.query("time == 2000")
    counts = [
        ((ages[:, 1] >= row.low) & (ages[:, 1] < row.high)).sum() for row in last.itertuples()
    ]
    assert last["runs"].tolist() == counts
    assert sum(counts) == 40_000


def test_a_share_of_nothing_has_an_interval_that_does_not_end_at_nothing():
    summary = sl.summarise(WORLD, 1999, 2000, 1000, seed=1, times=[2000], ages=[100, 140])
    everyone, nobody = summary.exceedance[["share_low", "share", "share_high"]].to_numpy()
    assert everyone == pytest.approx([0.025**0.001, 1, 1])
    assert nobody == pytest.approx([0, 0, 1 - 0.025**0.001])


def test_dates_serve_as_times(tmp_path):
    runs = sl.simulate(WORLD, "1990-01-01", "2000-01-01", 50, seed=1)
    assert runs == sl.simulate(WORLD, 1990, 2000, 50, seed=1)
    assert runs.age_at("1995-01-01").tolist() == runs.age_at(1995).tolist()
    summary = sl.summarise(WORLD, "1990-01-01", 2000, 50, seed=1, times=["1995-01-01"])
    assert summary.oldest["mean"].tolist() == pytest.approx([runs.age_at(1995).mean()])
    sl.simulate_to_file(WORLD, "1990-01-01", 2000, 50, tmp_path / "a.csv", seed=1)
    assert sl.read_runs(tmp_path / "a.csv", "1990-01-01") == runs
