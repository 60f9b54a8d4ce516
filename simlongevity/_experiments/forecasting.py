"""`forecast`: the one way in to a forecast. It bootstraps a fit first."""

from numpy.typing import ArrayLike

from analytic._core import InputError, whole
from analytic._data import History, Register
from analytic._fitting import FitResult
from analytic._model import Model
from simlongevity._experiments.resampling import Bootstrap, bootstrap
from simlongevity._forecast import N_DRAWS, Forecast, Sampled, forecast_targets
from simlongevity._runtime import Seed


def forecast(
    source: Sampled | FitResult | Bootstrap | Model,
    years: ArrayLike | None = None,
    age: float | None = None,
    *,
    history: History | Register | None = None,
    confidence: float = 0.9,
    n_boot: int = 200,
    n_draws: int = N_DRAWS,
    seed: Seed = None,
    n_jobs: int = 1,
) -> Forecast:
    """Forecast the oldest age, the date at which an age is reached, and the holder's reign.

    A forecast from a history, or from a register that lists the living, starts from the oldest
    living person. One from a register of deaths only assumes no current holder.

    Args:
        source: A posterior, which must be reliable; a fit, which is bootstrapped; a bootstrap; or
            a bare model, which is taken as true.
        years: Times after the end of the data, in decimal years. By default the next 50 whole
            years or, for a history shorter than 20 years, 20 steps over as long again.
        age: The age to be reached, in years. By default the record in the data or, if the current
            holder has it, the next round age.
        history: The history or register from whose end to forecast. By default the source's own.
        confidence: The level of the intervals.
        n_boot, seed, n_jobs: As in `bootstrap`, for a fit.
        n_draws: The most draws of a posterior to average over. They are chosen without chance.

    Example:
        >>> import simlongevity as sl
        >>> history = sl.titleholders(as_of="2025-08-21")
        >>> ahead = sl.forecast(sl.published_model(), years=[2060], history=history)
        >>> round(float(ahead.by_year["p_above"].iloc[0]), 2)
        0.68
    """
    if isinstance(source, Model):
        if history is None:
            raise InputError("history must be a History or a Register to forecast from a Model")
        return Forecast(source, history, None, years, age, confidence)
    if isinstance(source, FitResult):
        data = source.data if history is None else history
        forecast_targets(data, years, age, confidence)  # before the work, not after
        source = bootstrap(source, n_boot, seed, n_jobs)
    if isinstance(source, Bootstrap) and isinstance(source.result, FitResult):
        data = source.result.data if history is None else history
        return Forecast(source.result.model, data, source, years, age, confidence)
    if not isinstance(source, Sampled):
        raise InputError(
            "source must be a posterior, a fit, a bootstrap of a fit or a Model, not "
            f"{type(source).__name__}. A tail does not say how many reach it: give its data to "
            "posterior, as tail_data"
        )
    data = source.data if history is None else history
    n_draws = whole("n_draws", n_draws, at_least=2)
    return Forecast(None, data, None, years, age, confidence, posterior=source, n_draws=n_draws)
