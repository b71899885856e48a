"""The headings of a table of vehicles, in the main European languages, without accents."""

import re

from jaxvrp.formats.cells.numbers import CURRENCY
from jaxvrp.formats.tables.headings import Hint, Vocabulary
from jaxvrp.formats.tables.measures import CAPACITY, KINDS, MOST
from jaxvrp.formats.tables.status import OFF
from jaxvrp.formats.tables.stop_headings import CLOSES, COST, LATITUDE, LONGITUDE, OPENS, TIME
from jaxvrp.formats.tables.wanted import DRIVER, SKILLS, VEHICLE

MILES = "mi|miles?|meilen?|millas?|mph"
_SMALL = "of|the|in|at|a|de|du|des|d|l|la|le|par|del|di|da|do|por|al|der|pro|je|per|na|za|w"
_DEPOT = (
    "depots?|warehouse|hub|base|based|home|garage|yard|site|location|place|point|position|lager"
    "|standort|ort|entrepot|lieu|almacen|deposito|magazzino|magazijn|standplaats|magazyn|baza"
    "|armazem|garagem|local"
)
_START = (
    "starts?|starting|origin|depart|departure|origen|origem|saida|partida|salida|inicio|partenza"
    "|vertrek|poczatek"
)
_END = (
    "ends?|ending|finish|returns?|destination|ziel|ende|rue?ckkehr|arrivee|retour|fin|destino"
    "|llegada|chegada|regresso|retorno|fim|arrivo|fine|einde?|koniec"
)
_SHIFT = (
    r"shifts?|work|working|duty|available|availability|driver|\w*schicht|arbeits?|dienst|service"
    "|poste|travail|turno|jornada|lavoro|trabalho|expediente|ploeg|zmian[ay]|pracy|window"
)
LENGTH = rf"kms?|kilomet\w+|chilomet\w+|{MILES}|mileage|distan[cz]\w*|\w*strecke|afstand|dystans"
HOUR = (
    r"h|hrs?|hours?|hourly|time|min|minutes?|std|stunden?\w*|heures?|horaire|horas?|ora|orario"
    r"|uur\w*|godz\w*"
)
_FIXED = (
    r"fix\w*|daily|day|standing|use|hire|rental|tag(es)?\w*|jour|journalier|fijos?|dia|diari[oa]"
    f"|fiss[oi]|giorno|vaste?|dag|stal[ey]|dzien|route|{VEHICLE}"
)
_ROUTE = f"{_SMALL}|{_SHIFT}|route|rota|tour|trip|day|daily|total|tag|jour|dia|{VEHICLE}"
_DURATION = (
    rf"{HOUR}|{TIME}|s|mins|seconds|duration|length|\w*dauer|duree|temps|duracion|tiempo|duracao"
    "|tempo"
)
STOPS = (
    "stops|drops|customers|orders|jobs|tasks|visits|deliveries|stopps|kunden|arrets|clients"
    "|paradas|paragens|entregas|clientes|fermate|consegne|klanten|przystankow"
)
_BREAK = (
    "((lunch|rest|meal|mittags)?(breaks?|pausen?|pausa|pauze|przerwa|descanso)|lunch|almoco"
    "|comida|mittag|intervalo)"
)
PAUSE = (
    r"breaks?|lunch|(mittags)?pause\w*|pausa|pauze|przerw[ay]|descanso|almoco|comida|mittag"
    "|intervalo"
)
_RELOAD = r"reload\w*|nachlade\w*|rechargements?"
OVERTIME = r"overtime|ot|ue?berstunden?\w*|overuren|straordinari[oi]|nadgodziny"
OUTSET = "initial|preload(ed)?|onboard|board|already|outset|anfangs?(be)?ladung"
_DRIVING = "(driving|drive|lenkzeit|conduite|conduccion|conducao|guida|rijtijd)(time|hours)?"
_HOURLY = "(per)?(h|hr|hour)?(cost)?"
_RULES = {
    "break_after_driving": [
        f"({_BREAK}|rest)(after|every|nach){_DRIVING}"
        f"|(max(imum)?)?((continuous|nonstop|uninterrupted){_DRIVING}(limit)?"
        f"|{_DRIVING}(before|without|between|until|bis|ohne)a?{_BREAK})"
    ],
    "break_split": [f"{_BREAK}(split|parts)|split{_BREAK}"],
    "max_driving": [
        f"max(imum|imale)?(daily|total)?{_DRIVING}(perday|aday)?|(daily)?{_DRIVING}(limit|max)"
        "|(max)?tageslenkzeit"
    ],
    "overtime_after": [
        f"({OVERTIME})(starts)?(after|from|beyond|threshold|ab|nach)",
        "(normal|regular|standard|contract(ed)?|paid)(working)?(hours|time)|regelarbeitszeit",
    ],
    "overtime_cost_per_hour": [
        f"({OVERTIME})(hourly)?({COST})(cost)?{_HOURLY}|({COST})per(overtimehour|hour(of)?overtime)"
        f"|({OVERTIME})per(h|hr|hour)|ue?berstunden(satz|lohn|kosten)"
    ],
    "cost_per_driving_hour": [f"({COST})?perdriving(h|hr|hour)|driving({COST})per(h|hr|hour)"],
    "cost_per_task_hour": [f"({COST})?per(task|service)(h|hr|hour)|task({COST})per(h|hr|hour)"],
    "latest_start": [
        "latest(shift)?(start|departure)(time)?|(must)?(start|leave|depart)(by|nolaterthan)"
        "|spae?teste[r]?(start|abfahrt|beginn)"
    ],
    "loading_time": [
        "(depot)?load(ing)?(time|duration)|loading(min|mins|minutes)|(be)?lade(zeit|dauer)"
        "|tempsdechargement|tiempodecarga|tempodicarico|laadtijd"
    ],
    "reload_at": [
        "(reload(ing)?|unload(ing)?|refill|tip(ping)?)(at|depots?|sites?|locations?)"
        "|nachlade(ort|depot)e?"
    ],
    "initial_load": ["(initial|start(ing)?)load|preload(ed)?|(load)?onboard|anfangs(be)?ladung"],
    "speed_factor": ["speed(factor|multiplier)|geschwindigkeitsfaktor"],
}
_OUTSIDE = f"(max(imum)?)?({VEHICLE})?(overall|total|external|exterior|outside|gesamt|aussen)?"
_OVERALL = (
    f"((de|du|del|di|do)?({VEHICLE})|overall|totale?|horstout)?(m|cm|mm|ft|feet|met(re|er)s)?"
)
_SIZES = {
    "height": [f"{_OUTSIDE}(height|hoe?he|hauteur|altura|alto|altezza|hoogte|wysokosc){_OVERALL}"],
    "width": [
        f"{_OUTSIDE}(width|breite|largeur|anchura|ancho|largura|larghezza|breedte|szerokosc)"
        f"{_OVERALL}"
    ],
    # Max length is that of the route, unless other sizes stand beside it.
    "length": [
        f"(?!max(imum)?length){_OUTSIDE}(length|lae?nge|longueur|largo|comprimento|lunghezza|lengte"
        f"|dlugosc){_OVERALL}"
    ],
    "gross_weight": [
        f"((max(imum)?)?({VEHICLE})?(gross|laden)({VEHICLE}|train|combination)?(weight|mass)(rating)?"
        "|gvwr?|gvm|gtw|mam|max(imum)?authori[sz]ed(mass|weight)|(zul(ae?ssige?s?)?)?gesamt(gewicht"
        "|masse)|zg[gm]|ptac|mma|pbt|pesobrutototal|massacomplessiva|dmc)(tonnes|tons)?"
    ],
}
_BOUND = f"{_SMALL}|{PAUSE}|{TIME}|start|beginn|window|not"
_NOT_A_LOAD = (
    r"tare|empty|kerb|curb|unladen|gross|gvw|leer\w*|\w*gesamtgewicht|vide|fuel|tank|battery"
    r"|engine|seats|length|width|height|speed|temp\w*|costs?|price|rate|min|driving|lenkzeit"
)

_NAMES = {
    "vehicle": [
        f"({VEHICLE})(name|id|no|nr|number|code)?|name|nom|nombre|nome|naam|nazwa|bezeichnung",
        "id|reg|registration|(number|licen[cs]e)?plate|kennzeichen|immatriculation|matricula|targa"
        "|placa|kenteken|no|nr|#",
        f"({VEHICLE})?(type?|kind|class|modelo?|category|categoria|art|tipo|soort|rodzaj)"
        f"|(type|tipo)(de|di)?({VEHICLE})",
        f"({DRIVER})(name|id)?",
    ],
    "count": [
        f"({VEHICLE})?(count|quantity|qty|anzahl)|howmany|fleetsize|(num|number|no)(of)?available"
        f"|(num|number|no|anzahl|nombre|nb|numero|aantal|liczba)(of|de|di)?({VEHICLE})"
        "|quantite|cantidad|quantita|quantidade|qtde?|aantal|liczba|ilosc|antal|available",
        f"({VEHICLE})available|number|numero|verfue?gbar|disponibles?|disponivel",
    ],
    "status": [
        f"({VEHICLE}|current)?(status|statut|zustand|etat|estado|stato|situacao|condition)"
        f"|(is)?(active|inservice|operational|enabled|aktiv|actif|activo|ativo|{OFF})"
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
    "max_stops": [f"max(imum)?({STOPS})"],
    "fixed_cost": ["fixedcosts?|fixkosten"],
    "cost_per_distance": [f"({COST})?per({LENGTH})|(km|kilometer)({COST})|variablecosts?"],
    "cost_per_hour": [f"({COST})?per(hour|h|hr)|(stunden|uur)({COST})|hourly"],
    "skills": [f"({VEHICLE}|driver)?({SKILLS})"],
    "speed": ["(average|avg)?speed|kmperh|kmh|kph|mph"],
    "profile": ["(routing|road|osrm)?(profile?|perfil|profilo|profiel)"],
    "break": [f"{_BREAK}(length|duration|dauer)?", f"{_BREAK}(time|zeit)"],
    "break_window": [f"{_BREAK}(time|start|zeit)?(windows?|slot|fenster|between)"],
    "break_opens": [f"{_BREAK}((time)?window|tw)(start|from|opens?)"],
    "break_closes": [f"{_BREAK}((time)?window|tw)(end|to|until|closes?)"],
    "break_always": [f"{_BREAK}(always|required|mandatory|compulsory)|(always|mandatory){_BREAK}"],
    "reloads": ["(max(imum)?|num(ber)?(of)?)?reloads?(allowed)?|nachlad(en|ungen)|rechargements?"],
    "reload_time": ["(reload(ing)?|turnaround)(time|duration)|nachlade(zeit|dauer)"],
    "trips": ["max(imum)?(trips|tours)|(trips|tours)perday"],
    "days": [],
    **_RULES,
    **_SIZES,
}

UNPLANNED = "unplanned"
"""Claimed by other headings about breaks and reloads, which must not pass unnoticed."""
TYPE_RANK, DRIVER_RANK = 2, 3
"""Those of headings such as Type and Driver, among those that name a vehicle."""

_EXTRA = r"overtime|extra|\w*berstunde\w*|wait\w*|stop|drop|kg|t|year|month|week|annual|monthly"
_HINTS = (
    Hint("break_opens", r"earliest|from|von|ab|frue?hest\w*|desde", among=_BOUND, beside=PAUSE),
    Hint("break_closes", r"latest|until|to|bis|spae?test\w*|hasta", among=_BOUND, beside=PAUSE),
    Hint(
        "break_window",
        "windows?|slot|plage|creneau|ventana|fascia|janela",
        among=_BOUND,
        beside=PAUSE,
    ),
    Hint("break_opens", "starts?|begin|beginn|inicio|debut", among=_BOUND, beside=PAUSE),
    Hint("break_closes", "ends?|finish|ende|fim|fin", among=_BOUND, beside=PAUSE),
    Hint("break", PAUSE, among=f"{_SMALL}|{_DURATION}|driver|durata"),
    Hint("reload_time", _RELOAD, among=f"{_SMALL}|{_DURATION}", beside=_DURATION),
    Hint("reloads", _RELOAD, among=f"{_SMALL}|{MOST}|count|number|no|can|may|day"),
    Hint(UNPLANNED, f"{PAUSE}|{_RELOAD}"),
    Hint(
        "initial_load",
        OUTSET,
        beside="|".join(["load", *KINDS.values()]),
        unless=f"{_NOT_A_LOAD}|{CAPACITY}|{MOST}",
    ),
    Hint("cost_per_distance", COST, beside=LENGTH, unless=_EXTRA),
    Hint("cost_per_hour", COST, beside=HOUR, unless=_EXTRA),
    Hint("fixed_cost", COST, among=f"{_SMALL}|{_FIXED}"),
    Hint(
        "speed",
        r"speed|\w*geschwindigkeit|tempo|vitesse|velocidade?|velocita|snelheid|predkosc",
        unless=f"{MOST}|top|factor|carga|descarga|servico|rota|trabalho",
    ),
    Hint("max_distance", LENGTH, among=f"{_ROUTE}|{MOST}|m|driving", beside=MOST),
    Hint("max_stops", STOPS, among=f"{_ROUTE}|{MOST}|number|no|anzahl|nombre|liczba", beside=MOST),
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


FLEET = Vocabulary(
    _NAMES,
    _HINTS,
    flag="--fleet-columns",
    where="--fleet-where",
    row="vehicle",
    spelt_out=_spelt_out,
    yielding=frozenset({"days", *_RULES, *_SIZES}),
)
