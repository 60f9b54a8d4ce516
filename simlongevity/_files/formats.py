"""Format names and versions, and strict JSON."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from analytic._core import InputError
from simlongevity._version import __version__

# A change that an older release would misread needs a new version here, a migration in
# `require_format`, and a stored example in tests/data/formats.
VERSIONS = {"model": 1, "runs": 1, "results": 1, "checkpoint": 1, "folder": 1, "experiment": 1}

_LARGEST_JSON = 2**28  # bytes


def stamp(kind: str) -> dict[str, Any]:
    """Return the fields that open every stored object."""
    return {
        "format": f"simlongevity.{kind}",
        "format_version": VERSIONS[kind],
        "package_version": __version__,
    }


def is_format(data: Any, kind: str) -> bool:
    """Say whether stored data claims to be of this kind."""
    return isinstance(data, dict) and data.get("format") == f"simlongevity.{kind}"


def require_format(data: Any, kind: str, path: Path) -> None:
    """Refuse stored data of another kind, or from a later release."""
    if not is_format(data, kind):
        raise InputError(f"{path} is not a simlongevity {kind} file")
    if (version := data.get("format_version")) != VERSIONS[kind]:
        remedy = ": upgrade simlongevity" if isinstance(version, int) else ""
        raise InputError(
            f"{path} has format version {version!r}, and this release reads the number "
            f"{VERSIONS[kind]}{remedy}"
        )


def read_json(path: Path) -> Any:
    """Read a JSON file, in UTF-8, -16 or -32."""
    try:
        if path.stat().st_size > _LARGEST_JSON:
            raise InputError(f"{path} is too large to be a simlongevity JSON file")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        raise InputError(f"{path} is not JSON: {error}") from None
    except (UnicodeDecodeError, RecursionError):
        raise InputError(f"{path} is not JSON text") from None
    except ValueError:
        raise InputError(f"{path} holds a number with too many digits") from None


def to_json(data: Any, indent: int | None = 2) -> str:
    """Return strict JSON: tables become lists of rows, and NaN and infinity become null."""
    return json.dumps(_plain(data), indent=indent, allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return _plain(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "to_dict"):
        return _plain((value.reset_index() if value.index.name else value).to_dict("records"))
    return value
