"""Laws of birth and of lifespan, a file to a family."""

from analytic._laws.adapter import DataclassFamily
from analytic._laws.ageing import USUAL_B
from analytic._laws.bend import BentGammaGompertz
from analytic._laws.births import Births, ExponentialBirths, TableBirths, log_rate_of
from analytic._laws.envelopes import Bound, Cohorts, Tangent, tangent_of
from analytic._laws.excess_family import ExcessFamily, ExcessLaw, pareto_clock
from analytic._laws.excess_laws import ParetoTail
from analytic._laws.family import Family, Parameter, Role
from analytic._laws.gamma_gompertz import GammaGompertz, GammaGompertzFormulas
from analytic._laws.hypergeometric import survival_integral
from analytic._laws.lifespan import (
    REFERENCE_YEAR,
    Lifespan,
    cumulative_hazard_of,
    hazard_of,
    inverse_of,
    left_at_default,
    parameters,
    require_method,
    signed_hazard_of,
)
from analytic._laws.objective import Columns, Extent, Moments, Objective, RangeTerms, Slopes, Terms
from analytic._laws.piecewise import PIECEWISE_PARETO, PiecewiseParetoFamily, StepFamily
from analytic._laws.proportional import ProportionalHazards
from analytic._laws.registry import (
    LAWS,
    TAIL_LAWS,
    USUAL_TAILS,
    family_of,
    register_law,
    tail_family_of,
)
from analytic._laws.stored import STORED, stored_as, stored_name
from analytic._laws.tails import GompertzPareto, GompertzPlateau
from analytic._laws.wandering import DelayedLifespan, TailLifespan, WanderingBirths, rising_integral

__all__ = [
    "LAWS",
    "PIECEWISE_PARETO",
    "REFERENCE_YEAR",
    "STORED",
    "TAIL_LAWS",
    "USUAL_B",
    "USUAL_TAILS",
    "BentGammaGompertz",
    "Births",
    "Bound",
    "Cohorts",
    "Columns",
    "DataclassFamily",
    "DelayedLifespan",
    "ExcessFamily",
    "ExcessLaw",
    "ExponentialBirths",
    "Extent",
    "Family",
    "GammaGompertz",
    "GammaGompertzFormulas",
    "GompertzPareto",
    "GompertzPlateau",
    "Lifespan",
    "Moments",
    "Objective",
    "Parameter",
    "ParetoTail",
    "PiecewiseParetoFamily",
    "ProportionalHazards",
    "RangeTerms",
    "Role",
    "Slopes",
    "StepFamily",
    "TableBirths",
    "TailLifespan",
    "Tangent",
    "Terms",
    "WanderingBirths",
    "cumulative_hazard_of",
    "family_of",
    "hazard_of",
    "inverse_of",
    "left_at_default",
    "log_rate_of",
    "parameters",
    "pareto_clock",
    "register_law",
    "require_method",
    "rising_integral",
    "signed_hazard_of",
    "stored_as",
    "stored_name",
    "survival_integral",
    "tail_family_of",
    "tangent_of",
]
