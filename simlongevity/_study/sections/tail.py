"""Mortality at the highest ages, from a register or from lifetimes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from simlongevity._report import Plot, Section, Step
from simlongevity._study.parts import Parts
from simlongevity._study.phrases import unit_of
from simlongevity._study.tail_findings import tail_findings
from simlongevity._study.tails import study_tails

if TYPE_CHECKING:
    import pandas as pd


class Tail(Section[Parts]):
    """The verdict on a plateau, the laws, and the groups."""

    name, title = "tail", "Mortality at the highest ages"
    files = ("tail_*",)

    def steps(self) -> Iterator[Step]:
        if self.is_shown():
            yield Step("tails", study_tails, ("data",))

    def is_shown(self) -> bool:
        return self.subject.is_register or not self.subject.is_dated

    def findings(self) -> Iterator[str]:
        parts = self.subject
        if "tails" in parts.missing:
            yield f"No tail was fitted: {parts.missing['tails']}."
        if parts.tails is None:
            return
        yield from tail_findings(parts.tails)
        post = parts.posterior
        if parts.tails.levels_off and post and post.summary()["rising"]["mean"] > 0.5:
            yield (
                "The main forecast lets mortality go on rising. If it levels off instead, the "
                "oldest will be older than that forecast says."
            )

    def tables(self) -> dict[str, pd.DataFrame]:
        return {} if self.subject.tails is None else self.subject.tails.tables()

    def figures(self) -> dict[str, Plot]:
        tails = self.subject.tails
        if tails is None:
            return {}
        fit, slope = tails.described, tails.lowest.refit(law="gompertz")
        law = "a constant hazard" if fit.law == "exponential" else "Gompertz's law"
        above = unit_of(self.subject.data).exact(fit.above)
        captions = {
            "tail_hazard": f"The hazard by age with 95% intervals, beside {law} above {above}.",
            "tail_qq": f"The ages at death above {above} against those that {law} expects.",
        }
        plots = {name: Plot(name, (fit,), caption) for name, caption in captions.items()}
        caption = "How fast the hazard rises above each age, as a share a year. A plateau has 0."
        plots["tail_stability"] = Plot("tail_stability", (slope,), caption)
        for by in tails.groups:
            caption = f"The same slope by {by}, with each group's deaths."
            plots[f"tail_forest_{tails.file_name(by)}"] = Plot("tail_forest", (slope, by), caption)
        return plots

    def results(self) -> dict[str, Any]:
        parts, data = self.subject, self.subject.data
        if not self.is_shown():
            return {"register": None}
        lives = data.lifetimes()
        window = {name: getattr(data, name, None) for name in ("start", "end")}
        about = {
            "people": lives.deaths + lives.living,
            "deaths": lives.deaths,
            "lists_living": getattr(data, "lists_living", lives.living > 0),
            "min_age": data.min_age,
            "record": data.record,
            "tails": None if parts.tails is None else parts.tails.to_dict(),
            "numbers_alive": parts.numbers_alive,
        }
        return {"register": about | window}
