"""Routes that bring a day's data, and change them."""

from contextlib import suppress
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.formats.fleets.headings import FLEET
from jaxvrp.formats.tables.headings import columns_headed
from jaxvrp.formats.tables.stop_headings import STOPS
from jaxvrp.web.planning import editing
from jaxvrp.web.planning.addresses import looked_up
from jaxvrp.web.planning.calls import Download, Given, Json, checked
from jaxvrp.web.planning.choices import as_options, fields_of
from jaxvrp.web.planning.data_view import reading_view
from jaxvrp.web.planning.examples import role_of
from jaxvrp.web.planning.reading import sheets_in
from jaxvrp.web.planning.record import FILES, ROLES, File, store_file
from jaxvrp.web.planning.routes.call import Call, as_name
from jaxvrp.web.planning.views import day_view


def reading(call: Call) -> Json:
    record = call.day.record
    return reading_view(call.day.reading(record), record)


def settle(call: Call) -> Json:
    given, record, changes = call.given, call.record, dict[str, Any]()
    if name := as_name(given.get("name", str)):
        changes["name"] = name
    if (on_roads := given.get("on_roads", bool)) is not None:
        changes["on_roads"] = on_roads
    if options := given.get("options", dict):
        typed = {name: _typed(name, value) for name, value in options.items()}
        changes["options"] = {n: value for n, value in (record.options | typed).items() if value}
        as_options(changes["options"])
    for key, vocabulary in (("columns", STOPS), ("fleet_columns", FLEET)):
        if chosen := given.get(key, dict):
            changes[key] = _chosen(getattr(record, key), chosen, fields_of(vocabulary))
    if "fleet" in given.values:
        rows = [{f: str(_typed(f, v)) for f, v in row.items()} for row in given.each("fleet", dict)]
        rows = [row for row in rows if any(row.values())]
        if rows:
            files = record.files | {"fleet": editing.typed_fleet(call.day, rows)}
            changes |= {"fleet": rows, "files": files, "fleet_columns": {}}
        elif record.fleet:
            files = {role: file for role, file in record.files.items() if role != "fleet"}
            changes |= {"fleet": None, "files": files, "fleet_columns": {}}
    call.day.change(record, **changes)
    return day_view(call.day)


def upload(call: Call) -> Json:
    role, record, folder = call.parts["role"], call.record, call.day.folder
    if role not in (*ROLES, "auto"):
        raise InputError(f"a file is one of {', '.join(ROLES)}")
    name = as_name(call.query.get("name")) or "file"
    if not call.body:
        raise InputError(f"{name} is empty")
    file = store_file(folder, "upload" if role == "auto" else role, name, call.body)
    if role == "auto":
        role = role_of(folder / FILES / file.stored, name, "stops" in record.files)
    return _with_files(call, {role: file})


def discard(call: Call) -> Json:
    call.day.path_of(call.record, call.parts["role"])
    return _with_files(call, {call.parts["role"]: None})


def download(call: Call) -> Download:
    record, role = call.day.record, call.parts["role"]
    return Download(call.day.path_of(record, role).read_bytes(), name=record.files[role].name)


def cells(call: Call) -> Json:
    given = call.given
    places = map(Given, given.each("set", dict))
    edit = editing.Edit(
        role=given.get("role", str) or "stops",
        sheet=given.get("sheet", str) or "",
        cells=[(c.need("line", int), c.need("column", int), c.need("text", str)) for c in places],
        added=[[checked("a cell", text, str) for text in row] for row in given.each("add", list)],
        removed=given.each("remove", int),
    )
    return _with_files(call, {edit.role: editing.edited(call.day, call.record, edit)})


def position(call: Call) -> Json:
    need = call.given.need
    place = need("table", int), need("line", int), need("x", float), need("y", float)
    edit = editing.moved(call.day, call.record, *place)
    return _with_files(call, {edit.role: editing.edited(call.day, call.record, edit)})


def geocode(call: Call) -> Json:
    if not (server := call.given.get("geocoder", str) or call.day.desk.geocoder):
        raise InputError("name a server that finds addresses, as in nominatim=URL")
    found, credit = looked_up(call.day, call.record, server)
    call.day.change(call.record, files=found.files, options=found.options)
    return day_view(call.day) | {"credit": credit}


def _with_files(call: Call, changed: dict[str, File | None]) -> Json:
    """A choice for a heading that is gone would be an error which no menu could mend."""
    record = call.record
    files = {role: file for role, file in (record.files | changed).items() if file}
    changes: dict[str, Any] = {"fleet": None} if "fleet" in changed else {}
    for key, roles in (("columns", ("stops", "sites")), ("fleet_columns", ("stops", "fleet"))):
        headings: list[list[str]] = []
        for role in (role for role in roles if role in files and getattr(record, key)):
            with suppress(InputError):
                found = sheets_in(call.day.folder / FILES / files[role].stored, role)
                headings += [each.header.headings for each in found]
        chosen = getattr(record, key).items()
        changes[key] = {h: f for h, f in chosen if any(columns_headed(h, row) for row in headings)}
    call.day.change(record, files=files, **changes)
    return day_view(call.day)


def _typed(name: str, value: object) -> str | bool:
    if value is None or isinstance(value, bool):
        return value or ""
    return checked(name[:40], str(value) if type(value) in (int, float) else value, str).strip()


def _chosen(before: dict[str, str], chosen: Json, menu: list[str]) -> dict[str, str]:
    for heading, field in chosen.items():
        if not checked("a heading", heading, str).strip():
            raise InputError("a column needs a heading before it can be given a meaning")
        if field is not None and field not in menu:
            raise InputError(f"a column cannot mean {str(field)[:40]!r}")
    return {heading: field for heading, field in (before | chosen).items() if field}
