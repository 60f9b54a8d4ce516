"""Opening a source, whose format is told by its content and not by its name."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import pandas as pd

from analytic._core import InputError
from simlongevity._reading.formats.decoding import decode
from simlongevity._reading.formats.delimited import read_delimited
from simlongevity._reading.formats.foreign import READABLE, refuse_foreign
from simlongevity._reading.formats.grid import Grid
from simlongevity._reading.formats.limits import check_bytes
from simlongevity._reading.formats.records import read_frame, read_json
from simlongevity._reading.formats.streaming import LARGE, Tests, streamed

_COMPRESSED: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
_kept: ContextVar[dict[tuple[Path, str | None], list[Grid]]] = ContextVar("grids")
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)


def grids_of(source: Any, encoding: str | None, tests: Tests | None = None) -> list[Grid]:
    """Return the sheets or tables of a file, or the one of a DataFrame.

    Rows that fail the `tests` of their columns may be left out of a large file.
    """
    if isinstance(source, pd.DataFrame):
        return [read_frame(source)]
    if isinstance(source, str) and re.match(r"(https?|ftp)://", source):
        raise InputError("only local files are read; save the page or the file first")
    path = Path(os.path.expanduser(source))  # noqa: PTH111
    large = os.path.isfile(path) and path.stat().st_size > LARGE  # noqa: PTH113
    if tests and large and (grid := streamed(path, tests, encoding)):
        return [grid]
    kept = _kept.get({})
    if (path, encoding) not in kept:
        kept[path, encoding] = _grids(_contents(path), encoding)
    return kept[path, encoding]


@contextmanager
def files_read_once() -> Iterator[None]:
    """Keep each file's cells while the block lasts, for those who look at it in several ways."""
    token = _kept.set({})
    try:
        yield
    finally:
        _kept.reset(token)


def _contents(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file")
        check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            return _bounded(file, "the file")
    except FileNotFoundError:
        raise InputError(f"there is no such file as {path}") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot open {path}: {getattr(error, 'strerror', error)}") from None


def _bounded(stream: Any, what: str) -> bytes:
    """Read a stream whose length is not known beforehand, such as a pipe."""
    chunks, size = [], 0
    while chunk := stream.read(1 << 24):
        size += len(chunk)
        check_bytes(size, what)
        chunks.append(chunk)
    return b"".join(chunks)


def _grids(data: bytes, encoding: str | None, packed: bool = False) -> list[Grid]:
    # The libraries for workbooks and Parquet load only when they are needed.
    if (inner := _unpacked(data)) is not None:
        if packed:
            raise InputError("the archive holds another archive; unpack it first")
        return _grids(inner, encoding, packed=True)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from simlongevity._reading.formats.workbook import read_package, read_xls

        return read_package(data) if data.startswith(b"PK") else read_xls(data)
    if data.startswith(b"PAR1"):
        from simlongevity._reading.formats.parquet import read_parquet

        return [read_parquet(data)]
    refuse_foreign(data)
    notes: list[str] = []
    grids = _text_grids(decode(data, encoding, notes))
    for grid in grids:
        grid.notes += notes
    return grids


def _unpacked(data: bytes) -> bytes | None:
    """Return the one file in an archive, or None for a workbook or for what is no archive."""
    try:
        for start, opener in _COMPRESSED.items():
            if re.match(start, data):
                # Measured first, so that a file beyond the limit takes no memory.
                stream, size = opener(io.BytesIO(data)), 0
                while chunk := stream.read(1 << 24):
                    size += len(chunk)
                    check_bytes(size, "the unpacked file")
                return bytes(opener(io.BytesIO(data)).read())
        if not data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return None
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            check_bytes(size, "the unpacked file")
            names = [name for name in archive.namelist() if not re.search("/$|^__MACOSX", name)]
            if "content.xml" in names or any(name.lower().startswith("xl/") for name in names):
                return None
            if len(names) != 1:
                raise InputError(f"the file is neither a workbook nor one zipped table. {READABLE}")
            with archive.open(names[0]) as member:
                return _bounded(member, "the unpacked file")
    except InputError:
        raise
    except (*_DAMAGE, ValueError) as error:
        raise InputError(f"the file is damaged and cannot be unpacked: {error}") from None


def _text_grids(text: str) -> list[Grid]:
    if not text or text.isspace():
        raise InputError("the file is empty, so it holds no table")
    if re.match(r"\s*(\{\s*[\"}]|\[\s*[\[\]{])", text):
        return read_json(text)
    if re.search(r"<XTbML\b", text[:2000]):
        from simlongevity._reading.formats.xtbml import read_xtbml

        return read_xtbml(text)
    opens_as_page = re.match(r"(?i)\s*<(!|\?xml|(html|head|body|table|div|meta|p|h\d)\b)", text)
    if opens_as_page or re.search(r"(?im)^\s*<table\b", text[:100_000]):
        from simlongevity._reading.formats.html import read_html

        return read_html(text)
    return [read_delimited(text)]
