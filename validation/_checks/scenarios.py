"""Named populations on which the simulators are held to the formulas and to each other."""

from collections.abc import Mapping
from typing import NamedTuple

from analytic import (
    BentGammaGompertz,
    ExponentialBirths,
    GammaGompertz,
    GompertzPareto,
    GompertzPlateau,
    LifeTable,
    Model,
    TableBirths,
    TailLifespan,
    WanderingBirths,
    published_model,
)


class Scenario(NamedTuple):
    """A model, and the window in decimal years in which it is simulated."""

    model: Model
    start: float
    end: float


def _scenarios() -> dict[str, Scenario]:
    births, law, world = ExponentialBirths, GammaGompertz, published_model()
    bend = BentGammaGompertz(1.7e-5, 0.09, 0.07, alpha=0.0167, alpha_after=0.0061, knot=1880)
    plateau = GompertzPlateau(2.1e-5, 0.09, alpha=0.01, onset=108, level=0.9)
    pareto = GompertzPareto(2.1e-5, 0.09, alpha=0.01, onset=108, level=0.6, xi=-0.1)
    table = TableBirths([1830, 1860, 1870, 1875, 1890, 1920], [3e7, 6e7, 2e7, 9e7, 7e7, 8e7])
    makeham = law(K=0.004, b=0.08, gamma=0.15, alpha=0.006, c=0.003)
    # Its rates jump by age and by decade, and its last age is open.
    periods = LifeTable.from_model(world, range(95, 116), range(1950, 2021, 10))
    path = WanderingBirths([1985, 1995, 1998, 2000, 2020], [1.0, 3.0, 2.0, 3.5, 4.0], drift=0.02)
    return {
        "homogeneous": Scenario(Model(births(1000), law(K=1e-4, b=0.1, gamma=0.1)), 0, 100),
        "often-empty": Scenario(Model(births(0.02), law(K=0.01, b=0.09, gamma=0.2)), 0, 400),
        "world": Scenario(world, 1955, 2019),
        "world-30": Scenario(published_model(30), 1955, 2019),
        "world-60": Scenario(published_model(60), 1955, 2019),
        "gompertz": Scenario(Model(births(1e6), law(2e-5, 0.09, 0, alpha=0.01)), 1955, 2019),
        "makeham": Scenario(Model(births(1e-5, 0.004), makeham, entry_age=20), 1900, 2200),
        "shrinking": Scenario(Model(births(5, -0.02), law(K=0.002, b=0.09, gamma=0.1)), 0, 400),
        "colony": Scenario(Model(births(40), law(K=0.03, b=2, gamma=0.2)), 2000, 2010),
        "bend": Scenario(Model(world.births, bend), 1955, 2019),
        "plateau": Scenario(Model(world.births, plateau), 1955, 2019),
        "pareto": Scenario(Model(world.births, pareto), 1955, 2019),
        "births-table": Scenario(Model(table, world.lifespan), 1955, 2019),
        "cut-off": Scenario(Model(world.births, world.lifespan, min_lifespan=110), 1920, 1990),
        "wandering": Scenario(Model(path, TailLifespan(0.6, 0.05), entry_age=105), 1990, 2030),
        "life-table": Scenario(periods.model(births(2e-17, 0.025), entry_age=95), 1985, 2005),
    }


SCENARIOS: Mapping[str, Scenario] = _scenarios()
