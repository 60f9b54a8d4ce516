"""Measure how often the reader's judgements of a list go wrong, on lists with a known truth."""

import warnings

import numpy as np
import pandas as pd

import simlongevity as sl
from analytic._data import complete_years, succession_of

TRIES = 300


def population(rng: np.random.Generator, yearly: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the births and deaths of all who reach 105 in 1950-2020, in numbers growing by 5%."""
    years = np.arange(1950, 2020)
    counts = rng.poisson(yearly * np.exp(0.05 * (years - 2005)))
    born = years.repeat(counts) + rng.random(counts.sum()) - 105
    return born, born + 105 + rng.exponential(1.4, len(born))


def says_deaths_only(born: np.ndarray, died: np.ndarray) -> bool:
    """Say whether read_history takes a list for one of deaths only."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        sl.read_history(pd.DataFrame({"born": born, "died": died}))
    return any(warning.category is sl.DeathsOnlyWarning for warning in caught)


def registers(rng: np.random.Generator, yearly: float) -> dict[str, float]:
    """Return shares of complete registers of the deaths in 1990-2020."""
    outcomes = []
    for _ in range(TRIES):
        born, died = population(rng, yearly)
        kept = (died >= 1990) & (died <= 2020)
        register = sl.Register(born[kept], died[kept], 105, 1990, 2020)
        late = register.select((register.died < 2018) | (rng.random(len(register)) < 0.5))
        history = succession_of(register)
        oldest = born[died > history.end].min()
        outcomes.append(
            {
                "called deaths only": says_deaths_only(register.born, register.died),
                "false holder kept": len(history) > 0 and history.born[-1] > oldest + 1e-9,
                "called thin": complete_years(register) != (1990, 2020),
                "thin once halved from 2018": complete_years(late)[1] < 2020,
            }
        )
    return pd.DataFrame(outcomes).mean().to_dict()


def holders() -> float:
    """Return the share of plain lists of holders, all dead, that are called deaths only."""
    runs = sl.simulate(sl.published_model(), 1955, 2019, n=TRIES, seed=1)
    return float(np.mean([says_deaths_only(h.t - h.y, h.t) for h in runs]))


if __name__ == "__main__":
    generator = np.random.default_rng(1)
    shares = {f"{yearly} deaths a year": registers(generator, yearly) for yearly in (3, 30, 300)}
    print(pd.DataFrame(shares).round(3).to_string())
    print(f"Lists of holders called deaths only: {holders():.3f}")
