"""Keeping an experiment's replicates: in a checkpoint while it runs, and then in a Parquet file."""

from __future__ import annotations

import json
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from analytic._core import InputError
from simlongevity._files import (
    Checkpoint,
    checkpoint,
    is_format,
    is_unfinished,
    require_format,
    require_ours,
    stamp,
    to_json,
    unfinished_record,
    whole_file,
)
from simlongevity._runtime import Seed, choose_seed
from validation._experiment.result import Experiment
from validation._experiment.tables import TEXTS, Key, Part, parted


class Store:
    """The parts that are done. With a checkpoint, each is written as it comes."""

    def __init__(self, seed: int, path: Path | None = None, kept: Checkpoint | None = None) -> None:
        self.seed, self._path, self._kept = seed, path, kept
        self.parts: list[Part] = []

    def add(self, parts: Sequence[Part]) -> None:
        """Keep more parts."""
        self.parts += parts
        for key, columns in parts if self._kept else ():
            plain = {k: v.astype(str) if k in TEXTS else v for k, v in columns.items()}
            self._kept.save(secrets.token_hex(8), {"key": np.array(key), **plain})  # type: ignore[union-attr]

    def reload(self) -> None:
        """Take up what the checkpoint holds. A damaged part is made again."""
        assert self._kept is not None
        for file in sorted(self._kept.folder.glob("*.npz")):
            if stored := self._kept.load(file.stem):
                key, rows = tuple(stored.pop("key").tolist()), stored["replicate"]
                if not self.done(key, rows.max() + 1)[rows].any():
                    columns = {k: v.astype(object) if k in TEXTS else v for k, v in stored.items()}
                    self.parts.append(Part(key, columns))

    def done(self, key: Key, n: int) -> np.ndarray:
        """Say which of the first `n` replicates an estimator has seen in a cell."""
        rows = [part.columns["replicate"] for part in self.parts if part.key == key]
        return np.isin(np.arange(n), np.concatenate([np.empty(0, int), *rows]))

    def require_same(self, first: Part) -> None:
        """Refuse to go on if the first replicate, made again, is not what it was."""
        old = next(
            p.columns for p in self.parts if p.key == first.key and 0 in p.columns["replicate"]
        )
        rows, new = old["replicate"] == 0, first.columns
        if old["error"][rows][0] and new["error"][0]:
            return
        if rows.sum() != len(new["estimate"]) or not all(
            np.allclose(old[name][rows], new[name], rtol=1e-6, atol=0, equal_nan=True)
            for name in ("estimate", "low", "high", "p_value", "true")
        ):
            raise InputError(
                f"cannot resume: the first replicate of {', '.join(filter(None, first.key))} is "
                "not what it was. Its truth, design or estimator has changed, the estimator draws "
                f"unseeded random numbers, or this release draws others. The files of {self._path} "
                "are kept: use another name for what has changed, or another path"
            )

    def require_within(self, keys: Sequence[Key], n: int) -> None:
        """Refuse an experiment that would drop some of what is stored."""
        for key, columns in self.parts:
            if key not in keys or columns["replicate"].max() >= n:
                names = ", ".join(filter(None, key))
                raise InputError(
                    f"cannot resume: {self._path} holds replicates of {names} "
                    "that this experiment leaves out. Ask for at least as much, or use another path"
                )

    def finish(self, result: Experiment) -> None:
        """Write the whole table."""
        if self._path is None:
            return
        import pyarrow as pa
        import pyarrow.parquet

        about = stamp("experiment") | {"seed": self.seed, "confidence": result.confidence}
        table = pa.Table.from_pandas(result.replicates, preserve_index=False)
        with whole_file(self._path, is_ours=_is_ours) as temporary, temporary.open("wb") as file:
            described = table.replace_schema_metadata({"simlongevity": to_json(about)})
            pyarrow.parquet.write_table(described, file)


@contextmanager
def opened(path: str | PathLike[str] | None, seed: Seed, resume: bool) -> Iterator[Store]:
    """Hold the store of an experiment, with what is done already if it is to resume."""
    if path is None:
        if resume:
            raise InputError("resume needs the path of the experiment to go on with")
        yield Store(choose_seed(seed))
        return
    path = Path(path)
    if path.suffix.lower() == ".csv":
        raise InputError("path is a Parquet file; for CSV, call result.replicates.to_csv")
    require_ours(path, _is_ours)
    earlier = read_experiment(path) if resume and path.is_file() and path.stat().st_size else None
    stored: Any = (
        unfinished_record(path).get("seed") if is_unfinished(path) else earlier and earlier.seed
    )
    chosen = stored if seed is None and resume and stored is not None else choose_seed(seed)
    if earlier and not is_unfinished(path) and chosen != stored:
        raise InputError(f"cannot resume: the seed differs ({stored} then, {chosen} now)")
    with checkpoint(path, {"job": "experiment", "seed": chosen}, resume) as kept:
        store = Store(chosen, path, kept)
        if earlier and earlier.seed == chosen:
            store.parts += parted(earlier.replicates)
        store.reload()
        yield store


def _about(path: Path) -> Any:
    import pyarrow.parquet

    with path.open("rb") as file:
        metadata = pyarrow.parquet.read_schema(file).metadata or {}
    return json.loads(metadata.get(b"simlongevity", "null"))


def _is_ours(path: Path) -> bool:
    return is_format(_about(path), "experiment")


def read_experiment(path: str | PathLike[str]) -> Experiment:
    """Read the replicates that `experiment` wrote. Their data cannot be made again from a file."""
    import pyarrow.parquet

    path = Path(path)
    try:
        about = _about(path)
        require_format(about, "experiment", path)
        with path.open("rb") as file:
            table = pyarrow.parquet.read_table(file).to_pandas()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path} as an experiment: {error}") from None
    return Experiment(table, about["seed"], about["confidence"])
