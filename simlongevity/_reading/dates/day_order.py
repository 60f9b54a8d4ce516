"""Whether 03/04/1900 is in March or in April, decided by the dates that are spelled like it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analytic._core import InputError
from simlongevity._reading.cells import Kind
from simlongevity._reading.dates.times import Times
from simlongevity._reading.formats import Mask
from simlongevity._reading.log import ReadingLog, option

# Where each order keeps the year, the month and the day.
ORDERS = {"dmy": [2, 1, 0], "mdy": [2, 0, 1], "ymd": [0, 1, 2]}
_SAID = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


class _Group(NamedTuple):
    """The unordered dates of one column that share their separators, and the orders that fit."""

    times: Times
    form: str
    cells: Mask
    orders: list[str]


def settle_order(columns: list[Times], rows: Mask, given: str | None, log: ReadingLog) -> None:
    """Turn the unordered dates among `rows` into dates."""
    groups = []
    for times in columns:
        for code, form in enumerate(times.forms):
            cells = rows & times.are(Kind.UNORDERED) & (times.form == code)
            if cells.any():
                orders = [given] if given else _possible_orders(times, form, cells)
                groups.append(_Group(times, form, cells, orders))
    for group in groups:
        times, cells, order = group.times, group.cells, group.orders[0]
        if len(group.orders) > 1:
            order = _by_the_others(group, groups, log)
        elif not given:
            log.note(f"Dates in numbers in {times.table.column(times.j)} are {_SAID[order]}.")
            _warn_if_swapped(times, rows, cells, log)
        times.parts[cells] = times.parts[cells][:, ORDERS[order]]
        times.kind[cells] = Kind.DATE
        if given:
            wrong = cells & ((times.parts[:, 1] > 12) | (times.parts[:, 2] > 31))
            times.fault(wrong, f"is an impossible date with {option('date_order', given)}")


def _by_the_others(group: _Group, groups: list[_Group], log: ReadingLog) -> str:
    """Take the order of the clear dates: those of the same spelling if there are any, or all."""
    differing = _differs(group.times, group.cells, group.orders)
    if not differing.any():
        return group.orders[0]
    clear = [other for other in groups if len(other.orders) == 1]
    alike = [other for other in clear if other.form == group.form]
    votes = {other.orders[0] for other in alike or clear}
    if len(votes) != 1 or not votes <= set(group.orders):
        raise _ambiguous(group.times, differing, group.orders)
    order = votes.pop()
    log.note(
        f"{group.times.example(differing)} could be read in two ways; the other dates of the file "
        f"are {_SAID[order]}."
    )
    return order


def _fits(parts: NDArray[np.int32], order: str) -> Mask:
    _, month, day = parts[:, ORDERS[order]].T
    return (month <= 12) & (day <= 31)


def _possible_orders(times: Times, form: str, cells: Mask) -> list[str]:
    """Return the orders that fit all the cells, leaving aside those that fit none."""
    fits = {order: cells & _fits(times.parts, order) for order in ORDERS}
    usual = fits["dmy"] | fits["mdy"]
    # Year first with a two-digit year is rare, unless the date is written with hyphens.
    if not times.short[cells].all() or ("-" not in form and usual[cells].mean() > 0.9):
        del fits["ymd"]
    readable = np.logical_or.reduce(list(fits.values()))
    orders = [order for order, mask in fits.items() if mask[readable].all()]
    if orders:
        return orders if readable.any() else orders[:1]
    most = max(fits, key=lambda order: fits[order].sum())
    odd = np.argmax(readable & ~fits[most])
    other = next(order for order, mask in fits.items() if mask[odd])
    sure = np.argmax(fits[most] & ~fits[other])
    raise InputError(
        f"{times.at(odd)}: {times.cell(odd)} is {_SAID[other]}, but {times.cell(sure)} in "
        f"{times.table.row(int(sure))} is {_SAID[most]}. Write the column's dates in one order"
    )


def _differs(times: Times, cells: Mask, orders: list[str]) -> Mask:
    first, *others = (times.parts[:, ORDERS[order]] for order in orders)
    return cells & np.logical_or.reduce([(first != other).any(axis=1) for other in others])


def _ambiguous(times: Times, cells: Mask, orders: list[str]) -> InputError:
    i = np.argmax(cells)
    return InputError(
        f"{times.at(i)}: {times.cell(i)} is ambiguous: it may be "
        f"{' or '.join(_SAID[order] for order in orders)}, and no other date settles it. Give "
        f"{' or '.join(option('date_order', order) for order in orders)}"
    )


def _warn_if_swapped(times: Times, rows: Mask, cells: Mask, log: ReadingLog) -> None:
    """Spot a spreadsheet that read text in the wrong order: it converts only days up to 12."""
    converted = rows & times.are(Kind.DATE)
    left = cells & (times.parts[:, 2] >= 1900)
    if (
        min(converted.sum(), left.sum()) >= 5
        and (times.parts[converted, 2] <= 12).all()
        and (times.parts[left, :2].max(axis=1) > 12).all()
    ):
        log.warnings.append(
            f"A spreadsheet may have swapped day and month in {times.example(converted)}: all "
            "these dates have a day up to 12, and all that stayed text have a later one."
        )
