"""An experiment's replicates: in parts while it runs, and then as one table."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from validation._experiment.cells import COLUMNS, Row

if TYPE_CHECKING:
    import pandas as pd

LABELS = ("truth", "design", "distortion", "estimator")
TEXTS = ("quantity", "error", "warning")
_ORDER = [*LABELS[:3], "replicate", "estimator", "quantity", "estimate", "low", "high", "true"]
Key = tuple[str, ...]


class Part(NamedTuple):
    """Some replicates of one estimator in one cell: its `LABELS`, and its other columns."""

    key: Key
    columns: dict[str, np.ndarray]

    @classmethod
    def of(cls, key: Key, rows: Sequence[Row]) -> Part:
        """Return the part that holds some rows."""
        columns = zip(COLUMNS, zip(*rows, strict=True), strict=True)
        return cls(key, {k: np.array(v, object if k in TEXTS else None) for k, v in columns})


def joined(parts: Iterable[Part], keys: Sequence[Key]) -> pd.DataFrame:
    """Return one table, in the order of `keys`. A failure gets a row for each quantity missed."""
    import pandas as pd

    by_key: dict[Key, list[dict[str, np.ndarray]]] = {key: [] for key in keys}
    for part in parts:
        by_key[part.key].append(part.columns)
    frames = []
    for key, own in by_key.items():
        frame = pd.DataFrame({name: np.concatenate([x[name] for x in own]) for name in COLUMNS})
        failed = frame["error"] != ""
        if failed.any() and not failed.all():
            names = frame.loc[~failed, ["quantity"]].drop_duplicates()
            missed = frame[failed].drop_duplicates("replicate").drop(columns="quantity")
            frame = pd.concat([frame[~failed], missed.merge(names, how="cross")])
        frame = frame.sort_values("replicate", kind="stable")
        frames.append(frame.assign(**dict(zip(LABELS, key, strict=True))))
    table = pd.concat(frames, ignore_index=True)
    table = table[[*_ORDER, "error", "stderr", "p_value", "warning"]]
    return table if any(key[2] for key in keys) else table.drop(columns="distortion")


def parted(table: pd.DataFrame) -> Iterator[Part]:
    """Yield the parts that `joined` would make a table of."""
    labelled = table if "distortion" in table else table.assign(distortion="")
    for key, frame in labelled.groupby(list(LABELS), sort=False):
        yield Part(tuple(key), {name: frame[name].to_numpy() for name in COLUMNS})
