"""What commands share. Each option has one name and one meaning in every command."""

from simlongevity.cli._shared.births import births_from, births_options
from simlongevity.cli._shared.command import Command
from simlongevity.cli._shared.laws import (
    fit_options,
    law_from,
    model_from,
    model_options,
    population_from,
    run_file,
)
from simlongevity.cli._shared.limits import AGE, FINITE, JOBS, LEVEL, REPLICATES, RUNS, YEAR, Limits
from simlongevity.cli._shared.lists import (
    data_from,
    dated_data_from,
    history_from,
    lifetimes_options,
    list_options,
)
from simlongevity.cli._shared.options import (
    Parser,
    add,
    count,
    forecast_options,
    out_folder,
    pair,
    replicates_option,
    runs_option,
    where_option,
    work_options,
)
from simlongevity.cli._shared.output import announce, emit, note, results, table
from simlongevity.cli._shared.populations import (
    USUAL_AGE,
    cohort_options,
    cohorts_from,
    population_options,
    read_population_of,
    tail_data_from,
)

__all__ = [
    "AGE",
    "FINITE",
    "JOBS",
    "LEVEL",
    "REPLICATES",
    "RUNS",
    "USUAL_AGE",
    "YEAR",
    "Command",
    "Limits",
    "Parser",
    "add",
    "announce",
    "births_from",
    "births_options",
    "cohort_options",
    "cohorts_from",
    "count",
    "data_from",
    "dated_data_from",
    "emit",
    "fit_options",
    "forecast_options",
    "history_from",
    "law_from",
    "lifetimes_options",
    "list_options",
    "model_from",
    "model_options",
    "note",
    "out_folder",
    "pair",
    "population_from",
    "population_options",
    "read_population_of",
    "replicates_option",
    "results",
    "run_file",
    "runs_option",
    "table",
    "tail_data_from",
    "where_option",
    "work_options",
]
