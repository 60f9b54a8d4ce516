"""Results print, convert and pickle; figures draw on given axes and leave no trace."""

import pickle
from functools import cache, partial
from importlib.resources import files

import matplotlib
import pandas as pd
import pytest
from lxml import html
from matplotlib.figure import Figure

import analytic
import simlongevity as sl
import validation
from simlongevity import plots
from tests.models import HISTORY, WORLD
from validation import plots as evidence

pytestmark = pytest.mark.xdist_group("notebook")  # one worker makes each result

RESULTS = {
    "model": lambda: WORLD,
    "history": lambda: HISTORY,
    "fit": lambda: sl.fit(HISTORY),
    "runs": lambda: sl.simulate(WORLD, 1955, 2019, 200, seed=1),
    "report": lambda: validation.check(made("runs"), WORLD),
    "suite": lambda: validation.run_suite(["colony"], 100, seed=1),
    "recovery": lambda: validation.recover(WORLD, lengths=[64], n=10, seed=1),
    "summary": lambda: sl.summarise(WORLD, 2000, 2005, 100, seed=1),
    "bootstrap": lambda: sl.bootstrap(made("fit"), 10, seed=1),
    "goodness": lambda: sl.goodness_of_fit(made("bootstrap")),
    "forecast": lambda: sl.forecast(made("bootstrap"), [2040, 2050]),
    "comparison": lambda: sl.compare(HISTORY, {"a": {}, "b": {"law": "no-trend"}}, seed=1),
    "tail": lambda: sl.fit_tail(sl.simulate_register(WORLD, 2000, 2010, min_age=112, seed=1)),
    "backtest": lambda: sl.backtest(HISTORY, {"$x$": {}}, origins=[2000], n_boot=5, seed=1),
}


@cache
def made(name):
    return RESULTS[name]()


@pytest.mark.parametrize("name", RESULTS)
def test_results_print_convert_and_pickle(name):
    result = made(name)
    copy = pickle.loads(pickle.dumps(result))
    pd.testing.assert_frame_equal(copy.to_frame(), result.to_frame())
    assert str(copy) == str(result)
    assert " object at 0x" not in repr(result)
    assert html.fromstring(result._repr_html_()).xpath("//table/tbody/tr")


def test_distributions_pickle():
    for law in (
        sl.oldest_age(WORLD, 2000),
        sl.reign_length(WORLD, 2000),
        made("forecast").record_time(),
    ):
        assert pickle.loads(pickle.dumps(law)).median() == law.median()


@pytest.mark.parametrize("package", [analytic, sl, validation])
def test_packages_are_typed_and_their_names_documented(package):
    assert (files(package) / "py.typed").is_file()
    assert all(getattr(package, name).__doc__ for name in package.__all__)


PLOTS = {
    "sawtooth": lambda: (HISTORY, WORLD, made("runs")),
    **dict.fromkeys(
        ["oldest_age_density", "peak_density", "reign_density"], lambda: (made("runs"), WORLD)
    ),
    "profile": lambda: (made("fit"), "alpha"),
    **dict.fromkeys(["residual_qq", "residual_series"], lambda: (WORLD, HISTORY)),
    **dict.fromkeys(["forecast", "record_time"], lambda: (made("forecast"),)),
    **dict.fromkeys(["backtest", "coverage"], lambda: (made("backtest"),)),
    "numbers_alive": lambda: (made("forecast"), 115),
    "lexis": lambda: (made("runs")[0],),
    "tail_forest": lambda: (made("tail"), "cohort"),
    "futures": lambda: (made("forecast"), made("forecast").simulate(2, seed=1)),
    "cohorts": lambda: (sl.posterior(HISTORY, population=sl.aged_90(), seed=1),),
    **dict.fromkeys(["tail_hazard", "tail_qq", "tail_stability"], lambda: (made("tail"),)),
}


@pytest.mark.parametrize("name", sorted({*plots.__all__, *evidence.PAPER_FIGURES} - {"save"}))
def test_a_plot_draws_on_its_axes_and_changes_nothing_else(name, tmp_path):
    plot = evidence.PAPER_FIGURES.get(name) or partial(getattr(plots, name), *PLOTS[name]())
    ax, before = Figure().subplots(), dict.copy(matplotlib.rcParams)
    assert plot(ax=ax) is ax
    plots.save(ax, tmp_path / "figure.svg")
    assert dict.copy(matplotlib.rcParams) == before
    assert ax.has_data()
    assert "(" in ax.get_xlabel()  # a unit
    assert ax.get_ylabel()


@pytest.mark.parametrize(("ending", "mark"), [("png", b"PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")])
def test_a_figure_replaces_only_a_figure_of_ours(ending, mark, tmp_path):
    path, ax = tmp_path / f"figure.{ending}", plots.sawtooth(HISTORY, ax=Figure().subplots())
    for _ in range(2):
        plots.save(ax, path)
    assert mark in path.read_bytes()[:300]
    path.write_text("mine")
    with pytest.raises(sl.InputError, match="not simlongevity's own"):
        plots.save(ax, path)
