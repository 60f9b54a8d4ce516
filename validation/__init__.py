"""Evidence that the results are right: checks of runs, fit recovery, and the paper recomputed."""

from simlongevity._experiments import (
    cut_off_age,
    exaggerated_ages,
    late_reports,
    missed_people,
    rounded_dates,
)
from validation._checks import (
    SCENARIOS,
    WRONG_SIMULATORS,
    Checker,
    Report,
    Scenario,
    SuiteReport,
    check,
    check_agreement,
    check_registers,
    measure_suite,
    run_suite,
)
from validation._experiment import Batched, Experiment, experiment, read_experiment
from validation._paper import Reproduction, identity_residuals, reproduce
from validation._recovery import Calibration, Recovery, calibrate, recover

__all__ = [
    "SCENARIOS",
    "WRONG_SIMULATORS",
    "Batched",
    "Calibration",
    "Checker",
    "Experiment",
    "Recovery",
    "Report",
    "Reproduction",
    "Scenario",
    "SuiteReport",
    "calibrate",
    "check",
    "check_agreement",
    "check_registers",
    "cut_off_age",
    "exaggerated_ages",
    "experiment",
    "identity_residuals",
    "late_reports",
    "measure_suite",
    "missed_people",
    "read_experiment",
    "recover",
    "reproduce",
    "rounded_dates",
    "run_suite",
]
