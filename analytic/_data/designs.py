"""Designs: what was watched, and so which of a population's lives the data can hold.

`simlongevity` attaches `draw` and `draw_many`, since nothing here is random.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

from analytic._core import number, window


class Design:
    """What was watched. ``design.draw(model, seed)`` simulates such data."""


@dataclass(frozen=True)
class ListDesign(Design):
    """The succession of titleholders, watched from `start` to `end` in decimal years.

    Example:
        >>> import simlongevity as sl
        >>> sl.ListDesign(1955, 2019).draw(sl.published_model(), seed=1).end
        2019.0
    """

    start: float
    end: float

    min_age: ClassVar[None] = None
    lists_living: ClassVar[bool] = True

    def __post_init__(self) -> None:
        start, end = window(self.start, self.end)
        vars(self).update(start=start, end=end)


@dataclass(frozen=True)
class RegisterDesign(Design):
    """All deaths at `min_age` years or over, from `start` to `end` in decimal years.

    With `lists_living`, also everyone who is alive at `end` and has reached `min_age`.
    """

    start: float
    end: float
    min_age: float
    lists_living: bool = False

    def __post_init__(self) -> None:
        start, end = window(self.start, self.end)
        min_age = number("min_age", self.min_age, at_least=0)
        vars(self).update(start=start, end=end, min_age=min_age)


@dataclass(frozen=True, eq=False)
class LifetimesDesign(Design):
    """As many people as in some `Lifetimes`, each in the same windows and noted as finely.

    `Lifetimes.design` makes one. Only the model's law of lifespan plays a part in drawing them.
    """

    like: Any
