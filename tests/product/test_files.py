"""Model files and run files: they come back whole, or are refused with the cause."""

import dataclasses
import json

import pytest

import simlongevity as sl
from tests.models import DATA, SCENARIOS, WORLD

STORED = DATA / "formats" / "v1"  # written by release 0.1.0, and never to be edited
MODELS = {name: scenario.model for name, scenario in SCENARIOS.items() if name != "own-laws"}
# The last digit of a table's own trend depends on the machine, so give the stored one.
TABLE = dataclasses.replace(MODELS["births-table"].births, kappa=0.011315521478837163)
MODELS["births-table"] = sl.Model(TABLE, WORLD.lifespan)
MODELS["thinned"] = WORLD.with_entry_age(60)


@pytest.mark.parametrize("name", MODELS)
def test_a_model_comes_back_equal(name, tmp_path):
    sl.save_model(MODELS[name], tmp_path / "model.json")
    assert sl.load_model(tmp_path / "model.json") == MODELS[name]


@pytest.mark.parametrize(
    "name", ["makeham", "bend", "plateau", "pareto", "births-table", "cut-off", "thinned"]
)
def test_stored_models_of_version_1_open(name):
    assert sl.load_model(STORED / f"model-{name}.json") == MODELS[name]


def test_stored_results_of_version_1_open():
    law = sl.load_model(STORED / "results-fit.json").lifespan
    assert (law.alpha, law.b) == (0.011761832755817101, 0.09)


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_stored_runs_of_version_1_open(ending):
    runs = sl.read_runs(STORED / f"runs.{ending}")
    assert (runs.model, runs.start, runs.end, runs.provenance["seed"]) == (WORLD, 2000, 2005, 1)
    rows = (STORED / "runs.csv").read_text().splitlines()[1:]
    plain = [[float(cell) for cell in row.split(",")[:3]] for row in rows]
    assert runs.holders().to_numpy().tolist() == plain


@pytest.mark.parametrize("ending", ["csv", "parquet"])
@pytest.mark.parametrize("name", ["world-60", "shrinking", "own-laws"])
def test_runs_come_back_equal_with_their_origin(name, ending, tmp_path):
    runs, path = sl.simulate(*SCENARIOS[name], 50, seed=4), tmp_path / f"runs.{ending}"
    for write in (
        lambda: sl.save_runs(runs, path),
        lambda: sl.simulate_to_file(*SCENARIOS[name], 50, path, seed=4),
    ):
        write()
        back = sl.read_runs(path)
        assert back == runs
        assert back.model == MODELS.get(name)  # a user's law is recorded, but not rebuilt
        assert back.provenance.items() >= {"seed": 4, "format_version": 1}.items()
        assert back.provenance["package_version"] == sl.__version__
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_runs_without_any_holder(ending, tmp_path):
    runs = sl.simulate(SCENARIOS["shrinking"].model, 2000, 2001, 3, seed=1)
    assert runs.holders().empty
    sl.save_runs(runs, tmp_path / f"runs.{ending}")
    assert sl.read_runs(tmp_path / f"runs.{ending}") == runs


@pytest.mark.parametrize("ending", ["csv", "parquet"])
@pytest.mark.parametrize("lost", [5, 200])
def test_a_run_file_that_is_cut_short_is_refused(ending, lost, tmp_path):
    path = tmp_path / f"runs.{ending}"
    path.write_bytes((STORED / path.name).read_bytes()[:-lost])
    with pytest.raises(sl.InputError, match="runs"):
        sl.read_runs(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data.update(format_version=99), "version 99.*upgrade"),
        (lambda data: data.pop("format"), "not a simlongevity model file"),
        (lambda data: data["model"].pop("births"), "needs births"),
        (lambda data: data["model"]["lifespan"].update(K=-1), "K must be.*-1"),
        (lambda data: data["model"]["lifespan"].update(Gamma=1), "takes K, b, gamma"),
        (lambda data: data["model"]["lifespan"].update(law="os.system"), "os.system"),
    ],
)
def test_an_edited_model_file_is_refused_with_the_cause(change, message, tmp_path):
    data = json.loads((STORED / "model-makeham.json").read_text())
    change(data)
    (tmp_path / "model.json").write_text(json.dumps(data))
    with pytest.raises(sl.InputError, match=message):
        sl.load_model(tmp_path / "model.json")


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("mine.json", lambda path: sl.save_model(WORLD, path)),
        ("mine.json", lambda path: sl.summarise(WORLD, 2000, 2001, 5, path=path)),
        ("mine.csv", lambda path: sl.simulate_to_file(WORLD, 2000, 2001, 5, path)),
        ("mine.parquet", lambda path: sl.save_runs(sl.simulate(WORLD, 2000, 2001), path)),
    ],
)
def test_someone_elses_file_is_left_alone(name, write, tmp_path):
    (tmp_path / name).write_text("run,born,died\n0,1,2\n")
    with pytest.raises(sl.InputError, match="not simlongevity's own"):
        write(tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["run,born,died\n0,1,2\n"]
