"""What a release offered stays on offer: a break fails here, and an addition does not."""

import json
from pathlib import Path

import pytest

from tests.product import released
from tests.product.studies import shares_the_study, study_of_the_list

RECORD = json.loads((Path(__file__).parents[1] / "data" / "released_api.json").read_text())


def _by_position(arguments):
    plain = arguments[: arguments.index("*")] if "*" in arguments else arguments
    return [each.partition("=")[0] for each in plain if not each.startswith("**")]


def _defaults(arguments):
    return dict(each.partition("=")[::2] for each in arguments if each != "*")


def broken_calls(old, new):
    """Return the ways in which a call that suited the old arguments fails with the new."""
    if old is None or new is None:
        return [] if old is None else ["it cannot be called"]
    before, now = _defaults(old), _defaults(new)
    faults = [f"{name} is gone" for name in before if name not in now]
    faults += [
        f"{name} has another default"
        for name, default in before.items()
        if default and now.get(name, default) != default
    ]
    faults += [
        f"{name} is new and required"
        for name, default in now.items()
        if not (name in before or default or name.startswith("*"))
    ]
    if _by_position(new)[: len(_by_position(old))] != _by_position(old):
        faults.append("the order has changed")
    return faults


@pytest.mark.parametrize(
    ("new", "faults"),
    [
        ("a b=1 d=3 * c=2 e=4", []),
        ("a=0 b=1 c=2", []),
        ("b=1 a=0 * c=2", ["the order has changed"]),
        ("a * b=1 c=2", ["the order has changed"]),
        ("a b=2 * c=2", ["b has another default"]),
        ("a b * c=2", ["b has another default"]),
        ("a b=1", ["c is gone"]),
        ("a b=1 * c=2 d", ["d is new and required"]),
    ],
)
def test_a_break_is_told_from_an_addition(new, faults):
    assert broken_calls(["a", "b=1", "*", "c=2"], new.split()) == faults


def missing(old, new):
    """Return, for each label, what the record lists and the package no longer has."""
    gone = {label: sorted(set(items) - set(new.get(label, ()))) for label, items in old.items()}
    return {label: items for label, items in gone.items() if items}


def test_names_and_arguments():
    now = released.public_names()
    exported = {name for name in RECORD["names"] if name.startswith(released.MODULES)}
    # A property may become a plain attribute, which the next test finds on the object itself.
    on_objects = {name for name, old in RECORD["names"].items() if old is None} - exported
    assert RECORD["names"].keys() - on_objects - now.keys() == set()
    faults = {name: broken_calls(old, now.get(name)) for name, old in RECORD["names"].items()}
    assert {name: found for name, found in faults.items() if found} == {}


def test_attributes_and_columns():
    assert missing(RECORD["attributes"], released.attributes()) == {}


@pytest.mark.parametrize("command", RECORD["flags"])
def test_flags(command):
    now = released.flags()[command]
    for flag, old in RECORD["flags"][command].items():
        assert (now[flag]["default"], now[flag]["values"]) == (old["default"], old["values"]), flag
        if now[flag]["choices"]:
            assert old["choices"], flag
            assert set(old["choices"]) <= set(now[flag]["choices"]), flag


@pytest.mark.parametrize("line", RECORD["outputs"])
def test_json_keys_and_files(line, monkeypatch):
    for slow in ("draw", "render"):  # of figures, only the files' names count here
        monkeypatch.setattr(f"simlongevity._drawing.{slow}", lambda *_, **__: b"")
    lost = missing(RECORD["outputs"][line], released.outputs(line))
    assert lost in ({}, {"json": ["missing.backtest"]})  # A register now has its backtest.


@shares_the_study
def test_json_keys_and_files_of_a_study(tmp_path_factory):
    made = study_of_the_list(tmp_path_factory)
    now = {"json": released.json_keys(made.results), "files": released.files(made.folder)}
    assert missing(RECORD["study"], now) == {}
