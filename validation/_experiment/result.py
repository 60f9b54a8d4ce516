"""How estimators performed, as Morris, White and Crowther (2019) define it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from analytic._core import Array, InputError, Tabular, number, one_of, whole
from validation._experiment.cells import Cell

if TYPE_CHECKING:
    import pandas as pd

MEASURES = ("bias", "empirical_se", "model_se", "rmse", "coverage", "width", "rejection")
_GROUPS = ("truth", "design", "distortion", "estimator", "quantity")


class Experiment(Tabular):
    """The replicates of a simulation study. `experiment` makes one.

    Attributes:
        replicates: A row for each truth, design, replicate, estimator and quantity: estimate, low,
            high, the true value, the `error` that the estimator raised (or ""), stderr, p_value,
            and its first `warning`. Named distortions have a column too.
        seed: The seed.
        confidence: The level of the intervals of our own results.
    """

    def __init__(
        self, replicates: pd.DataFrame, seed: int, confidence: float, cells: Sequence[Cell] = ()
    ) -> None:
        self.replicates, self.seed, self.confidence = replicates, seed, confidence
        self._cells = {cell.labels: cell for cell in cells}
        self._groups = [name for name in _GROUPS if name in replicates]

    def __repr__(self) -> str:
        return str(self)

    def data(self, truth: str, design: str, replicate: int, distortion: str = "") -> Any:
        """Make one replicate's data again, as the estimators saw them."""
        if not self._cells:
            raise InputError(
                "a file holds no data: run the experiment with resume=True to get them"
            )
        one_of("(truth, design, distortion)", (truth, design, distortion), self._cells)
        return self._cells[truth, design, distortion].data(
            whole("replicate", replicate, at_least=0)
        )

    def performance(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return a row for each truth, design, estimator and quantity.

        Of the `n` replicates, those that `failed`, by an exception or with no finite figure, are
        left out; others `warned`. Each measure has its Monte Carlo error beside it, as NAME_se:

        - bias, empirical_se and rmse: the mean, standard deviation and root mean square of
          ``estimate - true``;
        - model_se: the root mean square of the estimator's own standard errors;
        - coverage and width: of its intervals, of which one with an end of NaN misses;
        - rejection: the share of p-values that are at most `alpha`.
        """
        import pandas as pd

        alpha, rows = number("alpha", alpha, above=0, below=1), []
        for labels, frame in self.replicates.groupby(self._groups, sort=False):
            used = frame[_usable(frame)]
            counts = {"n": len(frame), "failed": len(frame) - len(used)}
            row = dict(zip(self._groups, labels, strict=True)) | counts
            row |= {"warned": int((frame["warning"] != "").sum()), "true": used["true"].mean()}
            row["mean"] = used["estimate"].mean()
            scores = _scores(used, alpha)
            errors = scores["bias"] if used["true"].notna().any() else used["estimate"].to_numpy()
            found = {name: _mean(values) for name, values in scores.items()}
            found["empirical_se"] = _spread(errors)
            found["rmse"] = _root(found["mse"])
            found["model_se"] = _root(_mean(used["stderr"].dropna().to_numpy() ** 2))
            for name in MEASURES:
                row[name], row[f"{name}_se"] = found[name]
            rows.append(row)
        return pd.DataFrame(rows)

    def differences(self, first: str, second: str, alpha: float = 0.05) -> pd.DataFrame:
        """Return one estimator's bias, mse, coverage, width and rejection, less another's.

        They are paired, over the `n` replicates on which neither failed, so their Monte Carlo
        errors (NAME_se) are often far below those of `performance`.
        """
        import pandas as pd

        table, groups = self.replicates, [name for name in self._groups if name != "estimator"]
        for name in (first, second):
            one_of("an estimator", name, table["estimator"].unique())
        rows = []
        for labels, frame in table[_usable(table)].groupby(groups, sort=False):
            ours, theirs = (
                frame[frame["estimator"] == name].set_index("replicate") for name in (first, second)
            )
            ours, theirs = ours.align(theirs, join="inner", axis=0)
            row = dict(zip(groups, labels, strict=True)) | {"n": len(ours)}
            others = _scores(theirs, alpha)
            for name, values in _scores(ours, alpha).items():
                with np.errstate(invalid="ignore"):
                    row[name], row[f"{name}_se"] = _mean(values - others[name])
            rows += [row] if len(ours) else []
        return pd.DataFrame(rows)

    def failures(self) -> pd.DataFrame:
        """Return each estimator's errors and warnings, how often each came, and one such case."""
        import pandas as pd

        cells = [name for name in self._groups if name != "quantity"]
        each = self.replicates.drop_duplicates([*cells, "replicate"])
        rows = []
        for kind in ("error", "warning"):
            noted = each[each[kind] != ""]
            for _, alike in noted.groupby(
                [*cells, noted[kind].str.replace(r"[\d.]+", "", regex=True)]
            ):
                case = alike.iloc[0]
                rows.append((*case[cells], kind, len(alike), case["replicate"], case[kind]))
        return pd.DataFrame(rows, columns=[*cells, "kind", "count", "replicate", "message"])

    def to_frame(self) -> pd.DataFrame:
        """Return `performance`."""
        return self.performance()

    def preview(self) -> pd.DataFrame:
        """Return the main measures that apply."""
        shown = ["n", "failed", "true", "bias", "bias_se", "rmse", "coverage", "rejection"]
        return self.performance()[[*self._groups, *shown]].dropna(axis=1, how="all")

    def title(self) -> str:
        """Return the seed, and how many estimates failed."""
        cells = [name for name in self._groups if name != "quantity"]
        each = self.replicates.drop_duplicates([*cells, "replicate"])
        failed, warned = ((each[kind] != "").sum() for kind in ("error", "warning"))
        return (
            f"Experiment with the seed {self.seed}: of {len(each):,} estimates, {failed:,} failed "
            f"and {warned:,} warned"
        )


def _usable(frame: pd.DataFrame) -> pd.Series:
    interval = frame["low"].notna() & frame["high"].notna() & frame["estimate"].isna()
    return np.isfinite(frame["estimate"]) | frame["p_value"].notna() | interval


def _scores(frame: pd.DataFrame, alpha: float) -> dict[str, Array]:
    """Return for each replicate the values whose means are measures; NaN where one has none."""
    estimate, low, high, true, p_value = (
        frame[name].to_numpy() for name in ("estimate", "low", "high", "true", "p_value")
    )
    has_intervals = not np.isnan(low).all()
    covered = np.where(np.isnan(true) | (not has_intervals), np.nan, (low <= true) & (true <= high))
    return {
        "bias": estimate - true,
        "mse": (estimate - true) ** 2,
        "coverage": covered,
        "width": high - low,
        "rejection": np.where(np.isnan(p_value), np.nan, p_value <= alpha),
    }


def _mean(values: Array) -> tuple[float, float]:
    values = values[~np.isnan(values)]
    if not len(values):
        return math.nan, math.nan
    return float(values.mean()), _spread(values)[0] / math.sqrt(len(values))


def _spread(values: Array) -> tuple[float, float]:
    """Return the standard deviation, with an error that holds for values that are not normal."""
    values = values[~np.isnan(values)]
    if len(values) < 2 or not np.isfinite(values).all():
        return math.nan, math.nan
    n, squares = len(values), (values - values.mean()) ** 2
    variance = squares.sum() / (n - 1)
    error = math.sqrt(max(np.mean(squares**2) - variance**2 * (n - 3) / (n - 1), 0.0) / n)
    return _root((variance, error))


def _root(square: tuple[float, float]) -> tuple[float, float]:
    root = math.sqrt(square[0])
    return root, square[1] / (2 * root) if root else square[1]
