"""Whether a name or a type says that a stop is the depot."""

import re
from enum import IntEnum

from jaxvrp.formats.tables.headings import words_of

_PLAIN = "depots?|warehouse|hub|lager"
_SURE = (
    r"\w*depots?|(zentral|haupt|aussen|regional|auslieferungs|waren)?lager"
    r"|(central|hoved|huvud)lager"
    r"|(distribution|distributie|logistics?|logistik|fulfil+ment|verteil|vertriebs|distributions) ?"
    r"(cent(re|er|rum)|zentrum)|cent(re|ro|rum) (de |di )?(distribu|logist|dystrybuc)[a-z]+"
    r"|entrepot|almacen|deposito|magazzino|magazijn|magazyn|armazem|sklad|varasto|raktar|depozit"
    r"|plate ?forme logistique|plataforma logistica|cross ?dock|cedis?|betriebshof|[rnc]dc"
)
_LIKELY = (
    "dc|cd|wh|whs|base|basis|baza|plant|factory|hq|headquarters?|head office|terminal|yard|garage"
    "|origin|start|home|werk|fabrik|zentrale|usine|siege|planta|fabrica|sede|stabilimento|fabbrica"
    "|fabriek|zaklad|bodega|depart|origen|origem|garagem|matriz|galpao|partenza|source|depo"
)
_QUALIFIER = (
    "[0-9]+|[a-z]|main|central|our|the|home|point|end|north|south|east|west|nord|sud|ost|est"
    "|ouest|norte"
    "|sur|principale?|centrale|production|regional|new|old"
)
_TRADES = re.compile(
    r"\b((home|office|restaurant|food|beer|wine|pet) depot|washington d ?c|cafe|coffee|shop"
    r"|stores?|bar|pub|inn|restaurant|hotel|school|deli|bakery|pizza|grill|gym|market"
    r"|club|nursery|comics|camp|bistro)\b"
)
_EVERYDAY = re.compile("yard|garage|home|start|source|terminal|bodega|depart|origin")
"""Words that many customers have in their names."""


class Likeness(IntEnum):
    NONE = 0
    POSSIBLE = 1
    """A word such as base or plant, among others."""
    LIKELY = 2
    """Such a word by itself, or with a number or a direction."""
    SURE = 3
    """A term such as distribution centre, which a customer may be too."""
    PLAIN = 4


def likeness(text: str) -> Likeness:
    name = " ".join(words_of(re.sub(r"(?<=[A-Za-z])(?=[0-9])", " ", text[:200])))
    trade = _TRADES.search(name)
    for words, level in ((_PLAIN, Likeness.PLAIN), (_SURE, Likeness.SURE)):
        if re.search(rf"\b({words})\b", name):
            return Likeness.POSSIBLE if trade else level
    word = re.search(rf"\b({_LIKELY})\b", name)
    if not word or trade:
        return Likeness.NONE
    if all(
        re.fullmatch(f"{_QUALIFIER}|{_LIKELY}", other)
        for other in name.replace(word[0], "").split()
    ):
        numbered = _EVERYDAY.fullmatch(word[0]) and re.search("[0-9]", name)
        return Likeness.POSSIBLE if numbered else Likeness.LIKELY
    return Likeness.NONE if _EVERYDAY.fullmatch(word[0]) else Likeness.POSSIBLE


def is_depot_type(text: str) -> bool:
    """Home and garage are kinds of customer, too."""
    everyday = text.lower() in ("home", "garage", "bodega")
    return not everyday and likeness(text) >= Likeness.LIKELY
