"""From a list of sections to a folder with a page, tables, figures and results."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analytic._core import InputError
from simlongevity._drawing import FORMATS, Picture, picture
from simlongevity._report.folder import require_free, write_folder
from simlongevity._report.pages import render_page
from simlongevity._report.sections import Plot, Section
from simlongevity._runtime import Pool, track

if TYPE_CHECKING:
    import pandas as pd

REPORT = "report.html"


def require_room(folder: Path, sections: Iterable[type[Section]]) -> None:
    """Refuse, before any work, a folder in which these sections would replace someone's file."""
    patterns = [pattern for section in sections for pattern in section.files]
    places = [("tables", "csv"), *(("figures", ending) for ending in FORMATS)]
    taken = [
        f"{part}/{path.name}"
        for part, ending in places
        for pattern in patterns
        for path in (folder / part).glob(f"{pattern}.{ending}")
    ]
    require_free(folder, REPORT, *taken)


def paragraphs_of(sections: Iterable[Section]) -> dict[str, str]:
    """Return the findings of each section that has any."""
    texts = {section.name: " ".join(section.findings()) for section in sections}
    return {name: text for name, text in texts.items() if text}


def tables_of(sections: Iterable[Section]) -> dict[str, pd.DataFrame]:
    """Return every table, by the name of its file."""
    return {name: frame for section in sections for name, frame in section.tables().items()}


def write_report(
    folder: Path,
    sections: Sequence[Section],
    results: Callable[[], Mapping[str, Any]],
    pool: Pool,
    package: str,
    /,
    **context: Any,
) -> Path:
    """Write the whole folder, or nothing. The page is page.html among a package's templates."""
    plots = {name: plot for section in sections for name, plot in section.figures().items()}
    tasks = {name: pool.submit(_draw, plot) for name, plot in plots.items()}
    # The workers draw while the tables and the sentences are made.
    data, tables, evidence = results(), tables_of(sections), paragraphs_of(sections)
    drawn = {name: tasks[name].result() for name in track(list(tasks), "Drawing", len(tasks))}
    pictures = {name: each for name, each in drawn.items() if isinstance(each, Picture)}
    shown = [section for section in sections if section.is_shown()]
    parts = {"sections": shown, "plots": plots, "drawn": drawn, "tables": tables}
    page = render_page(package, "page.html", evidence=evidence, **parts, **context)
    files = {name: each.files for name, each in pictures.items() if not plots[name].on_page_only}
    write_folder(folder, data, tables, files, {REPORT: page})
    return folder / REPORT


def _draw(plot: Plot) -> Picture | str:
    """Return a picture, or why it cannot be drawn."""
    draw = plot.draw
    if isinstance(draw, str):  # Matplotlib loads only where it draws.
        draw = getattr(importlib.import_module("simlongevity.plots"), draw)
    try:
        formats = ["svg"] if plot.on_page_only else FORMATS
        return picture(partial(draw, *plot.args, **plot.options), plot.size, formats)
    except InputError as error:
        return str(error)
