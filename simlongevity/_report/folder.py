"""An output folder: results.json, tables as CSV, and figures as PNG, SVG and PDF."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simlongevity._files import require_our_folder, to_json, whole_folder
from simlongevity._runtime import in_order

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_PARTS = ("tables", "figures")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def require_free(folder: Path, *names: str) -> None:
    """Refuse, before any work is done, a folder that `write_folder` would refuse.

    That is one that cannot be written, or in which a file of an earlier run was edited, or in
    which results.json or one of `names`, such as "tables/estimates.csv", is someone else's.
    """
    require_our_folder(folder, ("results.json", *names), parts=_PARTS)


def _as_text(cell: Any) -> Any:
    """Keep a spreadsheet from taking text for a formula."""
    risky = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{cell}" if risky else cell


def in_every_format(figure: Figure) -> dict[str, bytes]:
    """Return the contents of a figure's files, by their endings."""
    from simlongevity._drawing import FORMATS, render

    return {ending: render(figure, ending) for ending in FORMATS}


def write_folder(
    folder: Path,
    results: Mapping[str, Any],
    tables: Mapping[str, pd.DataFrame],
    figures: Mapping[str, Figure | Mapping[str, bytes]],
    texts: Mapping[str, str] | None = None,
    n_jobs: int = 1,
) -> None:
    """Write everything, or nothing. A figure may be given as `in_every_format` returns it."""
    rendered = {name: files for name, files in figures.items() if isinstance(files, Mapping)}
    drawn = {name: figure for name, figure in figures.items() if not isinstance(figure, Mapping)}
    files = in_order(in_every_format, list(drawn.values()), n_jobs, "Drawing")
    rendered.update(zip(drawn, files, strict=True))
    with whole_folder(folder) as staging:
        for name, text in {"results.json": to_json(results) + "\n", **(texts or {})}.items():
            (staging / name).write_text(text, encoding="utf-8", errors="replace")
        for part in _PARTS:
            (staging / part).mkdir()
        for name, frame in tables.items():
            frame.map(_as_text).rename(index=_as_text, columns=_as_text).to_csv(
                staging / "tables" / f"{name}.csv", index=bool(frame.index.name)
            )
        for name, contents in rendered.items():
            for ending, content in contents.items():
                (staging / "figures" / f"{name}.{ending}").write_bytes(content)
