"""Latitudes and longitudes: decimals, degrees with minutes and seconds, or both in one cell."""

import re

from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import is_number, number, to_float

_PART = r"([0-9]{1,3}(?:[.,][0-9]{1,20})?)"
_ANGLE = re.compile(
    rf"([NSEW-]?) ?{_PART} ?"
    rf"(?:[°º] ?(?:{_PART} ?['′’] ?(?:{_PART} ?(?:[\"″”]|'')? ?)?)?)?([NSEW-]?)"
)


def angle(cell: Cell, mark: str) -> float:
    match = None if is_number(cell.text) else _ANGLE.fullmatch(cell.text.upper())
    if not match:
        return number(cell, mark)
    parts = [float((part or "0").replace(",", ".")) for part in match.groups()[1:4]]
    if max(parts[1:]) >= 60:
        raise cell.error(f"{cell.text} has minutes or seconds of 60 or more")
    degrees = parts[0] + parts[1] / 60 + parts[2] / 3600
    return -degrees if {match[1], match[5]} & {"S", "W", "-"} else degrees


def is_angle(text: str) -> bool:
    return to_float(text, ".") is not None or bool(_ANGLE.fullmatch(text.upper()))


def split_position(text: str, longitude_first: bool = False) -> tuple[str, str] | None:
    """The latitude and longitude in `48.2, 11.5`, or in POINT (11.5 48.2)."""
    point = re.match(r"(?i)point ?", text)
    inner = text[point.end() if point else 0 : 200].strip("()[] ")
    for separator in (" ?[;/|] ?", ", ", r"(?<=\.[0-9]),|,(?=-?[0-9]+\.)", " ", "(?<=[NS]),? ?"):
        if len(parts := re.split(separator, inner)) == 2 and all(map(is_angle, parts)):
            reverse = point or longitude_first or parts[0][-1] in "EW"
            return (parts[1], parts[0]) if reverse else (parts[0], parts[1])
    return None
