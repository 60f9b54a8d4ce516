"""A family of laws: all that the fitter, the files and the figures need to know about one."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any, ClassVar

import numpy as np

from analytic._core import Array
from analytic._laws.lifespan import Lifespan
from analytic._laws.objective import Columns, DataSummary, Moments, Objective, Terms

UNBOUNDED = (-math.inf, math.inf)


class Role(Enum):
    """How a parameter is estimated."""

    SMOOTH = "by Newton's method"
    SCANNED = "on a grid and then by Newton's method, since the likelihood may rise for ever"
    ROUGH = "on a grid alone, since the likelihood has corners and many peaks"
    HELD = "never: it is given, or set from the data"


@dataclass(frozen=True)
class Parameter:
    """What a law says of one of its parameters.

    Attributes:
        unit: Such as "per year".
        meaning: A phrase for readers of a report.
        positive: Whether it is above 0, and so is fitted on a log scale.
        bounds: Its lowest and highest value, if it is not `positive`.
        role: How it is estimated.
        grid: For a scanned or rough parameter of your own law, the values to try, in order.
        absent: A value that, when held, leaves the parameter out of reports.
    """

    unit: str = ""
    meaning: str = ""
    positive: bool = False
    bounds: tuple[float, float] = UNBOUNDED
    role: Role = Role.SMOOTH
    grid: tuple[float, ...] = ()
    absent: float | None = None

    @property
    def limits(self) -> tuple[float, float]:
        """Its range on the scale on which it moves."""
        return UNBOUNDED if self.positive else self.bounds


@dataclass(frozen=True, eq=False)
class Family(ABC):
    """A law of lifespan with unknown parameters. Only `start` and `columns` must be written.

    Attributes:
        name: What results call it.
        example: Any law of the family.
        parameters: By name, in the order of reports.
        implied: The values that the name stands for, such as gamma = 0 for "gompertz".
        usual: The values that are held unless the user says otherwise.
        ages: Whether the hazard of its laws never falls with age.
    """

    name: str
    example: Any
    parameters: Mapping[str, Parameter]
    implied: Mapping[str, float] = field(default_factory=dict)
    usual: Mapping[str, float] = field(default_factory=dict)

    ages: ClassVar[bool] = False

    def law(self, values: Mapping[str, float]) -> Lifespan:
        """Return the law with these values, and the example's for the rest. It checks them."""
        return replace(self.example, **values)

    @abstractmethod
    def columns(self, values: Columns) -> Lifespan:
        """Return many laws as one, whose formulas broadcast the values against `x` and `t`.

        The values have one shape, whose last axis has length 1. Impossible values give NaN.
        """

    @abstractmethod
    def start(self, data: DataSummary, held: Columns) -> Columns:
        """Return starting values for the parameters that are not held."""

    def settings(self, data: DataSummary, held: Columns) -> Columns:
        """Return the values that the data give to parameters that are never estimated."""
        return {}

    def check(self, data: DataSummary, held: Mapping[str, float]) -> None:  # noqa: B027
        """Refuse values that the user holds and that these data can say nothing about."""

    def grid(self, name: str, data: DataSummary) -> Array | None:
        """Return, in a row for each data set, values that span all that a parameter could be."""
        values = self.parameters[name].grid
        return np.tile(values, (len(data.moments.x), 1)) if values else None

    def corners(self, held: Columns) -> tuple[list[Array], list[Array]]:
        """Return the times since entry, and the dates of entry, at which the law is not smooth."""
        return [], []

    def pace(self, moments: Moments, held: Columns) -> Array:
        """Return the rate per year at which the number alive changes with age, or more."""
        return 2 * moments.hazard

    def levers(self, moments: Moments, held: Columns) -> Mapping[tuple[str, str], Array]:
        """Return how far one parameter must follow another, where the two are nearly collinear."""
        return {}

    def objective(self, terms: Terms, data: DataSummary, held: Columns) -> Objective | None:
        """Return exact derivatives in the other parameters, or None for numerical ones."""
        return None

    def reduced_to(self, simpler: Family) -> Mapping[str, float] | None:
        """Return the values that make this family another, beyond those that the other holds.

        None says that the other is no special case of this one.
        """
        return {} if type(simpler.example) is type(self.example) else None

    def makes_a_model(self, values: Columns) -> np.ndarray:
        """Say for which values a model with births that do not shrink is sure to exist."""
        return np.zeros(len(next(iter(values.values()))), dtype=bool)

    def caveats(self, values: Mapping[str, float]) -> list[str]:
        """Return what a reader must know before quoting estimates, as sentences."""
        return []
