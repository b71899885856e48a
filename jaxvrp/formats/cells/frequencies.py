"""How often a stop is visited, as people write it: 2, 2x, twice a week, fortnightly, daily."""

import re
import unicodedata
from typing import NamedTuple

from jaxvrp.formats.cells.cell import Cell
from jaxvrp.problem.calendar import MOST_DAYS
from jaxvrp.problem.weekdays import WEEK

_PERIODS = {
    1: "da(ys?|ily)|everyday|weekdays|tae?glich|tag|jours?|quotidien(ne)?|dias?|diari[oa]"
    "|giorn(o|i|aliera)|dag(elijks)?|codziennie",
    WEEK: "w|wks?|week(s|ly)?|wochen?|woe?chentlich|semaines?|hebdo(madaire)?|semana[sl]?"
    "|settiman(a|ale|e)|wekelijks|weken|tydzien|tygodniu",
    2 * WEEK: "fortnight(ly)?|zweiwoe?chentlich|quin[cz]enal|quindicinale|tweewekelijks",
    MOST_DAYS: "month(ly)?|monat(lich)?|mois|mensuel(le)?|mes|mensu?al|mese|mensile|maand(elijks)?",
}
"""By their days. No plan has more than a month's."""
_COUNTS = {
    1: "once|one|einmal|une|una|uma|eenmaal|raz",
    2: "twice|two|other|second|zweimal|zwei|deux|dos|duas|due|twee(maal)?",
    3: "thrice|three|dreimal|drei|trois|tres|tre|drie(maal)?",
    4: "four|viermal|vier|quatre|cuatro|quatro|quattro",
    5: "five|fue?nfmal|cinq|cinco|cinque|vijf",
}
_EVERY = "every|alle|toutes|tous|cada|ogni|elke|co"
_FILLERS = (
    "x|times?|visits?|deliver(y|ies)|mal|fois|vez|ve[cz]es|volt[ae]|keer|razy"
    "|a|an|each|per|p|pro|je|die|der|im|in|par|por|la|le|les|al|alla|na|os|los|todos|tutti|i"
)


class Frequency(NamedTuple):
    visits: int
    period: int | None
    """In days. None for all that are planned."""


def period_in(words: list[str]) -> int | None:
    """That of a heading such as Visits per week."""
    return next(filter(None, (_among(word, _PERIODS) for word in words[::-1])), None)


def frequency_in(text: str) -> Frequency | None:
    plain = unicodedata.normalize("NFKD", text[:100].lower().replace("×", "x"))
    plain = re.sub(r"[^ -~]|(?<=[0-9])[.,]0+(?![0-9])", "", plain)
    words = re.findall("[0-9][0-9.,]*|[a-z]+", re.sub("days? (a|per) (?=w)|days?/", "", plain))
    visits, period, multiple, every = None, None, None, False
    for word in words:
        count = int(word) if re.fullmatch("[0-9]{1,9}", word) else _among(word, _COUNTS)
        if count is not None and (every or visits is not None) and multiple is None:
            multiple = count
        elif count is not None and visits is None:
            visits = count
        elif period is None and (period := _among(word, _PERIODS)):
            continue
        elif re.fullmatch(_EVERY, word):
            every = True
        elif not re.fullmatch(_FILLERS, word):
            return None
    # 2 weeks, 3 days and 4-weekly may say how often or how far apart.
    unsaid = visits and re.fullmatch(r"[0-9]+[- ]?(weeks|wks|days|wochen|tage)|[0-9]+-\w+", plain)
    if unsaid or plain.startswith("-") or multiple == 0 or (not period and (multiple or not words)):
        return None
    if visits is None and period is None:
        return None
    return Frequency(1 if visits is None else visits, period and period * (multiple or 1))


def frequency(cell: Cell) -> Frequency:
    if (found := frequency_in(cell.text)) is None:
        raise cell.error(
            f"{cell.text[:40]!r} is not a number of visits, such as 2, twice a week, every 2 weeks"
            " or daily"
        )
    return found


def _among(word: str, patterns: dict[int, str]) -> int | None:
    return next((key for key, pattern in patterns.items() if re.fullmatch(pattern, word)), None)
