"""The compiled engine in an installation that cannot be written to, in fresh processes."""

import os
import shutil

import pytest

from tests.models import ROOT
from tests.product.permissions import python_bound_by_permissions

pytestmark = pytest.mark.xdist_group("compiled")  # one process compiles for all

SIMULATE = """
import os, sys
import simlongevity as sl

assert sl.__file__.startswith(os.environ["PYTHONPATH"])
job = sl.published_model(), 2000, 2019, 20, 1
sl.simulate(*job, "marked"), sl.simulate(*job, "jump")
assert "numba" not in sys.modules
born = sl.simulate(*job, "compiled").block.born

from simlongevity._simulation.engines.kernel import pack, walk

print(sum(len(each.stats.cache_misses) for each in (pack, walk)), born.tobytes().hex())
"""

# The kernel's smallest function stands for all, which are compiled in the same way.
COMPILE_ONE = """
import numpy as np
from simlongevity._simulation.engines.kernel.reduction import _guides

print(_guides(np.array([0.0, 1.0]))[0][-1], _guides.stats.cache_path)
"""


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    for package in ("analytic", "simlongevity"):
        shutil.copytree(ROOT / package, folder / package, ignore=shutil.ignore_patterns("*.nb?"))
    folders = [folder, *(path for path in folder.rglob("*") if path.is_dir())]
    for each in folders:
        each.chmod(0o555)
    yield folder
    for each in folders:
        each.chmod(0o755)


def run_from(installed, home, code):
    kept = {name: value for name, value in os.environ.items() if "_CACHE_" not in name}
    env = kept | {"PYTHONPATH": str(installed), "HOME": str(home)}
    return python_bound_by_permissions(code, env=env, cwd=home).split()


def test_the_kernel_is_loaded_when_asked_for_and_compiled_once(installed, tmp_path):
    compiled, born = run_from(installed, tmp_path, SIMULATE)
    assert compiled == "2"
    assert run_from(installed, tmp_path, SIMULATE) == ["0", born]
    assert not list(installed.rglob("*.nb?"))


def test_with_nowhere_to_keep_it_the_kernel_is_compiled_all_the_same(installed):
    assert run_from(installed, installed, COMPILE_ONE) == ["2", "None"]


def test_a_damaged_cache_is_done_without(installed, tmp_path):
    code = COMPILE_ONE.replace("_guides(np", "_call(_guides, np").replace(
        ", _guides.stats.cache_path", ""
    )
    code = "from simlongevity._simulation.engines.compiled import _call" + code
    assert run_from(installed, tmp_path, code) == ["2"]
    kept = list(tmp_path.rglob("*.nb?"))
    for path in kept:
        path.write_bytes(path.read_bytes()[:40])
    assert kept and run_from(installed, tmp_path, code) == ["2"]
