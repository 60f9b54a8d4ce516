"""What all reports share: sections, their work, their page and their folder."""

from simlongevity._report.data import bootstrap_data, fit_data, forecast_data
from simlongevity._report.folder import in_every_format, require_free, write_folder
from simlongevity._report.pages import versions
from simlongevity._report.sections import Answer, Layout, Plot, Section, Step
from simlongevity._report.wording import (
    Unit,
    chance,
    chance_of_death,
    count,
    date,
    dated,
    digits,
    doubling_time,
    duration,
    listed,
    one_in,
    p_cell,
    p_value,
    percent,
    percents,
)
from simlongevity._report.work import run_steps
from simlongevity._report.writing import (
    REPORT,
    paragraphs_of,
    require_room,
    tables_of,
    write_report,
)

__all__ = [
    "REPORT",
    "Answer",
    "Layout",
    "Plot",
    "Section",
    "Step",
    "Unit",
    "bootstrap_data",
    "chance",
    "chance_of_death",
    "count",
    "date",
    "dated",
    "digits",
    "doubling_time",
    "duration",
    "fit_data",
    "forecast_data",
    "in_every_format",
    "listed",
    "one_in",
    "p_cell",
    "p_value",
    "paragraphs_of",
    "percent",
    "percents",
    "require_free",
    "require_room",
    "run_steps",
    "tables_of",
    "versions",
    "write_folder",
    "write_report",
]
