"""The folder in which an unfinished job keeps its progress."""

import io
import json
import os
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from analytic._core import InputError
from simlongevity._files.atomic import whole_file, write_text
from simlongevity._files.formats import read_json, require_format, stamp, to_json

_RECORD = "job.json"


def folder_for(path: Path) -> Path:
    """Return the checkpoint folder of an output file."""
    return path.with_name(path.name + ".partial")


def is_unfinished(path: Path) -> bool:
    """Say whether a job that writes `path` has begun, and not ended."""
    return os.path.isfile(folder_for(path) / _RECORD)  # noqa: PTH113  (this never raises)


def unfinished_record(path: Path) -> dict[str, Any]:
    """Return what the unfinished job that writes `path` recorded; nothing if none has begun.

    Refuses to redo a finished job.
    """
    if is_unfinished(path):
        record = folder_for(path) / _RECORD
        data = read_json(record)
        require_format(data, "checkpoint", record)
        return data
    if path.exists() and path.stat().st_size:
        raise InputError(
            f"{path} is finished, and is kept. Nothing to resume: to replace it, run the job "
            "without resume=True (--resume)"
        )
    return {}


class Checkpoint:
    """Named sets of arrays, each stored whole and with a checksum."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def save(self, name: str, arrays: dict[str, Any]) -> None:
        """Store arrays under a name."""
        archive = io.BytesIO()  # on a full disk, older NumPy leaves a file's archive half open
        np.savez(archive, **arrays)
        with whole_file(self.folder / f"{name}.npz", self.folder) as temporary:
            temporary.write_bytes(archive.getbuffer())

    def load(self, name: str) -> dict[str, np.ndarray] | None:
        """Return what was stored under a name, or None if it is missing or damaged."""
        try:
            with (self.folder / f"{name}.npz").open("rb") as file, np.load(file) as stored:
                return dict(stored)
        except (FileNotFoundError, ValueError, EOFError, zipfile.BadZipFile):
            return None


@contextmanager
def checkpoint(path: Path, job: dict[str, Any], resume: bool) -> Iterator[Checkpoint]:
    """Hold the checkpoint of the job that writes `path`, and remove it once the job succeeds.

    Only the same `job` is resumed. Its versions may differ, but for ``engine_version``: a digest
    of its first results, ``first_block``, speaks for the others.
    """
    from filelock import FileLock, Timeout

    folder = folder_for(path)
    record = folder / _RECORD
    wanted = json.loads(to_json(job))
    debris = (item.name == "lock" or item.suffix == ".tmp" for item in folder.glob("*"))
    if folder.exists() and not (folder.is_dir() and (record.is_file() or all(debris))):
        raise InputError(f"{folder} is in the way, and is not simlongevity's own: move it")
    folder.mkdir(exist_ok=True)
    try:
        lock = FileLock(folder / "lock").acquire(blocking=False)
    except Timeout:
        raise InputError(f"another job is writing {path} right now") from None
    with lock:
        if record.is_file():
            _require_same_job(path, wanted, resume)
        else:
            write_text(record, to_json(stamp("checkpoint") | wanted), folder)
        for leftover in folder.glob(".*.tmp"):
            leftover.unlink()
        yield Checkpoint(folder)
        for part in folder.glob("*.npz"):
            part.unlink()
    shutil.rmtree(folder)


def _require_same_job(path: Path, wanted: dict[str, Any], resume: bool) -> None:
    stored, remedy = unfinished_record(path), f"remove {folder_for(path)} to start afresh"
    if stored.get("engine_version") != wanted.get("engine_version"):
        raise InputError(
            f"cannot resume: release {stored.get('package_version')} began this job, and a seed "
            f"now gives other runs. Its files are kept: finish it with that release, or {remedy}"
        )
    if not resume:
        raise InputError(
            f"an unfinished job is here: finish it with resume=True (--resume), or {remedy}"
        )
    for key in sorted(wanted | stored, key=lambda key: key == "first_block"):
        value = wanted.get(key)
        if stored.get(key) == value or key == "format" or key.endswith("_version"):
            continue
        change = f"the {key} differs"
        if key == "first_block":
            change = "the model's code, a package version or the processor gives other runs"
        elif isinstance(value, int | float | str):
            change += f" ({stored.get(key)} then, {value} now)"
        raise InputError(f"cannot resume: {change}. Repeat the same job, or {remedy}")
