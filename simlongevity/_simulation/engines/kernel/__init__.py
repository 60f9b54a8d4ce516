"""The compiled engine's numba code. Importing this folder imports numba, so do it late."""

from simlongevity._simulation.engines.kernel.reduction import accumulate, pack
from simlongevity._simulation.engines.kernel.stepping import LANES, new_streams, walk

__all__ = ["LANES", "accumulate", "new_streams", "pack", "walk"]
