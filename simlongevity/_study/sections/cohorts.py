"""The cohorts that have been counted, and the share of them who reach a great age."""

from collections.abc import Iterator

from simlongevity._report import Plot, Section, percents
from simlongevity._study.parts import Parts
from simlongevity._study.phrases import level, unit_of


class Cohorts(Section[Parts]):
    """What the counts add to the forecast."""

    name, title, label = "cohorts", "The people already born", "Cohorts"
    files = ("cohorts",)

    def is_shown(self) -> bool:
        return self.subject.options.cohorts is not None and self.subject.forecast is not None

    def findings(self) -> Iterator[str]:
        post, people = self.subject.posterior, self.subject.options.cohorts
        if post is None or people is None or not self.is_shown():
            return
        confidence = self.subject.options.confidence
        onset = unit_of(post.data).amount(post.settings["onset"])
        drift = post.summary(confidence)["drift"]
        usual, low, high = percents([-drift[end] for end in ("median", "high", "low")], 2)
        yield (
            f"The forecast rests on {people.title()}; those after the data end are projections. "
            f"Only a share of each cohort reaches {onset}, so the very old can never outnumber "
            f"their cohorts. Mortality between the two ages falls by {usual} from one year of "
            f"birth to the next in the long run ({level(confidence)} interval {low} to {high})."
        )

    def figures(self) -> dict[str, Plot]:
        if not self.is_shown():
            return {}
        caption = (
            "How many of each cohort were counted, and how many in a million of them reach the "
            "age at which the model begins."
        )
        last = {"until": self.subject.options.years[-1]}
        post = self.subject.posterior
        if self.subject.far_future is not None:  # Holders alone say little of the crowd's size.
            post = self.subject.far_future.posterior
            caption += f" The share also rests on {self.subject.far_future.evidence}."
        return {"cohorts": Plot("cohorts", (post,), caption, last)}
