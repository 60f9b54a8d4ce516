"""Many wandering models as tables, so that runs of all of them are stepped side by side.

After a death at d, the log of n(s) = ν(s) S(d - s) grows with s by the growth of log ν and the
hazard at the age d - s. That hazard never rises as s does. So with the path's steepest growth, its
value at one cohort bounds the slope for all later ones: an envelope as in `envelopes`.
"""

import numpy as np

from analytic._core import Array, InputError
from analytic._laws import TailLifespan, WanderingBirths, rising_integral
from analytic._model import Draws, GompertzTails, KnownState, Model, WanderingDraws
from simlongevity._simulation.engines.holders import uniforms

FLAT = 1e-100  # in place of a slope of 0
_NOBODY = 650.0  # a cumulative hazard beyond which those alive are too few for a float
_GUIDES = 4096
_MOST_LOG_RATE = 600.0


def as_wandering(source: Model | Draws) -> WanderingDraws | None:
    """Return a model, or many, as wandering ones with a Gompertz tail, if they are."""
    if isinstance(source, WanderingDraws):
        return source if isinstance(source.tails, GompertzTails) else None
    births, law = getattr(source, "births", None), getattr(source, "lifespan", None)
    if type(births) is not WanderingBirths or type(law) is not TailLifespan:
        return None
    onset, knots = source.entry_age + law.onset, births.breaks - source.entry_age
    if source.safe_age > onset + 1e-9 or len(knots) < 2:
        return None
    tails = GompertzTails(np.array([law.level]), np.array([law.slope]))
    paths, drift = np.array([births.log_rates]), np.array([births.drift])
    return WanderingDraws(source.entry_age, onset, knots, knots, paths, drift, tails)


class Paths:
    """What the engines need of wandering models in a window.

    Attributes:
        knots: The dates of birth between which the logs are linear, over all that can matter.
        logs, slopes: By draw and knot, the log of the arrivals, and its growth per year from there.
        guides, scale: For even cells of the knots' range, a knot before each; and cells a year.
        growth: Each draw's steepest growth of that log per year, and at least 0.
        level, slope: Each draw's hazard.
    """

    def __init__(self, draws: WanderingDraws, start: float, end: float, known: KnownState) -> None:
        assert isinstance(draws.tails, GompertzTails)
        self.start, self.end, self.known = start, end, known
        self.onset, self.last_born = draws.safe_age, end - draws.entry_age
        self.level, self.slope = draws.tails.level, np.maximum(draws.tails.slope, FLAT)
        first = max(known.born, draws.knots[0])
        inside = draws.knots[(draws.knots > first) & (draws.knots < self.last_born)]
        self.knots = np.concatenate([[min(first, self.last_born - 1e-6)], inside, [self.last_born]])
        self.logs = draws.log_birth_rate(self.knots)
        if self.logs.max() > _MOST_LOG_RATE:
            raise InputError(f"end = {end:.10g} is beyond the model's reach: too many are born")
        self.slopes = np.diff(self.logs, append=self.logs[:, -1:]) / np.diff(
            self.knots, append=np.inf
        )
        self.growth, self.scale = self.slopes.max(axis=1), _GUIDES / np.ptp(self.knots)
        cells = self.knots[0] + (np.arange(_GUIDES + 2) - 0.5) / self.scale
        self.guides = np.maximum(np.searchsorted(self.knots, cells) - 1, 0)
        self.holders_per_run = float(np.mean(self.level + 12 * self.slope)) * (end - start) + 2

    def first(self, rng: np.random.Generator, draw: np.ndarray) -> tuple[Array, Array]:
        """Return a cohort before which each run has nobody, and the death of a holder born then."""
        level, slope, known = self.level[draw], self.slope[draw], self.known
        if not known.has_holder:
            oldest = np.log1p((_NOBODY + self.logs[draw, 0].clip(0)) * slope / level) / slope
            born = np.maximum(self.start - self.onset - oldest, known.born)
            return born, np.full(len(draw), -np.inf)
        age = max(known.age, self.onset)
        now = level * np.exp(slope * (age - self.onset))
        left = np.log1p(-np.log(uniforms(rng, len(draw))) * slope / now) / slope
        return np.full(len(draw), known.born), known.born + age + left


def next_to_enter(draws: WanderingDraws, after: float, rng: np.random.Generator) -> Array:
    """Return the birth and death of each draw's first born after a date; infinite for nobody."""
    assert isinstance(draws.tails, GompertzTails)
    knots, rows = np.append(after, draws.knots[draws.knots > after]), np.arange(len(draws))
    logs = draws.log_birth_rate(knots)
    growth = np.column_stack([np.diff(logs) / np.diff(knots), draws.drift])
    growth[growth == 0] = FLAT
    counts = np.exp(logs[:, :-1]) * np.expm1(growth[:, :-1] * np.diff(knots)) / growth[:, :-1]
    before = np.nancumsum(np.pad(counts, ((0, 0), (1, 0))), axis=1)
    wait, life = -np.log(uniforms(rng, (2, len(draws))))
    at = rows, (before[:, 1:] < wait[:, None]).sum(axis=1)
    share = np.maximum((wait - before[at]) * growth[at] * np.exp(-logs[at]), -1)
    born, slope = knots[at[1]] + np.log1p(share) / growth[at], np.maximum(draws.tails.slope, FLAT)
    return np.array(
        [born, born + draws.safe_age + np.log1p(life * slope / draws.tails.level) / slope]
    )


class PathEnvelope:
    """The jump engine's envelope for runs that each have their own draw."""

    def __init__(self, paths: Paths, draw: np.ndarray, born: Array, date: Array) -> None:
        self._paths, self._next_knots = paths, np.append(paths.knots[1:], np.inf)
        self._row = draw * len(paths.knots)
        level, slope = paths.level[draw], paths.slope[draw]
        self._lanes = np.array(
            [level, slope, level + paths.growth[draw], slope / level, born, born]
        )
        self._touch(np.arange(len(draw)), born, date)

    def propose(self, rng: np.random.Generator, born: Array, date: Array) -> tuple[Array, Array]:
        """Return the next point's birth and death."""
        _, slope, least_bound, ratio, height, bound = self._lanes
        wait, mark = uniforms(rng, (2, len(born)))
        envelope = height - np.log(wait, out=wait) * bound
        born = born + np.log(envelope / height) / bound
        np.multiply(mark, envelope, out=height)  # n at the new holder's own death
        h = self._log_rates(self._row, born) - np.log(height, out=mark)
        nobody = (h <= 0).nonzero()[0]
        h[nobody] = 0.0
        died = np.log1p(h * ratio) / slope + born + self._paths.onset
        died[nobody] = -np.inf
        np.add(least_bound, h * slope, out=bound)
        return born, died

    def settle(self, refused: np.ndarray, born: Array, date: Array) -> None:
        """Lay the envelopes of the refused on n itself."""
        self._touch(refused, born[refused], date[refused])

    def keep(self, runs: np.ndarray) -> None:
        """Forget all other runs."""
        self._row, self._lanes = self._row[runs], self._lanes.take(runs, axis=1)

    def _touch(self, runs: np.ndarray, born: Array, date: Array) -> None:
        level, slope, least_bound = self._lanes[:3].take(runs, axis=1)
        h = level * rising_integral(np.maximum(date - born - self._paths.onset, 0.0), slope)
        self._lanes[4, runs] = np.exp(np.maximum(self._log_rates(self._row[runs], born) - h, -660))
        self._lanes[5, runs] = least_bound + h * slope

    def _log_rates(self, row: np.ndarray, born: Array) -> Array:
        paths = self._paths
        born = np.clip(born, paths.knots[0], paths.knots[-1])
        knot = paths.guides.take(
            ((born - paths.knots[0]) * paths.scale).astype(np.intp), mode="clip"
        )
        late = (self._next_knots.take(knot) <= born).nonzero()[0]
        knot[late] = np.searchsorted(self._next_knots, born[late], side="right")
        born -= paths.knots.take(knot)
        knot += row
        born *= paths.slopes.take(knot)
        return born + paths.logs.take(knot)
