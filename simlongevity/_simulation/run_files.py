"""Run files: the holders of many runs, as Parquet or CSV, with the job that made them.

Parquet keeps the job in its metadata. CSV keeps it in the first row of a fourth column, `about`,
so that the file stays a plain table that any program can read. The columns population and draw
follow where the runs have them.
"""

from __future__ import annotations

import json
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from analytic._core import InputError, When, number, one_of, window
from analytic._model import Model
from simlongevity._files import (
    Checkpoint,
    build_model,
    checkpoint,
    has_own_law,
    is_format,
    require_format,
    require_ours,
    stamp,
    to_json,
    unfinished_record,
    whole_file,
)
from simlongevity._reading import read_table
from simlongevity._runtime import Seed, checked_jobs, require_memory, track
from simlongevity._simulation.engines import Block, Drawn
from simlongevity._simulation.holder_tables import people_of
from simlongevity._simulation.job import Job
from simlongevity._simulation.origin import Origin
from simlongevity._simulation.runs import Runs, require_runs

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("run", "born", "died")
_LABELS = ("population", "draw")
_CSV_HEADER = b"run,born,died,about"
_LONGEST_ROW = 2**28  # bytes
_BYTES_A_HOLDER = {".parquet": 18, ".csv": 45}


def save_runs(runs: Runs, path: str | PathLike[str]) -> None:
    """Write runs to a .parquet or .csv file. Only an earlier run file is ever replaced.

    Example:
        >>> import simlongevity as sl
        >>> runs = sl.simulate(sl.published_model(), 2000, 2019, n=10, seed=1)
        >>> sl.save_runs(runs, "runs.csv")
        >>> sl.read_runs("runs.csv") == runs
        True
    """
    require_runs(runs)
    path = _destination(path)
    about = (
        runs.provenance
        | runs.origin.record()
        | {"start": runs.start, "end": runs.end, "n": len(runs)}
    )
    drawn = Drawn(runs.crowd, runs.origin.population, runs.draw)
    if runs.draw is not None:
        about.setdefault("draws", int(runs.draw.max(initial=0)) + 1)
    with whole_file(path, is_ours=_is_run_file) as temporary:
        _write(temporary, path.suffix, [drawn], about, runs.entry_age, len(runs.crowd.born))


def simulate_to_file(
    model: Model,
    start: When,
    end: When,
    n: int,
    path: str | PathLike[str],
    *,
    seed: Seed = None,
    method: str = "marked",
    n_jobs: int = 1,
    resume: bool = False,
    given: Any = None,
    top: int = 1,
) -> dict[str, Any]:
    """Write the runs of `simulate` to a .parquet or .csv file, in memory that does not grow with n.

    Blocks go to the folder ``PATH.partial``, and `path` appears only when it is whole. Until then
    the job needs disk space for both.

    Args:
        model, start, end, n, seed, method, n_jobs, given, top: As in `simulate`.
        path: The file to write.
        resume: Finish a broken job, with the same result as an unbroken one. A job with another
            model, window, size, seed or method is refused; no seed means the broken job's own.

    Returns:
        What the file records: the model, seed, versions and number of holders.

    Example:
        >>> import simlongevity as sl
        >>> about = sl.simulate_to_file(sl.published_model(), 2000, 2019, 100, "a.parquet", seed=1)
        >>> about["holders"] == len(sl.read_runs("a.parquet").holders())
        True
    """
    checked_jobs(n_jobs)
    path = _destination(path)
    if resume:
        begun = unfinished_record(path)
        seed = begun.get("seed") if seed is None else seed
    job = Job(model, start, end, n, seed, method, given, top)
    needed = job.n * job.source.people_per_run * _BYTES_A_HOLDER[path.suffix.lower()]
    if needed > 2 * (free := shutil.disk_usage(path.parent).free):
        raise InputError(
            f"n = {job.n:,} runs would fill about {needed / 1e9:,.1f} GB of disk, and "
            f"{free / 1e9:,.1f} GB are free. summarise (simulate without --out) stores no runs."
        )
    with checkpoint(path, job.record() | {"task": "runs"}, resume) as store:
        holders, missing = 0, []
        for index in job.blocks:
            if (stored := store.load(str(index))) is None:
                missing.append(index)
            else:
                holders += len(stored["born"])
        for index, drawn in zip(missing, job.simulate(missing, n_jobs), strict=True):
            labels = {k: v for k, v in zip(_LABELS, drawn[1:], strict=True) if v is not None}
            store.save(str(index), drawn.block._asdict() | labels)
            holders += len(drawn.block.born)
        blocks = track(_stored_blocks(store, job), "Writing", len(job.blocks))
        with whole_file(path, store.folder, is_ours=_is_run_file) as temporary:
            about = _write(temporary, path.suffix, blocks, job.provenance(), job.entry_age, holders)
    return about


def _stored_blocks(store: Checkpoint, job: Job) -> Iterator[Drawn]:
    for index in job.blocks:
        stored = store.load(str(index))
        if stored is None:
            yield job.block(index)
        else:
            yield Drawn(Block(*(stored[name] for name in Block._fields)), *map(stored.get, _LABELS))


def _destination(path: str | PathLike[str]) -> Path:
    path = Path(path)
    one_of("the ending of a run file", path.suffix.lower(), _BYTES_A_HOLDER)
    require_ours(path, _is_run_file)
    return path


def _is_run_file(path: Path) -> bool:
    return is_format(about_runs(path), "runs")


def _write(
    path: Path, suffix: str, blocks: Iterable[Drawn], job: dict, entry_age: float, holders: int
) -> dict[str, Any]:
    import pyarrow as pa
    import pyarrow.csv
    import pyarrow.parquet

    about = stamp("runs") | job | {"entry_age": entry_age, "holders": holders}
    text = to_json(about, indent=None)
    schema = pa.schema([("run", pa.int64()), ("born", pa.float64()), ("died", pa.float64())])
    as_csv, first_run = suffix.lower() == ".csv", 0
    more = {"about": as_csv, "population": "names" in job, "draw": "draws" in job}
    for name in filter(more.get, more):
        schema = schema.append(pa.field(name, pa.string() if name == "about" else pa.int64()))
    with path.open("wb") as file:
        if as_csv:
            file.write(",".join(schema.names).encode() + b"\n")
            options = pyarrow.csv.WriteOptions(include_header=False)
            writer = pyarrow.csv.CSVWriter(file, schema, write_options=options)
        else:
            schema = schema.with_metadata({"simlongevity": text})
            writer = pyarrow.parquet.ParquetWriter(file, schema, use_dictionary=["run"])
        with writer:
            note = pa.array([text])
            for (counts, born, died), population, draw in blocks:
                columns = [(first_run + np.arange(len(counts))).repeat(counts), born, died]
                first_run += len(counts)
                if as_csv and len(born):
                    columns.append(
                        pa.concat_arrays([note, pa.nulls(len(born) - len(note), pa.string())])
                    )
                    note = note[:0]
                columns += [] if population is None else [population]
                columns += [] if draw is None else [draw.repeat(counts)]
                if len(born):
                    writer.write_table(pa.table(columns, schema=schema))
            if as_csv and len(note):  # no run has a holder
                writer.write_table(
                    pa.table(
                        [note if k == "about" else [None] for k in schema.names], schema=schema
                    )
                )
    return about


def _is_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"


def about_runs(path: Path) -> Any:
    """Return the job that a file records, or None for another program's file."""
    if _is_parquet(path):
        import pyarrow.parquet

        return json.loads(
            (pyarrow.parquet.read_schema(path).metadata or {}).get(b"simlongevity", "null")
        )
    cells = _first_row(path).rstrip().split(b",", 3)  # Python's csv refuses a long cell
    if len(cells) < 4 or not cells[3].startswith(b'"{'):
        return None
    return json.loads(cells[3][1 : cells[3].rindex(b'"')].replace(b'""', b'"'))


def _first_row(path: Path) -> bytes:
    """Return the line after our header, or nothing. With a life table it can take megabytes."""
    with path.open("rb") as file:
        is_ours = file.readline(100).startswith(_CSV_HEADER)
        return file.readline(_LONGEST_ROW) if is_ours else b""


def read_runs(
    path: str | PathLike[str],
    start: When | None = None,
    end: When | None = None,
    *,
    n: int | None = None,
    entry_age: float | None = None,
) -> Runs:
    """Read a run file, or another simulator's table with the columns run, born and died.

    Args:
        path: The file.
        start, end, n, entry_age: As in `Runs.from_holders`. Our own files record them; another
            simulator's need at least `start` and `end`.

    Example:
        >>> from pathlib import Path
        >>> import simlongevity as sl
        >>> _ = Path("theirs.csv").write_text("run,born,died\\n0,1885,2002\\n0,1890,2006\\n")
        >>> sl.read_runs("theirs.csv", 2000, 2005).age_at(2003)
        array([113.])
    """
    path = Path(path)
    try:
        require_memory(
            10 * path.stat().st_size,
            f"reading {path}",
            "Read it in parts with pyarrow, or reduce the runs as they come with summarise.",
        )
        about = about_runs(path)
        frame = _table(path, ours=about is not None)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot read {path}: {getattr(error, 'strerror', None) or error}"
        ) from None
    if about is None:
        if start is None or end is None:
            raise InputError(
                f"{path} does not record its window: give start and end (--start, --end)"
            )
        return Runs.from_holders(frame, start, end, n=n, entry_age=entry_age or 0.0)
    require_format(about, "runs", path)
    if not {"start", "end", "n", "entry_age", "holders"} <= about.keys():
        raise InputError(f"{path} is damaged: its record of the job is incomplete")
    frame = frame if about["holders"] else frame[:0]
    if len(frame) != about["holders"]:
        raise InputError(
            f"{path} is not whole: it has {len(frame):,} of {about['holders']:,} holders"
        )
    start, end = window(
        about["start"] if start is None else start, about["end"] if end is None else end
    )
    if start < about["start"] or end > about["end"]:
        raise InputError(
            f"{path} covers {about['start']:g} to {about['end']:g}, not {start:g} to {end:g}"
        )
    origin, entry_age = Origin.from_record(about), number("entry_age", about["entry_age"])
    block, rows = people_of(
        frame, start, end, about["n"], entry_age, None if origin.names else origin.top
    )
    if origin.names:
        origin = replace(origin, population=frame["population"].to_numpy(dtype=np.intp)[rows])
    if "draws" in about:
        draw = np.full(about["n"], -1)  # a run with no row does not say
        draw[frame["run"].to_numpy(dtype=np.intp)] = frame["draw"]
        origin = replace(origin, draw=draw)
    known = "model" in about and not has_own_law(about["model"])
    return Runs(
        block, start, end, entry_age, build_model(about["model"]) if known else None, about, origin
    )


def _table(path: Path, ours: bool) -> pd.DataFrame:
    import pyarrow.csv
    import pyarrow.parquet

    if _is_parquet(path):
        frame = pyarrow.parquet.read_table(path).to_pandas()
    elif ours:
        options = pyarrow.csv.ConvertOptions(
            include_columns=_COLUMNS + _LABELS, include_missing_columns=True
        )
        blocks = pyarrow.csv.ReadOptions(block_size=2**20 + len(_first_row(path)))
        frame = pyarrow.csv.read_csv(path, blocks, convert_options=options).to_pandas()
    else:
        frame = read_table(path)
    return frame.rename(columns=lambda name: str(name).strip().lower())
