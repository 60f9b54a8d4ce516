"""Evidence that the results are right: checks of runs, fit recovery, and the paper recomputed."""

from validation._check import Checker, check, check_agreement
from validation._faults import WRONG_SIMULATORS, measure_suite
from validation._paper.identities import identity_residuals
from validation._paper.reproduce import Reproduction, reproduce
from validation._recovery import Recovery, recover
from validation._report import Report
from validation._scenarios import SCENARIOS, Scenario, SuiteReport, run_suite

__all__ = [
    "SCENARIOS",
    "WRONG_SIMULATORS",
    "Checker",
    "Recovery",
    "Report",
    "Reproduction",
    "Scenario",
    "SuiteReport",
    "check",
    "check_agreement",
    "identity_residuals",
    "measure_suite",
    "recover",
    "reproduce",
    "run_suite",
]
