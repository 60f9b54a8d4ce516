"""Time `read_history` on large registers, against pandas reading the same ISO dates."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import simlongevity as sl
from benchmarks import Row, seconds

REPEATS = 3


def measure() -> list[Row]:
    """Return, for each target, what is measured, the ratio, the target, and whether it holds."""
    with tempfile.TemporaryDirectory() as folder:
        small, large = (_register(Path(folder), people) for people in (100_000, 1_000_000))
        _ours(small)  # loads the reader's modules
        # The small file is read ten times over, so that a busy machine slows both sizes alike.
        rounds = [
            (
                seconds(lambda: _ours(small), 10),
                seconds(lambda: _ours(large)),
                seconds(lambda: _pandas(large)),
            )
            for _ in range(REPEATS)
        ]
    ours_small, ours_large, baseline = map(min, zip(*rounds, strict=True))
    growth, cost = ours_large / ours_small, ours_large / baseline
    return [
        ("Reading 1,000,000 people / reading 100,000", growth, "at most 13", growth <= 13),
        ("Reading 1,000,000 people / read_csv and to_datetime", cost, "at most 10", cost <= 10),
    ]


def _register(folder: Path, people: int) -> Path:
    """Write people of all ages in no order; those who would die after 2020 are living."""
    rng = np.random.default_rng(people)
    born = np.datetime64("1820-01-01") + rng.integers(0, 130 * 365, people).astype("timedelta64[D]")
    lifespan = np.log1p(rng.exponential(size=people) * 0.09 / 5e-5) / 0.09
    died = born + (lifespan * 365.25).astype("timedelta64[D]")
    path = folder / f"register_{people}.csv"
    columns = {
        "name": [f"Person {i}" for i in range(people)],
        "sex": rng.choice(["F", "M"], people),
        "born": born.astype(str),
        "died": np.where(died < np.datetime64("2020-01-01"), died.astype(str), ""),
    }
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def _ours(path: Path) -> None:
    with warnings.catch_warnings(action="error"):
        # Among so many people, some do share a holder's day of birth.
        warnings.filterwarnings("ignore", "Ties in the dates")
        sl.read_history(path)


def _pandas(path: Path) -> None:
    frame = pd.read_csv(path)
    for column in ("born", "died"):
        pd.to_datetime(frame[column], format="%Y-%m-%d")
