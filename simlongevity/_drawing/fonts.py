"""A small copy of the figures' font, for their PDFs.

A PDF embeds the letters that it uses. Cutting those out of the whole font takes longer than drawing
a figure in every format, so the common letters are cut out once, and each figure cuts from those.
"""

from __future__ import annotations

import atexit
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COMMON = frozenset([*map(chr, range(32, 127)), *map(chr, range(160, 256)), *"−–’“”∞\n"])


@contextmanager
def with_small_font(figure: Figure) -> Iterator[None]:
    """Set the figure's plain text in the small font while the block lasts."""
    from matplotlib.font_manager import findfont
    from matplotlib.text import Text

    texts = [text for text in figure.findobj(Text) if text.get_text()]
    texts = [t for t in texts if _COMMON.issuperset(t.get_text()) and "$" not in t.get_text()]
    before = [text.get_fontproperties() for text in texts]
    try:
        for text, font in zip(texts, before, strict=True):
            if small := _small_copy(str(findfont(font))):
                changed = font.copy()
                changed.set_file(small)
                text.set_fontproperties(changed)
        yield
    finally:
        for text, font in zip(texts, before, strict=True):
            text.set_fontproperties(font)


@cache
def _small_copy(path: str) -> Path | None:
    """Return a file with the common letters of a font; None if none can be written."""
    from fontTools import subset

    if not path.lower().endswith(".ttf"):
        return None
    options = subset.Options(layout_features=[], legacy_kern=True, glyph_names=True)
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH", "FFTM"]
    cutter, font = subset.Subsetter(options), subset.load_font(path, options)
    cutter.populate(text="".join(sorted(_COMMON)))
    cutter.subset(font)
    try:
        folder = Path(tempfile.mkdtemp(prefix="simlongevity-font-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        font.save(folder / Path(path).name)
    except OSError:
        return None
    finally:
        font.close()
    return folder / Path(path).name
