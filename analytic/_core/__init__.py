"""What all else builds on: errors, display, quadrature and roots."""

from analytic._core.attach import method_of
from analytic._core.display import Tabular, columns_of, html_table, text_table
from analytic._core.errors import (
    ArgumentWarning,
    Array,
    BirthsWarning,
    DataWarning,
    InputError,
    ShortHistoryWarning,
    UnsuitedBirthsWarning,
    first_true,
    number,
    numbers,
    one_of,
    whole,
    window,
)
from analytic._core.heap import keep_heap_warm
from analytic._core.quadrature import (
    Index,
    Integral,
    mesh,
    panel_nodes,
    pieces,
    reach,
    refine,
    rule,
    split,
    totals,
)
from analytic._core.roots import solve_increasing
from analytic._core.rounding import round_nearest, round_up

__all__ = [
    "ArgumentWarning",
    "Array",
    "BirthsWarning",
    "DataWarning",
    "Index",
    "InputError",
    "Integral",
    "ShortHistoryWarning",
    "Tabular",
    "UnsuitedBirthsWarning",
    "columns_of",
    "first_true",
    "html_table",
    "keep_heap_warm",
    "mesh",
    "method_of",
    "number",
    "numbers",
    "one_of",
    "panel_nodes",
    "pieces",
    "reach",
    "refine",
    "round_nearest",
    "round_up",
    "rule",
    "solve_increasing",
    "split",
    "text_table",
    "totals",
    "whole",
    "window",
]
