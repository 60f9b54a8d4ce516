"""Simulation studies: measures against closed forms, and the same replicates wherever they run."""

import math
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import simlongevity as sl
import validation
from simlongevity._drawing import draw
from tests.models import HISTORY, WORLD, Exponential
from validation import plots

LISTS = {"list": sl.ListDesign(1955, 2019)}
PAPER = {"paper": WORLD}
SIZE, Z = 8, stats.norm.ppf(0.975)


def normal_mean(data, seed):
    """Estimate 0 by the mean of normal values whose mean is 0.1: all is known in closed form."""
    values = np.random.default_rng(seed).normal(0.1, 1, SIZE)
    mean, error = values.mean(), values.std(ddof=1) / math.sqrt(SIZE)
    row = {"estimate": mean, "low": mean - Z * error, "high": mean + Z * error, "stderr": error}
    return {"mean": row | {"p_value": math.erfc(abs(mean) * math.sqrt(SIZE / 2))}}


def shrunk(data, seed):
    return {"mean": normal_mean(data, seed)["mean"]["estimate"] / 2}


def test_measures_and_their_errors_match_closed_forms():
    repeats, n = 200, 100
    estimators, designs = (
        {"mean": normal_mean, "shrunk": shrunk},
        {"day": sl.ListDesign(2000, 2000.01)},
    )
    whole = validation.experiment(PAPER, designs, estimators, {"mean": 0}, n=repeats * n, seed=1)
    table = whole.replicates
    parts = [validation.Experiment(x, 1, 0.95) for _, x in table.groupby(table["replicate"] // n)]
    shift, sd = 0.1 * math.sqrt(SIZE), SIZE**-0.5
    right = {
        "bias": 0.1,
        "empirical_se": sd,
        "model_se": sd,
        "rmse": math.hypot(0.1, sd),
        "coverage": stats.nct.cdf(Z, SIZE - 1, shift) - stats.nct.cdf(-Z, SIZE - 1, shift),
        "width": 2 * Z * sd * stats.chi.mean(SIZE - 1) / math.sqrt(SIZE - 1),
        "rejection": stats.ncx2.sf(Z**2, 1, shift**2),
    }
    paired = {"bias": 0.05, "mse": 0.75 * (0.01 + sd**2)}
    for method, known in (("performance", right), ("differences", paired)):
        arguments = ("mean", "shrunk") if method == "differences" else ()
        overall = getattr(whole, method)(*arguments).iloc[0]
        each = pd.DataFrame([getattr(part, method)(*arguments).iloc[0] for part in parts])
        for name, value in known.items():
            assert abs(overall[name] - value) < 4 * overall[f"{name}_se"], name
            stated = np.sqrt(np.mean(each[f"{name}_se"] ** 2))
            assert each[name].std() == pytest.approx(stated, rel=4 / math.sqrt(2 * repeats)), name


def fussy(history):
    if len(history) % 3 == 0:
        raise ZeroDivisionError(f"{len(history)} divides by 3")
    if len(history) % 3 == 1:
        warnings.warn("one over", RuntimeWarning, stacklevel=1)
    return {"handovers": len(history), "record": (history.record, 0, 200)}


def test_failures_and_warnings_are_counted_and_can_be_made_again():
    result = validation.experiment(PAPER, LISTS, {"fussy": fussy}, n=40, seed=1)
    sizes = np.array([len(result.data("paper", "list", row)) for row in range(40)])
    row = result.performance().iloc[1]
    assert (row["n"], row["failed"], row["warned"]) == (40, *np.bincount(sizes % 3)[:2])
    case = result.failures().iloc[0]
    assert case["message"] == f"ZeroDivisionError: {sizes[case['replicate']]} divides by 3"
    assert case["count"] == row["failed"]
    with pytest.warns(sl.DataWarning, match="failed on every replicate.*estimate, low, high"):
        validation.experiment(PAPER, LISTS, {"pair": lambda data: {"x": (1, 2)}}, n=2)


def test_our_own_results_and_truths_that_are_drawn():
    post = sl.posterior(HISTORY, n=1000, seed=1)
    designs = LISTS | {"register": sl.RegisterDesign(2010, 2018, min_age=111)}
    estimators = {"fit": sl.fit, "tail": sl.fit_tail, "posterior": sl.posterior}
    result = validation.experiment(PAPER | {"post": post}, designs, estimators, n=2, seed=1)
    rows = result.replicates.set_index(["truth", "design", "estimator", "quantity"]).sort_index()
    alpha = rows.loc["paper", "list", "fit", "alpha"].iloc[1]
    fit = sl.fit(result.data("paper", "list", 1))
    assert (alpha["low"], alpha["high"], alpha["true"]) == (*fit.interval("alpha"), 0.01277)
    hazards = rows.loc["post", "list", "posterior", "hazard"]["true"]
    assert hazards.nunique() == 2 and hazards.isin(post.values["hazard"]).all()
    assert rows.loc["paper", "list", "tail"]["error"].str.contains("must be a Register").all()


class Killed(BaseException):
    pass


def test_cores_resuming_and_additions_give_the_same_replicates(tmp_path):
    first = {"record": lambda data: {"record": data.record}}
    both = first | {"fussy": fussy}
    arguments = {"distort": validation.missed_people(0.2), "seed": 5}
    serial = validation.experiment(PAPER, LISTS, both, n=130, **arguments).replicates
    parallel = validation.experiment(PAPER, LISTS, both, n=130, n_jobs=2, **arguments)
    pd.testing.assert_frame_equal(parallel.replicates, serial)

    path, calls = tmp_path / "study.parquet", []

    def dying(data):
        calls.append(data)
        if len(calls) == 30:
            raise Killed
        return {"record": data.record}

    with pytest.raises(Killed):
        validation.experiment(PAPER, LISTS, {"record": dying}, n=50, path=path, **arguments)
    with pytest.raises(sl.InputError, match="unfinished"):
        validation.experiment(PAPER, LISTS, first, n=50, path=path, **arguments)
    validation.experiment(
        PAPER, LISTS, {"record": dying}, n=50, path=path, resume=True, **arguments
    )
    assert len(calls) == 52  # the one that died, and the first again
    more = validation.experiment(PAPER, LISTS, both, n=130, path=path, resume=True, **arguments)
    pd.testing.assert_frame_equal(more.replicates, serial)
    pd.testing.assert_frame_equal(validation.read_experiment(path).replicates, serial)
    for estimators, cause in ((first, "leaves out"), (both | {"record": len}, "not what it was")):
        with pytest.raises(sl.InputError, match=cause):
            validation.experiment(
                PAPER, LISTS, estimators, n=130, path=path, resume=True, **arguments
            )


def test_each_distortion_does_what_it_says():
    model = sl.Model(sl.ExponentialBirths(500), Exponential(0.5), 105)
    clean, rng = sl.RegisterDesign(2000, 2020, 105).draw(model, 1), np.random.default_rng(1)

    def share_is(dirty, share):
        return stats.binomtest(len(dirty), len(clean), share).pvalue > 1e-4

    assert share_is(validation.missed_people(0.3)(clean, rng), 0.7)
    assert share_is(validation.late_reports(2)(clean, rng), 1 - 2 / 20)
    assert len(validation.cut_off_age(108)(clean, rng)) == (clean.ages >= 108).sum()
    assert set(validation.rounded_dates()(clean, rng).died % 1) == {0.5}
    older = validation.exaggerated_ages(0.2, 5)(clean, rng).ages - clean.ages
    assert share_is(older[np.isclose(older, 5)], 0.2)
    assert len(validation.rounded_dates()(HISTORY, rng)) < 0.6 * len(HISTORY)
    assert validation.cut_off_age(112)(HISTORY, rng).y.min() >= 112
    assert validation.missed_people(0)(HISTORY, rng).y == pytest.approx(HISTORY.y)


def test_the_figures_draw_the_tables():
    designs = {f"{years} years": sl.ListDesign(2000, 2000 + years) for years in (1, 2)}
    dirt = {"clean": None}
    result = validation.experiment(PAPER, designs, {"m": normal_mean}, {"mean": 0}, dirt, 50, 1)
    table = result.performance()
    (ax,) = draw(lambda ax: plots.lollipop(result, "coverage", ax=ax)).axes
    assert ax.collections[-1].get_offsets()[:, 0].tolist() == table["coverage"].tolist()
    (ax,) = draw(lambda ax: plots.zip_plot(result, ax=ax, design="2 years")).axes
    assert len(ax.collections[0].get_segments()) == round(50 * table["coverage"][1])
    (ax,) = draw(lambda ax: plots.power_curve(result, ax=ax)).axes
    assert list(ax.lines[0].get_ydata()) == table["rejection"].tolist()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"truths": [WORLD]}, "by name"),
        ({"truths": {"x": 3}}, "a truth must be"),
        ({"designs": {"x": (1955, 2019)}}, "a design must be"),
        ({"estimators": {"x": "fit"}}, "must be a function"),
        ({"distort": "late"}, "a distortion must be"),
        ({"resume": True}, "needs the path"),
    ],
)
def test_bad_arguments_are_refused(change, cause):
    arguments = {"truths": PAPER, "designs": LISTS, "estimators": {"fit": sl.fit}, "n": 2}
    with pytest.raises(sl.InputError, match=cause):
        validation.experiment(**arguments | change)
