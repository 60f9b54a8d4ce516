"""The architecture page's law, registered or built in, can do all that any law can."""

import inspect
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pytest

import simlongevity as sl
from tests.models import ROOT, WORLD, Exponential
from tests.product.commands import run

PAGE = (ROOT / "docs" / "laws.md").read_text(encoding="utf-8")
KANNISTO = re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1]
EVERYTHING = """
import numpy as np
import simlongevity as sl
import validation
from simlongevity import plots

result = sl.fit(sl.titleholders(), law="kannisto")
assert result.converged and result.free == ("a", "b", "drift")
assert abs(result.log_likelihood - sl.log_likelihood(result.model, result.data)) < 1e-6
sl.save_model(result.model, "model.json")
assert sl.load_model("model.json") == result.model
runs = sl.simulate(result.model, 1955, 2025, n=200, seed=1)
assert validation.check(runs, result.model).passed
stacked = sl.fit_many(runs[:2], law="kannisto")
for run, height in zip(runs, stacked["log_likelihood"]):
    assert abs(sl.fit(run, law="kannisto").log_likelihood - height) < 1e-6
assert plots.profile(result, "drift", [0.014, 0.016]).get_xlabel() == "drift"
"""


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kannisto.py").write_text("from __future__ import annotations\n" + KANNISTO)


def test_a_registered_law_fits_stacks_saves_simulates_plots_and_validates(plugin):
    fitted = run("fit --plugin kannisto.py --law kannisto --fix b=0.11 --json").json
    assert (fitted["law"], fitted["model"]["lifespan"]["law"]) == ("kannisto", "kannisto")
    exec(EVERYTHING, {})


def test_a_law_is_built_in_by_one_file_and_one_line(tmp_path):
    shutil.copytree(ROOT / "analytic", tmp_path / "analytic")
    laws = tmp_path / "analytic" / "_laws"
    source = KANNISTO.replace("from analytic import", "from analytic._laws.registry import")
    (laws / "kannisto.py").write_text(source)
    with (laws / "__init__.py").open("a") as exports:
        exports.write("from analytic._laws.kannisto import Kannisto\n")
    paths = {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    command = [sys.executable, "-c", EVERYTHING]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | paths, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()


def test_reading_a_model_file_runs_no_code(plugin, tmp_path):
    sl.save_model(WORLD, "model.json")
    text = (tmp_path / "model.json").read_text().replace("gamma-gompertz", "kannisto.Kannisto")
    (tmp_path / "model.json").write_text(text)
    with pytest.raises(sl.InputError, match=r"not 'kannisto\.Kannisto'.*registered first"):
        sl.load_model("model.json")
    assert "kannisto" not in sys.modules


def test_bad_names_and_plugins_are_refused(plugin, tmp_path):
    with pytest.raises(sl.InputError, match="built-in"):
        sl.register_law("plateau", Steps)
    assert "--law must be one of" in run("fit --law nonesuch").err
    (tmp_path / "broken.py").write_text("1 / 0")
    outcome = run("fit --plugin broken.py")
    assert (outcome.status, "broken.py: ZeroDivisionError" in outcome.err) == (2, True)


@dataclass(frozen=True)
class Steps:
    """A hazard that changes at an unknown age. Its `if` cannot take columns of parameters."""

    early: float = 0.3
    late: float = 0.3
    change: float = 1.0

    parameters = {  # noqa: RUF012
        "early": sl.Parameter("per year", positive=True),
        "late": sl.Parameter("per year", positive=True),
        "change": sl.Parameter("years", role=sl.Role.ROUGH, grid=(1, 2, 3, 4)),
    }

    @property
    def age_breaks(self):
        return (self.change,)

    def cumulative_hazard(self, x, t):
        if self.early == self.late:
            return self.early * x
        return self.early * x + (self.late - self.early) * np.maximum(x - self.change, 0)


def test_a_users_rough_parameter_is_sought_on_its_grid():
    model = sl.Model(sl.ExponentialBirths(0.5), Steps(0.2, 2.0, 2.4))
    result = sl.fit(sl.simulate(model, 0, 300, seed=1)[0], births=model.births, law=Steps())
    assert result.converged
    assert result.params["change"] == pytest.approx(2.4, abs=0.1)
    assert abs(result.params["late"] - 2) < 4 * result.stderr["late"]
    assert np.isnan(result.stderr["change"])


def test_workers_are_sent_the_law_of_a_plugin(plugin, tmp_path):
    source = inspect.getsource(Exponential).replace("mu: float", "mu: float = 1.0")
    header = "from dataclasses import dataclass\nimport simlongevity as sl\n"
    (tmp_path / "flat.py").write_text(f"{header}@sl.register_law('flat')\n{source}")
    run("fit --plugin flat.py")
    runs = sl.simulate(sl.Model(sl.ExponentialBirths(3), Exponential(0.5)), 0, 21000, 2, seed=1)
    serial, parallel = (sl.fit_many(runs, law="flat", n_jobs=n_jobs) for n_jobs in (1, 2))
    assert serial.equals(parallel)
    assert serial["mu"].tolist() == pytest.approx([0.5, 0.5], rel=0.02)
