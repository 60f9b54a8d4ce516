"""The simulation engines.

All give each person the mark v = λ(s) S(lifespan), where s is the date of birth. The points
(s, v) are then a unit-rate Poisson process on 0 < v < λ(s), and a small mark means a long life.
The engines use the laws of birth and lifespan alone, never the distributions derived from them.
"""

from simlongevity._simulation.engines.compiled import (
    compiled_block,
    compiled_into,
    pack_into,
    path_batches,
    plan_batches,
    require_compiled,
    sums_of,
    why_not_compiled,
)
from simlongevity._simulation.engines.holders import (
    Block,
    Collector,
    Drawn,
    People,
    dates_to_outlive,
    holders_among,
    in_window,
    order_of,
    shifted,
    uniforms,
)
from simlongevity._simulation.engines.jump import jump_block, wandering_block
from simlongevity._simulation.engines.marked import marked_block
from simlongevity._simulation.engines.paths import Paths, as_wandering, next_to_enter
from simlongevity._simulation.engines.plan import ENGINE_VERSION, Plan, block_size_for
from simlongevity._simulation.engines.sums import Questions, Sums

__all__ = [
    "ENGINE_VERSION",
    "Block",
    "Collector",
    "Drawn",
    "Paths",
    "People",
    "Plan",
    "Questions",
    "Sums",
    "as_wandering",
    "block_size_for",
    "compiled_block",
    "compiled_into",
    "dates_to_outlive",
    "holders_among",
    "in_window",
    "jump_block",
    "marked_block",
    "next_to_enter",
    "order_of",
    "pack_into",
    "path_batches",
    "plan_batches",
    "require_compiled",
    "shifted",
    "sums_of",
    "uniforms",
    "wandering_block",
    "why_not_compiled",
]
