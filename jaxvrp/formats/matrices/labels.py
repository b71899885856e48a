"""Match the labels in a matrix's file to the stops."""

import re
from collections.abc import Sequence

from jaxvrp.errors import InputError
from jaxvrp.formats.matrices.roads import Stops


def plain(label: str) -> str:
    """Spreadsheets turn the id 7 into 7.0."""
    return re.sub(r"(?<=[0-9])[.,]0{1,2}$", "", label)


def _unpadded(label: str) -> str:
    return label.lstrip("0").casefold()


def places_of(labels: Sequence[str], stops: Stops) -> list[int] | None:
    """Where each stop stands among the labels. Mere counting, from 0 or 1, means in order."""
    counting = [[str(k + first) for k in range(stops.size)] for first in (0, 1)]
    for names in (*stops.labellings, *counting * (len(labels) == stops.size)):
        for fold in (str, str.casefold, _unpadded):
            place = {fold(plain(label)): k for k, label in enumerate(labels)}
            wanted = [fold(plain(name)) for name in names]
            distinct = len(place) == len(labels) and len(set(wanted)) == stops.size
            if distinct and place.keys() >= set(wanted):
                return [place[name] for name in wanted]
    return None


def order_of(labels: Sequence[str], stops: Stops, place: str) -> list[int]:
    if len(labels) == stops.size and (order := places_of(labels, stops)):
        return order
    known = set(map(plain, labels))
    absent = next((name for name in stops.ids if name not in known), stops.ids[0])
    raise InputError(
        f"{place}: read as labels, since {stops.size} stops need {stops.size} x {stops.size}"
        f" entries, but stop {absent} is not among them exactly once"
    )
