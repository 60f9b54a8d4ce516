"""A description of the public interface, which any release can give of itself.

To record a release, run this file with that release first on the path:

    PYTHONPATH=OLD python tests/product/released.py > tests/data/released_api.json
"""

import argparse
import contextlib
import csv
import importlib
import inspect
import io
import json
import math
import shutil
import tempfile
import warnings
from pathlib import Path

import pandas as pd

import simlongevity as sl
import validation
from simlongevity import cli

MODULES = ("analytic", "simlongevity", "simlongevity.plots", "validation", "validation.plots")
# Their constructors take private types, so no program can have called them.
MADE_INSIDE = ("Count", "FitResult", "Posterior", "Projection", "Report", "Study", "Summary")
REGISTER = Path(__file__).parents[1] / "data" / "registers" / "whole.csv"

STUDY = "study --as-of 2025-08-21 --n 2000 --n-boot 100"
# Each is run in an empty folder, with --json. A line may hold several commands; the last counts.
COMMANDS = (
    "fit --profile b --n-boot 10",
    "forecast --years 2040 --n-boot 10",
    "simulate --n 10 --years 2000 --age 118",
    "simulate --n 10 --out runs.csv",
    "validate --scenario colony --n 100",
    "simulate --n 10 --seed 1 --out runs.parquet; validate --runs runs.parquet",
    "recover --n 10 --lengths 64 --out out",
    "reproduce --out out",
    "forecast --years 2040 --ages 125 --by 2050 --above 110",
    "forecast --law gamma-gompertz --years 2040 --n-boot 10",
    "fit register.csv --tail 106 --tail-law pareto",
    "recover --calibrate --n 20 --out out",
    "study register.csv --n 200 --n-boot 100 --years 2030 --out out",
    "project table.csv --population people.csv --entry-age 90 --against register.csv --out out",
)


def arguments(function):
    """Return each argument as "name" or "name=default", with "*" before the keyword-only ones."""
    listed = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and "*" not in listed:
            listed.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        default = "" if each.default is each.empty else f"={each.default!r}"
        listed.append(stars + each.name + default)
    return listed


def _is_ours(thing):
    return getattr(thing, "__module__", "").startswith(MODULES)


def _members(kind):
    """Yield the public members of a class, and the operators that our own classes define."""
    operators = ("__len__", "__iter__", "__getitem__", "__bool__", "__call__")
    for parent in filter(_is_ours, kind.__mro__):
        for name in vars(parent):
            if not name.startswith("_") or name in operators:
                yield name, inspect.getattr_static(kind, name)


def public_names():
    """Return the arguments of every public name and member; None for one that is not called."""
    found = {}
    for module in map(importlib.import_module, MODULES):
        own = [name for name, thing in vars(module).items() if _is_own(module, name, thing)]
        for name in getattr(module, "__all__", own):
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            is_error = inspect.isclass(thing) and issubclass(thing, Exception)
            called = callable(thing) and not is_error and name not in MADE_INSIDE
            found[path] = arguments(thing) if called else None
            for member, value in _members(thing) if inspect.isclass(thing) else ():
                is_method = inspect.isfunction(value) or isinstance(value, classmethod)
                found[f"{name}.{member}"] = arguments(getattr(thing, member)) if is_method else None
    return found


def _is_own(module, name, thing):
    defined_here = getattr(thing, "__module__", None) == module.__name__
    return not name.startswith("_") and (defined_here or name == "PAPER_FIGURES")


def write_inputs():
    """Write a register, a life table and a population in the current folder."""
    shutil.copy(REGISTER, "register.csv")
    rates = "".join(f"{age},{2e-5 * math.exp(0.1 * age):.5f}\n" for age in range(80, 105))
    Path("table.csv").write_text(f"Age,mx\n{rates}")
    counts = "".join(f"{year},90,{3000 + 50 * (year - 1960)}\n" for year in range(1960, 2021))
    Path("people.csv").write_text(f"Year,Age,Population\n{counts}")


def _results_of_registers():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_inputs()
        register = sl.read_register("register.csv")
        table = sl.read_life_table("table.csv")
        people = sl.read_population("people.csv", 90)
    post, tail = sl.posterior(register, n=500, seed=1), sl.fit_tail(register, 106, "pareto")
    ahead = sl.forecast(post, [2030])
    return {
        "register": register,
        "life_table": table,
        "population": people,
        "projection": sl.project(table, people, 90, against=register, years=[2030]),
        "posterior": post,
        "posterior.sensitivity": post.sensitivity(2030, variants={}),
        "posterior.births": post.model(0).births,
        "posterior.lifespan": post.model(0).lifespan,
        "forecast.alive": ahead.alive([110]),
        "forecast.deaths": ahead.deaths([110]),
        "forecast.dates": ahead.dates([125]),
        "forecast.chances": ahead.chances([125], [2050]),
        "tail": tail,
        "tail.hazard_by_age": tail.hazard_by_age(),
        "tail.quantiles": tail.quantiles(),
        "tail.stability": tail.stability([106, 107]),
        "tail.test_laws": tail.test_laws(),
        "tail.test_groups": tail.test_groups("cohort", [1900]),
        "oldest_death": sl.oldest_death(sl.published_model(), 2000, 2010),
        "study": sl.study(sl.titleholders(since=2000), years=[2030], n=200, n_boot=100),
    }


def _results():
    model, history = sl.published_model(), sl.titleholders()
    fit, runs = sl.fit(history), sl.simulate(model, 2000, 2010, 100, seed=1)
    draws = sl.bootstrap(fit, 10, seed=1)
    laws = {law: {"law": law} for law in ("no-trend", "gamma-gompertz")}
    comparison = sl.compare(history, laws, n_boot=2, seed=1)
    return {
        "model": model,
        "births": model.births,
        "table_births": sl.TableBirths([1900, 1901], [5, 6]),
        "lifespan": model.lifespan,
        "history": history,
        "source": history.source,
        "fit": fit,
        "fit.covariance": fit.covariance,
        "fit.profile": fit.profile("b", [0.1]),
        "oldest_age": sl.oldest_age(model, 2000),
        "record_time": sl.record_time(model, 125, 2000),
        "peak_age": sl.peak_age(model, 2000),
        "reign_length": sl.reign_length(model, 2000),
        "runs": runs,
        "runs.holders": runs.holders(),
        "summary": sl.summarise(model, 2000, 2010, 10, seed=1, ages=[118]),
        "fit_many": sl.fit_many([history]),
        "bootstrap": draws,
        "goodness_of_fit": sl.goodness_of_fit(draws),
        "residuals": sl.residuals(model, history),
        "surprises": sl.surprises(model, history),
        "comparison": comparison,
        "ratio_test": sl.likelihood_ratio_test(*comparison.fits.values()),
        "forecast": sl.forecast(draws, [2040]),
        "backtest": sl.backtest(history, laws, origins=[2010], n_boot=5, seed=1),
        "check": validation.check(runs[:10], model),
        "recovery": validation.recover(model, 1955, [64], 5, seed=1),
    }


def _columns(frame):
    index = [f"index {name}" for name in frame.index.names if name]
    return index + [f"column {name}" for name in frame.columns]


def attributes():
    """Return the public attributes of each kind of result, and the columns of its tables."""
    found = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.DataWarning)
        results = _results() | _results_of_registers()
    for label, result in results.items():
        if isinstance(result, pd.DataFrame):
            found[label] = _columns(result)
            continue
        found[label] = [name for name in dir(result) if not name.startswith("_")]
        for name in found[label]:
            value = result.to_frame() if name == "to_frame" else getattr(result, name)
            if isinstance(value, pd.DataFrame):
                found[f"{label}.{name}"] = _columns(value)
    return found


def flags():
    """Return the flags of each command: their defaults, choices and numbers of values."""
    (commands,) = (
        action.choices
        for action in cli.build_parser()._actions
        if isinstance(action, argparse._SubParsersAction)
    )
    return {
        command: {
            flag: {
                "default": str(action.default),
                "values": str(action.nargs),
                "choices": sorted(action.choices or ()),
            }
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
        }
        for command, parser in commands.items()
    }


def json_keys(data, path=""):
    """Return the path of every key, such as "forecast.by_year[].median"."""
    if isinstance(data, list):
        return sorted({key for item in data for key in json_keys(item, f"{path}[]")})
    if not isinstance(data, dict):
        return []
    paths = {f"{path}.{key}".lstrip("."): value for key, value in data.items()}
    return sorted([*paths, *(key for at, value in paths.items() for key in json_keys(value, at))])


def files(folder):
    """Return the name of every file in an output folder, and each column of its tables."""
    found = []
    for path in sorted(path for path in Path(folder).rglob("*") if path.is_file()):
        found.append(name := path.relative_to(folder).as_posix())
        if path.suffix == ".csv":
            with path.open(encoding="utf-8", newline="") as file:
                found += [f"{name}: {column}" for column in next(csv.reader(file))]
    return found


def outputs(line):
    """Run commands in an empty folder. Return the last one's JSON keys and the files in "out"."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_inputs()
        for command in line.split(";"):
            one_process = [] if command.startswith("reproduce") else ["--n-jobs", "1"]
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                cli.main([*command.split(), *one_process, "--json"])
        return {"json": json_keys(json.loads(printed.getvalue())), "files": files("out")}


if __name__ == "__main__":
    record = {
        "version": sl.__version__,
        "names": public_names(),
        "attributes": attributes(),
        "flags": flags(),
        "outputs": {line: outputs(line) for line in COMMANDS},
        "study": outputs(f"{STUDY} --out out"),
    }
    print(json.dumps(record, indent=1))
