"""Tails in pieces: a Pareto shape, or a constant hazard, for each band of age."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from analytic._core import Array, InputError, number, numbers
from analytic._laws.excess_family import SCALE, ExcessFamily, pareto_clock
from analytic._laws.excess_laws import SHAPE
from analytic._laws.family import Family
from analytic._laws.lifespan import Lifespan
from analytic._laws.objective import Columns, DataSummary, Objective, Terms
from analytic._laws.step_objective import StepObjective
from analytic._laws.stored import stored_as

PIECEWISE_PARETO = "piecewise-pareto"


@dataclass(frozen=True)
class _ParetoPieces:
    """The formulas. One over the hazard is continuous, and linear in each piece."""

    scale: Any
    shapes: tuple[Any, ...]
    knots: tuple[float, ...]

    def cumulative_hazard(self, x: Array, t: Array) -> Array:
        """Return the hazard added up over `x` years."""
        pieces = self._pieces(x)
        return sum(pareto_clock(years / scale, shape) for scale, shape, years in pieces)  # type: ignore[return-value]

    def hazard(self, x: Array, t: Array) -> Array:
        """Return the hazard per year."""
        change = sum(shape * years for _, shape, years in self._pieces(x))
        return 1 / np.maximum(self.scale + change, 0)

    def _pieces(self, x: Array) -> Iterator[tuple[Array, Array, Array]]:
        """Yield each piece's scale and shape, and the years of `x` that lie in it."""
        scale, edges = self.scale, (0.0, *self.knots, 1e100)
        for shape, first, last in zip(self.shapes, edges, edges[1:], strict=False):
            yield np.maximum(scale, 1e-100), shape, np.clip(x - first, 0.0, last - first)
            scale = scale + shape * (last - first)


@stored_as("lifespan", f"{PIECEWISE_PARETO}-tail")
@dataclass(frozen=True)
class PiecewiseParetoTail(_ParetoPieces):
    """Northrop and Coleman's (2014) Pareto law, whose shape changes at `knots` years."""

    def __post_init__(self) -> None:
        number("scale", self.scale, above=0)
        edges, shapes = np.append(0.0, numbers("knots", self.knots)), numbers("shapes", self.shapes)
        if edges.shape != shapes.shape or (np.diff(edges) <= 0).any():
            raise InputError("knots must rise from above 0, with one more shape than knots")

    @property
    def age_breaks(self) -> tuple[float, ...]:
        """The years at which the hazard has a corner."""
        return self.knots


class PiecewiseParetoFamily(ExcessFamily):
    """Its parameters are the scale, and shape_1, shape_2, ... from the youngest piece on."""

    @classmethod
    def at(cls, knots: Array) -> PiecewiseParetoFamily:
        """Return the family with these knots, in years beyond the threshold."""
        shapes = {f"shape_{i + 1}": SHAPE for i in range(len(knots) + 1)}
        example = PiecewiseParetoTail(1.0, (0.0,) * len(shapes), tuple(knots.tolist()))
        return cls(PIECEWISE_PARETO, example, {"scale": SCALE, **shapes})

    def law(self, values: Mapping[str, float]) -> Lifespan:
        """Return the law, with a constant hazard where no value is given."""
        scale, *shapes = (values.get(name, float(name == "scale")) for name in self.parameters)
        return PiecewiseParetoTail(scale, tuple(shapes), self.example.knots)

    def columns(self, values: Columns) -> Lifespan:
        """Return the formulas."""
        scale, *shapes = (values[name] for name in self.parameters)
        return _ParetoPieces(scale, tuple(shapes), self.example.knots)

    def start(self, data: DataSummary, held: Columns) -> Columns:
        """Start from a constant hazard, low enough that held shapes allow the oldest."""
        scale = 1 / data.moments.hazard
        start = {name: held.get(name, np.zeros_like(scale)) for name in self.parameters}
        if held:
            law = self.columns({**start, "scale": np.full_like(scale, 1e6)})
            fall = 1e6 - 1 / law.hazard(data.extent.oldest, scale)  # type: ignore[attr-defined]
            scale = np.maximum(scale, 1.05 * fall)
        return {**start, "scale": scale}

    def reduced_to(self, simpler: Family) -> Mapping[str, float] | None:
        """With equal shapes it is the Pareto law."""
        plain = isinstance(simpler, ExcessFamily) and simpler.name in ("pareto", "exponential")
        return {} if plain else None


@dataclass(frozen=True)
class _Steps:
    edges: Array
    scales: tuple[Any, ...] = ()

    def cumulative_hazard(self, x: Array, t: Array) -> Array:
        widths = np.diff(self.edges, append=np.inf)
        bands = zip(self.edges, widths, self.scales, strict=True)
        return sum(np.clip(x - edge, 0, width) / scale for edge, width, scale in bands)  # type: ignore[return-value]


class StepFamily(ExcessFamily):
    """A hazard that is constant in each band, as ``1/scale_1``, ``1/scale_2``, ..."""

    @classmethod
    def at(cls, edges: Array) -> StepFamily:
        """Return the family of bands that begin at these years beyond the threshold."""
        return cls("steps", _Steps(edges), {f"scale_{i + 1}": SCALE for i in range(len(edges))})

    def columns(self, values: Columns) -> Lifespan:
        """Return the formulas."""
        return _Steps(self.example.edges, tuple(values[name] for name in self.parameters))

    def objective(self, terms: Terms, data: DataSummary, held: Columns) -> Objective | None:
        """Return exact derivatives. Nothing may be held."""
        return StepObjective(terms, self.example.edges, list(self.parameters))
