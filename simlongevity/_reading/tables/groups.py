"""The columns that sort rows into groups."""

import numpy as np
import pyarrow.compute as pc

from analytic._core import Index
from simlongevity._reading.cells import Kind
from simlongevity._reading.log import ReadingLog
from simlongevity._reading.tables.columns import Columns
from simlongevity._reading.tables.filters import read_sexes

_MOST_GROUPS = 50
_TAKEN = ("name", "born", "died", "age")


def groups_of(columns: Columns, rows: Index, log: ReadingLog) -> dict[str, np.ndarray]:
    """Return the sex, and every other named column of a few repeated words, such as a country."""
    table, groups, sexes = columns.table, {}, columns.sexes()
    if len(sexes) == 1:
        found = read_sexes(table, sexes[0], log)[rows]
        # Codes that are not understood still tell the groups apart.
        codes = table.text(sexes[0], rows)
        groups["sex"] = found if (found != "").any() else np.array(codes.to_pylist(), dtype=object)
    for j in table.used:
        label = table.label(j)
        taken = label in (*_TAKEN, *groups, *log.columns.values())
        if table.names[j] and not taken and columns.share(j, Kind.TEXT) > 0.9:
            encoded = pc.dictionary_encode(table.text(j, rows))
            if 1 < len(encoded.dictionary) <= min(_MOST_GROUPS, len(rows) / 5):
                values = np.array(encoded.dictionary.to_pylist(), dtype=object)
                groups[label] = values[encoded.indices.to_numpy()]
    return groups
