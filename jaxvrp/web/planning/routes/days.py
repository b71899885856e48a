"""Routes for the list of days, and for what the page needs before it has one."""

from jaxvrp.errors import InputError
from jaxvrp.formats.bundled import FOLDER
from jaxvrp.report.tiles import tile_server
from jaxvrp.version import __version__
from jaxvrp.web.planning import examples
from jaxvrp.web.planning.calls import Download, Json
from jaxvrp.web.planning.choices import FLEET_COLUMNS, meanings_view, settings_view
from jaxvrp.web.planning.handing_out import EXPORTS, comparison
from jaxvrp.web.planning.record import ROLES, store_file
from jaxvrp.web.planning.routes.call import Call, as_name
from jaxvrp.web.planning.views import day_view


def setup(call: Call) -> Json:
    desk = call.workspace.desk
    return {
        "version": __version__,
        "folder": str(desk.folder),
        "prepared": call.prepared,
        "roads": bool(desk.roads),
        "geocoder": bool(desk.geocoder),
        "tiles": tile_server(desk.tiles, desk.tiles_credit),
        "examples": [
            {"id": key, "title": each.title, "text": each.text}
            for key, each in examples.EXAMPLES.items()
        ],
        "roles": ROLES,
        "options": settings_view(),
        "meanings": meanings_view(),
        "fleet_columns": [
            {"field": field, "label": each.label, "example": each.example}
            for field, each in FLEET_COLUMNS.items()
        ],
        "exports": EXPORTS,
    }


def template(_: Call) -> Download:
    return Download(examples.template(), name="jaxvrp template.xlsx")


def listing(call: Call) -> Json:
    return {"days": call.workspace.listing()}


def create(call: Call) -> Json:
    name, key = as_name(call.given.get("name", str)), call.given.get("example", str)
    if key is None:
        return day_view(call.workspace.create(name))
    if not (example := examples.EXAMPLES.get(key)):
        raise InputError(f"the examples are {', '.join(examples.EXAMPLES)}")
    day = call.workspace.create(name or example.title)
    stops = store_file(day.folder, "stops", example.file, (FOLDER / example.file).read_bytes())
    day.note(files={"stops": stops}, options=example.options)
    return day_view(day)


def show(call: Call) -> Json:
    return day_view(call.day)


def copy(call: Call) -> Json:
    name, results = as_name(call.given.get("name", str)), call.given.get("results", bool)
    return day_view(call.workspace.copy(call.day, name, results is not False))


def remove(call: Call) -> Json:
    with call.day.lock:
        call.day.at(call.record.revision)
        call.workspace.remove(call.day)
    return {}


def compare(call: Call) -> Json:
    return comparison(*(call.workspace.day(call.query.get(key, "")) for key in "ab"))
