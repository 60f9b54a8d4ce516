"""Windows of age, as two arrays of the shape (windows, rows). An unused one is infinite."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from analytic._core import Array, InputError

Windows = tuple[Array, Array]


def windows_of(given: Sequence[tuple[Any, Any]] | None, rows: int) -> Windows:
    """Return pairs of bounds as arrays. None is no bound, and NaN at both ends is no window."""
    try:
        pairs = [(0.0, np.inf)] if given is None else [tuple(pair) for pair in given]
        ends = [(0.0 if a is None else a, np.inf if b is None else b) for a, b in pairs]
        low, high = (
            np.array([np.broadcast_to(np.asarray(end, dtype=float), rows) for end in side])
            for side in zip(*ends, strict=True)
        )
    except (TypeError, ValueError):
        raise InputError(
            "windows must be a list of pairs (low, high), each end a number or one for each of "
            f"the {rows} rows"
        ) from None
    half, backwards = np.isnan(low) != np.isnan(high), low > high
    for fault, broken in (("has only one end", half), ("ends before it begins", backwards)):
        if broken.any():
            window, row = np.argwhere(broken)[0]
            raise InputError(
                f"row {row + 1}: the window from {low[window, row]:.6g} to "
                f"{high[window, row]:.6g} {fault}"
            )
    return np.maximum(low, 0.0), high


def tidy(low: Array, high: Array) -> Windows:
    """Put each row's windows in order, without overlaps, and with the unused ones last."""
    if len(low) > 1:
        low, high = _in_order(low, high)
        low[1:] = np.maximum(low[1:], np.maximum.accumulate(high, axis=0)[:-1])
    return _in_order(low, high)


def _in_order(low: Array, high: Array) -> Windows:
    used = low < high
    low, high = np.where(used, low, np.inf), np.where(used, high, np.inf)
    if len(low) == 1:
        return low, high
    order = np.argsort(low, axis=0)[: max(used.sum(axis=0).max(initial=0), 1)]
    return np.take_along_axis(low, order, 0), np.take_along_axis(high, order, 0)


def within(windows: Windows, first: Array | float, last: Array | float) -> Windows:
    """Return the parts of windows that lie between two ages."""
    return _in_order(np.maximum(windows[0], first), np.minimum(windows[1], last))


def outside(windows: Windows, first: Array, last: Array) -> Windows:
    """Return the parts of windows that do not lie between two ages."""
    before, after = within(windows, 0.0, first), within(windows, np.maximum(first, last), np.inf)
    return tidy(np.vstack([before[0], after[0]]), np.vstack([before[1], after[1]]))
