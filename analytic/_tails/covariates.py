"""The groups of some lifetimes, as labels to compare or as covariates of the hazard."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, numbers
from analytic._data import Lifetimes
from analytic._laws import Parameter

COHORT, BORN = "cohort", "born"
_MOST_GROUPS = 50


def group_labels(lives: Lifetimes, by: str, cuts: ArrayLike | None = None) -> np.ndarray:
    """Return each row's group as text, which is empty where it is not known."""
    import pandas as pd

    _require_among("by", by, lives, COHORT)
    if by == COHORT and lives.born is not None and (cuts is not None or by not in lives.groups):
        return _cohorts(lives.born, lives.count, cuts)
    if cuts is not None:
        raise InputError(f"cuts are dates of birth: they go with by={COHORT!r}, not {by!r}")
    values = lives.groups[by]
    labels = np.where(pd.isna(values), "", np.char.strip(values.astype(str)))
    if (count := len(np.unique(labels))) > _MOST_GROUPS:
        raise InputError(f"{by} has {count:,} values, and at most {_MOST_GROUPS} can be compared")
    return labels


def covariate_columns(
    lives: Lifetimes, names: Sequence[str]
) -> tuple[dict[str, Array], dict[str, Parameter]]:
    """Return each effect's column and its description.

    Labels are set against the commonest of them. Numbers are centred on their mean.
    """
    columns, effects = {}, {}
    for name in names:
        _require_among("a covariate", name, lives, BORN)
        values = np.asarray(lives.groups.get(name, lives.born))
        if values.dtype.kind in "fiu":
            mean = np.average(numbers(name, values), weights=lives.count)
            unit = "per year" if name == BORN else "per unit"
            own = {name: (values - mean, unit, f"log hazard ratio, about the mean of {mean:.6g}")}
        else:
            labels, places = np.unique(group_labels(lives, name), return_inverse=True)
            if "" in labels:
                raise InputError(f"some rows have no {name}: choose the others with select()")
            usual = labels[np.bincount(places, lives.count).argmax()]
            meaning = f"log hazard ratio, against {usual}"
            own = {
                f"{name}: {label}": (1.0 * (places == i), "no unit", meaning)
                for i, label in enumerate(labels)
                if label != usual
            }
        if not any(np.ptp(column) for column, _, _ in own.values()):
            raise InputError(f"{name} is the same for everybody, so it can have no effect")
        for effect, (column, unit, meaning) in own.items():
            columns[effect], effects[effect] = column, Parameter(unit, meaning)
    return columns, effects


def _require_among(what: str, name: str, lives: Lifetimes, of_births: str) -> None:
    known = dict.fromkeys([*lives.groups, *([] if lives.born is None else [of_births])])
    if not isinstance(name, str) or name not in known:
        listed = ", ".join(map(repr, known)) or "the groups, of which these data have none"
        raise InputError(f"{what} must be one of {listed}, not {name!r}")


def _cohorts(born: Array, count: Array, cuts: ArrayLike | None) -> np.ndarray:
    """Cut by date of birth, on which the truncated likelihood is conditional."""
    if cuts is None:
        early, middle, late = np.quantile(
            born, [0.25, 0.5, 0.75], weights=count, method="inverted_cdf"
        )
        cuts = round(middle) if late - early > 4 else middle
    dates = np.unique(numbers("cuts", cuts))
    if not 0 < len(dates) < _MOST_GROUPS:
        raise InputError(f"cuts must hold 1 to {_MOST_GROUPS - 1} dates, not {len(dates)}")
    texts = [f"{date:.8g}" for date in dates]
    between = map("born {} to {}".format, texts, texts[1:])
    names = np.array([f"born before {texts[0]}", *between, f"born from {texts[-1]}"])
    return names[np.searchsorted(dates, born, side="right")]
