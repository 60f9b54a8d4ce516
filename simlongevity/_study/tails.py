"""What lifetimes say of mortality at the highest ages, with no model of its trend."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

from analytic import InputError, Lifetimes, Register
from analytic._data import country_column
from analytic._tails import Plateau, TailFit, TailGroups, TailLaws

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Tails:
    """The tail fits of a study.

    Attributes:
        lowest: The constant hazard above the register's lowest age.
        level: The same above the age to which the verdict refers.
        levels_off: Whether the verdict is that the hazard is level there.
        thresholds: The constant hazard above each threshold, with the p-value of each other law.
        laws: Every law above the threshold of `level`.
        groups: The tests between sexes, cohorts and countries, of the law that is `described`.
        untested: Why a test between groups could not be made.
        lowest_limit: The age in years below which a limit to life is rejected.
        hazards: The hazard by age, with no law assumed.
        plateau: The verdict, from the slope's interval above each threshold.
        plateau_without_oldest, lowest_limit_without_oldest: The same without the oldest person.
    """

    lowest: TailFit
    level: TailFit
    levels_off: bool
    thresholds: pd.DataFrame
    laws: TailLaws
    groups: dict[str, TailGroups]
    untested: dict[str, str]
    lowest_limit: float
    hazards: pd.DataFrame
    plateau: Plateau
    plateau_without_oldest: Plateau
    lowest_limit_without_oldest: float

    @property
    def described(self) -> TailFit:
        """The fit that the report describes: Gompertz's if the hazard changes, else a constant."""
        return _described(self.laws, self.plateau)

    @staticmethod
    def file_name(group: str) -> str:
        """Return a group's name as part of a file's."""
        return re.sub(r"\W+", "_", group.lower(), flags=re.ASCII)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the tables, by the names of their files."""
        import pandas as pd

        estimates = [
            fit.to_frame().reset_index().assign(law=law) for law, fit in self.laws.fits.items()
        ]
        return {
            "tail_thresholds": self.thresholds,
            "tail_laws": self.laws.to_frame(),
            "tail_estimates": pd.concat(estimates).set_index("law"),
            "tail_hazard": self.hazards,
            "tail_slopes": self.plateau.to_frame(),
        } | {f"tail_by_{self.file_name(by)}": test.to_frame() for by, test in self.groups.items()}

    def to_dict(self) -> dict[str, Any]:
        """Return the fits and tests as plain data."""
        return {
            "above": self.level.above,
            "levels_off": self.levels_off,
            "verdict": self.plateau.verdict,
            "plateau": self.plateau.to_dict(),
            "without_oldest": {
                "plateau": self.plateau_without_oldest.to_dict(),
                "lowest_limit": self.lowest_limit_without_oldest,
            },
            "fits": {law: fit.to_dict() for law, fit in self.laws.fits.items()},
            "laws": self.laws.to_dict(),
            "groups": {by: test.to_dict() for by, test in self.groups.items()},
            "untested_groups": self.untested,
            "lowest_limit": self.lowest_limit,
            "thresholds": self.thresholds,
            "hazard_by_age": self.hazards,
        }


def study_tails(data: Register | Lifetimes) -> Tails:
    """Fit the tail above a ladder of ages, and judge by its slope whether the hazard is level."""
    lowest = TailFit(data, "exponential")
    if not lowest.converged:
        raise InputError(lowest.message)
    plateau, thresholds = lowest.plateau(), lowest.stability()
    tests = [lowest.refit(age).test_laws() for age in thresholds.index]
    for law in tests[0].p_values:
        thresholds[f"p_{law}"] = [test.p_values[law] for test in tests]
    level = lowest.refit(plateau.above)
    laws, groups, untested = level.test_laws(), {}, {}
    for by in filter(None, ("sex", "cohort", country_column(lowest.data.groups))):
        try:
            groups[by] = _described(laws, plateau).test_groups(by)
        except InputError as error:
            untested[by] = str(error)
    fewer = lowest.without_oldest()
    return Tails(
        lowest=lowest,
        level=level,
        levels_off=plateau.verdict == "level",
        thresholds=thresholds,
        laws=laws,
        groups=groups,
        untested=untested,
        lowest_limit=level.lowest_limit(),
        hazards=lowest.hazard_by_age(),
        plateau=plateau,
        plateau_without_oldest=fewer.plateau(plateau.to_frame().index),
        lowest_limit_without_oldest=fewer.refit(plateau.above).lowest_limit(),
    )


def _described(laws: TailLaws, plateau: Plateau) -> TailFit:
    changes = plateau.verdict in ("rises", "falls") and laws.fits["gompertz"].converged
    return cast(TailFit, laws.fits["gompertz" if changes else "exponential"])
