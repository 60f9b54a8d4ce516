"""All of a model but its law of lifespan."""

from dataclasses import dataclass

import numpy as np

from analytic._core import Array
from analytic._laws import Births, Lifespan
from analytic._model.model import Model


@dataclass(frozen=True)
class KnownBirths:
    """What a fit takes as known. The attributes are those of `Model`."""

    births: Births
    entry_age: float
    min_lifespan: float | None

    @property
    def safe_age(self) -> float:
        """The age in years below which no member dies."""
        return self.entry_age if self.min_lifespan is None else self.min_lifespan

    @property
    def cohort_breaks(self) -> Array:
        """The dates of birth at which births are not smooth."""
        return np.subtract(getattr(self.births, "breaks", ()), self.entry_age)

    def model(self, lifespan: Lifespan) -> Model:
        """Return the model with this law of lifespan."""
        return Model(self.births, lifespan, self.entry_age, self.min_lifespan)
