"""What every result of inference offers: a fit, a tail, a bootstrap and a posterior."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from analytic._core.display import Tabular

if TYPE_CHECKING:
    import pandas as pd

Rows = dict[str, dict[str, Any]]


def plain(value: Any) -> Any:
    """Return nested values as JSON can hold them: None for NaN and for infinity."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


class SummaryText(str):
    """A result's table as text, in which a parameter's name also looks up its row."""

    rows: Rows

    def __getitem__(self, key: Any) -> Any:
        return self.rows[key] if isinstance(key, str) else super().__getitem__(key)


class Result(Tabular):
    """Estimates of parameters, each with a standard error and an interval."""

    @abstractmethod
    def interval(self, name: str, confidence: float = 0.95) -> tuple[float, float]:
        """Return the two ends of a parameter's interval."""

    @abstractmethod
    def _rows(self, confidence: float) -> Rows:
        """Return estimate, stderr, low, high and whatever else is known, by parameter."""

    @abstractmethod
    def _details(self) -> dict[str, Any]:
        """Return what `to_dict` says beside the parameters."""

    def __repr__(self) -> str:
        return str(self)

    def summary(self) -> Any:
        """Return the result to print. ``summary()[name]`` is a parameter's row of `to_frame`."""
        text = SummaryText(self)
        text.rows = self._rows(0.95)
        return text

    def to_frame(self, confidence: float = 0.95) -> pd.DataFrame:
        """Return a row for each parameter, with its estimate, stderr and interval (low, high)."""
        import pandas as pd

        frame = pd.DataFrame.from_dict(self._rows(confidence), orient="index")
        return frame.rename_axis("parameter")

    def to_dict(self, confidence: float = 0.95) -> dict[str, Any]:
        """Return the result as JSON can hold it: None stands for NaN and for infinity."""
        parameters = {"confidence": confidence, "parameters": self._rows(confidence)}
        return plain(self._details() | parameters)
