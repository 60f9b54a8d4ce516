"""The labels of ages, years and sexes, as statistical offices write them."""

import html
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analytic._core import Array
from simlongevity._reading.words import months, plain, sex_of, words

BOTH = "both"
_BOTH_WORDS = {
    *("total", "both", "both sexes", "t", "all", "persons", "unisex", "combined", "b", "tot", "hm"),
    *("mf", "btsx", "all persons", "all sexes", "insgesamt", "zusammen", "gesamt", "ensemble"),
    *("ambos", "ambos sexos", "totale", "totaal", "totalt", "yhteensa", "celkem", "総数", "男女計"),
}
_DASH = r" ?(?:[-‐‑‒–—−_~〜]|to) ?"
_AGE = r"(\d{1,3}(?:[.,]\d+)?)"
_AGE_FILLERS = re.compile(
    r"\b(?:ages?d?|years?|yrs?|old|jahren?|jahr|ans?|anos?|anni|jaar|ar)\b|[歳才岁세]"
    r"|^[xy]_?(?=\d|lt|ge)|^'"
)
_OPEN_AGE = re.compile(
    rf"{_AGE} ?(?:\+|-|plus|以上|(?:and|or|&|und|u\.|et|ou|y|o|e|of|en) "
    rf"(?:over|older|above|more|up|mehr|alter|plus|mas|mais|piu|oltre|ouder))"
    rf"|(?:ge|>=|≥) ?{_AGE}"
)
_YEAR = r"((?:1[5-9]|2[0-3])\d\d)(?:[.,]0+)?"
_LAST_YEAR = rf"(?:{_DASH}|/)(?:{_YEAR}|(\d\d))(?![-/]?\d)"
_NOT_ITS_YEAR = re.compile(
    r"(modified|published|updated|released|revised|copyright|©|stand:|source|quelle).*"
    r"|(export|generat|creat|retriev|download|extract|access)\w*.*|^\W*date\b.*"
    r"|\d{4}.based|(base|wpp|prospects|revision) ?\d{4}"
)


class Span(NamedTuple):
    """An age or a year, or a group of them.

    Attributes:
        start: The first.
        last: The last that the label names: the start for a single one, infinity if it is open.
    """

    start: float
    last: float


@lru_cache(maxsize=4096)
def age_span(label: str) -> Span | None:
    """Read "90", "90-94", "110+", "85 and over", "<1" or "Y90"."""
    if re.fullmatch(r"\d(\.\d+)?[eE]\+?0*[0-2]", label):
        label = f"{float(label):g}"
    text = " ".join(_AGE_FILLERS.sub(" ", plain(html.unescape(label))).split())
    if found := re.fullmatch(rf"{_AGE}(?:{_DASH}y?{_AGE})?", text):
        return Span(_number(found[1]), _number(found[2] or found[1]))
    if found := _OPEN_AGE.fullmatch(text):
        return Span(_number(found[1] or found[2]), math.inf)
    if found := re.fullmatch(rf"(?:<|lt|under|less than) ?{_AGE}", text):
        return Span(0.0, _number(found[1]) - 1)
    return None


def ages_in(cells: pa.Array) -> Array:
    """Read a column of ages as `spans_in` does, and learn the words that its labels share.

    A label with other words and a number beyond all the rest is an open group, in any language.
    """
    labels = pc.unique(cells).to_pylist()
    spans = {label: span for label in labels if (span := age_span(label))}
    others = {
        label: [float(number) for number in re.findall(r"\d+", label)]
        for label in labels
        if label not in spans and re.fullmatch(r"\D{0,15}\d{1,3}(\D{1,15}\d{1,3})?\D{0,25}", label)
    }
    wordings = Counter(re.sub(r"\d+", "#", label) for label in others)
    for label, numbers in others.items():
        if wordings[re.sub(r"\d+", "#", label)] >= 3:
            spans[label] = Span(numbers[0], numbers[-1])
    starts = {span.start for span in spans.values()}
    for label, (number, *more) in others.items() if len(starts) >= 3 else ():
        if label in spans or more:
            continue
        if max(starts) < number <= max(starts) + 10:
            spans[label] = Span(number, math.inf)
        elif number == 1 and min(starts) <= 2 and not {0, 1} <= starts:
            spans[label] = Span(0, 0) if 1 in starts else Span(1, 1)
    if starts and (rest := [label for label in labels if plain(label) == "y_open"]):
        spans[rest[0]] = Span(max(span.last for span in spans.values()) + 1, math.inf)
    return spans_in(cells, spans.get)


@lru_cache(maxsize=4096)
def year_span(label: str) -> Span | None:
    """Read "1950", "1950-1955", "2020/22", R's "X1950", "1950 [YR1950]", or "1921+"."""
    text = re.sub(r"\[.*?\]|\(.*?\)|[*'年]", "", plain(label)).strip()
    text = re.sub(r"^([12])[,. ](\d{3})$", r"\1\2", text)  # as a spreadsheet may write it
    ending = rf"(?:{_LAST_YEAR}|\.{_YEAR}|[+-]| ?[pe])?"
    found = re.fullmatch(rf"(?:x|y|yr|year|mid)?[ _-]?{_YEAR}{ending}", text)
    return _years(*found.groups()) if found else None


def _years(first: str, *last: str | None) -> Span:
    ending = next(filter(None, last), first)
    year = float(first[: 4 - len(ending)] + ending)
    return Span(float(first), year if year >= float(first) or len(ending) > 2 else year + 100)


@lru_cache(maxsize=4096)
def year_in(text: str) -> Span | None:
    """Return the one year, or short span of years, that a date, a header or a title speaks of."""
    if span := year_span(text):
        return span if span.last - span.start <= 20 else None
    found = re.findall(
        rf"(?<!\d){_YEAR}(?:{_LAST_YEAR})?(?!\d)", _NOT_ITS_YEAR.sub("", plain(text))
    )
    spans = {_years(*groups) for groups in found}
    span = spans.pop() if len(spans) == 1 else None
    return span if span and 0 <= span.last - span.start <= 10 else None


def part_of_year(text: str) -> float | None:
    """Return how far into its year the date in a text lies, as "1 January" or "2030-07-01" do."""
    text = plain(re.sub(r"(?<=[a-z])(?=[A-Z\d])|(?<=\d)(?=[A-Z])|_", " ", text))
    text = _NOT_ITS_YEAR.sub("", text)
    dates = [(day, month) for month, day in re.findall(r"\d{4}-(\d\d)-(\d\d)", text)]
    dates += re.findall(r"(?<![\d.])(0?1|3[01])[./](0?[167]|12)[./](?:\d{4}|(?!\d))", text)
    named = re.findall(r"(?<!\d)(0?1|3[01])(?:st|er|th|o|°|\.)? ?(?:de |of )?([a-z]{3,})", text)
    named += [(day, month) for month, day in re.findall(r"([a-z]{3,}) (1|3[01])(?!\d)", text)]
    dates += [(day, months()[month]) for day, month in named if month in months()]
    if dates:
        return round(int(dates[0][1]) - 1 + (int(dates[0][0]) - 1) / 30) / 12
    if re.search(r"population size|(start|beginning) of (the )?year|jahresanfang", text):
        return 0.0
    if re.search(r"end of (the )?year|year.end|jahresende", text):
        return 1.0
    return 0.5 if re.search(r"mid.?year|mid.\d{4}|exposure|average|mean pop", text) else None


def spans_in(cells: pa.Array, read: Callable[[str], Span | None]) -> Array:
    """Return the start and the last of each cell's label, in two columns; NaN if it has none."""
    encoded = pc.dictionary_encode(cells)
    spans = [read(label) or (math.nan, math.nan) for label in encoded.dictionary.to_pylist()]
    return np.array(spans).reshape(-1, 2)[encoded.indices.to_numpy()]


def sex_in_cell(text: str) -> str:
    """Return "F", "M" or "both" for a cell that says only that, or else ""."""
    return sex_of(text) or (BOTH if " ".join(words(text)) in _BOTH_WORDS else "")


def sexes_in_cells(labels: Iterable[str], coded: bool = False) -> dict[str, str]:
    """Return the sex of each label of one column or header, whose letters explain each other.

    If they are `coded`, 1 is male and 2 female, as in ISO 5218.
    """
    keys = {label: plain(label).removesuffix(".0") for label in labels}
    present, letters = set(keys.values()), {"mle": "M", "fmle": "F"}
    if "h" in present and {"f", "m"} & present:  # hommes, hombres, homens
        letters |= {"h": "M", "m": "M" if "f" in present else "F"}
    if "m" in present:  # vrouwen, kvinnor
        letters |= {"v": "F", "k": "F"} if "f" not in present else {}
    if coded and "2" in present:
        letters |= {"1": "M", "2": "F", "0": BOTH, "3": BOTH}
    return {label: letters.get(key) or sex_in_cell(label) for label, key in keys.items()}


@lru_cache(maxsize=4096)
def sex_in_name(text: str) -> str:
    """Return the one sex that a title or a header names, "both" if it names both, or else ""."""
    said = words(text)
    if {"blend", "blended", "unisex", "sexes", "bltper", "bltcoh"} & set(said):
        return BOTH
    sexes = {sex_of(word) for word in said if len(word) > 2 and word != "man"} - {""}
    sexes |= {word[0].upper() for word in said if re.fullmatch(r"[fm]lt(per|coh)", word)}
    sexes |= {sex for sign, sex in (("男", "M"), ("女", "F")) if sign in text}
    joined = re.findall(r"(?:pop(?:ulation)?|[mql]x|mortalite)_?([FMHB])(?![a-z])", text)
    sexes |= {{"H": "M", "B": BOTH}.get(letter, letter) for letter in joined}
    if re.search(r"\d ?% ?(fe)?male", text, re.IGNORECASE):
        return BOTH
    return sexes.pop() if len(sexes) == 1 else BOTH if sexes else ""


def _number(text: str) -> float:
    return float(text.replace(",", "."))
