"""The data, how they were read, and the terms that the report uses."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from simlongevity._drawing import WIDE
from simlongevity._reading import describe
from simlongevity._report import Plot, Section, date, versions
from simlongevity._study import phrases
from simlongevity._study.parts import Parts

if TYPE_CHECKING:
    import pandas as pd

_PATHS = 3


class Data(Section[Parts]):
    """The succession, and the reader's account."""

    name, title = "data", "Data"
    files = ("handovers", "sawtooth")

    def tables(self) -> dict[str, pd.DataFrame]:
        history = self.subject.history
        return {} if history is None else {"handovers": history.to_frame()}

    def figures(self) -> dict[str, Plot]:
        parts = self.subject
        if parts.history is None:
            return {}
        shown: tuple = (parts.history,)
        if parts.fit is not None and parts.fit_makes_sense:
            shown += (parts.fit.model, None if parts.runs is None else parts.runs[:_PATHS])
        return {
            "sawtooth": Plot("sawtooth", shown, size=WIDE),
            "sawtooth_narrow": Plot("sawtooth", shown, on_page_only=True),
        }

    def results(self) -> dict[str, Any]:
        source = self.subject.data.source
        return {"source": asdict(source) if source else None}

    def reading(self) -> list[str]:
        """Say how the data were read."""
        return describe(self.subject.data)

    def holders(self) -> list[dict[str, Any]]:
        """Return each holder's peak on the sawtooth, and what to say there."""
        history = self.subject.history
        if history is None:
            return []
        unit = phrases.unit_of(history)
        times, ages = np.append(history.t, history.end), np.append(history.y, history.holder_age)
        within = min((history.end - history.t[0]) / len(history) / 10, 0.1) or phrases.A_DAY
        holders = []
        for i, (t, age) in enumerate(zip(times.tolist(), ages.tolist(), strict=True)):
            name = (history.names[i] if history.names else "") or f"Holder {i + 1}"
            since = f"holder from {date(times[i - 1], within)}, " if i else ""
            fate = "died" if i < len(history) else "alive in"
            detail = f"{since}{fate} {date(t, within)}, aged {unit.amount(age)}"
            if age >= 0:  # otherwise nobody is alive, and the next holder is not yet born
                holders.append({"t": t, "age": age, "name": name, "detail": detail})
        return holders


class Terms(Section[Parts]):
    """The terms, and how to make the report again."""

    name, title = "reproduce", "Terms and sources"

    def results(self) -> dict[str, Any]:
        parts = self.subject
        return {"command_line": parts.command_line, "seed": parts.seed, "versions": versions()}
