"""What a projection has computed."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, cast

from analytic import History, LifeTable, Model, Register
from analytic._life_tables import SEXES

if TYPE_CHECKING:
    import pandas as pd

_TABLES = (
    *("by_year", "highest_death", "record_time", "counts"),
    *("ranking", "tests", "observed_by_period", "observed_by_age"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """The tables of a projection. `Projection` describes them."""

    models: dict[str, Model]
    now: float
    horizon: float
    age: float
    confidence: float
    by_year: pd.DataFrame
    highest_death: pd.DataFrame
    record_time: pd.DataFrame
    data: History | Register | None
    left_out: dict[str, str]
    warnings: tuple[str, ...]
    ranking: pd.DataFrame | None = None
    tests: pd.DataFrame | None = None
    observed_by_period: pd.DataFrame | None = None
    observed_by_age: pd.DataFrame | None = None
    present: pd.DataFrame = None
    by_sex: dict[str, Outcome] = field(default_factory=dict)

    @property
    def of_one_sex(self) -> Outcome:
        """Itself or, if it joins the sexes, the first of them."""
        return next(iter(self.by_sex.values()), self)

    @property
    def sex(self) -> str:
        """Whose it is: "F", "M", "both", or "" if the table does not say."""
        return "both" if self.by_sex else self.table.sex

    @property
    def counts(self) -> pd.DataFrame:
        """The leading closure's rows of `by_year`, for each sex and for both."""
        import pandas as pd

        frames = [
            each.by_year[each.by_year["closure"] == each.closure].assign(
                sex=SEXES.get(each.sex, "all")
            )
            for each in (*self.by_sex.values(), self)
        ]
        return pd.concat(frames).sort_values("year", kind="stable", ignore_index=True)

    @property
    def closure(self) -> str:
        """The closure that leads."""
        return next(iter(self.models))

    @property
    def model(self) -> Model:
        """The leading closure's model."""
        return self.models[self.closure]

    @property
    def table(self) -> LifeTable:
        """The table, with the leading closure. Of two sexes' tables, the first."""
        return cast(LifeTable, self.of_one_sex.model.lifespan)

    @property
    def closures(self) -> dict[str, str]:
        """What each closure does, in words."""
        laws = {
            name: cast(LifeTable, model.lifespan) for name, model in self.of_one_sex.models.items()
        }
        return {name: law.closure_in_words() for name, law in laws.items()}

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table by its name."""
        return {name: frame for name in _TABLES if (frame := getattr(self, name)) is not None}
