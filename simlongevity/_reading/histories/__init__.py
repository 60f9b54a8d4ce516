"""From people to the succession of the oldest among them. Nothing here needs pandas."""

from simlongevity._reading.histories.bundled import LABEL, titleholders
from simlongevity._reading.histories.checks import (
    check_ages,
    check_cut_off,
    check_filtered_succession,
    check_holders,
    check_others,
    first_age,
    is_succession,
)
from simlongevity._reading.histories.description import describe
from simlongevity._reading.histories.holders import (
    MIN_HANDOVERS,
    Index,
    People,
    history_of,
    holders_among,
    signed,
    too_few,
)
from simlongevity._reading.histories.living import check_living, deaths_only, lists_living
from simlongevity._reading.histories.window import Window

__all__ = [
    "LABEL",
    "MIN_HANDOVERS",
    "Index",
    "People",
    "Window",
    "check_ages",
    "check_cut_off",
    "check_filtered_succession",
    "check_holders",
    "check_living",
    "check_others",
    "deaths_only",
    "describe",
    "first_age",
    "history_of",
    "holders_among",
    "is_succession",
    "lists_living",
    "signed",
    "titleholders",
    "too_few",
]
