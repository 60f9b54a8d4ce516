"""A posterior distribution: its draws, its summary, and whether it can be trusted."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from analytic._core import (
    Array,
    DataWarning,
    Index,
    Result,
    Rows,
    effective_size,
    number,
    one_of,
    quantiles,
    whole,
)
from analytic._data import History, Register
from analytic._life_tables import CountedBirths
from analytic._model import Ensemble, Model
from simlongevity._posterior.laws import describe_prior
from simlongevity._posterior.priors import Priors

if TYPE_CHECKING:
    import pandas as pd


class PosteriorWarning(DataWarning):
    """A posterior's draws cannot be trusted."""


class OnsetWarning(DataWarning):
    """The wandering model's hazard, fitted from its onset, does not suit the highest ages."""


class PopulationWarning(DataWarning):
    """The counted cohorts cover too few of the data's people, or are of another population."""


class _Summary(dict):
    """Rows by parameter, which print as the posterior does."""

    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(Result):
    """What the data and the priors say of a model. `posterior` makes one; `forecast` takes it.

    Attributes:
        data: The history or register.
        law: "wandering", or the name of the law of lifespan.
        ensemble: The drawn models with their importance weights.
        values: Each parameter's value in each member of `ensemble`.
        meanings: Each parameter's unit and meaning.
        priors: The wandering model's `Priors`, or another law's priors by parameter.
        settings: What was held fixed, such as the wandering model's onset in years of age.
        proposed: How many draws were made, the impossible ones included.
        pareto_k: The shape of the weights' upper tail; above 0.7 they cannot be trusted.
        refinements: How many earlier samples were set aside as not to be trusted.
        faults: Why the draws cannot be trusted, as phrases; empty if they can.
        cautions: What else a reader must know, as sentences.
        warnings: Those of them that `posterior` warned of.
        seed: The seed.
        rows: The member of `ensemble` that each row of `draws` is.
        arguments: The law, the priors and the other arguments, as `posterior` was given them.
        tail_priors: The priors of a `tail` that was given, by parameter.
    """

    data: History | Register
    law: str
    ensemble: Ensemble
    values: Mapping[str, Array]
    meanings: Mapping[str, tuple[str, str]]
    priors: Priors | Mapping[str, Any]
    settings: Mapping[str, float]
    proposed: int
    pareto_k: float
    refinements: int
    faults: tuple[str, ...]
    cautions: tuple[str, ...]
    warnings: tuple[DataWarning, ...]
    seed: int
    rows: Index
    arguments: Mapping[str, Any]
    tail_priors: Mapping[str, Any] = field(default_factory=dict)

    @property
    def population(self) -> CountedBirths | None:
        """The counts that gave the cohorts' sizes, if any did."""
        return self.arguments.get("population")

    @property
    def ess(self) -> float:
        """The effective sample size: about how many independent draws these are worth."""
        return effective_size(self.ensemble.weights)

    @property
    def reliable(self) -> bool:
        """Whether the draws represent the posterior. It does not say that the model is right."""
        return not self.faults

    @property
    def message(self) -> str:
        """A sentence on whether the draws can be trusted."""
        if self.faults:
            return f"The posterior cannot be trusted: {', and '.join(self.faults)}."
        refined = ", after refining" if self.refinements else ""
        return (
            f"The posterior is well sampled{refined}: {self.proposed:,} draws are worth "
            f"{self.ess:,.0f} independent ones, and Pareto k is {self.pareto_k:.2f}."
        )

    @cached_property
    def draws(self) -> pd.DataFrame:
        """Equally weighted draws, a column for each parameter. Heavy draws are repeated."""
        import pandas as pd

        return pd.DataFrame({name: column[self.rows] for name, column in self.values.items()})

    def model(self, row: int = 0) -> Model:
        """Return a row of `draws` as an ordinary model, to simulate, validate or save."""
        row = whole("row", row, at_least=0)
        number("row", row, below=len(self.rows))
        return self.ensemble.draws.model(int(self.rows[row]))

    sensitivity: ClassVar[Callable[..., Any]]  # attached by `_forecast`

    def interval(self, name: str, confidence: float = 0.9) -> tuple[float, float]:
        """Return the central credible interval of a parameter."""
        one_of("name", name, self.values)
        tail = (1 - number("confidence", confidence, above=0, below=1)) / 2
        low, high = quantiles(self.values[name], self.ensemble.weights, [tail, 1 - tail]).tolist()
        return low, high

    def summary(self, confidence: float = 0.9) -> dict[str, dict[str, float]]:
        """Return each parameter's mean, sd, median and interval (low, high), by name, to print.

        As in other results there are also estimate and stderr, which are the median and the sd.
        """
        rows = _Summary(self._rows(confidence))
        rows.text = str(self)
        return rows

    def _rows(self, confidence: float) -> Rows:
        weights, rows = self.ensemble.weights, {}
        for name, column in self.values.items():
            mean, median = float(weights @ column), float(quantiles(column, weights, 0.5))
            with np.errstate(over="ignore"):
                sd = float(np.sqrt(weights @ (column - mean) ** 2))
            low, high = self.interval(name, confidence)
            spread = {"mean": mean, "sd": sd, "low": low, "median": median, "high": high}
            rows[name] = spread | {"estimate": median, "stderr": sd}
        return rows

    def to_frame(self, confidence: float = 0.9) -> pd.DataFrame:
        """Return `summary` with a row for each parameter, and its unit and meaning."""
        frame = super().to_frame(confidence)
        frame["unit"], frame["meaning"] = zip(*map(self.meanings.get, frame.index), strict=True)
        return frame

    def preview(self) -> pd.DataFrame:
        """Return the table without the meanings."""
        return self.to_frame().drop(columns=["meaning", "estimate", "stderr"])

    def to_dict(self, confidence: float = 0.9) -> dict[str, Any]:
        """Return the summary, the priors and the diagnostics as plain data."""
        return super().to_dict(confidence)

    def _details(self) -> dict[str, Any]:
        if isinstance(self.priors, Priors):
            priors = self.priors.to_dict()
        else:
            priors = {name: describe_prior(prior) for name, prior in self.priors.items()}
        return {
            "law": self.law,
            "population": self.population and self.population.title(),
            "priors": priors | {k: describe_prior(prior) for k, prior in self.tail_priors.items()},
            "settings": dict(self.settings),
            "draws": self.proposed,
            "ess": self.ess,
            "pareto_k": self.pareto_k,
            "refinements": self.refinements,
            "reliable": self.reliable,
            "message": self.message,
            "cautions": list(self.cautions),
            "seed": self.seed,
        }

    def title(self) -> str:
        """Return the model, the data, and whether the draws can be trusted."""
        held = ", ".join(f"{name} {value:.5g}" for name, value in self.settings.items())
        model = f"{self.law} model ({held})" if held else f"{self.law} model"
        head = f"Posterior of the {model}, with 90% intervals"
        counts = f", and {self.population.title()}" if self.population else ""
        return "\n".join([head, f"From {self.data.title()}{counts}", self.message, *self.cautions])
