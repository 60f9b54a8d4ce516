"""The docstrings' examples and the notebook run, and public names offer what the manual says."""

import doctest
import importlib
import inspect
import os
import typing

import nbformat
import pytest
from nbclient import NotebookClient

import simlongevity as sl
import validation
from analytic._data import Events
from tests.models import ROOT
from tests.product.pages import DOCTEST_FLAGS

NOTEBOOK = ROOT / "docs" / "tour.ipynb"
PUBLIC = [getattr(package, name) for package in (sl, validation) for name in package.__all__]
FUNCTIONS = [thing for thing in PUBLIC if inspect.isfunction(thing)]

NEED_NO_EXAMPLE = {
    *(validation.cut_off_age, validation.exaggerated_ages),  # they are used as rounded_dates is
    *(validation.late_reports, validation.missed_people),
    validation.read_experiment,  # it takes only a path
    *(sl.cluster, sl.progress),  # they need a cluster, or a terminal
    *(validation.measure_suite, validation.reproduce, validation.run_suite),  # they take long
    *(sl.delay_approximation, sl.survival_integral, validation.identity_residuals),  # the paper's
}


def modules_with_examples():
    for package in ("analytic", "simlongevity", "validation"):
        for path in sorted((ROOT / package).rglob("*.py")):
            if ">>> " in path.read_text("utf-8"):
                yield ".".join(path.relative_to(ROOT).with_suffix("").parts)


@pytest.mark.parametrize("name", list(modules_with_examples()))
def test_the_examples_in_docstrings_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    module = importlib.import_module(name.removesuffix(".__init__"))
    runner, report = doctest.DocTestRunner(optionflags=DOCTEST_FLAGS), []
    # With no globals, an example works only if it imports what a user would have to.
    for example in doctest.DocTestFinder().find(module, globs={}):
        runner.run(example, out=report.append)
    assert not runner.failures, "".join(report)
    assert runner.tries


def test_the_main_functions_have_examples():
    bare = [function for function in FUNCTIONS if ">>> " not in function.__doc__]
    assert not [function.__name__ for function in bare if function not in NEED_NO_EXAMPLE]


def classes_returned(function):
    """Return our own classes that a function's annotation names as its result."""
    annotation = getattr(function, "__annotations__", {}).get("return")
    if isinstance(annotation, str):
        names = inspect.unwrap(function).__globals__
        kinds = [names.get(part.strip()) for part in annotation.split("|")]
    else:
        kinds = typing.get_args(annotation) or [annotation]
    ours = ("analytic.", "simlongevity.", "validation.")
    return {kind for kind in kinds if inspect.isclass(kind) and kind.__module__.startswith(ours)}


def results():
    """Return the classes of the public functions' results, and of their methods' results."""
    found, waiting = set(), list(FUNCTIONS)
    while waiting:
        for kind in classes_returned(waiting.pop()) - found:
            found.add(kind)
            methods = inspect.getmembers(kind, inspect.isfunction)
            waiting += [method for name, method in methods if not name.startswith("_")]
    return found


def test_every_result_converts_to_a_frame():
    kinds = results()
    assert {sl.FitResult, sl.Forecast, sl.OldestAge, sl.Study, validation.Report} <= kinds
    tables = [kind for kind in kinds if not issubclass(kind, tuple | Events)]
    assert not sorted(kind.__name__ for kind in tables if not hasattr(kind, "to_frame"))


def test_the_notebook_is_stored_without_outputs():
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") for cell in notebook.cells)


def test_the_notebook_runs_and_shows_tables_and_a_figure(tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    client = NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}})
    client.execute(env=os.environ | {"IPYTHONDIR": str(tmp_path)})
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if "Warning" in output.get("text", "")]
    shown = [kind for output in outputs for kind in output.get("data", {})]
    assert (shown.count("text/html"), shown.count("image/png")) == (5, 1)
