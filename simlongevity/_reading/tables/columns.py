"""Which column holds what, by the options, the header and the cells."""

from collections import Counter
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from analytic._core import InputError
from analytic._data import RELATION_TOLERANCE
from simlongevity._reading.cells import DATES, Kind, is_life, read_cell
from simlongevity._reading.log import option
from simlongevity._reading.tables.lifespans import lifespans, repeats_earlier
from simlongevity._reading.tables.numbers import read_numbers
from simlongevity._reading.tables.table import Table
from simlongevity._reading.words import (
    COMMENTS,
    FAMILY_NAMES,
    GIVEN_NAMES,
    NEUTRAL,
    NOT_A_TIME,
    OTHER_EVENTS,
    ROLES,
    sex_of,
    triple_role,
    words,
)

Wanted = str | int | None


@dataclass(frozen=True)
class Lives:
    """A list of people. Each time is in one column, or in three: year, month and day.

    Where `born` and `died` are the same column, its cells hold both.
    """

    born: tuple[int, ...]
    died: tuple[int, ...]
    doubt: str = ""


@dataclass(frozen=True)
class Triples:
    """A list of handovers."""

    t: int
    y: int
    z: int


class Columns:
    """What the header and a sample of the cells say about each column of a table."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.words = {
            j: set(words(table.label(j))) if table.names[j] else set() for j in table.used
        }
        self.samples = {
            j: [cell for cell in table.sample(j) if read_cell(cell).kind is not Kind.MISSING]
            for j in table.used
        }
        self.kinds = {
            j: Counter(read_cell(cell).kind for cell in cells) for j, cells in self.samples.items()
        }

    def share(self, j: int, *kinds: Kind) -> float:
        """Return the share of a column's stated cells that are of these kinds."""
        return sum(self.kinds[j][kind] for kind in kinds) / max(len(self.samples[j]), 1)

    def layout(self, born: Wanted, died: Wanted) -> Lives | Triples:
        """Return the columns of the times."""
        if born is None and died is None and (triples := self._named_triples()):
            return triples
        death = self._time("died", died)
        if not death and born is None and self._side_by_side():
            raise no_dates(self.table, "death")
        birth = self._time("born", born)
        if birth and death:
            return Lives(birth, death)
        if life := self._life(birth or death):
            return Lives(life, life)
        if not birth and not death and (triples := self._related_triples()):
            return triples
        return self._by_content(birth, death)

    def name(self, wanted: Wanted) -> list[int]:
        """Return the column of names, the two of given and family names, or none."""
        if wanted is not None:
            return [self.table.find(wanted, "name")]
        texts = {j for j in self.words if self.share(j, Kind.TEXT) > 0.5}
        given = [j for j in self._with(GIVEN_NAMES) if j in texts]
        family = [j for j in self._with(FAMILY_NAMES) if j in texts]
        named = [j for j in self._with(ROLES["name"]) if not self.words[j] & NOT_A_TIME]
        exact = [j for j in named if self.words[j] - NEUTRAL <= ROLES["name"]]
        if given and family and not exact:
            return [given[0], family[0]]
        return (exact or [j for j in named if j in texts] or self._like_names())[:1]

    def sexes(self) -> list[int]:
        """Return the columns that could hold the sex."""
        sexes = {j: list(map(sex_of, cells)) for j, cells in self.samples.items()}
        fitting = [j for j, said in sexes.items() if sum(map(bool, said)) > 0.9 * len(said) > 0]
        named = self._with(ROLES["sex"])
        # A column of nothing but W is as likely to mean "white".
        both = [j for j in fitting if {"F", "M"} <= set(sexes[j]) or self.words[j] == {"s"}]
        return [j for j in named if j in fitting] or named or both

    def age(self) -> int | None:
        """Return the column of ages at death, if there is one."""
        plain_ages = ({"age"}, {"years"}, {"age", "years"}, {"age", "at", "death"}, {"alter"})
        found = [j for j in self.words if self.words[j] in plain_ages]
        return next((j for j in found if self.share(j, Kind.NUMBER) > 0.5), None)

    def _like_names(self) -> list[int]:
        """Return the columns of distinct text, but for places, comments and codes."""
        found = []
        for j, cells in self.samples.items():
            distinct = len(set(cells)) > 0.8 * max(len(cells), min(len(self.table), 100))
            if not distinct or self.share(j, Kind.TEXT) <= 0.9 or is_life(cells[0]):
                continue
            codes = sum(" " not in cell and any(map(str.isdigit, cell)) for cell in cells)
            coded = bool(self.table.names[j]) and codes > len(cells) / 2
            if not coded and not self.words[j] & (NOT_A_TIME | COMMENTS):
                found.append(j)
        return found

    def _with(self, wanted: frozenset[str] | set[str]) -> list[int]:
        return [j for j, said in self.words.items() if said & wanted]

    def _side_by_side(self) -> bool:
        """Say whether several columns of births share one header, as in lists set side by side."""
        labels = [frozenset(self.words[j]) for j in self._with(ROLES["born"])]
        return len(set(labels)) < len(labels)

    def _time(self, role: str, wanted: Wanted) -> tuple[int, ...]:
        if wanted is not None:
            return (self.table.find(wanted, role),)
        other = ROLES["died" if role == "born" else "born"]
        named = [j for j in self._with(ROLES[role]) if not self.words[j] & (NOT_A_TIME | other)]
        parts = [[j for j in named if part in self.words[j]] for part in ("year", "month", "day")]
        if all(len(js) == 1 for js in parts) and not any(self.share(j, *DATES) for j in named):
            return tuple(js[0] for js in parts)

        timely = [j for j in named if self.share(j, *DATES, Kind.NUMBER, Kind.PARTIAL) >= 0.5]
        dated = [j for j in timely if self.share(j, *DATES) > 0]
        exact = [j for j in dated or timely or named if self.words[j] - NEUTRAL <= ROLES[role]]
        found = exact or dated or timely
        if len(found) > 1:
            raise InputError(
                f"the columns {self.table.listing(found)} could each say when people "
                f"{'were born' if role == 'born' else 'died'}. Choose one with {option(role)}"
            )
        return tuple(found)

    def _life(self, among: tuple[int, ...]) -> tuple[int, ...]:
        found = [
            j
            for j, cells in self.samples.items()
            if (j in among or not (among or self.words[j] & OTHER_EVENTS))
            and sum(map(is_life, cells)) > len(cells) / 2
        ]
        named = [j for j in found if self.words[j] & (ROLES["life"] | ROLES["born"])]
        if len(named or found) > 1:
            raise InputError(
                f"the columns {self.table.listing(named or found)} could each hold births and "
                f"deaths. Choose one with {option('born')}"
            )
        return tuple(named or found)

    def _named_triples(self) -> Triples | None:
        roles = {j: {triple_role(part) for part in self.table.names[j]} for j in self.words}
        found = {role: [j for j in roles if role in roles[j]] for role in "tyz"}
        if all(len(js) == 1 for js in found.values()):
            return Triples(*(js[0] for js in found.values()))
        if sum(map(bool, found.values())) > 1 and not self._with(ROLES["born"]):
            role = next(role for role, js in found.items() if len(js) != 1)
            raise InputError(
                f"triples need one column each of t, y and z, but there is "
                f"{'more than one' if found[role] else 'no'} column {role!r}. The columns are "
                f"{self.table.listing()}"
            )
        return None

    def _related_triples(self) -> Triples | None:
        """Find three columns in which t - z is the next row's t - y."""
        numeric = [j for j in self.words if self.share(j, Kind.NUMBER) > 0.5][:8]
        rows = np.arange(min(len(self.table), 20_000))
        values = {j: read_numbers(self.table.text(j, rows)).values for j in numeric}
        for found in permutations(numeric, 3) if len(rows) > 2 else ():
            t, y, z = (values[j][np.argsort(values[found[0]])] for j in found)
            related = (abs((t - z)[:-1] - (t - y)[1:]) <= RELATION_TOLERANCE) & (z < y)[1:]
            if related.mean() > 0.6:
                return Triples(*found)
        return None

    def _by_content(self, birth: tuple[int, ...], death: tuple[int, ...]) -> Lives:
        found, needed = self._unclaimed_times(birth, death), 1 if birth or death else 2
        if len(found) > needed:
            raise InputError(
                f"it is not clear which of {self.table.listing(found)} say when people were born "
                f"and died. Name them with {option('born')} and {option('died')}"
            )
        if len(found) < needed:
            if death:
                raise no_dates(self.table, "birth")
            raise no_dates(self.table, "death" if birth or found else "birth or death")
        if needed == 2:
            return self._judged(*self._in_order(*found))
        guess = found[0]
        lives = self._judged((birth or found)[0], (death or found)[0])
        doubt = lives.doubt
        if self.table.names[guess]:
            doubt = (
                f"The {self.table.column(guess)} was taken for the dates of "
                f"{'death' if birth else 'birth'}, being the only other column of dates. "
                f"{option('died' if birth else 'born')} confirms or changes that."
            )
        return Lives(birth or (guess,), death or (guess,), doubt)

    def _unclaimed_times(self, birth: tuple[int, ...], death: tuple[int, ...]) -> list[int]:
        """Return the columns that could hold the births or the deaths that have no column yet."""
        unfit = NOT_A_TIME | OTHER_EVENTS
        if birth or death:
            unfit |= ROLES["born" if birth else "died"]
        free = [
            j
            for j, said in self.words.items()
            if j not in birth + death
            and not said & unfit
            and self.share(j, *DATES, Kind.NUMBER, Kind.PARTIAL) >= 0.5
        ]
        dates = [j for j in free if self.share(j, *DATES) > 0]
        found, needed = list(dates), 1 if birth or death else 2
        if len(dates) > needed:  # A date of accession repeats the predecessor's death.
            others = [*dates, *death[:1]]
            found = [j for j in dates if not any(repeats_earlier(self.table, j, k) for k in others)]
        if len(found) < needed:
            # Numbers under a header that we do not know could be anything.
            numeric = [j for j in free if j not in dates and not self.table.names[j]]
            found += [j for j in numeric if not self._counts_rows(j)]
        return found

    def _judged(self, born: int, died: int) -> Lives:
        """Accept two columns of dates as births and deaths only if they give possible lives."""
        rows, lived = lifespans(self.table, born, died)
        if not len(lived) or not (self.share(born, *DATES) and self.share(died, *DATES)):
            return Lives((born,), (died,))
        names, (left, right) = self._like_names(), sorted((born, died))
        own_names = any(j < left or j > right for j in names) and any(
            left < j < right for j in names
        )
        usual = np.median(lived)
        if (lived < 0).sum() > max(1, len(lived) / 5) or (own_names and usual < 20):
            raise no_dates(self.table, "death")
        if usual >= 5:
            return Lives((born,), (died,))
        return Lives(
            (born,),
            (died,),
            f"With {self.table.column(born)} as births and {self.table.column(died)} as deaths, "
            f"lives are short: about {lived[0]:.2g} years in {self.table.row(rows[0])}. "
            f"{option('born')} and {option('died')} confirm or change that.",
        )

    def _counts_rows(self, j: int) -> bool:
        """Say whether a column holds ranks, or small whole numbers such as ages."""
        whole = [int(cell) for cell in self.samples[j] if cell.isdecimal() and len(cell) < 12]
        if len(whole) <= len(self.samples[j]) / 2:
            return False
        return max(whole) <= 1000 or abs(max(whole) / len(self.table) - 1) < 0.05

    def _in_order(self, a: int, b: int) -> tuple[int, int]:
        """Put the births first: they are earlier, and the living have one."""
        _, gaps = lifespans(self.table, a, b)
        numeric = not self.share(a, *DATES) and not self.share(b, *DATES)
        if numeric and len(gaps) and np.median(abs(gaps)) > 1000 and np.median(abs(gaps) % 1) > 0:
            raise no_dates(self.table, "birth or death")  # years beside ages, as in t and y
        lean = np.sign(gaps).sum() or len(self.samples[a]) - len(self.samples[b])
        return (b, a) if lean < 0 else (a, b)


def no_dates(table: Table, of: str) -> InputError:
    """Return the refusal of a table that has no dates `of` birth or death."""
    roles = [role for word, role in (("birth", "born"), ("death", "died")) if word in of]
    return InputError(
        f"the file holds no dates of {of}{', and no triples t, y, z' if len(roles) > 1 else ''}. "
        f"The columns found are {table.listing()}. If the dates are among them, name the column "
        f"with {' and '.join(map(option, roles))}"
    )
