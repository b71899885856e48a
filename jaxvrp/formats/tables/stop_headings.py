"""The headings of a table of stops, in the main European languages, without accents."""

from jaxvrp.formats.tables.headings import Hint, Vocabulary

_STOP = "(customer|cust|client|stop|node|order|location|site|job|delivery|store|kunden?)"
_WINDOW = "(tw|timewindow|window|deliverywindow|delivery|time)?"
WEIGHT = (
    r"\w*weight|wt|wgt|\w*gewicht|poids|peso|waga|masa|vikt|vekt|vaegt|kgs?|kilos?|lbs|tonnage|mass"
)
_COUNT = (
    r"quantity|qty|\w*menge|anzahl|quantite|qte|cantidad|quantita|quantidade"
    r"|aantal|hoeveelheid|ilosc|antal"
    r"|load|volumen?|cbm|m3|pallets?|\w*palett?en|palettes?|palets?|palety?"
    r"|parcels|packages|pakete|boxes"
    "|qtde?|quant|volumes|paletes?|caixas?|pacotes|unidades|pecas|litros|cubagem"
    "|crates|kisten|cases|cartons|kartons|col+is?|bultos|cajas|pieces|pcs|units"
    "|items|stuck|totes|lit(re|er)s"
)
PICKUP = "pickup_"
PICKUP_FIELDS = (
    "latitude",
    "longitude",
    "x",
    "y",
    "position",
    "opens",
    "closes",
    "window",
    "service",
    "name",
    "address",
    "phone",
    "notes",
)
"""What a shipment in one row may have twice. That of its source has `PICKUP` before it."""
RULES = ("late_cost", "max_late", "setup", "optional", "priority", "one_of", "goods", "from_depot")
"""`rule_columns` has their headings, which do not help to find a table."""
DAYS = ("days", "visits", "patterns")
"""So has `day_columns` of these."""
_NAMES = {
    "id": [
        "id",
        f"(customer)?{_STOP}(id|no|nr|num|number|code|ref)",
        "no|nr|number|code|ref|reference|index|idx|#",
        "cust|node|stop|order",
    ],
    "name": [
        "name|nom|nombre",
        f"{_STOP}name",
        "customer|client|kunde|location|site|store|company|label",
        "address",
    ],
    "x": ["x|xcoord|xcoordinate|coordx|xpos|posx|easting"],
    "y": ["y|ycoord|ycoordinate|coordy|ypos|posy|northing"],
    "latitude": [f"(gps|geo|{_STOP})?(lat|latitude)|latitud|breite|breitengrad"],
    "longitude": [f"(gps|geo|{_STOP})?(lon|lng|long|longitude)|longitud|lange|langengrad"],
    "position": [],
    "depot_latitude": [],
    "depot_longitude": [],
    "date": [],
    "needs": [],
    "vehicle": [],
    "driver": [],
    "demand": [
        "demands?|bedarf|demande|demanda",
        "load|quantity|qty|menge|weight|gewicht|volume|units|kg"
        "|pallets|parcels|packages|boxes|crates",
    ],
    "opens": [
        f"{_WINDOW}(opens?|opening|ready|earliest|early)(time|at|start|arrival|date)?",
        f"{_WINDOW}(start|from|begin|after|notbefore)(time)?|von|twmin",
    ],
    "closes": [
        f"{_WINDOW}(closes?|closing|due|latest|late|deadline)(time|at|start|arrival|date|by)?",
        f"{_WINDOW}(end|to|until|before|notafter)(time)?|bis|twmax",
    ],
    "window": ["tw|(time|delivery)?(window|slot)s?|openinghours|zeitfenster"],
    "appointment": ["(appointment|appt)(time)?|termin|rendezvous"],
    "appointment_start": [],
    "appointment_end": [],
    "service": [
        "service(time|duration)?|servicezeit",
        "(stop|unload|unloading|dwell|visit|handling)(time|duration)|duration|unloading",
    ],
    "prize": ["prizes?", "profit|reward"],
    "type": [f"{_STOP}?(type|kind|role)|isdepot|depot", "direction|richtung|sentido"],
    "capacity": ["(vehicle|truck|van)?capacity"],
    "vehicles": ["(num|number|numberof)?vehicles|vehiclenumber|fleet(size)?"],
    "collect": [f"collect({WEIGHT}|{_COUNT})?", "pickups?(demand|quantity|qty|amount)?|backhaul"],
    "picked_up_at": ["pickedup(at|from)", "pickups?(index|id)"],
    "source": [],
    "destination": [],
    **{PICKUP + field: [] for field in PICKUP_FIELDS},
    "release": ["release(time)?"],
    **{field: [] for field in (*RULES, *DAYS)},
    "address": [],
    "phone": [],
    "notes": [],
}

_SMALL = "of|the|in|at|de|du|des|d|l|la|le|del|di|da|do|dos|das|em|der|van|na|w|1"
PLACE = (
    "customer|cust|client[ei]?|kunden?|klant|klient[a]?|kund|consignee|recipient|receiver|empfanger"
    "|destinataire|destinatario|odbiorc[ay]|ship|shipto|to|party|account|site"
    "|location|loc|place|point"
    "|stop|store|shop|outlet|branch|filiale|standort|magasin|tienda|company|business|firma|dealer"
    "|destination|dest|drop|dropoff|off|node|facility|locatie|punto|address"
    "|loja|local|ponto|parada|paragem|estabelecimento|filial|destino"
)
_ORDER = (
    "orders?|shipment|consignment|delivery|sales?|invoice|job|task|visit|tracking|parcel|package"
    "|booking|document|doc|waybill|po|so|auftrags?|bestell(ung)?|liefer(ung"
    "|schein)?|sendungs?|beleg"
    "|commande|livraison|pedido|albaran|entrega|envio|ordine|consegna|spedizione|bestelling"
    "|levering|opdracht|zamowieni[ae]|zleceni[ae]|dostawy|encomenda|ordre|ordem|nota|fiscal|nf"
    "|remessa"
)
_NUMBER = "id|no|n|nr|num|number|nummer|numero|numer|code|codigo|codice|cod|kod|ref|reference|key"
_NAME = (
    "name|nom|nombre|nome|naam|nazwa|namn|navn|bezeichnung|raison|sociale?|razon|ragione|razao"
    "|fantasia"
)
ADDRESS = (
    r"address|adress?e?|direccion|indirizzo|morada|endereco|anschrift|(liefer|aflever)adres(se)?"
)
_ORIGIN = (
    "depot|warehouse|wh|hub|dc|plant|origin|orig|source|src|start|from|pickup|pick|lager|sender"
)
SELLER = "store|restaurant|merchant|seller|vendor|supplier|shop|branch"
_DESTINATION = "delivery|drop|dropoff|dest|destination|customer|consignee|recipient|to|shipto"
LATITUDE = (
    r"lat|\w*latitud(e|ine)?|(geo)?breite(ngrad)?|breedte(graad)?|szerokosc|breddegrad|gpslat"
)
LONGITUDE = r"lon|lng|long|\w*longitud(e|ine)?|(geo)?lae?nge(ngrad)?|lengtegraad|dlugosc|lengdegrad"
_MAP = f"{_SMALL}|{PLACE}|delivery|gps|geo|map|utm|grid|pos|position|k?c?oord\\w*|wspolrzedna|m|km"
TIME = (
    r"times?|tw1?|hours?|hrs|\w*zeit(en)?|uhr|heures?|horas?|ora|orario"
    r"|\w*tijd|godzin[ay]|czas|tid"
)
SLOT = (
    r"\w*windows?|\w*slots?|\w*fenster|creneau|plage|fenetre|horaires?|ventana|franja|horari[oa]"
    r"|finestra|fascia|oraria|\w*venster|tijdvak|okno|janela|tidsfonster"
    r"|tidsvindue?|(oe?ffnungs|liefer|annahme)zeit(en)?"
)
_WHEN = (
    f"{_SMALL}|{PLACE}|{TIME}|{SLOT}|delivery|deliver|del|deliv|dlv|service|visit|order|arrival"
    "|arrive|receiving|appointment|appt|requested|req|preferred|promised|allowed|planned|scheduled"
    "|local|utc|date|datetime|timestamp|ts|unix|epoch|ms|hhmm|hh|mm|not|no|than|(an)?liefer(ung)?"
    "|ankunft|warenannahme|livraison|entrega|consegna|levering|dostawy|czasowe"
    "|temporale|tiempo|a|au|plus|tempo|atendimento|recebimento|rececao|funcionamento|chegada"
)
OPENS = (
    r"start|starts|begin|from|after|opens?|opening|earliest|ready|von|ab"
    r"|\w*beginn|anfang|frue?hest\w*"
    "|debut|ouverture|desde|inicio|apertura|dalle|inizio|vanaf|od|fran|fra"
    "|partir|abertura|inicial|abre|starttid|(start|begin)(zeit|tijd)"
)
CLOSES = (
    r"ends?|finish|until|till|before|by|closes?|closing|latest|due|deadline"
    r"|cutoff|bis|\w*ende|spae?test\w*"
    "|fin|fermeture|hasta|cierre|alle|fine|chiusura|tot|einde?|fim|ate|final|fecho|fechamento"
    "|termino|encerramento|limite|prazo"
    "|slut+(tid)?|til|(end|eind)(zeit|tijd)"
)
COLLECT = (
    "collect(ed|ions?)?|pickups?|pick|backhauls?|returns?|retouren?|retours?|abholung(en)?"
    "|rue?cknahme|collectes?|enlevements?|ramasse|recogidas?|ritir[oi]|ophalen|odbior|coletas?"
    "|recolhas?"
)
_NOT_A_LOAD = (
    "id|code|ref|unit|uom|per|price|cost|value|rate|max"
    r"|maximum|min|limit|\w*capacity|vehicle|truck|van|date|time|type|class"
    r"|category|tare|return\w*|empty"
    r"|pickup|pick|collect\w*|stock|factor|forecast|\w*einheit|length|width|height|avg|average"
)
_NOT_COLLECTED = (
    f"{TIME}|{SLOT}|{_NUMBER}|{_NAME}|{ADDRESS}|{PLACE.replace('|to|', '|')}|date|day|type|cash"
    "|cod|fee|price|cost|value|rate|eur|usd|gbp"
)
_HANDLING = (
    r"service|servicing|svc|unload(ing)?|offload(ing)?|dwell|handling|stop|stay"
    r"|visit|drop|site|onsite"
    "|dechargement|arret|servicio|descarga|parada|servizio|scarico|sosta"
    "|servico|atendimento|permanencia|paragem|obslugi|rozladunku|postoju"
)
_LENGTH = (
    "time|duration|dur|mins?|minutes|secs?|seconds|temps|duree|tiempo|duracion"
    "|tempo|durata|duracao|czas"
)
_NOT_SERVICE = f"{OPENS}|{CLOSES}|{SLOT}|to|date|type|level|arrival|actual|travel|total"
COST = (
    r"costs?|price|rate|charge|fee|wages?|pay|\w*kosten|\w*preis|\w*satz|\w*lohn|couts?|prix|tarif"
    r"|taux|cost[eoi]s?|precio|tarif+a|\w*tarief|\w*prijs|koszty?|stawka|custos?|precos?"
)
_KIND = (
    "type|typ|kind|role|category|tipo|art|soort|rodzaj|kategorie|(standort|kunden|stopp?)(typ|art)"
)

_HINTS = (
    Hint("position", "lat|latitude", beside="lon|lng|long|longitude", unless=_ORIGIN),
    Hint("depot_latitude", LATITUDE, beside=_ORIGIN),
    Hint("depot_longitude", LONGITUDE, beside=_ORIGIN),
    Hint("latitude", LATITUDE, beside=_DESTINATION),
    Hint("longitude", LONGITUDE, beside=_DESTINATION),
    Hint("latitude", LATITUDE, unless="vehicle|driver|truck"),
    Hint("longitude", LONGITUDE, unless="vehicle|driver|truck|name|text|description|haul|term"),
    Hint("x", "x|easting|rechtswert", among=_MAP),
    Hint("y", "y|northing|hochwert", among=_MAP),
    Hint(
        "position",
        r"gps|geo|[ck]oord\w*|latl(ong?|ng)|lo?ng?lat|position|geo(location|point"
        r"|metry|code|koordinaten)|wkt|wspolrzedne",
        among=_MAP,
    ),
    Hint(
        "date",
        "(liefer|lever)datum|liefertag|date|day|datum|fecha|data|dia",
        among=f"{_SMALL}|delivery|requested|scheduled|planned|visit|service|appointment|route|livraison|entrega|consegna|dostawy",
    ),
    Hint(
        "window",
        "opening|business|open|receiving|delivery|ouverture|openingstijden",
        among=f"{_SMALL}|{PLACE}|hours|heures|horaires",
        beside="hours|heures|horaires|openingstijden",
    ),
    Hint("window", "horario", among=f"{_SMALL}|funcionamento|atendimento|entrega|recebimento"),
    Hint("opens", OPENS, among=_WHEN),
    Hint("closes", CLOSES, among=_WHEN),
    Hint("opens", "van|de|da|das", among=f"{TIME}|{SLOT}|levering"),
    Hint(
        "closes",
        "to|a|as|do",
        among=f"{TIME}|{SLOT}|delivery|deliver|open|service|dostawy|czasowe",
    ),
    Hint("closes", "to", among=_WHEN, beside=f"{SLOT}|tw1?", unless="ship"),
    Hint("window", SLOT, among=_WHEN),
    Hint("service", _HANDLING, beside=_LENGTH, unless=_NOT_SERVICE),
    Hint(
        "service",
        r"(service|entlade|ablade|stand|stopp?|halte|aufenthalts|verweil"
        r"|bearbeitungs)(zeit|dauer)|(service|los|stop)(tijd|tid)"
        "|dauer|duree|duracion|durata|duracao|duur|service|servicio|servizio|descarga"
        "|scarico|dechargement|unload|dwell",
        among=f"{_SMALL}|{PLACE}|{_LENGTH}|delivery|livraison|entrega|medio|estimado|estimated|planned|avg",
    ),
    Hint(
        "demand",
        "demands?|bedarf|demande|demanda|domanda|vraag|zapotrzebowanie",
        unless=_NOT_A_LOAD,
    ),
    Hint("demand", WEIGHT, beside=r"gross|total|brut+o?\w*|gesamt\w*|lordo", unless=_NOT_A_LOAD),
    Hint("demand", f"{WEIGHT}|{_COUNT}", unless=_NOT_A_LOAD),
    Hint(
        "demand", "size|amount", among="order|delivery|shipment|load", beside="size|delivery|load"
    ),
    Hint(
        "capacity",
        "capacity|kapazitae?t|capacite|capacidade?|capacita|capaciteit|nutzlast|payload",
        among=f"{_SMALL}|vehicle|truck|max|fahrzeug|vehicule|vehiculo|veiculo",
        beside="vehicle|truck|fahrzeug|vehicule|vehiculo|veiculo|nutzlast",
    ),
    Hint("type", _KIND, among=f"{_SMALL}|{PLACE}|record|row|entity|task|lieu"),
    Hint("type", "depot|warehouse|hub", among="is|flag", beside="is|flag"),
    Hint("id", f"({_ORDER})({_NUMBER})", among=_ORDER),
    Hint("id", _NUMBER, among=f"{_SMALL}|{_ORDER}"),
    Hint("id", f"({PLACE})({_NUMBER})", among=PLACE),
    Hint("id", _NUMBER, among=f"{_SMALL}|{_ORDER}|{PLACE}"),
    Hint("id", _ORDER, among=_SMALL),
    Hint("name", f"({PLACE})?({_NAME})", among=f"{_SMALL}|{PLACE}|delivery|full"),
    Hint("name", PLACE, among=_SMALL),
    Hint("name", ADDRESS, among=f"{_SMALL}|{PLACE}|{_ORDER}"),
    Hint(
        "picked_up_at", "pickup|pick|collect(ed)?", among="up|at|from|stop", beside="at|from|stop"
    ),
    Hint(
        "release",
        r"released?|freigabe(zeit)?|bereitstellung(szeit)?|goods",
        among=f"{TIME}|at|from|ready|available|order|date",
        beside=r"released?|freigabe\w*|bereitstellung\w*|ready|available",
    ),
    Hint("collect", "collect", unless=_NOT_COLLECTED),
    Hint("collect", COLLECT, unless=_NOT_COLLECTED),
    Hint("hours", TIME, among=_WHEN),
)

# NUMBER and CAPACITY alone head the fleet in a benchmark file.
STOPS = Vocabulary(
    _NAMES,
    _HINTS,
    too_few=frozenset({"id", "vehicles", "capacity"}),
    yielding=frozenset({*RULES, *DAYS}),
)
