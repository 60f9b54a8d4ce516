"""What all else builds on: errors, times, display, quadrature and roots."""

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
from analytic._core.results import Result, Rows, plain
from analytic._core.roots import solve_increasing
from analytic._core.rounding import round_nearest, round_up
from analytic._core.times import (
    Dates,
    When,
    as_year,
    as_years,
    calendar_dates,
    calendar_years,
    moment,
    window,
)
from analytic._core.weights import effective_size, normalised, pareto_shape, quantiles

__all__ = [
    "ArgumentWarning",
    "Array",
    "BirthsWarning",
    "DataWarning",
    "Dates",
    "Index",
    "InputError",
    "Integral",
    "Result",
    "Rows",
    "ShortHistoryWarning",
    "Tabular",
    "UnsuitedBirthsWarning",
    "When",
    "as_year",
    "as_years",
    "calendar_dates",
    "calendar_years",
    "columns_of",
    "effective_size",
    "first_true",
    "html_table",
    "keep_heap_warm",
    "mesh",
    "method_of",
    "moment",
    "normalised",
    "number",
    "numbers",
    "one_of",
    "panel_nodes",
    "pareto_shape",
    "pieces",
    "plain",
    "quantiles",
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
