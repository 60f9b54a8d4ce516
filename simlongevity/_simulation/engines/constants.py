"""What the compiled engine tells its kernel."""

from typing import NamedTuple


class Constants(NamedTuple):
    """A model and a window as the kernel reads them. Both logs are for those born at time 0."""

    log_births: float
    kappa: float
    log_scale: float  # log(b / (γ a))
    alpha: float
    b: float
    gamma: float
    c: float
    entry_age: float
    start: float
    end: float
    last_born: float
    ageing: float  # (b + α) / γ
    steady: float  # the part of the envelope's slope that is the same for everyone
    flattest: float
    always_touch: bool  # whether each step needs an envelope of its own
