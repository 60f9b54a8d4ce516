"""The columns of a table of ages at death, by the names that the field gives them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from analytic._core import InputError
from simlongevity._reading.tables.columns import Wanted
from simlongevity._reading.tables.table import Table
from simlongevity._reading.words import plain

# Each role's names, without spaces or marks, in order of preference.
_NAMES = {
    "age": "ndays numdays agedays ageindays ageatdeathdays exactage ageatdeath deathage age "
    "ageyears ageyear ageinyears agelastbirthday lifespan lifetime exitage exit time time1 "
    "agefrom agelow agelower lower alter edad days years",
    "upper": "upper time2 ageto agehigh ageupper",
    "count": "count counts deaths ndeaths weight weights freq frequency n number anzahl effectif",
    "event": "event dead status vitalstatus died death",
    "censored": "censored cens rcens alive living",
    "born": "born bdate birthdate dateofbirth dob bcohort cohort birthcohort byear birthyear "
    "yearofbirth yob",
    "died": "dyear deathyear yearofdeath yod year",
}
_WINDOW_ENDS = (
    "ltrunc|lefttrunc(?:ation)?|tl|entry(?:age)?|ageatentry|slow|(?:window)?low|firstage",
    "rtrunc|righttrunc(?:ation)?|tr|supp|(?:window)?high|lastage",
)
Window = tuple[int | None, int | None]


class AgeColumns(NamedTuple):
    """The column of each role that the table has, and the two of each window."""

    roles: dict[str, int]
    windows: list[Window]


def key_of(label: str) -> str:
    """Return a header without its case, spaces, marks, and any unit in brackets."""
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", plain(label))


def age_columns(
    table: Table,
    wanted: dict[str, Wanted] | None = None,
    windows: Sequence[tuple[Wanted, Wanted]] | None = None,
) -> AgeColumns:
    """Return the columns that are `wanted`, and those with usual names for the other roles."""
    keys = {j: key_of(table.label(j)) for j in table.used if table.names[j]}
    roles = {
        role: table.find(name, role) for role, name in (wanted or {}).items() if name is not None
    }
    ends = _named_windows(keys) if windows is None else _given_windows(table, windows)
    for role, names in _NAMES.items():
        free = {j for j in keys if j not in roles.values() and all(j not in end for end in ends)}
        found = [[j for j in sorted(free) if keys[j] == name] for name in names.split()]
        best = next(filter(None, found), [])
        if role not in roles and len(best) > 1:
            raise InputError(
                f"the columns {table.listing(best)} could each hold the {role}; choose one, by "
                f"its number, with {role}= (--{role}-column)"
            )
        if best:
            roles.setdefault(role, best[0])
    return AgeColumns(roles, ends)


def _named_windows(keys: dict[int, str]) -> list[Window]:
    low, high = (
        {found[1]: j for j, key in keys.items() if (found := re.fullmatch(rf"(?:{end})(\d?)", key))}
        for end in _WINDOW_ENDS
    )
    return [(low.get(number), high.get(number)) for number in sorted(low | high)]


def _given_windows(table: Table, windows: Sequence[tuple[Wanted, Wanted]]) -> list[Window]:
    if isinstance(windows, str) or not all(
        isinstance(pair, tuple | list) and len(pair) == 2 for pair in windows
    ):
        raise InputError(f"windows must be a list of pairs of columns, not {windows!r}")

    def find(name: Wanted) -> int | None:
        return None if name is None else table.find(name, "windows")

    return [(find(low), find(high)) for low, high in windows]
