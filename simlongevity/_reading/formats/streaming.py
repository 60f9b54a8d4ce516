"""Choosing rows while a large file of delimited text is read, so that only they take memory."""

import csv
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analytic._core import InputError
from simlongevity._reading.formats.grid import Grid, as_text
from simlongevity._reading.formats.limits import check_shape
from simlongevity._reading.log import listed, quoted
from simlongevity._reading.words import plain

Tests = Mapping[str | int, Callable[[str], bool]]
LARGE = 8_000_000  # bytes of a file, packed or not, from which it is streamed
_BLOCK = 1 << 21


def streamed(path: Path, tests: Tests, encoding: str | None) -> Grid | None:
    """Return the rows that pass, or None unless the file is plain CSV with its header on top."""
    try:
        with ExitStack() as stack:
            head = _opened(path, stack).read(1 << 16).partition(b"\n")[0]
            line = head.decode(encoding or "utf-8").removeprefix("\ufeff")
            separator = max(",;\t|", key=line.count)
            header = [name.strip() for name in next(csv.reader([line], delimiter=separator), [])]
            places = {plain(name): j for j, name in enumerate(header)}
            places |= {str(j + 1): j for j in range(len(header))}
            if not all(plain(str(name)) in places for name in tests):
                return None
            checks = {places[plain(str(name))]: test for name, test in tests.items()}
            batches = _batches(_opened(path, stack), len(header), separator, encoding)
            return _passing(batches, header, checks)
    except InputError:
        raise
    except (pa.ArrowException, csv.Error, zipfile.BadZipFile, OSError, ValueError, LookupError):
        return None  # The reader of whole files is more forgiving, and explains more.


def _opened(path: Path, stack: ExitStack) -> Any:
    if zipfile.is_zipfile(path):
        archive = stack.enter_context(zipfile.ZipFile(path))
        (name,) = archive.namelist()
        return stack.enter_context(archive.open(name))
    return stack.enter_context(pa.input_stream(path))


def _batches(file: Any, width: int, separator: str, encoding: str | None) -> Iterator[Any]:
    from pyarrow import csv as arrow

    names = list(map(str, range(width)))
    reading = arrow.ReadOptions(
        column_names=names,
        skip_rows=1,
        block_size=_BLOCK,
        encoding=encoding or "utf8",
        use_threads=False,
    )
    types = arrow.ConvertOptions(column_types=dict.fromkeys(names, pa.string()))
    with arrow.open_csv(file, reading, arrow.ParseOptions(delimiter=separator), types) as reader:
        yield from reader


def _passing(
    batches: Iterator[Any], header: list[str], checks: dict[int, Callable[[str], bool]]
) -> Grid:
    kept, numbers, first, rows = [], [], 2, 0
    seen: dict[int, dict[str, bool]] = {j: {} for j in checks}
    for batch in batches:
        passed = np.ones(len(batch), dtype=bool)
        for j, test in checks.items():
            encoded = pc.dictionary_encode(batch.column(j))
            cells = encoded.dictionary.to_pylist()
            seen[j] |= {cell: test(cell) for cell in cells if cell not in seen[j]}
            passed &= np.array([seen[j][cell] for cell in cells])[encoded.indices.to_numpy()]
        if passed.any():
            kept.append(batch.filter(pa.array(passed)))
            numbers.append(first + np.flatnonzero(passed))
            rows += len(kept[-1])
            check_shape(rows, len(header))
        first += len(batch)
    if not kept:
        j = min(seen, key=lambda j: any(seen[j].values()))
        examples = listed(list(map(quoted, seen[j])), most=12)
        raise InputError(f"no row passes where=: column {quoted(header[j])} holds {examples}")
    columns = [as_text(cells.combine_chunks()) for cells in pa.Table.from_batches(kept).columns]
    return Grid(columns, header, index=np.concatenate(numbers))
