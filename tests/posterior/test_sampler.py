"""The importance sampler and its diagnostics, on densities whose answers are known."""

import numpy as np
import pytest
from scipy import stats

from analytic._core import pareto_shape
from simlongevity._posterior.proposal import Proposal
from simlongevity._posterior.sampler import Branch, sample


def branch(log_density, dimensions, probability=1.0):
    start = Proposal.around(np.zeros(dimensions), np.eye(dimensions))
    return Branch(lambda points, _: (log_density(points), points[:, :1]), start, probability)


@pytest.mark.parametrize("shape", [-0.3, 0.3, 1.0])
def test_the_tail_of_pareto_weights_is_recovered(shape):
    weights = stats.genpareto(shape).rvs(200_000, random_state=1)
    assert pareto_shape(weights) == pytest.approx(shape, abs=4 * (1 + shape) / np.sqrt(1341))


def test_equal_weights_have_no_tail_and_a_lone_weight_has_the_worst():
    assert pareto_shape(np.ones(500)) == 0
    assert pareto_shape(np.eye(500)[0]) == np.inf


def test_branches_are_weighed_by_prior_and_evidence():
    far = stats.multivariate_normal([30, -4], [[1e-4, 0], [0, 25]])
    near = branch(lambda x: stats.norm.logpdf(x[:, 0]) + np.log(6), 1, 0.25)
    drawn = sample([near, branch(far.logpdf, 2, 0.75)], 4000, np.random.default_rng(1), True)
    assert drawn.weights @ (drawn.values[:, 0] > 20) == pytest.approx(1 / 3, abs=0.015)
    assert not drawn.faults


def test_a_curved_posterior_is_flagged_or_else_refined():
    def banana(points):
        x, y = points.T
        return stats.norm.logpdf(x) + stats.norm.logpdf(y, x**2, 0.1)

    rough = sample([branch(banana, 2)], 2000, np.random.default_rng(1), refine=False)
    assert "effective sample size" in rough.faults[0]
    rng, errors = np.random.default_rng(1), []
    for _ in range(8):  # several, to show a slight neglect of the ridge's ends
        drawn = sample([branch(banana, 2)], 2000, rng, refine=True)
        assert (drawn.faults, drawn.refinements > 0) == ([], True)
        square = drawn.weights @ drawn.values[:, 0] ** 2
        errors.append((square - 1) / np.sqrt(2 / drawn.ess))
    assert abs(np.sum(errors)) < 4 * np.sqrt(len(errors))
