"""Where and how work runs: seeds, processes, a cluster, memory and progress."""

from simlongevity._runtime.bars import progress, track
from simlongevity._runtime.dask_cluster import ClusterWarning, cluster
from simlongevity._runtime.memory import free_memory, memory_shortage, require_memory
from simlongevity._runtime.parallel import MOST_JOBS, Pool, Task, checked_jobs, in_order, runs_here
from simlongevity._runtime.seeds import Seed, child_seed, choose_seed, generator

__all__ = [
    "MOST_JOBS",
    "ClusterWarning",
    "Pool",
    "Seed",
    "Task",
    "checked_jobs",
    "child_seed",
    "choose_seed",
    "cluster",
    "free_memory",
    "generator",
    "in_order",
    "memory_shortage",
    "progress",
    "require_memory",
    "runs_here",
    "track",
]
