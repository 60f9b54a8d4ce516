"""Another processor rounds differently. That must move a run as little as it moves the model."""

from dataclasses import replace

import numpy as np
import pytest

import simlongevity as sl


@pytest.mark.parametrize("engine", ["jump", "marked"])
@pytest.mark.parametrize("law", ["gamma-gompertz", "plateau", "pareto"])
def test_the_last_digit_of_a_model_does_not_change_its_runs(law, engine):
    model = sl.fit(sl.titleholders(since=2000), law=law).model
    holders = []
    for change in (0, 1e-15, -1e-15, 1e-13):
        lifespan = replace(model.lifespan, K=model.lifespan.K * (1 + change))
        runs = sl.simulate(replace(model, lifespan=lifespan), 2000, 2025, 200, 1, engine)
        holders.append(runs.holders().born.to_numpy())
    for other in holders[1:]:
        np.testing.assert_allclose(other, holders[0], rtol=0, atol=1e-7)
