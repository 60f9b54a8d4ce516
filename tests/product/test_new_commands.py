"""inspect and experiment, and the options for futures, cohorts and lifetimes."""

import signal
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import simlongevity as sl
import validation
from tests.product.commands import run, start

DATA = Path(__file__).parents[1] / "data"
STUDY = """
import simlongevity as sl

truths = {"paper": sl.published_model()}
designs = {"list": sl.ListDesign(1990, 2019)}
estimators = {"fit": sl.fit, "<odd>": lambda data: {"alpha": 1 / (len(data) % 2)}}
n, seed = 12, 1
"""


@pytest.mark.parametrize(
    ("name", "kinds", "said"),
    [
        ("tables/qx-qy.csv", ["life table", "life table"], "Cells A2:C22"),
        ("tables/low-last-rate.csv", ["life table"], "Warning: The last rate, 0.02"),
        ("tables/premier-janvier.csv", ["population"], "The counts are for 1 January."),
        ("registers/whole.csv", ["register"], "1,198 deaths at 105 or over"),
        ("registers/two-windows.txt", ["lifetimes"], "110+ from 1968 to 2021"),
    ],
)
def test_inspect_says_what_would_be_read(name, kinds, said):
    assert [each["kind"] for each in run("inspect --json", DATA / name).json["readings"]] == kinds
    assert said in " ".join(run("inspect", DATA / name).out.split())


def test_inspect_names_the_option_that_would_help(tmp_path):
    outcome = run("inspect", DATA / "tables" / "slash-years.csv")
    assert (outcome.status, "--measure" in outcome.err) == (2, True)
    assert run("inspect --measure qx", DATA / "tables" / "slash-years.csv").status == 0
    sl.save_model(sl.published_model(), tmp_path / "m.json")
    assert run("inspect", tmp_path / "m.json").out.startswith("As model")


def test_an_experiment_from_a_file(tmp_path):
    (tmp_path / "mine.py").write_text(STUDY)
    outcome = run("experiment --n-jobs 1 --json", tmp_path / "mine.py", "--out", tmp_path / "out")
    odd = outcome.json["performance"][-1]
    assert (outcome.status, odd["estimator"], odd["n"]) == (0, "<odd>", 12)
    assert odd["failed"] == outcome.json["failures"][0]["count"] > 0
    assert "&lt;odd&gt;" in (tmp_path / "out" / "report.html").read_text("utf-8")
    first = validation.read_experiment(tmp_path / "out" / "replicates.parquet").replicates
    run("experiment --n-jobs 1 --n 15 --resume", tmp_path / "mine.py", "--out", tmp_path / "out")
    more = validation.read_experiment(tmp_path / "out" / "replicates.parquet").replicates
    pd.testing.assert_frame_equal(more.query("replicate < 12").reset_index(drop=True), first)
    (tmp_path / "empty.py").write_text("truths = {}")
    assert "must define designs" in run("experiment", tmp_path / "empty.py").err


def test_futures_start_from_the_real_holder(tmp_path):
    line = "simulate --futures --end 2030 --n 50 --seed 1 --top 2 --n-jobs 1 --out"
    assert run(line, tmp_path / "f.parquet").status == 0
    runs, history = sl.read_runs(tmp_path / "f.parquet"), sl.titleholders()
    assert runs.age_at(runs.start) == pytest.approx(history.holder_age)
    assert (runs.end, runs.top) == (2030, 2)


def test_runs_that_are_given_an_event(tmp_path):
    line = "simulate --start 1990 --end 2000 --n 20 --n-jobs 1"
    assert run(f"{line} --reaches 130 1991 1999 --out", tmp_path / "r.csv").status == 0
    assert np.isfinite(sl.read_runs(tmp_path / "r.csv").first_reached(130)).all()
    assert run(f"{line} --given 1990 118 --years 1990 --json").json["oldest"][0]["mean"] == 118
    assert "needs --futures" in run(f"{line} --population world").err


def test_fit_keeps_each_countrys_frames_and_forecast_refuses_them():
    path = DATA / "registers" / "two-lowest-ages.txt"
    outcome = run("fit --tail 108 --json", path)
    assert "different lowest ages" in outcome.err
    assert outcome.json["tail"]["parameters"]["scale"]["estimate"] == pytest.approx(1.40, abs=0.1)
    assert outcome.json["plateau"]["verdict"] != "rises"
    assert "no one register" in run("forecast", path).err
    assert run("forecast --n-boot 2 --years 2015 --where COUNTRY=AAA", path).status == 0


def test_fit_takes_several_files_and_gaps():
    files = DATA / "registers" / "hole.csv", DATA / "registers" / "whole.csv"
    outcome = run("fit --gap 2003 2012 --json", *files)
    assert outcome.json["tail"]["deaths"] == pytest.approx(2 * 840, abs=2)


def test_a_population_from_a_file(tmp_path):
    years = np.arange(1960, 2030)
    counts = pd.DataFrame(
        {"year": years, "age": 90, "people": 2000 * np.exp(0.04 * (years - 1960))}
    )
    counts.to_csv(tmp_path / "people.csv", index=False)
    line = "forecast --n-boot 2 --years 2030 --json --tail-data france --population"
    outcome = run(line, tmp_path / "people.csv", DATA / "registers" / "whole.csv")
    assert outcome.json["posterior"]["population"] == "counts of people aged 90, 1960 to 2029"
    assert "French deaths" in " ".join(outcome.json["posterior"]["cautions"])


def test_ctrl_c_while_the_command_loads_is_quiet(monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)  # shifted seeds load NumPy before the command
    with start("study --help") as job:
        maps = Path(f"/proc/{job.pid}/maps")
        if not maps.exists():
            pytest.skip("this needs Linux, to see when NumPy begins to load")
        while job.poll() is None and "numpy" not in maps.read_text():
            time.sleep(0.001)
        job.send_signal(signal.SIGINT)
        assert "Traceback" not in job.communicate()[1]
