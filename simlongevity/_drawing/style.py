"""The one look of every figure. It is set on the axes, never in Matplotlib's settings."""

from __future__ import annotations

import io
from collections.abc import Callable
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analytic._core import one_of
from simlongevity._drawing.fonts import with_small_font
from simlongevity._files import require_ours, whole_file

# Matplotlib is slow to load, and a process that only receives pictures does not need it.
if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The colour-blind-safe palette of Okabe and Ito.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
SKY, PURPLE, BLACK, GREY = "#56B4E9", "#CC79A7", "#111111", "#8A8A8A"
CYCLE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK, GREY)

FORMATS = ("png", "svg", "pdf")
SMALL, WIDE = (4.4, 3.3), (9.0, 3.9)  # inches

_SIGNATURE = "simlongevity figure"
# No dates, so that the same figure gives the same bytes.
_METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": _SIGNATURE},
    "svg": {"Creator": _SIGNATURE, "Date": None},
    "pdf": {"Creator": _SIGNATURE, "CreationDate": None},
}


def axes(ax: Axes | None, x_label: str, y_label: str) -> Axes:
    """Style and label the given axes, or those of a new figure."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(6.4, 4.2), layout="constrained")[1]
    ax.set_xlabel(x_label, fontsize=10, parse_math=False)
    ax.set_ylabel(y_label, fontsize=10, parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=9)
    ax.grid(color="#E6E6E6", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.ticklabel_format(useOffset=False)
    ax.locator_params(steps=[1, 2, 5, 10])  # a step of 2.5 makes dates and ages too long
    return ax


def legend(ax: Axes, columns: int = 2) -> Axes:
    """Put the legend above the axes, where it covers no data."""
    box = ax.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1.01),
        ncols=columns,
        frameon=False,
        fontsize=9,
        borderaxespad=0,
        borderpad=0.1,
        handlelength=1.6,
        columnspacing=1.2,
    )
    for text in box.get_texts():
        text.set_parse_math(False)
    return ax


def drawable(text: str) -> bool:
    """Say whether the font has every character of a text."""
    from matplotlib.font_manager import FontProperties, findfont, get_font

    known = get_font(findfont(FontProperties())).get_charmap()
    return text.isprintable() and all(ord(character) in known for character in text)


def draw(plot: Callable[..., Any], size: tuple[float, float] = SMALL) -> Figure:
    """Return a figure, unknown to pyplot, on whose axes ``plot(ax=...)`` has drawn."""
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    layout = ConstrainedLayoutEngine()
    figure = Figure(figsize=size, layout=layout)
    plot(ax=figure.subplots())
    layout.execute(figure)
    figure.set_layout_engine(None)  # laid out once, and alike in every format
    return figure


def render(figure: Figure, ending: str) -> bytes:
    """Return a figure as the contents of a file. A PDF embeds TrueType, as journals ask."""
    import matplotlib

    buffer = io.BytesIO()
    quickly: dict[str, Any] = {"pil_kwargs": {"compress_level": 3}} if ending == "png" else {}
    font = with_small_font(figure) if ending == "pdf" else nullcontext()
    with matplotlib.rc_context({"svg.hashsalt": _SIGNATURE, "pdf.fonttype": 42}), font:
        figure.savefig(buffer, format=ending, dpi=200, metadata=_METADATA[ending], **quickly)
    return buffer.getvalue()


def save(figure: Figure | Axes, path: str | PathLike[str]) -> None:
    """Save a figure, or the figure of some axes, as .png, .svg or .pdf.

    A PDF embeds its font as TrueType. Only a figure that simlongevity saved earlier is replaced.
    """
    path = Path(path)
    ending = path.suffix.lower().lstrip(".")
    one_of("the ending of a figure", ending, FORMATS)
    require_ours(path, lambda existing: _SIGNATURE.encode() in existing.read_bytes())
    whole = figure.get_figure(root=True)
    assert whole is not None
    with whole_file(path) as temporary:
        temporary.write_bytes(render(whole, ending))
