"""How a worker's result reaches its parent: in a message too short to be torn.

The workers share one pipe. If one were killed halfway through a long message, by Ctrl-C or for
lack of memory, the parent would wait for the rest for ever. So a long result goes into a
temporary file, which the parent reads and deletes as soon as its name arrives.
"""

import os
import pickle
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_LONGEST_MESSAGE = 3000  # bytes; Linux writes up to 4,096 to a pipe whole or not at all


@dataclass(frozen=True)
class Parcel:
    """A packed result, which turns into ``unpack(contents)`` when it is unpickled."""

    unpack: Callable[[Any], Any]
    contents: bytes | str

    def __reduce__(self) -> tuple[Callable[[Any], Any], tuple[bytes | str]]:
        return self.unpack, (self.contents,)


def packed(call: Callable[[], Any], mark: str) -> Parcel:
    """Run a call in a worker, and pack its result. `mark` names the worker's pool."""
    from joblib.externals.loky.backend.reduction import dumps

    pickled = dumps(call())
    if len(pickled) > _LONGEST_MESSAGE:
        with suppress(OSError):  # with no room for a file, the pipe must do
            return Parcel(_read_and_delete, _written(pickled, mark))
    return Parcel(pickle.loads, bytes(pickled))


def discard_unread(mark: str) -> None:
    """Delete the files that a pool's killed workers have left."""
    with suppress(OSError):
        for path in Path(tempfile.gettempdir()).glob(f"{_prefix(mark)}*"):
            path.unlink(missing_ok=True)


def _prefix(mark: str) -> str:
    return f"simlongevity-{mark}-"


def _written(pickled: bytes, mark: str) -> str:
    descriptor, name = tempfile.mkstemp(prefix=_prefix(mark))
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(pickled)
    except OSError:
        Path(name).unlink()
        raise
    return name


def _read_and_delete(name: str) -> Any:
    try:
        with Path(name).open("rb") as file:
            return pickle.load(file)
    finally:
        Path(name).unlink(missing_ok=True)
