"""The compiled engine's numba code. Importing this folder imports numba, so do it late."""

from simlongevity._simulation.engines.kernel.compiler import uncached
from simlongevity._simulation.engines.kernel.reduction import accumulate, pack
from simlongevity._simulation.engines.kernel.stepping import LANES, new_streams, walk
from simlongevity._simulation.engines.kernel.wandering import wander

__all__ = ["LANES", "accumulate", "new_streams", "pack", "uncached", "walk", "wander"]
