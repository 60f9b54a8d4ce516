"""How runs were drawn."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from analytic._model import Ensemble
from simlongevity._simulation.conditions import Condition, described, from_record


@dataclass(frozen=True, eq=False)
class Origin:
    """How runs were drawn. The attributes are those of `Runs`, and of `Drawn`."""

    given: Condition = None
    top: int = 1
    probability: float = 1.0
    names: tuple[str, ...] = ()
    ensemble: Ensemble | None = None
    population: np.ndarray | None = None
    draw: np.ndarray | None = None

    def record(self) -> dict[str, Any]:
        """Return what differs from plain runs, as plain data."""
        unusual = {"top": self.top > 1, "probability": self.probability < 1, "names": self.names}
        return described(self.given) | {k: getattr(self, k) for k in unusual if unusual[k]}

    @classmethod
    def from_record(cls, about: dict[str, Any]) -> Origin:
        """Return what `record` wrote."""
        names = tuple(about.get("names", ()))
        return cls(from_record(about), about.get("top", 1), about.get("probability", 1.0), names)
