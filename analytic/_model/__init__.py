"""A population: births, lifespans and an entry age."""

from analytic._laws import parameters, require_method
from analytic._model.draws import Draws, ModelList
from analytic._model.ensemble import Ensemble, KnownState
from analytic._model.known_births import KnownBirths
from analytic._model.model import Model, RemainingLifespan, ThinnedBirths, require_model
from analytic._model.published import WORLD_BIRTHS, published_model
from analytic._model.superposition import superpose
from analytic._model.wandering_draws import FamilyTails, GompertzTails, Tails, WanderingDraws

__all__ = [
    "WORLD_BIRTHS",
    "Draws",
    "Ensemble",
    "FamilyTails",
    "GompertzTails",
    "KnownBirths",
    "KnownState",
    "Model",
    "ModelList",
    "RemainingLifespan",
    "Tails",
    "ThinnedBirths",
    "WanderingDraws",
    "parameters",
    "published_model",
    "require_method",
    "require_model",
    "superpose",
]
