"""What the numbers of a table are, by the words of its headers and titles."""

import re
from functools import lru_cache

from simlongevity._reading.words import plain

MEASURES = ("mx", "qx", "lx")
PEOPLE, OTHER = "people", "other"
# Case matters in lx, since Lx is the years lived.
_SYMBOLS = {
    "mx": r"(?i:(?<![a-z])n?(mx|mu)(?![a-z])|(?<![a-z])n?m[_( ][xy](?![a-z])|^(m|my|μx?)$)"
    r"|^mx[FMB]",
    "qx": r"(?i:(?<![a-z])n?q[xy](?![a-z])|(?<![a-z])n?q[_( ]+[xy]|probdeath|^q$)|^qx[FMB]",
    "lx": r"(?<![A-Za-z])(l[xy]|LX)(?![a-z])|(?<![A-Za-z])l[_( ][xy]|^l$",
}
_WORDS = {
    "mx": r"death ?_?rates?|hazard|force of mortality|^rates?$|central rate|taux de mortalite"
    r"|tasas? (especificas? )?de mortalidad|sterbeziffer",
    "qx": r"(probabilit\w+|chance|risk) of d(ying|eath)|death (probabilit|risk)|table identity"
    r"|sterbewahrscheinlichkeit|quotients? de mortalite|(risques?|probabilites?) de deces"
    r"|(riesgo|probabilidad) de (muerte|morir)|probabilita di morte|probabilidade de morte"
    r"|sterftekans|dodsrisk|dodssannsynlighet|dodshyppighed|死亡率",
    "lx": r"survivors|number (of lives|surviving)|surviv(ants|antes|ientes)|survie\b|uberlebende"
    r"|supervivientes|sopravviventi|sobreviventes|生存数",
}
_NEVER = (
    r"margin of error|standard error|confidence|(lower|upper) (\d|ci|bound|limit)|improvement"
    r"|projection scale|adjustment factor"
)
_OTHER_SYMBOLS = r"^n?[adeLTpPSDNCR][_( ]*[xy]\W*(,n\))?$"
_OTHERS = (
    r"\bdeaths\b|\bdeces|gestorbene|defunciones|expectan|esperan|lebenserwartung|\bbirths\b"
    r"|naissance|fertil|fecond|migra|border|a(d)?just[em]|(person.)?years lived"
    r"|percent|share|ratio\b|density|growth"
)
_PEOPLE = (
    r"(?<![a-z])pop|exposure|^(count|people|persons|n)$|bevolk|befolk|poblacion|effectifs?\b"
    r"|nombre d.{1,2}(femmes|hommes)|人口"
)


@lru_cache(maxsize=4096)
def quantity_in(text: str) -> str:
    """Return the measure that a label names, or "people", or "other"; "" if it says nothing."""
    text, lower = " ".join(text.split()), plain(text)
    if re.search(_NEVER, lower) and len(text) < 120:
        return OTHER
    for patterns, said in ((_SYMBOLS, text), (_WORDS, lower)):
        found = [measure for measure, pattern in patterns.items() if re.search(pattern, said)]
        if found:
            return found[0] if len(found) == 1 else ""
    if re.search(r"life tables?\b", lower):
        return ""
    if re.search(_OTHER_SYMBOLS, text) or re.search(_OTHERS, lower):
        return OTHER
    return PEOPLE if re.search(_PEOPLE, lower) and "mortal" not in lower else ""


def basis_in(text: str) -> str:
    """Return what a label says that the ages of rates mean, as `LifeTable` names it, or ""."""
    lower = plain(text)
    if re.search(
        r"age atteint|age reached|agerch|erreichtes alter|(age|leeftijd) \w+ 31 dec", lower
    ):
        return "reached"
    shifted = re.search(r"[qm]x ?\+ ?(1.2|0[.,]5)|basis: age last birthday", lower)
    return "last-birthday" if shifted else ""


def unit_in(text: str) -> float:
    """Return the factor for rates whose header says "per 1,000", "1000 qx" or "%"."""
    text = " ".join(text.split())
    if found := re.search(
        r"(?:[Pp]er|[Pp]our|por|je|pr\.?|x|×|\*)[ _]?(10{0,2}(?:[, .]000)+|10{2,})\b"
        r"|\b(10{2,}) ?\*? ?[qm]",
        text,
    ):
        return 1 / float(re.sub(r"\D", "", found[1] or found[2]))
    if re.search(r"‰|(per|pour|por) (thousand|mille|mil)\b", text):
        return 1e-3
    # After a number, as in "at 2.3 percent interest", it is no unit.
    return 0.01 if re.search(r"\(%\)|in %|(?<!\d)(?<!\d )(%$|per ?cent\b)", text) else 1.0
