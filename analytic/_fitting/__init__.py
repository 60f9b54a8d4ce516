"""Maximum-likelihood fitting, of one history or of many at once."""

from analytic._fitting.arguments import DEFAULT_B, DEFAULT_C, DEFAULT_LAW, make_problem, problem_for
from analytic._fitting.cautions import describe_births
from analytic._fitting.entry import fit, fit_quietly
from analytic._fitting.estimates import Estimates, Status
from analytic._fitting.estimation import estimate
from analytic._fitting.law_draws import LawDraws
from analytic._fitting.problem import Problem
from analytic._fitting.profile import normal_quantile
from analytic._fitting.result import FitResult, require_converged
from analytic._laws import LAWS

__all__ = [
    "DEFAULT_B",
    "DEFAULT_C",
    "DEFAULT_LAW",
    "LAWS",
    "Estimates",
    "FitResult",
    "LawDraws",
    "Problem",
    "Status",
    "describe_births",
    "estimate",
    "fit",
    "fit_quietly",
    "make_problem",
    "normal_quantile",
    "problem_for",
    "require_converged",
]
