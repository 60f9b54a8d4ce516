"""Tails: the years lived beyond an age, fitted under censoring and truncation."""

from analytic._tails.comparisons import TailGroups, TailLaws
from analytic._tails.fitting import TailWarning, fit_tail
from analytic._tails.result import TailFit
from analytic._tails.turnbull import SurvivalCurve, survival_curve
from analytic._tails.verdict import Plateau

__all__ = [
    "Plateau",
    "SurvivalCurve",
    "TailFit",
    "TailGroups",
    "TailLaws",
    "TailWarning",
    "fit_tail",
    "survival_curve",
]
