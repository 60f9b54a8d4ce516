"""Simulation: the engines, jobs, runs, their summaries and their files."""

from simlongevity._simulation.engines import Plan, jump_block, shifted
from simlongevity._simulation.job import METHODS, MOST_RUNS, TooManyRunsError, methods_for, simulate
from simlongevity._simulation.lifetimes import redraw_lifetimes
from simlongevity._simulation.registers import RegisterBlock, RegisterPlan, simulate_register
from simlongevity._simulation.run_files import read_runs, save_runs, simulate_to_file
from simlongevity._simulation.runs import Runs, batch_of, require_runs
from simlongevity._simulation.summary import Summary, summarise

__all__ = [
    "METHODS",
    "MOST_RUNS",
    "Plan",
    "RegisterBlock",
    "RegisterPlan",
    "Runs",
    "Summary",
    "TooManyRunsError",
    "batch_of",
    "jump_block",
    "methods_for",
    "read_runs",
    "redraw_lifetimes",
    "require_runs",
    "save_runs",
    "shifted",
    "simulate",
    "simulate_register",
    "simulate_to_file",
    "summarise",
]
