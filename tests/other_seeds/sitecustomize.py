"""Give every seed other random numbers, in the tests and in each process that they start.

`scripts/test --shift N` puts this folder on the path. A test that then fails trusted one seed.
"""

import os

import numpy as np

SHIFT = int(os.environ["SIMLONGEVITY_SEED_SHIFT"])
_default_rng = np.random.default_rng


class ShiftedSeedSequence(np.random.SeedSequence):
    def generate_state(self, n_words, dtype=np.uint32):
        key = (*self.spawn_key, 2**31 + SHIFT)
        return _SeedSequence(self.entropy, spawn_key=key).generate_state(n_words, dtype)


def default_rng(seed=None):
    plain = isinstance(seed, int | np.integer | list | tuple)
    return _default_rng(ShiftedSeedSequence(seed) if plain else seed)


_SeedSequence = np.random.SeedSequence
np.random.SeedSequence, np.random.default_rng = ShiftedSeedSequence, default_rng
