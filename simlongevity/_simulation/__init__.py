"""Simulation: the engines, jobs, runs, their summaries and their files."""

from simlongevity._simulation.conditions import Condition, Reachers, Reaches, condition_of
from simlongevity._simulation.engines import Plan, jump_block, shifted, why_not_compiled
from simlongevity._simulation.job import MOST_RUNS, TooManyRunsError, simulate
from simlongevity._simulation.lifetimes import redraw_lifetimes
from simlongevity._simulation.registers import RegisterBlock, RegisterPlan, simulate_register
from simlongevity._simulation.run_files import about_runs, read_runs, save_runs, simulate_to_file
from simlongevity._simulation.runs import Runs, batch_of, require_runs
from simlongevity._simulation.sources import METHODS
from simlongevity._simulation.summary import Summary, summarise
from simlongevity._simulation.weighting import WeightedEstimate, WeightsWarning

__all__ = [
    "METHODS",
    "MOST_RUNS",
    "Condition",
    "Plan",
    "Reachers",
    "Reaches",
    "RegisterBlock",
    "RegisterPlan",
    "Runs",
    "Summary",
    "TooManyRunsError",
    "WeightedEstimate",
    "WeightsWarning",
    "about_runs",
    "batch_of",
    "condition_of",
    "jump_block",
    "read_runs",
    "redraw_lifetimes",
    "require_runs",
    "save_runs",
    "shifted",
    "simulate",
    "simulate_register",
    "simulate_to_file",
    "summarise",
    "why_not_compiled",
]
