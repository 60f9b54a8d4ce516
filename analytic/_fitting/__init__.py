"""Maximum-likelihood fitting, of one history or of many at once."""

from analytic._fitting.arguments import (
    DEFAULT_B,
    DEFAULT_C,
    DEFAULT_LAW,
    held_values,
    make_problem,
    problem_for,
)
from analytic._fitting.cautions import describe_births
from analytic._fitting.entry import fit, fit_quietly
from analytic._fitting.estimates import Estimates, Status
from analytic._fitting.estimation import estimate
from analytic._fitting.evaluation import log_likelihoods
from analytic._fitting.law_draws import LawDraws
from analytic._fitting.maximum import MaximumLikelihood, require_converged
from analytic._fitting.nested import (
    CHI_SQUARED,
    RatioTest,
    chi_squared_test,
    nested_test,
    restrictions,
)
from analytic._fitting.problem import Problem
from analytic._fitting.profile import normal_quantile, profile_limit
from analytic._fitting.result import FitResult
from analytic._laws import LAWS

__all__ = [
    "CHI_SQUARED",
    "DEFAULT_B",
    "DEFAULT_C",
    "DEFAULT_LAW",
    "LAWS",
    "Estimates",
    "FitResult",
    "LawDraws",
    "MaximumLikelihood",
    "Problem",
    "RatioTest",
    "Status",
    "chi_squared_test",
    "describe_births",
    "estimate",
    "fit",
    "fit_quietly",
    "held_values",
    "log_likelihoods",
    "make_problem",
    "nested_test",
    "normal_quantile",
    "problem_for",
    "profile_limit",
    "require_converged",
    "restrictions",
]
