"""A plan's stops as records, which every export and the report's download share."""

import csv
import io
from typing import Any

from jaxvrp.model.clock import format_number, format_time
from jaxvrp.model.instance import Instance
from jaxvrp.model.timetable import Trip
from jaxvrp.storing.formats import names_measures
from jaxvrp.storing.results import as_text, csv_text

DECIMALS = 3
_TIMES = "arrival", "start", "departure", "opens", "closes"


def headings(instance: Instance) -> list[str]:
    amounts = *measured(instance, "demand"), *measured(instance, "load")
    who = ["route", "vehicle"] if instance.fleet else ["vehicle"]
    return [*who, "stop", "id", "name", *_TIMES, *amounts, "distance"]


def measured(instance: Instance, word: str) -> list[str]:
    """The word comes first, so that no measure's name is a formula, or another heading."""
    return [f"{word} {name}" for name in instance.measures] if names_measures(instance) else [word]


def driver(number: int, trip: Trip) -> dict[str, Any]:
    """Identical vehicles are called by their route's number."""
    if trip.vehicle is None:
        return {"vehicle": number}
    return {"route": number, "vehicle": trip.vehicle}


def stop_name(instance: Instance, row: int) -> str:
    return instance.names[row] if instance.names else ""


def stop_records(instance: Instance, trips: list[Trip]) -> list[dict[str, Any]]:
    """Times are numbers if the user's were, and else text. None stands for no limit."""

    def shown(time: float) -> float | str | None:
        if time == float("inf"):
            return None
        return float(time) if instance.clock == "number" else format_time(time, instance.clock)

    stops, keys = [], headings(instance)
    for number, trip in enumerate(trips, 1):
        for position, row in enumerate(trip.row):
            who = *driver(number, trip).values(), position, instance.ids[row]
            times = (each[position] for each in (trip.arrival, trip.start, trip.departure))
            moments = map(shown, (*times, instance.opens[row], instance.closes[row]))
            amounts = *instance.loads[row], *trip.loads[position], trip.distance[position]
            cells = *who, stop_name(instance, row), *moments, *map(float, amounts)
            stops.append(dict(zip(keys, cells, strict=True)))
    return stops


def stops_csv(instance: Instance, trips: list[Trip]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(headings(instance))
    for stop in stop_records(instance, trips):
        stop |= {key: as_text(str(stop[key])) for key in ("vehicle", "id", "name")}
        writer.writerow(
            format_number(cell, DECIMALS) if isinstance(cell, float) else cell
            for cell in stop.values()
        )
    return csv_text(text.getvalue())
