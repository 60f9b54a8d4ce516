"""The log of one reading, and the wording that its messages share."""

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, SupportsInt

from analytic._core import DataWarning, InputError
from analytic._data import Source


class DeathsOnlyWarning(DataWarning):
    """A list seems to leave out the living, so that its last holders may be false."""


class IncompleteWarning(DataWarning):
    """A register seems to lack people at its lowest ages, or in its first or last years."""


class CutOffWarning(DataWarning):
    """A list seems to leave out those who died below an age, and some holders with them."""


class SexNotFoundError(InputError):
    """A file has numbers by sex, but not for the one that is wanted."""


@dataclass
class ReadingLog:
    """What has been decided so far. It ends as the result's `Source`."""

    label: str
    people: int = 0
    columns: dict[str, str] = field(default_factory=dict)
    left_out: dict[str, int] = field(default_factory=dict)
    filters: dict[str, str] = field(default_factory=dict)
    end_reason: str = ""
    cut_off_age: float | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    categories: dict[str, type[DataWarning]] = field(default_factory=dict)

    def note(self, sentence: str) -> None:
        """Record a choice, once."""
        if sentence not in self.notes:
            self.notes.append(sentence)

    def caution(self, message: str, category: type[DataWarning]) -> None:
        """Add a warning that has a class of its own."""
        self.warnings.append(message)
        self.categories[message] = category

    def leave_out(self, reason: str, rows: SupportsInt) -> None:
        """Count `rows` more rows as left out for `reason`."""
        if rows:
            self.left_out[reason] = self.left_out.get(reason, 0) + int(rows)

    def source(self) -> Source:
        """Return the finished log."""
        return Source(
            label=self.label,
            people=self.people,
            columns=self.columns,
            left_out=self.left_out,
            filters=self.filters,
            end_reason=self.end_reason,
            cut_off_age=self.cut_off_age,
            notes=tuple(self.notes),
            warnings=tuple(self.warnings),
        )

    def warn(self) -> None:
        """Raise the warnings, at the line that called the public function."""
        for message in self.warnings:
            warnings.warn(message, self.categories.get(message, DataWarning), stacklevel=3)


def merged(logs: Sequence[ReadingLog]) -> ReadingLog:
    """Return one log for several files, in which each sentence names its file."""
    if len(logs) == 1:
        return logs[0]
    whole = ReadingLog(", ".join(log.label for log in logs), sum(log.people for log in logs))
    for log in logs:
        whole.filters |= log.filters
        whole.notes += [f"{log.label}: {note}" for note in log.notes]
        for reason, rows in log.left_out.items():
            whole.leave_out(reason, rows)
        for message in log.warnings:
            whole.caution(f"{log.label}: {message}", log.categories.get(message, DataWarning))
    return whole


@contextmanager
def reading(source: Any) -> Iterator[ReadingLog]:
    """Open the log of a reading, and put the source's name in front of any refusal."""
    log = ReadingLog(_label_of(source))
    try:
        yield log
    except InputError as error:
        raise type(error)(f"{log.label}: {error}") from None
    except MemoryError:
        raise InputError(
            f"{log.label}: there is not enough memory to read it. Remove the rows and columns "
            "that are not needed"
        ) from None


def _label_of(source: Any) -> str:
    """Return what messages call a source, and refuse what is no source."""
    import pandas as pd

    if isinstance(source, pd.DataFrame):
        return "the DataFrame"
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"source must be a path or a DataFrame, not {type(source).__name__}")
    return Path(source).name or str(source)


def option(name: str, value: object = None) -> str:
    """Name an option for users of both Python and the command line."""
    flag = "--" + name.replace("_", "-")
    if value is None:
        return f"{name}= ({flag})"
    literal = f'"{value}"' if isinstance(value, str) else value
    return f"{name}={literal} ({flag} {value})"


def quoted(text: object) -> str:
    """Return a cell for a message: quoted, short, and with control characters spelled out."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def counted(count: SupportsInt, noun: str, plural: str = "") -> str:
    """Return "1 row" or "1,200 rows"."""
    return f"{int(count):,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Sequence[str], total: int | None = None, most: int = 25) -> str:
    """Join the first `items` of `total` with commas, and say how many more there are."""
    first = items[:most]
    more = (len(items) if total is None else total) - len(first)
    return ", ".join(first) + (f" and {more:,} more" if more else "")
