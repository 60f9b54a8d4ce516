"""The jump algorithm for gamma-Gompertz lives, with many runs stepped side by side as lanes.

The loops over lanes have no branch and no call, so the compiler vectorises them. That is why the
random numbers, exp and log are written out here. A step is cut into short loops, because the
processor overlaps their iterations. The envelope is that of `analytic._laws.envelopes`.
"""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from analytic._core import Array
from simlongevity._simulation.engines.kernel.compiler import cached, inlined

if TYPE_CHECKING:
    from simlongevity._simulation.engines.constants import Constants

LANES = 256

# All lanes' values lie in one array, in rows at fixed distances, which provably do not overlap.
_ROW = LANES + 8
_BORN, _DATE, _HEIGHT, _SLOPE, _REACH, _ENVELOPE, _MARK, _DIED, _SHARE = range(0, 9 * _ROW, _ROW)
_HOLDERS = 9 * _ROW
_TOUCH_EVERY = 16  # steps, at the latest

_U = np.uint64
_ONE_BITS, _ROOT_HALF_BITS = _U(0x3FF0000000000000), _U(0x3FE6A09E667F3BCD)
_FRACTION_BITS, _TWO_TO_52_BITS = _U(2**52 - 1), _U(0x4330000000000000)
_ROUNDER = 1.5 * 2**52  # adding it rounds to a whole number, which then stands in the low bits
_LN2 = math.log(2)
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # the first has 32 bits


def _shortened(series: list[float], low: float, high: float, terms: int) -> tuple[float, ...]:
    """Return the coefficients of a power series, cut to its first Chebyshev terms on a range."""
    cut = Polynomial(series).convert(domain=(low, high), kind=Chebyshev).truncate(terms)
    return tuple(map(float, cut.convert(kind=Polynomial).coef))


# (exp(r) - 1 - r) / r² for |r| up to log(2) / 2, and (2 atanh(s) / s - 2) / s² in powers of s².
_EXP_SERIES = _shortened([1 / math.factorial(k) for k in range(2, 18)], -0.347, 0.347, 11)
_ATANH_SERIES = _shortened([2 / k for k in range(3, 29, 2)], 0.0, 0.0295, 7)


@inlined
def _seven_terms(x: float, c: tuple[float, ...]) -> float:
    """Evaluate by Estrin's scheme, whose chains of dependent operations are short."""
    x2 = x * x
    return (c[0] + c[1] * x + (c[2] + c[3] * x) * x2) + (c[4] + c[5] * x + c[6] * x2) * (x2 * x2)


@inlined
def _eleven_terms(x: float, c: tuple[float, ...]) -> float:
    x2 = x * x
    x4 = x2 * x2
    return (c[0] + c[1] * x + (c[2] + c[3] * x) * x2) + _seven_terms(x, c[4:]) * x4


@inlined
def _exp_parts(x: float) -> tuple[float, float]:
    """Return 2**k and exp(r) - 1, for x = k log 2 + r. Beyond -708 to 709, x is the nearer end."""
    x = min(max(x, -708.0), 709.0)
    rounded = x * (1 / _LN2) + _ROUNDER
    k = rounded - _ROUNDER
    r = x - k * _LN2_HIGH - k * _LN2_LOW
    power = _U((np.float64(rounded).view(_U) << _U(52)) + _ONE_BITS).view(np.float64)
    return power, r + r * r * _eleven_terms(r, _EXP_SERIES)


@inlined
def exp(x: float) -> float:
    """Return e**x."""
    power, rest = _exp_parts(x)
    return power + power * rest


@inlined
def expm1(x: float) -> float:
    """Return e**x - 1."""
    power, rest = _exp_parts(x)
    return (power - 1) + power * rest


@inlined
def _log_parts(x: float) -> tuple[float, float]:
    """Return k and f, for x = 2**k (1 + f) with 1 + f between the roots of 1/2 and 2."""
    bits = np.float64(x).view(_U) + (_ONE_BITS - _ROOT_HALF_BITS)
    k = _U((bits >> _U(52)) | _TWO_TO_52_BITS).view(np.float64) - (2.0**52 + 1023)
    return k, _U((bits & _FRACTION_BITS) + _ROOT_HALF_BITS).view(np.float64) - 1


@inlined
def _log_from(k: float, f: float) -> float:
    s = f / (2 + f)  # log(1 + f) = 2 atanh(s)
    return (k * _LN2 + 2 * s) + s * s * s * _seven_terms(s * s, _ATANH_SERIES)


@inlined
def log(x: float) -> float:
    """Return the log of a normal, finite, positive number."""
    k, f = _log_parts(x)
    return _log_from(k, f)


@inlined
def log1p(x: float) -> float:
    """Return log(1 + x), for a finite x of 0 or more."""
    k, f = _log_parts(1 + x)
    return _log_from(k, x if k == 0 else f)


def new_streams(rng: np.random.Generator) -> np.ndarray:
    """Return the state of an SFC64 generator for each lane: three random words and a counter."""
    return rng.integers(0, 2**64, 4 * _ROW, dtype=np.uint64)


@inlined
def uniform(streams: np.ndarray, lane: int) -> float:
    """Draw from (0, 1] with a lane's generator, Chris Doty-Humphrey's SFC64."""
    a, b, c = streams[lane], streams[_ROW + lane], streams[2 * _ROW + lane]
    bits = a + b + streams[3 * _ROW + lane]
    streams[lane] = b ^ (b >> _U(11))
    streams[_ROW + lane] = c + (c << _U(3))
    streams[2 * _ROW + lane] = ((c << _U(24)) | (c >> _U(40))) + bits
    streams[3 * _ROW + lane] += _U(1)
    return 2 - _U((bits >> _U(12)) | _ONE_BITS).view(np.float64)


@inlined
def _softplus(share: float, exponent: float) -> float:
    """Return log(1 + share * exp(exponent)), with no overflow."""
    return log1p(share * exp(min(exponent, 600.0))) + max(exponent - 600.0, 0.0)


@cached
def _touch(law: "Constants", lanes: Array, count: int) -> None:
    """Lay each lane's envelope on n(s) at its last point."""
    for i in range(count):
        born, date = lanes[_BORN + i], lanes[_DATE + i]
        x = max(date - born - law.entry_age, 0.0)
        scaled = _softplus(-expm1(-law.b * x), law.b * x - law.log_scale - law.alpha * born)
        scaled = scaled if x > 0 else 0.0  # γ times the senescent cumulative hazard
        height = exp(law.log_births + law.kappa * born - scaled / law.gamma - law.c * x)
        lanes[_HEIGHT + i] = max(height, 1e-290)
        lanes[_SHARE + i] = -expm1(-scaled)
    for i in range(count):
        born, date = lanes[_BORN + i], lanes[_DATE + i]
        x = date - born - law.entry_age
        frailest = born if law.alpha >= 0 else born + x
        level = law.b / law.gamma * exp(-law.log_scale - law.alpha * frailest)
        # a / (1 + γG) is also at most 1 / (γx). Where that is far less, use it for half the way.
        halfway = level * law.gamma * x > 8
        level = 2 / (law.gamma * x) if halfway else level
        rise = law.c + level + law.ageing * lanes[_SHARE + i] if x > 0 else 0.0
        lanes[_SLOPE + i] = max(law.kappa + rise, law.flattest)
        lanes[_REACH + i] = born + max(x / 2, 2e-16 * abs(born)) if halfway else np.inf


@inlined
def _propose(law: "Constants", streams: np.ndarray, lanes: Array, count: int) -> None:
    """Move each lane to the next point under its envelope, and find that person's death."""
    for i in range(count):
        lanes[_ENVELOPE + i] = uniform(streams, i)
        lanes[_MARK + i] = uniform(streams, i)
    for i in range(count):
        lanes[_ENVELOPE + i] = -log(lanes[_ENVELOPE + i]) * lanes[_SLOPE + i]
    for i in range(count):
        growth, height = lanes[_ENVELOPE + i], lanes[_HEIGHT + i]
        lanes[_BORN + i] += log1p(growth / height) / lanes[_SLOPE + i]
        lanes[_ENVELOPE + i] = height + growth
        lanes[_MARK + i] *= height + growth
    for i in range(count):
        born = lanes[_BORN + i]
        # Those whom an accident takes before the date count as never born.
        lost = law.c * max(lanes[_DATE + i] - born - law.entry_age, 0.0)
        hazard = law.log_births + law.kappa * born - lost - log(lanes[_MARK + i])
        lanes[_DIED + i] = law.gamma * max(hazard, 0.0)
    for i in range(count):
        lanes[_SHARE + i] = -expm1(-lanes[_DIED + i])
    for i in range(count):
        exponent = lanes[_DIED + i] + law.log_scale + law.alpha * lanes[_BORN + i]
        lanes[_DIED + i] = _softplus(lanes[_SHARE + i], exponent)
    for i in range(count):
        died = lanes[_BORN + i] + law.entry_age + lanes[_DIED + i] * (1 / law.b)
        lanes[_DIED + i] = died if lanes[_SHARE + i] > 0 else -np.inf  # else it is nobody


@inlined
def _add_accidents(law: "Constants", streams: np.ndarray, lanes: Array, count: int) -> None:
    """Let the Makeham hazard, which has no memory, act from the date or from a later entry."""
    for i in range(count):
        since = max(lanes[_DATE + i], lanes[_BORN + i] + law.entry_age)
        lanes[_DIED + i] = min(lanes[_DIED + i], since - log(uniform(streams, i)) / law.c)


@inlined
def _settle(law: "Constants", lanes: Array, count: int) -> int:
    """Accept those who outlive the date, and blank the others' deaths. Return how many those are.

    An accepted mark is n at the new holder's own death, so the next envelope needs no `_touch`.
    """
    refused = 0
    for i in range(count):
        born, died, date = lanes[_BORN + i], lanes[_DIED + i], lanes[_DATE + i]
        mark, envelope, slope = lanes[_MARK + i], lanes[_ENVELOPE + i], lanes[_SLOPE + i]
        next_slope = law.steady + law.ageing * lanes[_SHARE + i]
        died = died if born <= lanes[_REACH + i] else -np.inf
        born = min(born, lanes[_REACH + i])
        died = died if born <= law.last_born else np.inf  # a stand-in, for `Plan.finish`
        accepted = died > date
        refused += not accepted
        lanes[_HOLDERS + i] += 1.0 if accepted else 0.0
        lanes[_BORN + i] = min(born, law.last_born)
        lanes[_DIED + i] = died if accepted else -np.inf
        lanes[_DATE + i] = max(died, date)
        lanes[_HEIGHT + i] = mark if accepted else envelope
        lanes[_SLOPE + i] = next_slope if accepted else slope
    return refused


@cached
def _step(law: "Constants", streams: np.ndarray, lanes: Array, count: int) -> int:
    _propose(law, streams, lanes, count)
    if law.c > 0:
        _add_accidents(law, streams, lanes, count)
    return _settle(law, lanes, count)


@cached
def walk(
    law: "Constants",
    streams: np.ndarray,
    first_born: Array,
    first_died: Array,
    counts: np.ndarray,
    run: np.ndarray,
    born: Array,
    died: Array,
) -> int | np.int64:
    """Write the holders of up to `LANES` runs to `run`, `born` and `died`, step after step.

    Each run starts from its first holder or, if their death is -inf, from a cohort before which
    it has nobody. Their numbers of holders go to `counts`. Returns the total, or -1 if the arrays
    are too short for it.
    """
    lanes, runs = np.empty(_HOLDERS + _ROW), np.empty(LANES, dtype=np.uint16)
    count, written, steps, refused = len(first_born), _U(0), 0, 0
    for i in range(count):
        runs[i] = i
        lanes[_BORN + i], lanes[_DIED + i] = first_born[i], first_died[i]
        lanes[_DATE + i] = max(first_died[i], law.start)
        lanes[_HOLDERS + i] = first_died[i] > -np.inf
    while True:
        if written + _U(count) > _U(len(run)):
            return -1
        finished = False
        for i in range(count):
            death = lanes[_DIED + i]
            run[written], born[written], died[written] = runs[i], lanes[_BORN + i], death
            written += _U(death > -np.inf)
            finished |= death > law.end
        for i in range(count - 1 if finished else -1, -1, -1):
            if lanes[_DIED + i] > law.end:  # the last lane takes this one's place
                counts[runs[i]] = lanes[_HOLDERS + i]
                count -= 1
                runs[i] = runs[count]
                for row in (_BORN, _DATE, _HEIGHT, _SLOPE, _REACH, _HOLDERS):
                    lanes[row + i] = lanes[row + count]
        if count == 0:
            return np.int64(written)
        if law.always_touch or steps % _TOUCH_EVERY == 0 or 6 * refused > count:
            _touch(law, lanes, count)
        refused = _step(law, streams, lanes, count)
        steps += 1
