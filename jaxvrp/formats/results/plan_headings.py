"""The headings of a plan's table, and of a table of progress."""

from jaxvrp.formats.tables.headings import Vocabulary
from jaxvrp.formats.tables.stop_headings import STOPS
from jaxvrp.formats.tables.table import Table
from jaxvrp.formats.tables.wanted import DRIVER, VEHICLE

_CALLED = "(id|no|nr|num|number|name|code)?"
_ID, _OWN_ID, *_ = STOPS.names["id"]
_WHO = {
    "vehicle": [f"(assigned)?({VEHICLE}){_CALLED}", f"({DRIVER}){_CALLED}|assignedto"],
    "route": [f"(routes?|tour|tournee|ruta|rota|giro|rit|trasa){_CALLED}", f"(run|round){_CALLED}"],
}
_STOP = [_ID, _OWN_ID, "code|ref|reference|cust|node|job", *STOPS.names["name"]]
_DAY = "day|(wochen|liefer)?tag|jour|dia|giorno|dag|dzien"
_DATE = "date|datum|fecha|data"
_LEFT = "left|leaves?|depart(ure|ed|s)?|etd|abfahrt|salida|partenza|vertrek"
PLAN = Vocabulary(
    {
        **_WHO,
        "id": _STOP,
        "day": [f"(week|delivery|visit|plan(ned)?)?({_DAY})", f"(delivery|visit)?({_DATE})"],
        # Either the stop itself or its place in the route: the cells decide.
        "position": ["seq(uence)?(no|number)?|position|pos|reihenfolge|stop|order|no|nr|number|#"],
        "lock": ["lock(ed|s|type)?|pin(ned)?|fix(ed)?|sperre|gesperrt|verrou|bloqueo"],
        "activity": ["activity|task", "type|steptype"],
        "share": ["share"],
        "arrival": ["(arrival|arrives?|eta|ankunft|arrivee|llegada|arrivo|aankomst)(time)?"],
        "start": ["start|waituntil|servicestart"],
        "departure": [f"({_LEFT})(time)?"],
        "leave_at": ["leaveat"],
    },
    hints=(),
    where="",
    narrowest=2,
)
PROGRESS = Vocabulary(
    {
        **_WHO,
        "id": [*(f"(last)?({name})" for name in _STOP), "last(stop|order|visit)?|stop|order|at"],
        "left": [f"(time)?({_LEFT})(at|time)?", "time(stamp)?|when|(done|finished|completed)(at)?"],
    },
    hints=(),
    where="",
    row="vehicle",
    narrowest=2,
)


def choose_fields(table: Table, vocabulary: Vocabulary) -> None:
    """The best column for each. Two that are headed alike leave no way to choose."""
    for name in vocabulary.names:
        if not (claiming := table.claiming(name)):
            continue
        best, *rivals = [column for column in claiming if column.filled] or claiming
        for rival in rivals if name in (*_WHO, "id", "lock", "left") else ():
            if rival.heading == best.heading and rival.filled != best.filled:
                raise best.rivalry(rival, table.place, f"the {name}", "delete one of them")
        table.fields[name] = best
