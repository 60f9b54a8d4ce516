"""Backtest the wandering model and the paper's law on the bundled list and on other successions.

The others come from two public files that the package does not bundle: the Gerontology Research
Group's supercentenarians.tsv and the International Database on Longevity's idl_france.txt.
"""

import argparse
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import simlongevity as sl

WANDERING = {"wandering": {"law": "wandering"}}
PAIR = WANDERING | {"gamma-gompertz": {"law": "gamma-gompertz"}}
LAWS = ("gamma-gompertz", "bend", "plateau", "pareto", "no-trend", "gompertz")
FEWEST_KNOWN = 6  # handovers at the first origin
PLACE = "Residence/Place of death"


def true_stretch(history: sl.History, cut_off: float) -> sl.History:
    """Return the succession after the last heir who was too young for the list."""
    young = np.flatnonzero(history.z < cut_off)
    first = young[-1] + 1 if len(young) else 0
    return sl.History(history.t[first:], history.y[first:], history.z[first:], history.end)


def scores(lists: dict[str, sl.History], **options: Any) -> pd.DataFrame:
    """Return the forecasts 1 to 10 years ahead, from every fifth year, of both models."""
    frames = []
    for name, history in lists.items():
        origins = np.arange(5 * np.ceil(history.t[FEWEST_KNOWN - 1] / 5), history.end - 1, 5)
        result = sl.backtest(history, PAIR, origins=origins, horizon=10, seed=1, **options)
        frames.append(result.forecasts.assign(list=name).query("model != 'linear trend'"))
    return pd.concat(frames)


def show(title: str, rows: pd.DataFrame) -> None:
    """Print each list's and the pooled scores, over the forecasts that both models could make."""
    failed = rows[rows["log_score"].isna()].groupby("model").size().to_dict()
    made = rows.groupby(["list", "origin"])["log_score"].transform(lambda s: s.notna().all())
    paired = pd.concat([rows[made], rows[made].assign(list="pooled")])
    table = paired.groupby(["list", "model"], sort=False).agg(
        forecasts=("covered", "size"), coverage=("covered", "mean"), log_score=("log_score", "mean")
    )
    print(f"\n{title}\n{table.unstack().round(3).to_string()}\nNot made: {failed or 'none'}")


def main() -> None:
    """Run the backtests."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="where the two public files are")
    folder = parser.parse_args().folder

    counted = {"law": "wandering", "population": sl.aged_90()}
    candidates: dict = {
        "cohorts": counted,
        "the world's cohorts": counted | {"population": sl.aged_90("world")},
        "cohorts and French deaths": counted | {"tail_data": [sl.french_deaths()]},
    }
    candidates |= WANDERING | {law: {"law": law} for law in LAWS}
    world = sl.backtest(sl.titleholders(), candidates, origins=np.arange(1980, 2021, 5), seed=1)
    print(world, world.by_horizon().round(3).to_string(index=False), sep="\n\n")
    if folder is None:
        return

    warnings.simplefilter("ignore", sl.DataWarning)  # of the cut-offs, which are allowed for here
    people = pd.read_csv(folder / "supercentenarians.tsv", sep="\t", encoding="latin-1", dtype=str)

    def country(name: str) -> sl.History:
        return sl.read_history(people[people[PLACE].str.startswith(name, na=False)])

    named = {"Men": sl.read_history(people, sex="M")}
    named |= {name: country(name) for name in ("Japan", "USA")}
    french = {
        name: sl.read_history(folder / "idl_france.txt", sex=sex, until=2016)
        for name, sex in (("France", None), ("French men", "M"))
    }
    whole = [scores(named, min_lifespan=110), scores(french, min_lifespan=105)]
    show("Whole lists", pd.concat(whole))

    others = {name: country(name) for name in ("United Kingdom", "Italy")}
    show("Two more whole lists", scores(others, min_lifespan=110))

    stretches = {name: true_stretch(history, 110) for name, history in named.items()}
    stretches |= {name: true_stretch(history, 105) for name, history in french.items()}
    show("Only since each list has held every holder", scores(stretches))


if __name__ == "__main__":
    main()
