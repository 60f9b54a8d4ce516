"""What commands print: results on standard output, everything else on standard error."""

import sys
import unicodedata
from argparse import Namespace
from collections.abc import Iterable, Mapping
from typing import Any, TextIO

from analytic._core import text_table as table
from simlongevity._files import stamp, to_json

__all__ = ["announce", "emit", "note", "results", "table"]


def _print(text: str, stream: TextIO) -> None:
    """Print text that may hold a user's: no control codes, and nothing the stream cannot encode."""
    plain = "".join(c if c == "\n" or unicodedata.category(c) != "Cc" else " " for c in text)
    encoding = stream.encoding or "utf-8"
    print(plain.encode(encoding, "backslashreplace").decode(encoding), file=stream)


def note(text: str) -> None:
    """Tell the user something that is not the result."""
    _print(text, sys.stderr)


def announce(args: Namespace, text: str) -> None:
    """Print a first result at once. With --json it goes with the notes."""
    stream = sys.stderr if args.json else sys.stdout
    _print(text, stream)
    stream.flush()


def results(args: Namespace, data: Mapping[str, Any]) -> dict[str, Any]:
    """Return a command's data with the fields that every result carries."""
    return stamp("results") | {"command": args.command} | dict(data)


def emit(args: Namespace, data: Mapping[str, Any], paragraphs: Iterable[str]) -> None:
    """Print the data as one JSON object, or the paragraphs for people."""
    _print(to_json(results(args, data)) if args.json else "\n\n".join(paragraphs), sys.stdout)
