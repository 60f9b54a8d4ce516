"""A study's figures. Each is drawn by a worker."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from analytic import FitResult, History, InputError
from simlongevity._runtime import Pool, track
from simlongevity._study.parts import Parts

if TYPE_CHECKING:
    from simlongevity._drawing import Picture

ON_A_PHONE = "sawtooth_narrow"  # for the page alone: it has no files of its own

_SMALL, _FIRST_SCREEN, _WIDE = (4.4, 3.3), (4.9, 3.6), (9.0, 3.9)  # inches
_PATHS = 3


class _Sketch(NamedTuple):
    """A function of `simlongevity.plots` by name, with its arguments."""

    plot: str
    args: tuple
    options: dict[str, Any] | None = None
    size: tuple[float, float] = _SMALL


class Gallery:
    """The figures of a study, while they are being drawn."""

    def __init__(self, parts: Parts, pool: Pool) -> None:
        self._tasks = {
            name: pool.submit(_draw, name, moments) for name, moments in _sketches(parts)
        }

    def finish(self) -> tuple[dict[str, Picture], dict[str, str]]:
        """Return the pictures by name, and the reason for each that could not be drawn."""
        pictures, reasons = {}, {}
        for name in track(sorted(self._tasks), "Drawing", len(self._tasks)):
            outcome = self._tasks[name].result()
            if isinstance(outcome, str):
                reasons[name] = outcome
            else:
                pictures[name] = outcome
        return pictures, reasons


def _draw(name: str, moments: _Sketch) -> Picture | str:
    from simlongevity import plots
    from simlongevity._drawing import FORMATS, picture

    plot = partial(getattr(plots, moments.plot), *moments.args, **(moments.options or {}))
    try:
        return picture(plot, moments.size, ["svg"] if name == ON_A_PHONE else FORMATS)
    except InputError as error:
        return str(error)


def _sketches(parts: Parts) -> Iterator[tuple[str, _Sketch]]:
    """Yield the figures whose parts are there, the slowest first."""
    yield from _of_the_fit(parts)
    if parts.leading is not None:
        beside = {"beside": parts.beside}
        yield "forecast", _Sketch("forecast", (parts.leading,), beside, _FIRST_SCREEN)
        # A register's later deaths may rule out the dates that its succession alone allows.
        dates = beside if isinstance(parts.data, History) else None
        yield "record_time", _Sketch("record_time", (parts.leading,), dates)
    if parts.tails is not None:
        yield "tail_hazard", _Sketch("tail_hazard", (parts.tails.lowest,))
        yield "tail_stability", _Sketch("tail_stability", (parts.tails.lowest,))
        yield "tail_qq", _Sketch("tail_qq", (parts.tails.level,))
    if parts.numbers_alive is not None:
        age = parts.numbers_alive["age"].unique()[1]
        yield "numbers_alive", _Sketch("numbers_alive", (parts.forecast, age))
    if parts.backtest is not None:
        yield "backtest", _Sketch("backtest", (parts.backtest,))


def _of_the_fit(parts: Parts) -> Iterator[tuple[str, _Sketch]]:
    history, fit, runs = parts.history, parts.fit, parts.runs
    model = fit.model if fit is not None and fit.converged else None
    if runs is not None:
        for name in ("reign_density", "peak_density", "oldest_age_density"):
            yield name, _Sketch(name, (runs, model))
    if history is not None:
        shown: tuple = (history,)
        if parts.fit_makes_sense:
            shown += (model, None if runs is None else runs[:_PATHS])
        yield "sawtooth", _Sketch("sawtooth", shown, size=_WIDE)
        yield ON_A_PHONE, _Sketch("sawtooth", shown)
    if fit is not None and fit.converged:
        for name in profiled(fit):
            yield f"profile_{name}", _Sketch("profile", (fit, name))
        for name in ("residual_qq", "residual_series"):
            yield name, _Sketch(name, (model, history))


def profiled(fit: FitResult) -> list[str]:
    """Return the parameters whose profile is drawn: each with a finite range, and b."""
    ranges = {name: fit.interval(name, 0.995) for name in fit.free if name != "b"}
    names = [name for name, (low, high) in ranges.items() if 0 < high - low < math.inf]
    return [*names, "b"] if "b" in fit.params else names
