"""What a register shows must survive a cut, a split into groups, and a bootstrap."""

import numpy as np
import pytest
from scipy import stats

import simlongevity as sl
from tests.models import WORLD


def test_those_who_die_later_are_alive_in_an_earlier_register():
    born, died = [1880.0, 1884.0, 1886.0, 1892.0], [1991.0, 1997.0, np.nan, 1999.0]
    earlier = sl.Register(born, died, 105, 1990, 2000).until(1995)
    assert earlier.born.tolist() == [1880.0, 1884.0, 1886.0]  # the last is not yet 105
    assert earlier.dead.tolist() == [True, False, False]
    assert earlier.ages.tolist() == [111.0, 111.0, 109.0]


@pytest.mark.parametrize("lists_living", [False, True])
def test_a_bootstrap_draws_registers_that_show_the_living_if_the_data_do(lists_living):
    register = sl.simulate_register(WORLD, 2000, 2003, 112, seed=1, lists_living=lists_living)
    result = sl.fit(register, fixed={"alpha": WORLD.lifespan.alpha, "gamma": WORLD.lifespan.gamma})
    spread = np.log(sl.bootstrap(result, 2000, seed=1).estimates["K"]).std()
    # In so short a window the living add a third to the people, and so much to the information.
    exact = result.stderr["K"] / result.params["K"]
    assert spread == pytest.approx(exact, rel=4 / np.sqrt(2 * 2000))


@pytest.mark.parametrize(("law", "freedom"), [("exponential", 2), ("gompertz", 4)])
def test_each_group_beyond_the_first_adds_the_laws_parameters_to_the_freedom(law, freedom):
    plain = sl.simulate_register(WORLD, 1990, 2010, 110, seed=2)
    groups = {"region": np.array(["a", "b", "c"])[np.arange(len(plain)) % 3]}
    register = sl.Register(plain.born, plain.died, 110, 1990, 2010, groups=groups)
    pooled = sl.fit_tail(register, law=law)
    apart = [sl.fit_tail(register.select(groups["region"] == each), law=law) for each in "abc"]
    statistic = 2 * (sum(fit.log_likelihood for fit in apart) - pooled.log_likelihood)
    test = pooled.test_groups("region")
    assert test.degrees_of_freedom == freedom
    assert test.p_value == pytest.approx(stats.chi2.sf(statistic, freedom), rel=1e-4)
