"""Values by independent adaptive quadrature, and the figures quoted for the newest data."""

import pytest

import simlongevity as sl
from tests.models import REFERENCE, WORLD, reference_model


def close(expected, rel=1e-6):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize("case", REFERENCE["cases"], ids=lambda case: case["name"])
def test_exact_distributions(case):
    model, t = reference_model(case), case["t"]
    age, want = sl.oldest_age(model, t), case["oldest_age"]
    assert (age.mean(), age.std()) == close((want["mean"], want["std"]))
    assert age.empty_probability == close(want["empty_probability"])
    assert age.pdf(want["x"]) == close(want["pdf"])
    assert age.sf(want["x"]) == close(want["sf"])
    assert sl.handover_rate(model, t) == close(case["handover_rate"])
    assert sl.peak_age(model, t).pdf(case["peak_age"]["x"]) == close(case["peak_age"]["pdf"])
    want = case["reign_length"]
    assert sl.reign_length(model, t).sf(want["w"]) == close(want["sf"])
    want = case["record_time"]
    for holder_age, key in ((None, "cdf"), (want["holder_age"], "cdf_given_holder")):
        date = sl.record_time(model, want["age"], want["after"], holder_age)
        assert date.cdf(want["by"]) == close(want[key])


@pytest.mark.parametrize("optimizer", ["newton", "nelder-mead"])
@pytest.mark.parametrize("want", REFERENCE["fits"])
def test_fits(want, optimizer):
    whole, n = sl.titleholders(convention="paper"), want["first_n_triples"]
    history = sl.History(whole.t[:n], whole.y[:n], whole.z[:n])
    result = sl.fit(history, want["b"], want["entry_age"], want["kind"], optimizer=optimizer)
    assert result.converged
    assert result.params == close({key: want[key] for key in ("alpha", "K", "b", "gamma")}, 1e-4)
    for value in (result.log_likelihood, sl.log_likelihood(result.model, history, want["kind"])):
        assert value == pytest.approx(want["log_likelihood"], abs=1e-6)


def test_the_newest_data():
    history = sl.titleholders(as_of="2025-08-21")
    age = sl.oldest_age(WORLD, history.end)
    assert (round(history.holder_age, 1), round(age.mean(), 1)) == (116.0, 118.7)
    assert round(age.cdf(history.holder_age), 4) == 0.0004

    result = sl.fit(history)
    assert result.params == close(
        {"alpha": 0.011763, "K": 3.2546e-5, "b": 0.09, "gamma": 0.08185}, 1e-4
    )
    assert round(result.log_likelihood, 3) == -113.066

    bent = sl.fit(history, law="bend", fixed={"knot": 1880})
    assert round(2 * (bent.log_likelihood - result.log_likelihood), 2) == 10.45
    assert [round(bent.params[key], 4) for key in ("alpha", "alpha_after")] == [0.0167, 0.0061]
