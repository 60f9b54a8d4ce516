"""What release 0.1.0 wrote opens in this one. Its unfinished jobs are refused, and kept.

`finished` holds what that release wrote for the same jobs, unbroken. `study.zip` holds the manifest
of its study, and four of the files.
"""

import json
import shutil
import zipfile

import pytest

import simlongevity as sl
from tests.models import DATA, WORLD
from tests.product.commands import run

STORED = DATA / "formats" / "v1"


@pytest.mark.parametrize("resume", ["--resume", ""])
@pytest.mark.parametrize("name", ["summary.json", "summary-plateau.json", "runs.csv"])
def test_its_unfinished_job_is_refused_and_kept(name, resume, tmp_path):
    stored = STORED / "unfinished" / f"{name}.partial"
    copy = shutil.copytree(stored, tmp_path / stored.name)
    refusal = run(f"simulate --start 2000 --end 2005 --n 20 {resume} --out", tmp_path / name)
    assert refusal.status == 2
    assert "cannot resume: release 0.1.0 began this job" in refusal.err
    for file in stored.iterdir():
        assert file.name == "lock" or (copy / file.name).read_bytes() == file.read_bytes()


def test_its_runs_open_whole():
    runs = sl.read_runs(STORED / "finished" / "runs.csv")
    assert (len(runs), runs.start, runs.end, runs.model) == (20, 2000, 2005, WORLD)


def test_its_summary_gives_its_model_and_can_be_replaced(tmp_path):
    path = shutil.copy(STORED / "finished" / "summary.json", tmp_path)
    assert sl.load_model(path) == WORLD
    sl.summarise(WORLD, 2000, 2001, 5, path=path)
    assert json.loads((tmp_path / "summary.json").read_text())["n"] == 5


def test_its_study_gives_its_model_and_is_rewritten_unless_edited(tmp_path):
    with zipfile.ZipFile(STORED / "study.zip") as archive:
        archive.extractall(tmp_path)
    assert sl.load_model(tmp_path / "results.json").lifespan.gamma == pytest.approx(0.0815541)
    line, table = "recover --n 5 --lengths 64 --n-jobs 1 --out", tmp_path / "tables/estimates.csv"
    written = table.read_bytes()
    table.write_bytes(written + b"mine")
    assert "was edited" in run(line, tmp_path).err
    table.write_bytes(written)
    assert run(line, tmp_path).status == 0
    assert json.loads((tmp_path / "results.json").read_text())["command"] == "recover"
    assert {path.stem for path in tmp_path.glob("*/*")} == {"recovery"}
