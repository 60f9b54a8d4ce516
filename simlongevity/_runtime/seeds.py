"""Seeds, and the independent streams of random numbers that grow from one."""

import secrets

import numpy as np

from analytic._core import whole

Seed = int | np.random.Generator | np.random.SeedSequence | None


def choose_seed(seed: Seed) -> int:
    """Return the seed as a whole number; one that is not given as such survives any JSON reader.

    A `Generator` is advanced, so that two calls with it differ. A `SeedSequence` gives the same
    number each time.
    """
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**52))
    if isinstance(seed, np.random.SeedSequence):
        return int(seed.generate_state(1, np.uint64)[0] >> 12)
    return secrets.randbits(52) if seed is None else whole("seed", seed, at_least=0)


def child_seed(seed: int, *path: int) -> int:
    """Return an independent seed for a numbered part of a larger task."""
    return choose_seed(np.random.SeedSequence([*path, len(path), seed]))


def generator(seed: int, *path: int) -> np.random.Generator:
    """Return the stream of a numbered part of a task. SFC64 is NumPy's fastest generator."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=path)))
