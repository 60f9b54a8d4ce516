"""The words that lists use for their columns, months, sexes and the living."""

import re
import unicodedata
from functools import cache


def plain(text: str) -> str:
    """Return text in lower case, with single spaces and without accents or invisible marks."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    return " ".join(text.casefold().split())


def words(label: str) -> list[str]:
    """Split a header such as ``dateOfBirth[1]``, ``date_of_birth`` or ``DATENAISS`` into words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|\[.*?\]", " ", label)
    found = re.findall(r"[^\W\d_]+", plain(spaced))
    return [part for word in found for part in _known_parts(word) or [word]]


def _known_parts(word: str) -> list[str] | None:
    """Split a word wholly into words that headers use, if that can be done."""
    if word in _HEADER_WORDS:
        return [word]
    for size in range(len(word) - 2, 1, -1) if len(word) <= 30 else ():
        if word[:size] in _HEADER_WORDS and (rest := _known_parts(word[size:])):
            return [word[:size], *rest]
    return None


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


ROLES = {
    "born": _set(
        "born birth dob bdate yob geboren geburt geburts geb naissance naiss nais nacimiento nac "
        "nascimento nasc nascita geboorte szuletett szuletes szuletesi fodd fodt"
    ),
    "died": _set(
        "died death dod ddate yod deceased dead gestorben verstorben tod todes sterbe gest deces "
        "mort fallecimiento defuncion muerte falecimento obito morte overleden overlijdens meghalt "
        "elhunyt halalozas halal halalozasi"
    ),
    "life": _set("life lifespan lifetime lived dates lebensdaten"),
    "name": _set("name names fullname person titleholder holder nom nombre nome naam nev namn"),
    "sex": _set("sex gender geschlecht sexe sexo sesso geslacht"),
    "year": _set("year years yr time period jahr annee ano anno jaar ev"),
}
# Words that may stand beside a role's word and leave its meaning as it is.
NEUTRAL = _set(
    "date dates of the on at day dt full de di du la datum tag fecha data decimal year yyyy"
)
# Words that show a column to be about something else than the time itself.
NOT_A_TIME = _set(
    "place country city town region state location locality cause age aged weight order rank "
    "certificate count number rate lieu lugar ort pays commune reign tenure"
)
# Dates under these headers are never taken for births or deaths on their content alone.
OTHER_EVENTS = _set(
    "reign tenure accession application acceptance accepted validated validation verified "
    "updated added created modified seen confirmed checked alive exported"
)
GIVEN_NAMES = _set("first given forename vorname prenom prenoms")
FAMILY_NAMES = _set("last family surname nachname")
# Columns of distinct text that are not names.
COMMENTS = _set("note notes comment comments remark remarks source sources reference url link")
_HEADER_WORDS = frozenset({"month"}).union(
    *ROLES.values(), NEUTRAL, NOT_A_TIME, GIVEN_NAMES, FAMILY_NAMES
)
LIVING = frozenset(
    [
        *_set("na nan nat none null nil living alive present incumbent current now lebt lebend"),
        *("", "n a", "inf", "infinity", "vivant", "vivante", "en vie", "vivo", "viva"),
    ]
)
SEXES = {
    "F": _set(
        "f female females woman women w weiblich weibliche frau frauen femme femmes feminin "
        "feminins feminine femenino mujer mujeres mulher mulheres feminino femmine donne vrouw "
        "vrouwen kvinnor kvinner kvinder naiset kobiety zeny nok 女 女性 女子"
    ),
    "M": _set(
        "m male males man men mannlich mannliche mann manner homme hommes masculin masculins "
        "masculino hombre hombres varones homem homens maschi uomini mannen menn mænd miehet "
        "mezczyzni muzi ferfi ferfiak 男 男性 男子"
    ),
}
DATE_FILLERS = _set(
    "of the on de del den le born died b d st nd rd th er o monday tuesday wednesday thursday "
    "friday saturday sunday mon tue tues wed thu thur thurs fri sat sun 年 月 日"
)
# English, German, French, Spanish, Italian, Portuguese, Dutch, Swedish and Hungarian.
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt marcius",
    "april avril abril aprile aprilis",
    "may mai mayo maggio maio mei maj majus",
    "june juni juin junio giugno junho junius",
    "july juli juillet julio luglio julho julius",
    "august aout agosto augustus augusti augusztus",
    "september septembre septiembre settembre setembro szeptember",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)


@cache
def months() -> dict[str, int]:
    """Return the month for each name, and for each start of three letters or more that has one."""
    found: dict[str, set[int]] = {}
    for month, names in enumerate(_MONTHS, start=1):
        for name in names.split():
            for size in range(3, len(name) + 1):
                found.setdefault(name[:size], set()).add(month)
    return {start: meant.pop() for start, meant in found.items() if len(meant) == 1}


def sex_of(text: str) -> str:
    """Return "F" or "M" for a word that means one of them, or else ""."""
    word = " ".join(words(text))
    return next((sex for sex, spellings in SEXES.items() if word in spellings), "")


def triple_role(label: str) -> str:
    """Return "t", "y" or "z" for a header such as ``t``, ``y_i`` or ``z (years)``, or else ""."""
    said = [word for word in words(re.sub(r"\(.*?\)", " ", label)) if word not in ("i", "n")]
    return said[0] if said in (["t"], ["y"], ["z"]) else ""


def is_column_name(label: str) -> bool:
    """Say whether a cell reads like the header of a column of times."""
    said = words(label)
    known = ROLES["born"] | ROLES["died"] | ROLES["life"] | ROLES["year"]
    return bool(triple_role(label)) or (len(said) <= 6 and not known.isdisjoint(said))
