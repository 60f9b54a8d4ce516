"""Calling an estimator, and reading what it returns."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from analytic._core import InputError, Result

FIGURES = ("estimate", "low", "high", "stderr", "p_value")
Figures = tuple[float, float, float, float, float]
_NONE = math.nan


@dataclass(frozen=True)
class Batched:
    """An estimator of many data sets at once, for speed.

    Attributes:
        estimate: Takes a sequence of data sets. Returns for each what an estimator would, or an
            exception for one that failed.
    """

    estimate: Callable[[Sequence[Any]], Iterable[Any]]


def takes_a_seed(estimator: Callable) -> bool:
    """Say whether an estimator has an argument `seed` that is not set already."""
    try:
        seed = inspect.signature(estimator).parameters.get("seed")
    except (TypeError, ValueError):
        return False
    return seed is not None and (seed.default is None or seed.default is seed.empty)


def quantities(output: Any, confidence: float) -> list[tuple[str, Figures]]:
    """Return each quantity of an estimator's output, with its `FIGURES`."""
    if type(output) is dict or isinstance(output, Mapping):
        return [(str(name), _figures(str(name), value)) for name, value in output.items()]
    if isinstance(output, Exception):
        raise output
    if isinstance(output, Result):
        return list(_of_result(output, confidence))
    for name in ("p_value", "pvalue"):
        if hasattr(output, name):
            return [("p_value", _figures("p_value", getattr(output, name)))]
    return [("estimate", _figures("estimate", output))]


def _of_result(result: Any, confidence: float) -> Iterator[tuple[str, Figures]]:
    if not getattr(result, "converged", getattr(result, "reliable", True)):
        raise InputError(result.message)
    rows = result.to_frame(confidence)
    for name, row in zip(rows.index, rows.to_dict("records"), strict=True):
        if row.get("status") != "fixed":
            yield name, _figures(name, row)


def _figures(name: str, value: Any) -> Figures:
    if type(value) is float or isinstance(value, Real):
        if name.endswith(("p_value", "pvalue")) or name == "p":
            return _NONE, _NONE, _NONE, _NONE, float(value)
        return float(value), _NONE, _NONE, _NONE, _NONE
    if isinstance(value, Mapping) and value.keys() & FIGURES:
        return tuple(float(value.get(figure, _NONE)) for figure in FIGURES)  # type: ignore[return-value]
    if hasattr(value, "__iter__") and not isinstance(value, str | Mapping):
        numbers = [float(number) for number in value] if getattr(value, "ndim", 1) else []
        if len(numbers) == 3:
            return numbers[0], numbers[1], numbers[2], _NONE, _NONE
    if getattr(value, "ndim", None) == 0:
        return _figures(name, float(value))
    raise InputError(
        f"the estimator gave {value!r} for {name}. Give a number, (estimate, low, high), or a "
        f"mapping with some of {', '.join(FIGURES)}"
    )
