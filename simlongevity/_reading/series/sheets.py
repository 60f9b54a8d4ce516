"""The rectangles of all of a file's sheets, or of the sheet and the cells that the user names."""

import re
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa

from analytic._core import InputError
from simlongevity._reading.formats import TEXT, Grid, as_text, column_letters, grids_of, matches
from simlongevity._reading.log import ReadingLog, listed, option, quoted
from simlongevity._reading.series.rectangles import NUMBER, Rectangle, rectangles_of
from simlongevity._reading.tables import Filters, named_sheet

_RANGE = r"(?:'?(.+?)'?!)?\$?([A-Z]{1,3})\$?(\d+):\$?([A-Z]{1,3})\$?(\d+)"


@dataclass(frozen=True)
class Place:
    """Where in a file a table is; None leaves it to the file. See `read_life_table`."""

    sheet: str | int | None = None
    cells: str | None = None
    age_column: str | int | None = None
    where: Any = None
    encoding: str | None = None


def rectangles_in(source: Any, place: Place, log: ReadingLog) -> list[Rectangle]:
    """Return the rectangles, each with all that the file says of it among its titles."""
    grids = grids_of(source, place.encoding, Filters.of(None, place.where).tests())
    if not grids:
        raise InputError("the file holds no table")
    corners = place.cells and re.fullmatch(_RANGE, str(place.cells).strip(), re.IGNORECASE)
    if place.cells is not None and not corners:
        raise InputError(f"cells must be a range such as 'A2:D113', not {place.cells!r}")
    sheet = (corners and corners[1]) or place.sheet
    chosen = [grid for grid in grids if not grid.hidden] or grids
    if sheet is not None:
        chosen = [grids[named_sheet(grids, sheet)]]
    found, refusals = [], []
    for grid in chosen:
        try:
            part, above = _cropped(grid, *corners.groups()[1:]) if corners else (grid, [])
            rectangles = rectangles_of(part, place.age_column)
        except InputError as error:
            refusals.append(
                f"sheet {quoted(grid.title)}: {error}" if len(grids) > 1 else str(error)
            )
            continue
        for rectangle in rectangles:
            far = [*above, grid.title, *grid.about, *_descriptions(grid, grids), log.label]
            rectangle.titles = list(filter(None, rectangle.titles + far))
        found += rectangles
    if not found:
        sheets = f" The sheets are {listed([quoted(grid.title) for grid in grids])}."
        reason = refusals[0] if refusals else f"no numbers stand by ages; give {option('cells')}"
        raise InputError(reason + (f".{sheets}" if len(grids) > 1 else ""))
    return found


def _descriptions(grid: Grid, grids: list[Grid]) -> list[str]:
    """Return what a sheet of contents says beside this sheet's name."""
    found = []
    for other in grids[:2]:
        if other is not grid and grid.title and len(other.columns) > 1:
            names, texts = (as_text(cells[:200]).to_pylist() for cells in other.columns[:2])
            found += [text for name, text in zip(names, texts, strict=True) if name == grid.title]
    return found


def _cropped(grid: Grid, left: str, top: str, right: str, bottom: str) -> tuple[Grid, list[str]]:
    """Return a grid that is blank outside a range, and the lines of text just above the range."""
    letters = [column_letters(j) for j in range(len(grid.columns))]
    first, stop = max(int(top) - grid.first_row, 0), int(bottom) - grid.first_row + 1
    if left.upper() not in letters or not first < min(stop, len(grid.columns[0])):
        raise InputError(f"there are no cells in {left}{top}:{right}{bottom}")
    last = letters.index(right.upper()) if right.upper() in letters else len(letters) - 1
    inside = range(letters.index(left.upper()), last + 1)
    lines = []
    for i in range(first - 1, max(first - 6, -1), -1):
        cells = pa.array([as_text(grid.columns[j][i : i + 1])[0] for j in inside], TEXT)
        if matches(cells, NUMBER).any():
            break
        lines.append(" ".join(filter(None, cells.to_pylist())))
    blank = pa.repeat(pa.scalar("", TEXT), min(stop, len(grid.columns[0])))
    columns = [
        pa.concat_arrays([blank[:first], as_text(cells[first:stop])]) if j in inside else blank
        for j, cells in enumerate(grid.columns)
    ]
    return replace(grid, columns=columns), lines
