"""The package's error and warning types, and the checks that raise them."""

import math
import operator
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


class InputError(ValueError):
    """A value or file that cannot be used. The message names the value, or its row and column."""


class DataWarning(UserWarning):
    """The input was accepted, but something about it may make the result misleading."""


class BirthsWarning(DataWarning):
    """The births that a fit takes as known may not be those of its data."""


class UnsuitedBirthsWarning(BirthsWarning):
    """The births cannot be those of the data, so the estimates mean nothing."""


class ShortHistoryWarning(DataWarning):
    """There are too few deaths for intervals to cover as often as they say."""


class ArgumentWarning(DataWarning):
    """An argument has no effect, or another overrides it."""


def first_true(flags: np.ndarray) -> int | None:
    """Return the position of the first true flag, if there is one."""
    return int(flags.argmax()) if flags.any() else None


def number(
    name: str,
    value: Any,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> float:
    """Return `value` as a finite float within the given limits."""
    try:
        if isinstance(value, bool | str):
            raise TypeError
        result = float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number, not {value!r}") from None
    if not math.isfinite(result):
        raise InputError(f"{name} must be finite, not {result}")
    if above is not None and result <= above:
        raise InputError(f"{name} must be above {above:.10g}, not {result:.10g}")
    if at_least is not None and result < at_least:
        raise InputError(f"{name} must be at least {at_least:.10g}, not {result:.10g}")
    if below is not None and result >= below:
        raise InputError(f"{name} must be below {below:.10g}, not {result:.10g}")
    if at_most is not None and result > at_most:
        raise InputError(f"{name} must be at most {at_most:.10g}, not {result:.10g}")
    return result


def whole(name: str, value: Any, *, at_least: int) -> int:
    """Return `value` as an int that is `at_least` or more. A float such as 1e6 will do."""
    try:
        if isinstance(value, bool):
            raise TypeError
        integral = isinstance(value, float) and value.is_integer()
        result = int(value) if integral else operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be a whole number, not {value!r}") from None
    if result < at_least:
        raise InputError(f"{name} must be at least {at_least}, not {result}")
    return result


def numbers(name: str, values: ArrayLike, *, finite: bool = True) -> Array:
    """Return `values` as a float array with no NaN and, if `finite`, no infinity."""
    try:
        result = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers: {error}") from None
    bad = ~np.isfinite(result) if finite else np.isnan(result)
    if bad.any():
        index = int(np.argmax(bad))
        where = f"{name}[{index}]" if result.ndim else name
        raise InputError(f"{where} must be a finite number, not {result.flat[index]}")
    return result


def one_of(name: str, value: Any, options: Iterable[Any]) -> None:
    """Refuse a `value` that is not among `options`."""
    allowed = list(options)
    if value not in allowed:
        raise InputError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}")
