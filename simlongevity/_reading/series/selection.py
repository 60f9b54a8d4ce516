"""Choosing, among all the strips of a file, those of one quantity and one sex."""

from dataclasses import dataclass
from typing import Any

from analytic._core import InputError
from analytic._life_tables import SEXES
from simlongevity._reading.labels import BOTH, age_span, sex_in_cell, year_in
from simlongevity._reading.log import ReadingLog, SexNotFoundError, listed, option, quoted
from simlongevity._reading.series.measures import quantity_in
from simlongevity._reading.series.sheets import Place, rectangles_in
from simlongevity._reading.series.strips import Strip, strips_of
from simlongevity._reading.words import plain, words

_PLAIN_VALUES = (["obs", "value"], ["value"])  # where another column names the quantity


@dataclass(frozen=True)
class Flags:
    """The prefix of the command line's options for this file, for advice."""

    prefix: str = ""

    def __call__(self, name: str) -> str:
        """Name an option for users of both Python and the command line."""
        return f"{name}= (--{self.prefix}{name.replace('_', '-')})"


def strips_in(
    source: Any,
    place: Place,
    column: str | int | None,
    needs_age: bool,
    flag: Flags,
    log: ReadingLog,
) -> list[Strip]:
    """Return the strips of a file that pass the filters, and lie in the column if one is named."""
    rectangles, strips, refusals = rectangles_in(source, place, log), list[Strip](), []
    for rectangle in rectangles:
        try:
            strips += strips_of(rectangle, place.where, log)
        except InputError as error:
            refusals.append(error)
    if refusals and not strips:
        raise refusals[0]
    aged = [s for s in strips if s.rectangle.age is not None or age_span(s.table.label(s.column))]
    strips = aged if aged or needs_age else strips
    if not strips:
        fault = (
            "holds the ages" if all(r.age is None for r in rectangles) else "holds numbers by age"
        )
        raise InputError(
            f"no column {fault}. The columns are {rectangles[-1].table.listing()}. Name the ages "
            f"with {flag('age_column')}, or the table's range with {flag('cells')}"
        )
    if column is None:
        return [s for s in strips if words(s.table.label(s.column)) in _PLAIN_VALUES] or strips
    name = plain(str(column))
    for matching in (
        [s for s in strips if s.table.label(s.column) == column],
        [
            s
            for s in strips
            if name in map(plain, (s.table.label(s.column), *s.table.names[s.column]))
        ],
        [s for s in strips if name == str(s.column + 1)],
    ):
        if matching:
            return matching
    raise InputError(f"column: there is no column {column!r}. The columns are {columns_of(strips)}")


def columns_of(strips: list[Strip], most: int = 12) -> str:
    """List the strips' columns for a message."""
    return listed(list(dict.fromkeys(quoted(s.table.label(s.column)) for s in strips)), most=most)


def of_quantity(strips: list[Strip], quantity: str) -> list[Strip]:
    """Return the strips of a quantity. In a rectangle, those that name it themselves win."""
    found = [s for s in strips if s.quantity == quantity]
    own = {s for s in found if quantity in map(quantity_in, s.own_labels)}
    settled = {(s.rectangle, year_in(s.dated_by)) for s in own}
    return [s for s in found if s in own or (s.rectangle, year_in(s.dated_by)) not in settled]


def wanted_sex(sex: str | None) -> str:
    """Check the option, and return "F", "M", "both" or ""."""
    if sex is not None and not (isinstance(sex, str) and sex_in_cell(sex)):
        raise InputError(f"sex must be 'F', 'M' or 'both', or a word such as 'women', not {sex!r}")
    return sex_in_cell(sex or "")


def of_sex(strips: list[Strip], wanted: str, log: ReadingLog) -> tuple[list[Strip], str]:
    """Return the strips of a sex, by default both or the only one, and whose they are."""
    present = {strip.sex for strip in strips}
    if present == {""}:
        if wanted and wanted != BOTH:
            log.warnings.append(
                f"{log.label} does not say which sex it is for, and was taken to be for "
                f"{SEXES[wanted]}."
            )
        return strips, wanted
    sex = wanted or (next(iter(present)) if present in ({"F"}, {"M"}) else BOTH)
    chosen = [strip for strip in strips if strip.sex == sex]
    if not chosen and sex == BOTH and {"F", "M"} <= present:
        chosen = [strip for strip in strips if not strip.sex]
    if chosen:
        return chosen, sex
    found = " and ".join(SEXES[sex] for sex in SEXES if sex in present) or "no sex that is known"
    if len(present) == 1:
        raise SexNotFoundError(f"the file is for {found}, not for {SEXES[sex]}")
    raise SexNotFoundError(
        f"no {'row' if strips[0].keys and strips[0].keyed_sex else 'column'} is for {SEXES[sex]}: "
        f"the file has {found}. Choose with {option('sex')}"
    )
