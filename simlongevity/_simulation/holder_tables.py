"""Runs from a table of holders, which may be another simulator's."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from analytic._core import Array, DataWarning, InputError, first_true, whole
from simlongevity._simulation.engines import Block, People, holders_among, shifted

if TYPE_CHECKING:
    import pandas as pd


def people_of(
    frame: Any, start: float, end: float, n: int | None, entry_age: float, top: int | None
) -> tuple[Block, np.ndarray]:
    """Return those among the `top` oldest in the window, or all for None, and their rows."""
    columns = list(getattr(frame, "columns", ()))
    if missing := [name for name in ("run", "born", "died") if columns.count(name) != 1]:
        raise InputError(
            f"the runs need one column named {missing[0]}; their columns are {columns}"
        )
    born, died = _floats(frame, "born"), _floats(frame, "died")
    if (i := first_true(~np.isfinite(born))) is not None:
        raise InputError(f"row {i + 1}, column born: {born[i]} is not a decimal year")
    died = np.where(np.isnan(died), np.inf, died)
    if (i := first_true(died < born + entry_age - 1e-9)) is not None:
        plus = f" plus the entry age ({entry_age:g})" if entry_age else ""
        raise InputError(
            f"row {i + 1}: died ({died[i]:.10g}) is before born ({born[i]:.10g}){plus}"
        )
    run, n = _run_numbers(frame["run"], n)
    order = _order(run, born, died)
    run, born, died = run[order], born[order], died[order]
    before = shifted(died, run, -np.inf)
    if top != 1:
        people = People(run, born, died)
        kept = np.arange(len(run)) if top is None else holders_among(people, start, end, top)
        return people.take(kept).block(n), order[kept]
    if (i := first_true(died < before)) is not None:
        raise InputError(
            f"row {order[i] + 1}: the person born {born[i]:.10g} cannot have held the title, since "
            f"one born earlier in run {frame['run'].iloc[order[i]]} outlives them"
        )
    heir = before > start
    inside = (died > start) & (before <= end) & (heir | (born + entry_age <= end))
    return Block(np.bincount(run[inside], minlength=n), born[inside], died[inside]), order[inside]


def _order(run: np.ndarray, born: Array, died: Array) -> np.ndarray:
    """Return the order by run, birth and death. Our own files are in it, and sorting is slow."""
    next_run, same_run = run[1:] > run[:-1], run[1:] == run[:-1]
    if (next_run | (same_run & (born[1:] > born[:-1]))).all():
        return np.arange(len(run))
    return np.lexsort((died, born, run))


def _floats(frame: pd.DataFrame, name: str) -> Array:
    import pandas as pd

    column = frame[name]
    if column.dtype.kind in "mM":
        raise InputError(f"{name} must be in decimal years, not of type {column.dtype}")
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if (i := first_true(np.isnan(values) & column.notna().to_numpy())) is not None:
        raise InputError(f"row {i + 1}, column {name}: {column.iloc[i]!r} is not a decimal year")
    return values


def _run_numbers(labels: pd.Series, n: int | None) -> tuple[np.ndarray, int]:
    """Number the runs from 0, leaving room for those that have no row."""
    if (i := first_true(labels.isna().to_numpy())) is not None:
        raise InputError(f"row {i + 1}, column run: the run is missing")
    codes, names = labels.factorize(sort=True)
    numbered = labels.dtype.kind in "iu" and len(names) > 0
    if n is not None:
        n = whole("n", n, at_least=max(len(names), 1))
        in_place = numbered and names[0] >= 0 and names[-1] < n
        return (labels.to_numpy(dtype=np.intp) if in_place else codes), n
    if not len(names):
        raise InputError("the table of runs has no rows")
    span = int(names[-1]) - int(names[0]) + 1 if numbered else len(names)
    if not len(names) < span <= 100 * len(names):  # far sparser numbers are labels, such as seeds
        return codes, len(names)
    warnings.warn(
        f"{span - len(names)} of the run numbers from {names[0]} to {names[-1]} have no row, and "
        "count as runs in which nobody holds the title. Give the number of runs, n, to be sure.",
        DataWarning,
        stacklevel=4,
    )
    return labels.to_numpy(dtype=np.intp) - int(names[0]), span
