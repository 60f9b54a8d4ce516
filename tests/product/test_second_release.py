"""The files that release 0.2.0 wrote open, and mean what they meant."""

import pytest

import simlongevity as sl
from tests.models import DATA, WORLD

STORED = DATA / "formats" / "v1" / "0.2.0"


# The expected numbers alive in 2020, a year above 105 or the entry age, are that release's own.
@pytest.mark.parametrize(
    ("name", "alive"),
    [("posterior", 3558.347384), ("period-table", 59.47709959), ("abridged-table", 2.848875667)],
)
def test_its_models_hold_as_many_people(name, alive):
    model = sl.load_model(STORED / f"model-{name}.json")
    assert sl.expected_alive(model, 2020, max(model.entry_age, 105) + 1) == pytest.approx(alive)


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_its_runs_open_with_their_model(ending):
    runs = sl.read_runs(STORED / f"runs.{ending}")
    assert runs.model == sl.load_model(STORED / "model-posterior.json")
    rows = (STORED / "runs.csv").read_text().splitlines()[1:]
    plain = [[float(cell) for cell in row.split(",")[:3]] for row in rows]
    assert runs.holders().to_numpy().tolist() == plain


def test_its_summary_gives_its_model():
    assert sl.load_model(STORED / "summary.json") == WORLD
