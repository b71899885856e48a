"""Recognise a list of pairs of stops, and what each of its columns holds."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Row
from jaxvrp.formats.cells.numbers import is_number
from jaxvrp.formats.draft import note
from jaxvrp.formats.matrices.entries import filled_cells, unit_in, words_of
from jaxvrp.formats.matrices.roads import KINDS, Kind, Stops, label_key

HEAD_ROWS = 40
_FROM = re.compile("from|orig(in|ine|en|em)?|source|src|start|von|van|de|da|desde|d[eé]part|input")
_TO = re.compile(
    "to|dest(ination|ino|inazione)?|target|dst|end|nach|ziel|naar|vers|[aà]|hasta|arriv[eé]e"
)
_MEASURES: dict[Kind, re.Pattern[str]] = {
    "distances": re.compile("dist.*|length|mileage|entfernung|strecke|afstand"),
    "durations": re.compile(".*times?|dur.*|.*zeit|dauer|temps|tempo|tiempo|.*tijd"),
}
_CLASS = re.compile(".*[ck]lass?e?s?|type|category")
_POSITION = re.compile("lat.*|lon.*|lng|x|y")


class Listing(NamedTuple):
    first_row: int
    ends: list[tuple[int, int]]
    """The columns that may name the two stops, the likeliest first."""
    columns: dict[Kind, tuple[int, str | None]]
    """With the unit in the heading."""


def listing_of(head: Sequence[Row], source: str, kind: Kind, stops: Stops) -> Listing | None:
    """None if these first rows do not begin a list of pairs."""
    names = {name.casefold() for labelling in stops.labellings for name in labelling}
    for index, row in enumerate(head[:-1]):
        labels = sum(text.casefold() in names for text in filled_cells(row))
        if labels < 2 and len(filled_cells(row)) > 2 and (ends := _headed_ends(row.cells[:50])):
            return Listing(index + 1, ends, _value_columns(row, ends, source, kind))
    # Without known headings, only the shape tells a list from a matrix.
    body = [row for row in head if len(filled_cells(row)) > 1]
    widths = {len(filled_cells(row)) for row in body}
    narrow = stops.size > 4 or len(body) > stops.size + 1
    if len(body) < 3 or not narrow or max(widths) not in (3, 4) or len(body[0].cells) < 3:
        return None
    uses = Counter(text for row in body for text in row.cells[:2] if not is_number(text))
    others = [text for text, count in uses.items() if text and count > 1]
    keys = stops.idle.union(map(label_key, [*names, *others, *map(str, range(stops.size + 1))]))
    listed = [all(text and label_key(text) in keys for text in row.cells[:2]) for row in body]
    if not all(listed[1:]) or len({row.cells[0] for row in body}) == len(body):
        return None
    first = head.index(body[0])
    if listed[0] or is_number(body[0].cells[2]):
        if max(widths) > 3:
            raise InputError(
                f"{source} lists pairs of stops with two values each; say which is which in a first"
                " row of headings, such as from,to,km,minutes"
            )
        return Listing(first, [(0, 1)], {kind: (2, None)})
    return Listing(first + 1, [(0, 1)], _value_columns(body[0], [(0, 1)], source, kind))


def _headed_ends(headings: Sequence[str]) -> list[tuple[int, int]]:
    sides: tuple[list[int], list[int]] = [], []
    for column, heading in enumerate(headings):
        words = words_of(heading)
        hits = [any(map(side.fullmatch, words)) for side in (_FROM, _TO)]
        if sum(hits) == 1 and not any(map(_POSITION.fullmatch, words)) and not kind_of(heading):
            sides[hits[1]].append(column)
    return list(zip(*sides, strict=False))


def kind_of(heading: str) -> Kind | None:
    if re.search("(?i)speed|km ?/ ?h|depart.*time|arriv.*time|start.?time", heading):
        return None
    named = (k for k in KINDS if any(map(_MEASURES[k].fullmatch, words_of(heading))))
    return next(named, None) or next((k for k in KINDS if unit_in(heading, k)), None)


def _value_columns(
    row: Row, ends: Sequence[tuple[int, int]], source: str, kind: Kind
) -> dict[Kind, tuple[int, str | None]]:
    taken = set(itertools.chain(*ends))
    others = [k for k, text in enumerate(row.cells) if text and k not in taken]
    chosen = {k: [column for column in others if kind_of(row.cells[column]) == k] for k in KINDS}
    if len(others) == 1 and not any(chosen.values()):
        chosen[kind] = others
    elif kind == "classes":
        chosen = {kind: [k for k in others if any(map(_CLASS.fullmatch, words_of(row.cells[k])))]}
    if not chosen[kind]:
        example = {"distances": "km", "durations": "minutes", "classes": "class"}[kind]
        raise InputError(
            f"{source}, line {row.line}: no column of {kind} among"
            f" {', '.join(map(repr, filled_cells(row)[:20]))}; head one {example}, for example"
        )
    columns = {}
    for each, found in chosen.items():
        units = [unit_in(row.cells[column], each) for column in found]
        if len(set(units)) < len(units):  # The same figure in two units leaves no doubt.
            rivals = " and ".join(repr(row.cells[column]) for column in found)
            note(f"{source}: of the columns {rivals}, the first gives the {each}")
        if found:
            columns[each] = found[0], units[0]
    return columns
