"""What a column looks like, by its heading or its cells, when no field has claimed it."""

import re
from collections.abc import Callable
from enum import Enum

from jaxvrp.formats.cells.amounts import is_amount, split_unit
from jaxvrp.formats.cells.days import is_day, without_time
from jaxvrp.formats.cells.numbers import CURRENCY, NO, YES
from jaxvrp.formats.cells.times import time_of_day, unit_named
from jaxvrp.formats.cells.windows import RANGE
from jaxvrp.formats.tables.headings import heading_unit, words_of
from jaxvrp.formats.tables.measures import CAPACITY, KINDS, MOST
from jaxvrp.formats.tables.status import OFF, STATUS, SURELY_OFF, is_off
from jaxvrp.formats.tables.stop_headings import CLOSES, COST, OPENS, SLOT, TIME
from jaxvrp.formats.tables.table import Column
from jaxvrp.formats.tables.wanted import DRIVER, NEEDS, SKILLS, VEHICLE
from jaxvrp.problem.weekdays import weekdays_in

_SAMPLE = 200
_DAYS = (
    r"\w*dates?|\w*days?|\w*datum|\w*tage?|jours?|fechas?|dias?|data|giorn[oi]|dag(en)?|week"
    "|semana|woche|kw"
)
_LENGTH = r"duration|dur|\w*dauer|duree|duracion|durata|duracao|duur|temps|tiempo|tempo|wait\w*"
_LIMIT = rf"{MOST}|{CAPACITY}|limits|restrict\w*|height|clearance|range|overtime|trips|\w*grenze"
_PRICE = rf"{COST}|value|revenue|profit|margin|penalty|toll|wert|valor|valeur|valore|salary|diaria"
_FOR_THE_RECORD = (
    "birth|born|dob|nascimento|geburts\\w*|created|updated|modified|printed|mot|inspection"
    "|insurance"
    "|credit|product|cent(re|er)|tare|kerb|gvw|kwh"
)
_DONE = "active|available|enabled|in ?service|closed|done|delivered|completed|ativ[oa]|aktiv"
_VISITING = (
    rf"{TIME}|{SLOT}|deliver\w*|receiving|\w*annahme|\w*liefer\w*|\w*termin|entrega|recebimento"
)
_WORDED_WINDOW = (
    r"[0-2][0-9][0-5][0-9] ?[-–] ?[0-2][0-9][0-5][0-9]|[ap]m|morning|afternoon|evening|vormittags?"
    r"|nachmittags?|manh[aã]|mañana|tarde|matin"
    "|(before|after|by|until|from|bis|ab|vor|até|após|antes de|hasta) ?[0-2]?[0-9] ?(:|h|[ap]m"
    "|uhr).*"
)
_SHORT_DATE = (
    r"[0-3][0-9]/[0-3][0-9]|[0-3]?[0-9][- ](jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w*"
    "|20[2-9][0-9][01][0-9][0-3][0-9]"
)
_PLACE_OF_ORIGIN = "depot|warehouse|hub|lager|entrepot|almacen|deposito|armazem"


class Look(Enum):
    WINDOWS = "windows"
    TIMES = "times"
    LENGTHS = "lengths of time"
    DAYS = "days"
    AVAILABILITY = "availability"
    PRICES = "prices"
    LIMITS = "limits"
    LOADS = "loads"
    WISHES = "vehicles or skills"
    ORIGINS = "depots"
    SOURCES = "where loads come from"


def look_of(column: Column) -> Look | None:
    """None for a column that seems harmless."""
    texts = list(dict.fromkeys(column.filled))[:_SAMPLE]
    if not texts or says(column, _FOR_THE_RECORD):
        return None
    return _by_cells(column, texts) or _by_heading(column, texts)


def says(column: Column, pattern: str) -> bool:
    """Whether a word of its heading fits."""
    return any(re.fullmatch(pattern, word) for word in words_of(column.heading))


def is_window(text: str) -> bool:
    """Of times of day, beyond doubt: 1-2 may be days, or a house's number."""
    return bool(
        re.search(RANGE, text[:100], re.I) and re.search(r"[0-9] ?(:|[ap]m\b|h)", text, re.I)
    )


def _by_cells(column: Column, texts: list[str]) -> Look | None:
    def mostly(holds: Callable[[str], object]) -> bool:
        return 2 * sum(map(bool, map(holds, texts))) > len(texts)

    def shaped(pattern: str) -> bool:
        return mostly(lambda text: re.fullmatch(pattern, text, re.I))

    if mostly(lambda text: is_window(text) and not is_day(text)) or shaped(_WORDED_WINDOW):
        return Look.WINDOWS
    if mostly(lambda text: ":" in text and is_day(text)):
        return Look.TIMES if len(set(map(without_time, texts))) == 1 else Look.DAYS
    if mostly(lambda text: is_day(text) or (len(text) > 2 and weekdays_in(text))) or shaped(
        _SHORT_DATE
    ):
        return Look.DAYS
    if mostly(lambda text: (unit := split_unit(text)[1]) and len(unit) > 1 and unit_named(unit)):
        return Look.LENGTHS
    visiting = says(column, _VISITING) and not says(column, _LIMIT)
    if visiting and shaped("[0-2]?[0-9] ?[-–] ?[0-2]?[0-9]"):
        return Look.WINDOWS
    if visiting and shaped("[0-2]?[0-9]([.,][0-5][0-9]|h([0-5][0-9])?)"):
        return Look.TIMES
    if mostly(
        lambda text: re.search(":|m$|h[0-9]", text.lower()) and time_of_day(text) is not None
    ):
        return Look.LENGTHS if says(column, _LENGTH) else Look.TIMES
    if mostly(lambda text: re.search(CURRENCY, text, re.I) and re.search("[0-9]", text)):
        return Look.PRICES
    off = (re.match(rf"({SURELY_OFF})\b", " ".join(words_of(text))) for text in texts)
    return Look.AVAILABILITY if any(off) else None


def _by_heading(column: Column, texts: list[str]) -> Look | None:
    if _claims(column, "depot_latitude") and texts[1:]:
        return Look.SOURCES
    counted = 2 * sum(map(is_amount, texts)) > len(texts)
    flags = all(text.lower() in (*YES, *NO, "0") for text in texts)
    if says(column, _PLACE_OF_ORIGIN) and texts[1:] and not _claims(column, "depot_longitude"):
        return Look.ORIGINS
    if says(column, _DAYS) and not says(column, "per|pro|par|por"):
        return Look.DAYS
    if says(column, f"{STATUS}|{OFF}|{_DONE}") and (flags or not counted):
        # Estado may be a state of Brazil.
        states = not flags and all(re.fullmatch("[A-Z]{2}", text) for text in texts)
        fine = all(is_off(column.heading, text) is False for text in texts)
        return None if states or fine else Look.AVAILABILITY
    if says(column, "id|code|no|nr|ref|zone|postcode") and not says(column, _LIMIT):
        return Look.WISHES if says(column, f"{VEHICLE}|{DRIVER}") else None
    if counted and (says(column, _PRICE) or re.search(CURRENCY, column.heading, re.I)):
        return Look.PRICES
    if says(column, _LIMIT):
        return Look.LIMITS
    if says(column, f"{SLOT}|shift|schicht|turno") and not says(column, f"{OPENS}|{CLOSES}|to"):
        return Look.WINDOWS
    if counted and says(column, f"{OPENS}|{CLOSES}|{SLOT}|eta|arrival|departure"):
        return Look.TIMES
    timed = counted and heading_unit(f"of {column.heading}") and not says(column, "length|width")
    if timed or says(column, f"{TIME}|{_LENGTH}"):
        return Look.LENGTHS if counted else Look.WINDOWS
    if counted and (says(column, "|".join(KINDS.values())) or _claims(column, "demand", "collect")):
        return Look.LOADS
    return Look.WISHES if says(column, f"{VEHICLE}|{DRIVER}|{SKILLS}|{NEEDS}") else None


def off_values(column: Column) -> list[str]:
    return [text for text in dict.fromkeys(column.filled) if is_off(column.heading, text)]


def _claims(column: Column, *fields: str) -> bool:
    return column.claim is not None and column.claim.field in fields
