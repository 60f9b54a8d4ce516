"""Columns of numbers, with a decimal point or a decimal comma and any thousands separator."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analytic._core import Array
from simlongevity._reading.cells import Kind, read_cell
from simlongevity._reading.formats import flags, matches

_EXPONENT = r"([eE][+-]?\d+)?$"
_PLAIN = r"^-?(\d+\.?\d*|\.\d+)" + _EXPONENT
_STYLES = {
    ".": r"^[+-]?((\d+|[1-9]\d{0,2}([ ',]\d{3})+)(\.\d*)?|\.\d+)" + _EXPONENT,
    ",": r"^[+-]?(\d+|[1-9]\d{0,2}([ '.]\d{3})+)(,\d+)?" + _EXPONENT,
}


class Numbers(NamedTuple):
    """A column's values, NaN where a cell is no number.

    `unsure` is the first cell such as 1,234 whose mark no other cell explains, if there is one.
    """

    values: Array
    unsure: int | None


def read_numbers(text: pa.Array, *, counts: bool = False) -> Numbers:
    """Read a column of text as numbers.

    Cells such as 1,234 and 1.234 follow the rest of the column. Where that does not settle it,
    the mark is a decimal one, except for a comma in a column of `counts`.
    """
    if not counts and matches(text, _PLAIN + "|^$").all():
        return Numbers(_floats(text, flags(pc.not_equal(text, "")), "."), None)
    text = _tidied(text)
    point, comma = (matches(text, _STYLES[mark]) for mark in ".,")
    by_point, by_comma = _floats(text, point, "."), _floats(text, comma, ",")
    either = point & comma & (by_point != by_comma)
    lean = int((point & ~comma).sum()) - int((comma & ~point).sum())
    if lean:
        comma_decides = np.full(len(text), lean < 0)
    elif counts:
        comma_decides = np.zeros(len(text), dtype=bool)
    else:
        comma_decides = matches(text, ",")
    use_comma = comma & (~point | comma_decides)
    unsure = int(np.argmax(either)) if either.any() and not lean else None
    return Numbers(np.where(use_comma, by_comma, by_point), unsure)


def without_points(text: pa.Array, *, sure: bool = False) -> pa.Array:
    """Remove the points from whole numbers such as 3.047, if they part thousands.

    They do if every cell could be so written and, unless the numbers are `sure` to be large, some
    smaller ones such as 987 stand beside them.
    """
    whole = matches(text, r"^([1-9]\d{0,2}(\.\d{3})+|\d{1,3}|\D*)$").all()
    if whole and (sure or matches(text, r"^\d{2,3}$").any()):
        return pc.replace_substring_regex(text, r"(\d)\.", r"\1")
    return text


def _tidied(text: pa.Array) -> pa.Array:
    """Rid numbers of footnote marks, odd spaces and full-width digits."""
    odd = pc.match_substring_regex(text, r"[^-+.,0-9eE ']")
    if not flags(odd).any():
        return text
    distinct = pc.dictionary_encode(text.filter(odd))
    cells = map(read_cell, distinct.dictionary.to_pylist())
    forms = [cell.form if cell.kind is Kind.NUMBER and not cell.doubtful else "" for cell in cells]
    return pc.replace_with_mask(text, odd, pa.array(forms, text.type).take(distinct.indices))


def _floats(text: pa.Array, valid: np.ndarray, mark: str) -> Array:
    chosen = text.filter(pa.array(valid))
    for sign in ("+", " ", "'", "," if mark == "." else "."):
        chosen = pc.replace_substring(chosen, sign, "")
    values = np.full(len(text), np.nan)
    values[valid] = pc.replace_substring(chosen, ",", ".").cast(pa.float64()).to_numpy()
    values[np.isinf(values)] = np.nan
    return values
