"""Does the hazard level off? The answer comes from the slope's interval, never from a p-value."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from analytic._core import Tabular, plain
from analytic._fitting import normal_quantile
from analytic._tails.estimate import TailEstimate

if TYPE_CHECKING:
    import pandas as pd

RISES, FALLS, LEVEL, UNKNOWN = "rises", "falls", "level", "cannot tell"
CHANGE_THAT_MATTERS = 0.05  # of the hazard, over a mean remaining life
_POWER = normal_quantile(0.6)  # the z of a power of 80%


class Plateau(Tabular):
    """What the Gompertz slope above each of some ages says of a plateau.

    Above one age the hazard "rises" if the slope's interval lies above 0. It is "level" if the
    interval lies within `matters` of 0, and else "falls" if it lies below 0. Otherwise we "cannot
    tell". The whole verdict is that of the lowest age, unless the hazard rises there and is level
    at the first age at which it does not.

    Attributes:
        matters: The slope per year from which a rise matters.
        confidence: The level of the intervals.
        verdict: "rises", "level", "cannot tell" or, seldom, "falls".
        above: The age in years to which the verdict refers.
        within: How far from 0 the slope above that age can be, per year.
        detectable: The least slope that those deaths would show as a rise 4 times in 5.
    """

    def __init__(self, fits: Iterable[TailEstimate], matters: float, confidence: float) -> None:
        self.matters, self.confidence = matters, confidence
        self._rows = [self._row(fit) for fit in fits]
        first = self._rows[0]
        settled = next((row for row in self._rows if row["verdict"] != RISES), first)
        self._lead = lead = settled if settled["verdict"] == LEVEL else first
        self.verdict, self.above = lead["verdict"], lead["above"]
        self.within = max(abs(lead["low"]), abs(lead["high"]))
        self.detectable = lead["detectable"]

    def __repr__(self) -> str:
        return str(self)

    def to_frame(self) -> pd.DataFrame:
        """Return deaths, slope, its interval (low, high), detectable and verdict, by age."""
        import pandas as pd

        return pd.DataFrame(self._rows).set_index("above")

    def to_dict(self) -> dict[str, Any]:
        """Return the verdict with its row, and all rows, as JSON can hold them."""
        settings = {"matters": self.matters, "confidence": self.confidence, "within": self.within}
        return plain(self._lead | settings | {"thresholds": self._rows})

    def title(self) -> str:
        """Return the verdict in a sentence."""
        slope, low, high = (self._lead[name] for name in ("slope", "low", "high"))
        interval = f"{100 * self.confidence:g}% interval {low:.2g} to {high:.2g}"
        if not math.isfinite(high - low):
            interval = "its slope has no bound on one side"
        if self.verdict == LEVEL:
            return f"Above {self.above:g} the hazard is level to within {self.within:.2g} a year"
        if self.verdict != UNKNOWN:
            return (
                f"Above {self.above:g} the hazard {self.verdict}: {slope:.2g} a year ({interval})"
            )
        if math.isnan(slope):
            return f"Above {self.above:g} we cannot tell: the slope has no most likely value"
        return (
            f"Above {self.above:g} we cannot tell whether the hazard rises ({interval}); the "
            f"smallest rise that these deaths could have shown is {self.detectable:.2g} a year"
        )

    def _row(self, fit: TailEstimate) -> dict[str, Any]:
        low, high = fit.interval("slope", self.confidence)
        verdict = FALLS if high < 0 else UNKNOWN
        if low > 0:
            verdict = RISES
        elif -self.matters < low and high < self.matters:
            verdict = LEVEL
        return {
            "above": fit.above,
            "deaths": fit.deaths,
            "slope": fit.params["slope"] if fit.converged else math.nan,
            "low": low,
            "high": high,
            "detectable": (normal_quantile(self.confidence) + _POWER) * fit.stderr["slope"],
            "verdict": verdict,
        }
