"""The log-likelihood of one history under any law, with derivatives by central differences."""

import itertools
import math
from collections.abc import Mapping

import numpy as np

from analytic._errors import Array
from analytic._fitting.design import Design
from analytic._fitting.spec import Spec
from analytic._fitting.stack import Sketch
from analytic._lifespan import REFERENCE_YEAR, cumulative_hazard_of, hazard_of
from analytic._quadrature import Index

_STEP = 0.01  # in standard deviations of a parameter, the others being held


class NumericalDerivatives:
    """The objective for any law. Positive parameters move on a log scale."""

    def __init__(
        self, design: Design, spec: Spec, centre: Sketch, start: Mapping[str, float]
    ) -> None:
        self._design, self._spec = design, spec
        self.names = list(spec.free)
        self._logged = np.array([spec.is_positive(name) for name in self.names], dtype=bool)
        self._bounds = np.array([spec.bounds(name) for name in self.names]).reshape(-1, 2).T
        self._jacobian = np.eye(len(self.names))
        if spec.template is None and {"K", "alpha"} <= set(self.names):  # centre the level
            at = self.names.index("K"), self.names.index("alpha")
            self._jacobian[at] = centre.t[0] - REFERENCE_YEAR
        linked = np.array([start[name] for name in self.names])
        linked[self._logged] = np.log(linked[self._logged])
        theta = np.clip(linked - (self._jacobian @ linked - linked), *self._bounds)
        self.start = theta[None]
        self._step = 1e-4 * np.where(self._logged, 1.0, np.maximum(np.abs(theta), 1e-2))
        self(self.start, None)  # learns the scales

    def value(self, theta: Array) -> float:
        """Return the log-likelihood; -inf where the law refuses its parameters."""
        design, dead = self._design, self._design.death[0] > 0
        try:
            law = self._spec.law(self._params(theta))
        except (ValueError, OverflowError):
            return -math.inf
        h = cumulative_hazard_of(law, design.x[0], design.t[0])
        counted = design.linear[0].nonzero()[0]
        hazard = hazard_of(law, design.x[0, dead], design.t[0, dead])
        total = (
            np.log(hazard).sum()
            - design.linear[0, counted] @ h[counted]
            - design.gap[0] @ np.exp(-h)
        )
        return float(total + design.constant[0]) if total < math.inf else -math.inf

    def __call__(self, theta: Array, rows: Index | None) -> tuple[Array, Array, Array]:
        """Return the value, gradient and Hessian, each in a stack of one."""
        size, step = theta.shape[1], self._step
        value = self.value(theta[0])
        if not math.isfinite(value):
            return np.array([value]), np.zeros((1, size)), np.zeros((1, size, size))
        # Near a bound, differences are taken just inside and the gradient is carried back.
        point = np.clip(theta[0], self._bounds[0] + step, self._bounds[1] - step)
        middle = value if (point == theta[0]).all() else self.value(point)
        moves = np.diag(step)
        up, down = (np.array([self.value(point + s * move) for move in moves]) for s in (1, -1))
        bow = up + down - 2 * middle
        hessian = np.diag(bow)
        for i, j in itertools.combinations(range(size), 2):
            both = self.value(point + moves[i] + moves[j]) + self.value(point - moves[i] - moves[j])
            hessian[i, j] = hessian[j, i] = (both - 2 * middle - bow[i] - bow[j]) / 2
        hessian /= np.outer(step, step)
        gradient = (up - down) / (2 * step) + hessian @ (theta[0] - point)
        change = np.clip(_STEP / np.sqrt(np.abs(bow) + 1e-300), 0.1, 30.0)
        widest = np.minimum(0.01 * (1 + np.abs(point)), np.ptp(self._bounds, axis=0) / 4)
        self._step = np.minimum(step * np.where(np.isfinite(bow), change, 0.1), widest)
        return np.array([value]), gradient[None], hessian[None]

    def alive(self, theta: Array) -> Array:
        """Return the terms ``gap * exp(-H)``."""
        law, design = self._spec.law(self._params(theta[0])), self._design
        return design.gap * np.exp(-cumulative_hazard_of(law, design.x, design.t))

    def linked(self, theta: Array) -> tuple[Array, Array]:
        """Return the free parameters, the positive ones as logs, and their Jacobian in `theta`."""
        return theta @ self._jacobian.T, self._jacobian[None]

    def _params(self, theta: Array) -> dict[str, float]:
        values = self._jacobian @ theta
        values[self._logged] = np.exp(values[self._logged])
        return {**self._spec.fixed, **dict(zip(self.names, values.tolist(), strict=True))}
