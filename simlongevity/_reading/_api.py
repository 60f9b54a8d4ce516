"""The public readers."""

import csv
from pathlib import Path
from typing import Any

import numpy as np

from analytic._history import History
from simlongevity._reading._account import Account
from simlongevity._reading._calendar import decimal_year
from simlongevity._reading._succession import People, history_of, holders_among, signed
from simlongevity._reading._window import Window


def read_history(
    source: Any,
    sex: Any = None,
    since: Any = None,
    until: Any = None,
    as_of: Any = None,
    *,
    where: Any = None,
    born: Any = None,
    died: Any = None,
    name: Any = None,
    sheet: Any = None,
    date_order: Any = None,
    numbers: Any = None,
    encoding: Any = None,
    convention: str = "calendar",
) -> History:
    """Read a CSV file with the columns name, born and died, or t, y and z."""
    rows = list(csv.DictReader(Path(source).read_text("utf-8").splitlines()))
    account = Account(Path(source).name, len(rows))
    if "t" in rows[0]:
        t, y, z = ([float(row[key]) for row in rows] for key in "tyz")
        return signed(History(t, y, z), account)
    b, d = (
        np.array([decimal_year(r[k]) if r[k] else np.inf for r in rows]) for k in ("born", "died")
    )
    people = People(
        b, d, np.arange(len(b)), True, lambda ix: [rows[i].get("name", "") for i in ix], str
    )
    window = Window.of(since, until, as_of, convention)
    history, _ = history_of(
        people.take(holders_among(people)), d[d < np.inf].max(), window, account
    )
    return signed(history, account)


def read_table(path: Any) -> Any:
    """Read a CSV file."""
    import pandas as pd

    return pd.read_csv(path)


def read_yearly_series(source: Any, column: Any = None) -> Any:
    """Read a CSV file of years and counts."""
    frame = read_table(source)
    return frame.iloc[:, 0].to_numpy(float), frame[column or frame.columns[1]].to_numpy(float)
