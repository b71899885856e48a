"""The readers' messages for the page: the cells that they name, and what they ask for."""

import re

from jaxvrp.formats.addresses.headings import ADVICE
from jaxvrp.formats.completeness import MissingError
from jaxvrp.web.planning.calls import Json
from jaxvrp.web.planning.choices import SETTINGS
from jaxvrp.web.planning.reading import Reading

_FLAG = re.compile(r"--([a-z]+(?:-[a-z]+)*)")
_PLACE = r", lines? ([0-9]+(?:(?:, | and )[0-9]+)*)(?:, column ([0-9]+))?"
_QUESTIONS = {
    "stops": "Which file has the stops?",
    "positions": "Which columns hold the stops' latitudes and longitudes, or their x and y?",
    "demand": "Which column holds each stop's load?",
    "geocoder": "Some stops have only an address. Which server may look the addresses up?",
    "depot": "Where do the vehicles start? Give a stop's id or name, or a latitude and longitude.",
    "capacity": "How much does one vehicle carry? If the vehicles differ, type in the fleet.",
    "speed": "How fast do the vehicles drive on average, in km/h along a straight line?",
    "window_unit": "What do the numbers in the time windows count?",
    "days": "Which days are to be planned?",
}
_LACKS = {"the stops' positions": "positions", "the demands": "demand"}


def problems_of(reading: Reading) -> list[Json]:
    messages = [("error", str(reading.error))] * bool(reading.error)
    messages += [("warning", note) for note in dict.fromkeys(reading.notes)]
    sources = [re.escape(table.source) for _, table in reading.tables]
    return [
        {
            "level": level,
            "text": reading.worded(text),
            "cells": [
                {"table": table, "line": int(line), "column": int(column) - 1 if column else None}
                for table, source in enumerate(sources)
                for lines, column in re.findall(source + _PLACE, text)
                for line in re.findall("[0-9]+", lines)
            ],
            "options": _settings_in(text),
        }
        for level, text in messages
    ]


def missing_of(reading: Reading) -> list[Json]:
    text, needs = str(reading.error or ""), ["stops"] * ("stops" not in reading.paths)
    if ADVICE in text:
        needs.append("geocoder")
    if isinstance(reading.error, MissingError):
        for line in re.findall("^  - (.*)", text, re.MULTILINE):
            lacks = [need for words, need in _LACKS.items() if line.startswith(words)]
            needs += (lacks or _settings_in(line))[: ADVICE not in line]
    elif "too few known headings" in text and ADVICE not in text:
        needs += ["positions", "demand"]
    else:
        needs += [name for name in _settings_in(text) if name in ("days", "depot", "window_unit")]
    return [
        {
            "need": need,
            "question": _QUESTIONS.get(need) or f"{SETTINGS[need].label}?",
            "example": SETTINGS[need].example if need in SETTINGS else "",
        }
        for need in dict.fromkeys(needs)
    ]


def _settings_in(text: str) -> list[str]:
    names = dict.fromkeys(flag.replace("-", "_") for flag in _FLAG.findall(text))
    return [name for name in names if name in SETTINGS]
