"""Files that are written whole or not at all, and that never replace someone else's."""

import os
import secrets
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from analytic._core import InputError

# Says whether an existing file is our own output, of the kind that is about to be written.
Ownership = Callable[[Path], bool]


class DestinationError(InputError):
    """Output cannot go where it was asked to go."""


def require_ours(path: Path, is_ours: Ownership) -> None:
    """Refuse a destination that cannot be written, or that holds anything but our own output."""
    if not os.path.isdir(path.parent):  # noqa: PTH112  (Path.is_dir raises if access is denied)
        raise DestinationError(f"cannot write {path}: the folder {path.parent} does not exist")
    require_writable(path.parent, path)
    if not is_replaceable(path, is_ours):
        raise DestinationError(
            f"{path} exists and is not simlongevity's own output of this kind, so it is left "
            "alone: choose another name, or remove it"
        )


def require_writable(folder: Path, destination: Path) -> None:
    """Refuse a destination whose folder takes no new file. Only a trial can tell."""
    try:
        # Not `tempfile`, which on Windows may take a refusal for a taken name, and try for ever.
        trial = folder / f".{secrets.token_hex(8)}.tmp"
        os.close(os.open(trial, os.O_CREAT | os.O_EXCL | os.O_WRONLY))
        trial.unlink()
        with suppress(FileNotFoundError):
            destination.lstat()  # fails for a name that is too long
    except OSError as error:
        raise DestinationError(f"cannot write {destination}: {error.strerror}") from None


def is_replaceable(path: Path, is_ours: Ownership) -> bool:
    """Say whether a path is free, or holds an empty file or one of ours."""
    if not os.path.lexists(path):
        return True
    try:
        plain = path.is_file() and not path.is_symlink()
        return plain and (path.stat().st_size == 0 or is_ours(path))
    except (ValueError, OSError):
        return False


@contextmanager
def whole_file(
    path: Path, scratch: Path | None = None, *, is_ours: Ownership | None = None
) -> Iterator[Path]:
    """Yield a temporary path, which takes the place of `path` only if the block succeeds.

    Args:
        path: The destination.
        scratch: A folder on the same disk for the temporary file, which the caller keeps clean.
        is_ours: If given, `path` is checked by `require_ours` before the block, and again just
            before it is replaced.
    """
    if is_ours:
        require_ours(path, is_ours)
    prefix = f".{zlib.crc32(os.fsencode(path.name)):08x}"
    if scratch is None:
        _clear_leftovers(path.parent, prefix)
    temporary = (scratch or path.parent) / f"{prefix}-{os.getpid()}-{secrets.token_hex(4)}.tmp"
    try:
        yield temporary
        sync(temporary)
        if is_ours:
            require_ours(path, is_ours)
        temporary.replace(path)
        sync_folder(path.parent)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(
    path: Path, text: str, scratch: Path | None = None, *, is_ours: Ownership | None = None
) -> None:
    """Write a whole text file in UTF-8. The other arguments are those of `whole_file`."""
    with whole_file(path, scratch, is_ours=is_ours) as temporary:
        temporary.write_text(text, encoding="utf-8")


def sync(path: Path) -> None:
    """Wait until a file's contents are on the disk."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def sync_folder(folder: Path) -> None:
    """Wait until a folder's list of names is on the disk, on systems that offer this."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _clear_leftovers(folder: Path, prefix: str) -> None:
    """Remove the temporary files that killed processes were writing for the same destination."""
    for leftover in folder.glob(f"{prefix}-*-*.tmp"):
        import psutil

        writer = leftover.name.split("-")[1]
        if writer.isdecimal() and not psutil.pid_exists(int(writer)):
            leftover.unlink(missing_ok=True)
