"""XTbML, the format of the Society of Actuaries' mortality tables."""

import re
from typing import Any

from lxml import etree

from analytic._core import InputError
from simlongevity._reading.formats.grid import Grid, columns_of

_MORTALITY = re.compile(r"mortality|life|cso", re.IGNORECASE)
_FACTORS = re.compile(
    r"(?i)\bfactors?\b|^(?!.*\b(with|using|projected)\b).*\b(improvement|scale)\b"
)
_LAST_BIRTHDAY = re.compile(r"\bALB\b|(?i:basis: age last birthday)")


def read_xtbml(text: str) -> list[Grid]:
    """Return each table of mortality by age, or by age and year. Select parts are left out."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, encoding="utf-8")
    try:
        root = etree.fromstring(text.strip().encode("utf-8", "replace"), parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"the XTbML is damaged: {error.msg}") from None
    name, content = _text(root, ".//{*}TableName"), _text(root, ".//{*}ContentType")
    if content and not _MORTALITY.search(content):
        raise InputError(f"{name!r} is a table of {content!r}, not of mortality")
    if _FACTORS.search(name):
        raise InputError(f"{name!r} is a table of factors for other tables, and not of mortality")
    tables = root.findall("{*}Table")
    ultimate = [table for table in tables if _axes(table) in (["age"], ["age", "year"])]
    if not ultimate:
        if any(_is_select(table) for table in tables):
            raise InputError(
                f"{name!r} is a select table with no ultimate part: its rates depend on the time "
                "since selection, and not on age alone"
            )
        raise InputError(f"{name!r} holds no rates by age")
    grids = [_grid(table, name, content, alone=len(ultimate) == 1) for table in ultimate]
    if len(ultimate) < len(tables):
        for grid in grids:
            grid.notes.append("The select part was left out, and the ultimate rates were read.")
    return grids


def _text(element: Any, path: str) -> str:
    return " ".join((element.findtext(path) or "").split())


def _definitions(table: Any) -> list[Any]:
    """Return the axes that vary. An ultimate part may name a duration that has one value."""
    axes = table.findall("{*}MetaData/{*}AxisDef")
    return axes[:1] + [
        axis
        for axis in axes[1:]
        if _text(axis, "{*}MinScaleValue") != _text(axis, "{*}MaxScaleValue")
    ]


def _axes(table: Any) -> list[str]:
    names = []
    for axis in _definitions(table):
        name, lowest = _text(axis, "{*}AxisName").lower(), _text(axis, "{*}MinScaleValue")
        is_calendar = name == "year" and re.fullmatch(r"\d{4}", lowest)
        names.append(name if name == "age" or is_calendar else "duration")
    return names


def _is_select(table: Any) -> bool:
    return sorted(_axes(table)) == ["age", "duration"]


def _grid(table: Any, name: str, content: str, alone: bool) -> Grid:
    if _text(table, "{*}MetaData/{*}ScalingFactor") not in ("", "0"):
        raise InputError(f"{name!r} has a ScalingFactor other than 0, which is not supported")
    by_year = len(_axes(table)) == 2
    rows = []
    for cell in table.iterfind("{*}Values//{*}Y"):
        outer = [axis.get("t") for axis in cell.iterancestors("{*}Axis") if axis.get("t")]
        labels = [*outer, cell.get("t", "")]
        rows.append([*labels[: 1 + by_year], (cell.text or "").strip()])
    if not rows:
        raise InputError(f"{name!r} holds no values")
    measure = "lx" if content.lower() == "life table" else "qx"
    description = _text(table, "{*}MetaData/{*}TableDescription")
    return Grid(
        columns_of(rows),
        about=["Basis: age last birthday"] * bool(_LAST_BIRTHDAY.search(f"{name} {description}")),
        dated=False,
        header=["Age", "Year", measure] if by_year else ["Age", measure],
        title=name if alone else description or name,
        index=[" in ".join(row[:-1]) for row in rows],
        row_word="age",
    )
