"""Results as plain data: the layout of the JSON that commands print and store."""

from typing import Any

from analytic import FitResult, History
from simlongevity._experiments import Bootstrap, GoodnessOfFit
from simlongevity._files import describe_model
from simlongevity._forecast import Forecast


def fit_data(result: FitResult) -> dict[str, Any]:
    """Return a fit. One that did not converge has no model, and a register's has no triples."""
    data = result.data
    return {
        "n_triples": len(data) if isinstance(data, History) else None,
        "deaths": len(data) if isinstance(data, History) else int(data.dead.sum()),
        "end": data.end,
        "law": result.law,
        "kind": result.kind,
        "params": result.params,
        "stderr": result.stderr,
        "intervals": {name: result.interval(name) for name in result.free},
        "log_likelihood": result.log_likelihood,
        "aic": result.aic,
        "converged": result.converged,
        "degenerate": result.degenerate,
        "at_bound": result.at_bound,
        "status": result.status.value,
        "message": result.message,
        "cautions": result.cautions,
        "derived": result.derived if result.converged else None,
        "model": describe_model(result.model) if result.converged else None,
    }


def bootstrap_data(draws: Bootstrap, test: GoodnessOfFit | None) -> dict[str, Any]:
    """Return a bootstrap, and the goodness-of-fit test made from it, if the data have one."""
    judged = None if test is None else {"p_value": test.p_value, "rows": test.to_frame()}
    return {
        "bootstrap": {"n": draws.n, "failed": draws.failed, "rows": draws.to_frame()},
        "goodness_of_fit": judged,
    }


def forecast_data(forecast: Forecast) -> dict[str, Any]:
    """Return a forecast. A date of null means "never"."""
    return forecast.to_dict()
