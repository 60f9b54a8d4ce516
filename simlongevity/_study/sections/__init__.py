"""The sections of a study, in the order of its page."""

from simlongevity._study.sections.checks import Diagnostics, Validation
from simlongevity._study.sections.cohorts import Cohorts
from simlongevity._study.sections.data import Data, Terms
from simlongevity._study.sections.far_future import FarFuture
from simlongevity._study.sections.fit import PapersModel
from simlongevity._study.sections.forecast import Forecasts, posterior_findings
from simlongevity._study.sections.tail import Tail
from simlongevity._study.sections.trust import Trust

SECTIONS = (
    *(Tail, Forecasts, Cohorts, FarFuture, Trust),
    *(Data, PapersModel, Diagnostics, Validation, Terms),
)

__all__ = ["SECTIONS", "posterior_findings"]
