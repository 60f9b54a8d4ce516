"""The data, and how they become the weighted sums of a likelihood."""

from analytic._data.base import Observations
from analytic._data.coverage import NEARLY_EMPTY, complete_age, complete_years, holes
from analytic._data.designs import Design, LifetimesDesign, ListDesign, RegisterDesign
from analytic._data.events import Events, Lines
from analytic._data.frames import (
    SUPERCENTENARIAN,
    Frame,
    closer_than_chance,
    country_column,
    mixed_frames,
    require_one_frame,
    windows_in,
)
from analytic._data.history import RELATION_TOLERANCE, History, Source
from analytic._data.history_batch import KINDS, HistoryBatch
from analytic._data.lifetimes import Lifetimes
from analytic._data.lifetimes_batch import LifetimesBatch, births_of, middle_ages
from analytic._data.likelihood import (
    AnyData,
    Data,
    crossings,
    log_likelihood,
    observations_of,
    passed_over,
    require_data,
    require_history,
)
from analytic._data.register import Register
from analytic._data.register_batch import RegisterBatch
from analytic._data.succession import first_unsafe_time, holder_order, succession_of
from analytic._data.terms import log_chances, terms_of, too_coarse
from analytic._data.windows import within as windows_within

__all__ = [
    "KINDS",
    "NEARLY_EMPTY",
    "RELATION_TOLERANCE",
    "SUPERCENTENARIAN",
    "AnyData",
    "Data",
    "Design",
    "Events",
    "Frame",
    "History",
    "HistoryBatch",
    "Lifetimes",
    "LifetimesBatch",
    "LifetimesDesign",
    "Lines",
    "ListDesign",
    "Observations",
    "Register",
    "RegisterBatch",
    "RegisterDesign",
    "Source",
    "births_of",
    "closer_than_chance",
    "complete_age",
    "complete_years",
    "country_column",
    "crossings",
    "first_unsafe_time",
    "holder_order",
    "holes",
    "log_chances",
    "log_likelihood",
    "middle_ages",
    "mixed_frames",
    "observations_of",
    "passed_over",
    "require_data",
    "require_history",
    "require_one_frame",
    "succession_of",
    "terms_of",
    "too_coarse",
    "windows_in",
    "windows_within",
]
