"""Model files: plain JSON of laws' names and numbers, so that reading one never runs code."""

from dataclasses import fields, is_dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from analytic._core import InputError
from analytic._laws import STORED, left_at_default, stored_name
from analytic._model import Model, require_model
from simlongevity._files.atomic import require_ours, write_text
from simlongevity._files.formats import is_format, read_json, require_format, stamp, to_json

_OWN = "own"  # a user's law, which is recorded but cannot be rebuilt


def describe_model(model: Model) -> dict[str, Any]:
    """Return a model as plain data."""
    return {
        "births": _describe_law(model.births),
        "lifespan": _describe_law(model.lifespan),
        "entry_age": model.entry_age,
        "min_lifespan": model.min_lifespan,
    }


def _describe_law(law: Any) -> dict[str, Any]:
    name = stored_name(law)
    if name is None:
        state = {
            key: value.tolist() if hasattr(value, "tolist") else value
            for key, value in getattr(law, "__dict__", {}).items()
        }
        plain = {k: v for k, v in state.items() if isinstance(v, int | float | str | None)}
        return {"law": _OWN, "class": type(law).__qualname__, "state": plain}
    kept = [f.name for f in fields(law) if f.init and f.name not in left_at_default(law)]
    return {"law": name} | {key: _describe_field(getattr(law, key)) for key in kept}


def _describe_field(value: Any) -> Any:
    if isinstance(value, Model):
        return describe_model(value)
    if isinstance(value, np.ndarray):
        return np.where(np.isnan(value), None, value).tolist()  # type: ignore[call-overload]
    if isinstance(value, tuple) and any(isinstance(item, Model) for item in value):
        return [describe_model(item) for item in value]
    is_law = is_dataclass(value) or hasattr(value, "cumulative_hazard")
    return _describe_law(value) if is_law else value


def has_own_law(data: Any) -> bool:
    """Say whether a described model holds a user's law."""
    if isinstance(data, list):
        return any(map(has_own_law, data))
    return isinstance(data, dict) and (
        data.get("law") == _OWN or any(map(has_own_law, data.values()))
    )


def build_model(data: Any) -> Model:
    """Return the model that `describe_model` described."""
    if not isinstance(data, dict) or not STORED.keys() <= data.keys():
        raise InputError("the model needs births and lifespan")
    unknown = sorted(data.keys() - {field.name for field in fields(Model)})
    if unknown:
        raise InputError(f"a model has no field {unknown[0]!r}")
    return Model(**data | {part: _build_law(part, data[part]) for part in STORED})


def _build_law(part: str, data: Any) -> Any:
    values = dict(data) if isinstance(data, dict) else {}
    name = values.pop("law", None)
    if name == _OWN:
        raise InputError(f"its {part} law, {values.get('class')}, is a user's own class")
    if not isinstance(name, str) or name not in STORED[part]:
        known = ", ".join(map(repr, STORED[part]))
        raise InputError(
            f"the law of {part} must be one of {known}, not {name!r}. A law of your own must be "
            "registered first, by register_law (--plugin)"
        )
    values = {key: _build_field(part, value) for key, value in values.items()}
    try:
        return STORED[part][name](**values)
    except TypeError:
        wanted = ", ".join(field.name for field in fields(STORED[part][name]))
        raise InputError(f"the law {name} takes {wanted}, not {', '.join(values)}") from None


def _build_field(part: str, value: Any) -> Any:
    if isinstance(value, dict):
        return _build_law(part, value) if "law" in value else build_model(value)
    if isinstance(value, list):
        return tuple(_build_field(part, item) for item in value)
    return value


def require_model_destination(path: Path) -> None:
    """Refuse a path that holds anything but a model file."""
    require_ours(path, _is_model_file)


def _is_model_file(path: Path) -> bool:
    return is_format(read_json(path), "model")


def save_model(model: Model, path: str | PathLike[str]) -> None:
    """Write a model of named laws as JSON. Only an earlier model file is ever replaced.

    Example:
        >>> import simlongevity as sl
        >>> sl.save_model(sl.published_model(), "model.json")
        >>> sl.load_model("model.json") == sl.published_model()
        True
    """
    require_model(model)
    described = describe_model(model)
    if has_own_law(described):
        raise InputError(
            "a model file can name only built-in laws, and laws of lifespan that register_law has "
            "named; pickle any other model"
        )
    text = to_json(stamp("model") | {"model": described}) + "\n"
    write_text(Path(path), text, is_ours=_is_model_file)


def load_model(path: str | PathLike[str]) -> Model:
    """Read the model from a model file, or from the JSON results of a study, fit or forecast.

    Example:
        >>> import simlongevity as sl
        >>> sl.save_model(sl.published_model(entry_age=60), "model.json")
        >>> sl.load_model("model.json").entry_age
        60.0
    """
    path = Path(path)
    data = read_json(path)
    require_format(data, "results" if is_format(data, "results") else "model", path)
    try:
        return build_model(data.get("model"))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
