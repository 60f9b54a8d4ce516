"""How results show themselves in a terminal and in a notebook."""

from __future__ import annotations

from abc import ABC, abstractmethod
from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


class Tabular(ABC):
    """Something that prints as a title above a table."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """Return the contents as a table."""

    @abstractmethod
    def _title(self) -> str: ...

    def _shown(self) -> pd.DataFrame:
        return self.to_frame()

    def __str__(self) -> str:
        frame = self._shown()
        table = frame.to_string(index=bool(frame.index.name), max_rows=80, float_format=_short)
        return f"{self._title()}\n{table}"

    def _repr_html_(self) -> str:
        frame = self._shown()
        table = frame.to_html(index=bool(frame.index.name), max_rows=30, float_format=_short)
        return f"<p>{escape(self._title()).replace(chr(10), '<br>')}</p>\n{table}"


def _short(value: float) -> str:
    return f"{value:.6g}"
