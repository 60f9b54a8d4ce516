"""A posterior distribution: its draws, its summary, and whether it can be trusted."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from analytic._core import Array, DataWarning, Index, Tabular, number, whole
from analytic._data import History, Register
from analytic._distributions import Ensemble
from analytic._model import Model
from simlongevity._posterior.laws import describe_prior
from simlongevity._posterior.priors import Priors
from simlongevity._posterior.weights import effective_size, quantiles

if TYPE_CHECKING:
    import pandas as pd


class PosteriorWarning(DataWarning):
    """A posterior's draws cannot be trusted."""


class OnsetWarning(DataWarning):
    """The wandering model's hazard, fitted from its onset, does not suit the highest ages."""


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(Tabular):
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

    def __repr__(self) -> str:
        return str(self)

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

    def summary(self, confidence: float = 0.9) -> dict[str, dict[str, float]]:
        """Return each parameter's mean, sd, median, and the low and high ends of an interval."""
        tail = (1 - number("confidence", confidence, above=0, below=1)) / 2
        weights, found = self.ensemble.weights, {}
        for name, column in self.values.items():
            mean = float(weights @ column)
            low, median, high = quantiles(column, weights, [tail, 0.5, 1 - tail]).tolist()
            with np.errstate(over="ignore"):
                sd = float(np.sqrt(weights @ (column - mean) ** 2))
            found[name] = {"mean": mean, "sd": sd, "low": low, "median": median, "high": high}
        return found

    def to_frame(self, confidence: float = 0.9) -> pd.DataFrame:
        """Return `summary` with a row for each parameter, and its unit and meaning."""
        import pandas as pd

        frame = pd.DataFrame.from_dict(self.summary(confidence), orient="index")
        frame["unit"], frame["meaning"] = zip(*map(self.meanings.get, frame.index), strict=True)
        return frame.rename_axis("parameter")

    def preview(self) -> pd.DataFrame:
        """Return the table without the meanings."""
        return self.to_frame().drop(columns="meaning")

    def to_dict(self, confidence: float = 0.9) -> dict[str, Any]:
        """Return the summary, the priors and the diagnostics as plain data."""
        if isinstance(self.priors, Priors):
            priors = self.priors.to_dict()
        else:
            priors = {name: describe_prior(prior) for name, prior in self.priors.items()}
        return {
            "law": self.law,
            "confidence": confidence,
            "parameters": self.summary(confidence),
            "priors": priors,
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
        return "\n".join([head, f"From {self.data.title()}", self.message, *self.cautions])
