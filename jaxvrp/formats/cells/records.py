"""Tables in JSON: a list of records, an object of such lists, a record to a line, or GeoJSON."""

import bisect
import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import (
    MAX_COLUMNS,
    MAX_ROWS,
    Row,
    Sheet,
    Stored,
    cleaned,
    too_many_rows,
)

_COMMENTS = re.compile(r"(?:\s*+(?:(?://|#)[^\n]*+|/\*.*?\*/))*+\s*+", re.DOTALL)
_BEGINNING = re.compile(r'\{\s*(["}]|//|/\*|\'|\w+\s*:)|\[\s*[\[{\]]')
_STRING_OR_BRACE = re.compile(r'"(?:[^"\\]++|\\.)*+"|[{}]')
_DEEPEST = 8


class Record(dict[str, Any]):
    line = 0


def without_comments(text: str) -> str:
    """From the first thing that is no comment. JSON has none, but people write them."""
    lead = _COMMENTS.match(text)
    return text[lead.end() if lead else 0 :]


def is_json(text: str) -> bool:
    return bool(_BEGINNING.match(without_comments(text)))


def read_records(text: str, source: str) -> tuple[list[Sheet], list[str]]:
    """A sheet for each list of records, called by its key; and the keys of all else."""
    values = list(_values(text, source))
    content = values[0] if len(values) == 1 else values
    lists = _lists_in(content) if isinstance(content, Record) else {"": content}
    depots = [key for key in lists if re.fullmatch("depots?|warehouses?", key, re.I)]
    tables = {key: each for key, each in lists.items() if _are_records(each) and key not in depots}
    if not tables:
        raise InputError(
            f"{source} is JSON, but neither VROOM's, which has jobs or shipments, nor a list of"
            ' records such as [{"id": "A", "latitude": 48.2, "longitude": 11.5, "demand": 4}, ...]'
        )
    rows = {key: [_flat(record, source) for record in each] for key, each in tables.items()}
    for key in (key for key in depots if _are_records(lists[key])):
        _put_first([_flat(record, source) for record in lists.pop(key)], list(rows.values()))
    sheets = [_sheet(source, key, records) for key, records in rows.items()]
    return sheets, [key for key in lists if key not in tables]


def _values(text: str, source: str) -> Iterator[Any]:
    lines = _lines_of_objects(text)

    def record(pairs: list[tuple[str, Any]]) -> Record:
        made = Record(pairs)
        made.line = next(lines)
        if len(made) < len(pairs):
            ((twice, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f"{source}, line {made.line}: {twice[:40]!r} stands twice in a record")
        return made

    decoder = json.JSONDecoder(object_pairs_hook=record, parse_float=Stored, parse_int=Stored)
    filled, position = re.compile(r"\S"), 0
    try:
        while start := filled.search(text, position):
            value, position = decoder.raw_decode(text, start.start())
            yield value
    except json.JSONDecodeError as error:
        place = f"{source}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: Invalid JSON ({error.msg})") from None
    except RecursionError:
        raise InputError(f"{source}: Invalid JSON (it is nested too deeply)") from None


def _lines_of_objects(text: str) -> Iterator[int]:
    """Where each begins, in the order in which they end, as the decoder builds them."""
    breaks, opened = [match.start() for match in re.finditer("\n", text)], []
    for match in _STRING_OR_BRACE.finditer(text):
        if match[0] == "{":
            opened.append(match.start())
        elif match[0] == "}":
            yield bisect.bisect(breaks, opened.pop()) + 1


def _lists_in(content: Record) -> dict[str, Any]:
    if content.get("type") == "FeatureCollection":
        return {"": content.get("features")}
    # A service may wrap its answer, as in {"data": {"orders": [...]}}.
    if len(content) == 1 and isinstance(inner := next(iter(content.values())), Record):
        return _lists_in(inner)
    if len(content) > 1 and _are_records(list(content.values())):
        keyed = [_with_id(key, record) for key, record in content.items()]
        return {"": keyed}
    lone = ("depot", "warehouse")
    return {key: [each] if key.lower() in lone else each for key, each in content.items()}


def _with_id(key: str, record: Record) -> Record:
    named = Record({"id": key} | record)
    named.line = record.line
    return named


def _are_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, Record) for v in value)


def _flat(record: Record, source: str) -> Record:
    fields: dict[str, Any] = record
    if record.get("type") == "Feature":
        point = isinstance(shape := record.get("geometry"), Record) and shape.get("coordinates")
        own = record.get("properties")
        fields = {"id": record["id"]} if "id" in record else {}
        fields |= own if isinstance(own, Record) else {}
        if isinstance(point, list) and all(isinstance(angle, Stored) for angle in point):
            fields |= dict(zip(("longitude", "latitude"), point, strict=False))
    flat = Record()
    flat.line = record.line
    for key, value in fields.items():
        flat.update(_cells(key, value, 0))
        if len(flat) > MAX_COLUMNS:
            raise InputError(f"{source}, line {record.line}: over {MAX_COLUMNS} keys in a record")
    return flat


def _cells(key: str, value: Any, depth: int) -> Iterator[tuple[str, str]]:
    """The keys of an object within a record become headings such as `location lat`."""
    if isinstance(value, Record) and depth < _DEEPEST:
        for inner, each in value.items():
            yield from _cells(f"{key} {inner}", each, depth + 1)
    else:
        yield cleaned(key), _text(value, depth)


def _text(value: Any, depth: int) -> str:
    if isinstance(value, Stored):
        return value
    if isinstance(value, str | bool):
        return cleaned(value) if isinstance(value, str) else str(value).lower()
    if not isinstance(value, Record | list) or depth >= _DEEPEST:
        return ""  # Null, or NaN from a data frame.
    members = list(value.values() if isinstance(value, Record) else value)
    parts = [_text(each, depth + 1) for each in members]
    pair = len(parts) == 2 and all(isinstance(m, str) and re.match("-?[0-9]", m) for m in members)
    return f"[{', '.join(parts)}]" if pair else "; ".join(filter(None, parts))


def _put_first(depots: list[Record], tables: list[list[Record]]) -> None:
    """Among the records that are most like them."""
    stops = max(tables, key=lambda each: (len(each[0].keys() & depots[0].keys()), len(each)))
    for depot in depots:
        depot["is depot"] = "yes"
        label = next((key for key in stops[0] if re.search("id$", key, re.I)), None)
        if label and label not in depot:
            depot[label] = depot.pop("id", None) or depot.get("name") or "depot"
    stops[:0] = depots


def _sheet(source: str, name: str, records: list[Record]) -> Sheet:
    if len(records) > MAX_ROWS:
        raise too_many_rows(source)
    keys = list(dict.fromkeys(key for record in records for key in record))[:MAX_COLUMNS]
    rows = [Row(record.line, [record.get(key, "") for key in keys]) for record in records]
    return Sheet(source, [Row(records[0].line, keys), *(r for r in rows if any(r.cells))], name)
