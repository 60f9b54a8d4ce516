"""Drawing data of a design from a model."""

from collections.abc import Sequence
from functools import singledispatch
from typing import Any

from analytic._core import InputError, method_of, whole
from analytic._data import Design, LifetimesDesign, ListDesign, RegisterDesign
from analytic._model import Model
from simlongevity._runtime import Seed, choose_seed, generator
from simlongevity._simulation import RegisterPlan, redraw_lifetimes, simulate


@method_of(Design)
def draw(design: Design, model: Model, seed: Seed = None) -> Any:
    """Simulate one data set of this design from a model, exactly."""
    return draw_many(design, model, 1, seed)[0]


@method_of(Design)
def draw_many(design: Design, model: Model, n: int, seed: Seed = None) -> Sequence[Any]:
    """Simulate `n` independent data sets of this design. `fit_many` takes the result."""
    return _draw(design, model, whole("n", n, at_least=1), choose_seed(seed))


@singledispatch
def _draw(design: object, model: Model, n: int, seed: int) -> Any:
    raise InputError(
        "a design must be a ListDesign, a RegisterDesign or the design of some data, "
        f"not {type(design).__name__}"
    )


@_draw.register
def _lists(design: ListDesign, model: Model, n: int, seed: int) -> Any:
    return simulate(model, design.start, design.end, n, seed, "jump")


@_draw.register
def _registers(design: RegisterDesign, model: Model, n: int, seed: int) -> Any:
    plan = RegisterPlan(model, design.start, design.end, design.min_age, design.lists_living)
    return plan.draw_many(generator(seed), n)


@_draw.register
def _lifetimes(design: LifetimesDesign, model: Model, n: int, seed: int) -> Any:
    return [redraw_lifetimes(design.like, model, generator(seed, row)) for row in range(n)]
