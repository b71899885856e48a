"""The headings of a table of vehicles, in the main European languages, without accents."""

import re

from jaxvrp.formats.tables.headings import Hint, Vocabulary
from jaxvrp.formats.tables.measures import CAPACITY, KINDS, MOST
from jaxvrp.formats.tables.stop_headings import CLOSES, LATITUDE, LONGITUDE, OPENS, TIME
from jaxvrp.formats.tables.wanted import SKILLS, VEHICLE

CURRENCY = (
    r"(?<![a-z])r\$|[€$£¥₹]"
    "|(?<![a-z])(eur|euros?|usd|gbp|chf|pln|zł|sek|nok|dkk|kr|czk|cad|aud|brl)(?![a-z])"
)
MILES = "mi|miles?|meilen?|millas?|mph"
_SMALL = "of|the|in|at|a|de|du|des|d|l|la|le|par|del|di|da|por|al|der|pro|je|per|na|za|w"
_DEPOT = (
    "depots?|warehouse|hub|base|based|home|garage|yard|site|location|place|point|position|lager"
    "|standort|ort|entrepot|lieu|almacen|deposito|magazzino|magazijn|standplaats|magazyn|baza"
)
_START = r"starts?|starting|origin|depart|departure|origen|salida|inicio|partenza|vertrek|poczatek"
_END = (
    "ends?|ending|finish|returns?|destination|ziel|ende|rue?ckkehr|arrivee|retour|fin|destino"
    "|llegada|arrivo|fine|einde?|koniec"
)
_SHIFT = (
    r"shifts?|work|working|duty|available|availability|driver|\w*schicht|arbeits?|dienst|service"
    "|poste|travail|turno|jornada|lavoro|ploeg|zmian[ay]|pracy|window"
)
_COST = (
    r"costs?|price|rate|charge|fee|wages?|pay|\w*kosten|\w*preis|\w*satz|\w*lohn|couts?|prix|tarif"
    r"|taux|cost[eoi]s?|precio|tarif+a|\w*tarief|\w*prijs|koszty?|stawka|custos?"
)
_LENGTH = rf"kms?|kilomet\w+|chilomet\w+|{MILES}|mileage|distan[cz]\w*|\w*strecke|afstand|dystans"
_HOUR = (
    r"h|hrs?|hours?|hourly|time|min|minutes?|std|stunden?\w*|heures?|horaire|horas?|ora|orario"
    r"|uur\w*|godz\w*"
)
_FIXED = (
    r"fix\w*|daily|day|standing|use|hire|rental|tag(es)?\w*|jour|journalier|fijos?|dia|diario"
    f"|fiss[oi]|giorno|vaste?|dag|stal[ey]|dzien|route|{VEHICLE}"
)
_ROUTE = f"{_SMALL}|{_SHIFT}|route|tour|trip|day|daily|total|tag|jour|dia|{VEHICLE}"
_DURATION = rf"{_HOUR}|{TIME}|s|mins|seconds|duration|length|\w*dauer|duree|temps|duracion|tiempo"
_STOPS = (
    "stops|drops|customers|orders|jobs|tasks|visits|deliveries|stopps|kunden|arrets|clients"
    "|paradas|fermate|consegne|klanten|przystankow"
)
_BREAK = "((lunch|rest|meal|mittags)?(breaks?|pausen?|pausa|pauze|przerwa|descanso)|lunch)"
_PAUSE = r"breaks?|lunch|(mittags)?pause\w*|pausa|pauze|przerw[ay]|descanso"
_RELOAD = r"reload\w*|nachlade\w*|rechargements?"
_BOUND = f"{_SMALL}|{_PAUSE}|{TIME}|start|beginn|window|not"
_NOT_A_LOAD = (
    r"tare|empty|kerb|curb|unladen|gross|gvw|leer\w*|\w*gesamtgewicht|vide|fuel|tank|battery"
    r"|engine|seats|length|width|height|speed|temp\w*|costs?|price|rate|min|driving|lenkzeit"
)

_NAMES = {
    "vehicle": [
        f"({VEHICLE})(name|id|no|nr|number|code)?|name|nom|nombre|nome|naam|nazwa|bezeichnung",
        "id|reg|registration|(number|licen[cs]e)?plate|kennzeichen|immatriculation|matricula|targa"
        "|kenteken|no|nr|#",
        f"({VEHICLE})?(type?|kind|class|model|category|art|tipo|soort|rodzaj)"
        f"|(type|tipo)(de|di)?({VEHICLE})",
        "driver|fahrer|chauffeur|conductor|autista|kierowca",
    ],
    "count": [
        f"({VEHICLE})?(count|quantity|qty|anzahl)|howmany|fleetsize|(num|number|no)(of)?available"
        f"|(num|number|no|anzahl|nombre|nb|numero|aantal|liczba)(of|de|di)?({VEHICLE})"
        "|quantite|cantidad|quantita|quantidade|aantal|liczba|ilosc|antal|available",
        f"({VEHICLE})available|number|numero|verfue?gbar|disponibles?",
    ],
    "capacity": [f"({VEHICLE}|load|max)?({CAPACITY})[0-9]*|maxload|chargeutile|cargautil"],
    "start": [f"({_START})(at|from)?({_DEPOT})?(id|name)?", f"(home)?({_DEPOT})(id|name|at)?"],
    "end": [f"({_END})(at|to)?({_DEPOT})?(id|name)?"],
    **{f"{end}_{axis}": [] for end in ("start", "end") for axis in ("latitude", "longitude")},
    "opens": [f"({_SHIFT}|tw)?({OPENS})({TIME})?|arbeitsbeginn"],
    "closes": [f"({_SHIFT}|tw)?({CLOSES}|to)({TIME})?|arbeitsende"],
    "shift": [
        f"({_SHIFT})({TIME})?|hours|horaires?|horario|orario|werktijd(en)?|godzinypracy|timewindow"
    ],
    "max_time": ["max(imum)?(route|shift|working)?(time|duration|hours)|shift(length|duration)"],
    "max_distance": ["max(imum)?(distance|km|miles)|range|reichweite|autonomi[ea]|zasieg"],
    "max_stops": [f"max(imum)?({_STOPS})"],
    "fixed_cost": ["fixedcosts?|fixkosten"],
    "cost_per_distance": [f"({_COST})?per({_LENGTH})|(km|kilometer)({_COST})|variablecosts?"],
    "cost_per_hour": [f"({_COST})?per(hour|h|hr)|(stunden|uur)({_COST})|hourly"],
    "skills": [f"({VEHICLE}|driver)?({SKILLS})"],
    "speed": ["(average|avg)?speed|kmperh|kmh|kph|mph"],
    "profile": ["(routing|road|osrm)?(profile?|perfil|profilo|profiel)"],
    "break": [f"{_BREAK}(length|duration|dauer)?", f"{_BREAK}(time|zeit)"],
    "break_window": [f"{_BREAK}(time|start|zeit)?(windows?|slot|fenster|between)"],
    "break_opens": [f"{_BREAK}((time)?window|tw)(start|from|opens?)"],
    "break_closes": [f"{_BREAK}((time)?window|tw)(end|to|until|closes?)"],
    "reloads": ["(max(imum)?|num(ber)?(of)?)?reloads?(allowed)?|nachlad(en|ungen)|rechargements?"],
    "reload_time": ["(reload(ing)?|turnaround)(time|duration)|nachlade(zeit|dauer)"],
    "trips": ["max(imum)?(trips|tours)|(trips|tours)perday"],
}

UNPLANNED = "unplanned"
"""Claimed by other headings about breaks and reloads, which must not pass unnoticed."""
TYPE_RANK = 2
"""That of a heading such as Type, among those that name a vehicle."""

_EXTRA = r"overtime|extra|\w*berstunde\w*|wait\w*|stop|drop|kg|t|year|month|week|annual|monthly"
_HINTS = (
    Hint("break_opens", r"earliest|from|von|ab|frue?hest\w*|desde", among=_BOUND, beside=_PAUSE),
    Hint("break_closes", r"latest|until|to|bis|spae?test\w*|hasta", among=_BOUND, beside=_PAUSE),
    Hint("break_window", "windows?|slot|plage|creneau|ventana|fascia", among=_BOUND, beside=_PAUSE),
    Hint("break", _PAUSE, among=f"{_SMALL}|{_DURATION}|driver|durata"),
    Hint("reload_time", _RELOAD, among=f"{_SMALL}|{_DURATION}", beside=_DURATION),
    Hint("reloads", _RELOAD, among=f"{_SMALL}|{MOST}|count|number|no|can|may|day"),
    Hint(UNPLANNED, f"{_PAUSE}|{_RELOAD}"),
    Hint("cost_per_distance", _COST, beside=_LENGTH, unless=_EXTRA),
    Hint("cost_per_hour", _COST, beside=_HOUR, unless=_EXTRA),
    Hint("fixed_cost", _COST, among=f"{_SMALL}|{_FIXED}"),
    Hint(
        "speed",
        r"speed|\w*geschwindigkeit|tempo|vitesse|velocidade?|velocita|snelheid|predkosc",
        unless=f"{MOST}|top|factor",
    ),
    Hint("max_distance", _LENGTH, among=f"{_ROUTE}|{MOST}|m|driving", beside=MOST),
    Hint("max_stops", _STOPS, among=f"{_ROUTE}|{MOST}|number|no|anzahl|nombre|liczba", beside=MOST),
    Hint("max_time", f"{_DURATION}|durata|shift|jornada", among=f"{_ROUTE}|{MOST}", beside=MOST),
    Hint("end_latitude", LATITUDE, beside=_END),
    Hint("end_longitude", LONGITUDE, beside=_END),
    Hint("start_latitude", LATITUDE),
    Hint("start_longitude", LONGITUDE, among=f"{_SMALL}|{_START}|{_DEPOT}"),
    Hint("start", _START, among=f"{_SMALL}|{_DEPOT}|id|name", beside=_DEPOT),
    Hint("end", _END, among=f"{_SMALL}|{_DEPOT}|id|name|to", beside=_DEPOT),
    Hint("opens", f"{OPENS}|{_START}", among=f"{_SMALL}|{_SHIFT}|{TIME}"),
    Hint("closes", f"{CLOSES}|{_END}|to|do", among=f"{_SMALL}|{_SHIFT}|{TIME}"),
    Hint("capacity", "|".join([CAPACITY, *KINDS.values()]), unless=_NOT_A_LOAD),
    Hint("capacity", MOST, unless=_NOT_A_LOAD),
    Hint("skills", SKILLS),
)


def _spelt_out(heading: str) -> str:
    """€/km is a cost per km."""
    return re.sub(CURRENCY, " cost ", heading, flags=re.I).replace("/", " per ")


FLEET = Vocabulary(_NAMES, _HINTS, flag="--fleet-columns", row="vehicle", spelt_out=_spelt_out)
