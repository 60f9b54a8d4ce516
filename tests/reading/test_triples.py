import random

import numpy as np
import pandas as pd
import pytest

from simlongevity._reading import read_history, titleholders
from tests.reading.lists import WORLD, assert_same, refusal, save, text_of, triples

TRIPLES = [list(triple) for triple in triples(WORLD)]


@pytest.mark.parametrize(
    "rows",
    [
        [["t", "y", "z"], *TRIPLES],
        [["T_i (year)", "Y_i", "Z_i"], *random.Random(1).sample(TRIPLES, 69)],
        [["t", "y", "z"], ["year", "years", "years"], *TRIPLES, ["Source: an archive"]],
        [["time", "age at death", "age of successor"], *TRIPLES],
        [[i + 1, z, t, y] for i, (t, y, z) in enumerate(TRIPLES)],
        [["t", "y", "z"], *([p[3], y, z] for p, (_, y, z) in zip(WORLD, TRIPLES, strict=False))],
    ],
    ids=["plain", "shuffled", "units", "other names", "no header", "dates"],
)
def test_layouts(tmp_path, rows):
    history = read_history(save(tmp_path, rows))
    assert_same(history)
    assert history.end == history.t[-1]


@pytest.mark.parametrize(
    ("thousands", "decimal"), [("", ","), (".", ","), ("\xa0", ","), (",", ".")]
)
def test_decimal_commas_and_thousands(tmp_path, thousands, decimal):
    marks = str.maketrans({",": thousands, ".": decimal})
    rows = [[f"{value:,.11f}".translate(marks) for value in triple] for triple in TRIPLES]
    assert_same(read_history(save(tmp_path, text_of(rows, ";"))))


def test_headers_as_numpy_and_r_write_them(tmp_path):
    np.savetxt(tmp_path / "numpy.txt", TRIPLES, header="t y z")
    assert_same(read_history(tmp_path / "numpy.txt"))
    lines = ['"t" "y" "z"', *(f'"{i}" {t} {y} {z}' for i, (t, y, z) in enumerate(TRIPLES, 1))]
    assert_same(read_history(save(tmp_path, "\n".join(lines))))


def test_a_historys_own_table_reads_back():
    history = read_history(titleholders().to_frame(), since=1997, until="2000-07-02")
    assert_same(history, WORLD[30:34])
    assert history.names == tuple(person[0] for person in WORLD[30:34])
    assert history.end == 2000.5


def test_negative_ages_of_successors():
    history = read_history(pd.DataFrame({"t": [2, 5, 6], "y": [2, 2, 2], "z": [-1, 1, -0.5]}))
    assert history.born.tolist() == [0, 3, 4, 6.5]


def test_a_last_death_with_no_successor(tmp_path):
    history = read_history(save(tmp_path, [["t", "y", "z"], *TRIPLES[:9], TRIPLES[9][:2]]))
    assert_same(history, WORLD[:10])
    assert history.end == TRIPLES[9][0]


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        (0, "", "row 6, column 't': '' stands where a number is needed"),
        (1, "old", "row 6, column 'y': 'old' is not a number"),
        (2, "", "row 6, column 'z': '' stands where a number is needed"),
        (2, 120, "row 6, column 'z': '120' makes the successor older"),
        (1, 111, "row 6, column 'y': this holder was born at t - y = 1848.76"),
    ],
)
def test_bad_cells(tmp_path, column, cell, message):
    rows = [["t", "y", "z"], *map(list, TRIPLES)]
    rows[5][column] = cell
    assert message in refusal(save(tmp_path, rows))


def test_triples_that_lack_a_column_are_not_taken_for_people(tmp_path):
    pairs = [triple[:2] for triple in TRIPLES]
    assert "there is no column 'z'" in refusal(save(tmp_path, [["t", "y"], *pairs]))
    assert "no dates of birth or death" in refusal(save(tmp_path, pairs))


def test_too_few(tmp_path):
    assert "too few handovers" in refusal(save(tmp_path, [["t", "y", "z"], *TRIPLES[:2]]))
