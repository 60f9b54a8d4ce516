"""A report's page: one HTML file that needs nothing else. Its templates are in templates/."""

from __future__ import annotations

import base64
import math
import platform
from collections.abc import Callable
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from analytic._core import columns_of, html_table
from simlongevity._report import wording
from simlongevity._report.sections import Layout
from simlongevity._version import __version__

if TYPE_CHECKING:
    import pandas as pd

    from simlongevity._drawing import Picture

_MOST_ROWS = 2000  # the CSV file has them all
_PHONE_WIDTH = 38  # characters; a wider table is folded into lines there


def versions() -> dict[str, str]:
    """Return the versions of all that the numbers depend on."""
    libraries = {name: version(name) for name in ("numpy", "scipy", "pandas", "matplotlib")}
    return {"simlongevity": __version__, "Python": platform.python_version()} | libraries


def _cell(value: Any, pattern: str | Callable[[Any], str]) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if callable(pattern):
        return pattern(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if not pattern and isinstance(value, int):
        return f"{value:,}"
    if not pattern or math.isinf(value):
        return wording.digits(value)
    text = format(value, pattern)
    return f"−{text[1:]}" if text.startswith("-") else text


def _laid_out(frame: pd.DataFrame, layout: Layout) -> dict[str, Any]:
    """Return the chosen columns as HTML. Those that the table lacks are passed over."""
    frame = frame.reset_index() if any(frame.index.names) else frame
    chosen = {
        name: (entry, "") if isinstance(entry, str) else entry
        for name, entry in layout.items()
        if name in frame
    }
    shown = frame[list(chosen)].head(_MOST_ROWS)
    columns = [
        column._replace(heading=chosen[column.heading][0])
        for column in columns_of(shown, lambda name, value: _cell(value, chosen[name][1]))
    ]
    width = sum(2 + max(map(len, [*c.heading.split(), *c.cells])) for c in columns)
    return {
        "html": html_table(columns),
        "wide": width > _PHONE_WIDTH,
        "left_out": len(frame) - len(shown),
    }


def _source(picture: Picture) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(picture.files["svg"]).decode()


def render_page(package: str, template: str, **context: Any) -> str:
    """Fill a template from a package's folder templates/. All text is escaped.

    The template extends "base.html", and imports "kit.html" for tables and figures. Each function
    of `wording` is a filter.
    """
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(name) for name in (package, __package__)]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    words = (
        *(wording.chance, wording.date, wording.digits, wording.duration),
        *(wording.listed, wording.one_in, wording.p_value, wording.percent),
        *(wording.count, wording.p_cell),
    )
    environment.filters |= {function.__name__: function for function in words}
    environment.filters |= {"laid_out": _laid_out, "source": _source}
    environment.globals |= {function.__name__: function for function in words}
    environment.globals["versions"] = versions()
    return environment.get_template(template).render(context)
