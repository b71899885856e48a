"""Choose among places that match an address equally, and doubt a match that is out of place."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from jaxvrp.formats.far_stops import beyond_a_gap, middle_of
from jaxvrp.geocoding.grading import Grade, Match
from jaxvrp.problem.geometry import great_circle

Point = tuple[float, float]
"""Longitude and latitude."""
_SAME_KM = 2
"""A long street comes in pieces, and a house may be mapped twice."""
_FAR_KM, _GAP = 50, 5
"""Tighter than for typed positions, since a street of the same name is seldom far off."""


class Outcome(NamedTuple):
    grade: Grade = "none"
    point: Point | None = None
    matched: str = ""
    doubt: str = ""


def settled(matches: Mapping[str, Sequence[Match]], known: Sequence[Point]) -> dict[str, Outcome]:
    """`known` are the positions of the other stops."""
    rivals = {address: _apart(found) for address, found in matches.items() if found}
    sure = [*known, *(_point(found[0]) for found in rivals.values() if not found[1:])]
    offered = [_point(match) for found in rivals.values() for match in found]
    outcomes = dict.fromkeys(matches, Outcome())
    if not offered:
        return outcomes
    middle = middle_of(np.array(sure or offered), geographic=True)
    for address, found in rivals.items():
        best, *others = sorted(found, key=lambda match: _km(_point(match), tuple(middle)))
        doubt = "it is not in the town or postcode that is given" * best.elsewhere
        doubt = f"it could also be {others[0].place.label}" if others else doubt
        outcomes[address] = Outcome(best.grade, _point(best), best.place.label, doubt)
    far = _far([*known, *(each.point for each in outcomes.values() if each.point)])
    for address, outcome in outcomes.items():
        if outcome.point in far:
            doubt = f"it lies {far[outcome.point]:,.0f} km from the other stops"
            outcomes[address] = outcome._replace(doubt=doubt)
    return outcomes


def _point(match: Match) -> Point:
    """To a centimetre, as it is written."""
    return round(match.place.longitude, 7), round(match.place.latitude, 7)


def _km(one: Sequence[float], other: Sequence[float]) -> float:
    return float(great_circle(np.array(one), np.array(other)))


def _apart(matches: Sequence[Match]) -> list[Match]:
    kept: list[Match] = []
    for match in matches:
        if all(_km(_point(match), _point(other)) > _SAME_KM for other in kept):
            kept.append(match)
    return kept


def _far(points: Sequence[Point]) -> dict[Point, float]:
    distinct = list(dict.fromkeys(points))
    array = np.array(distinct)
    away = great_circle(array, middle_of(array, geographic=True))
    far = beyond_a_gap(away, geographic=True, gap=_GAP, least=_FAR_KM)
    return {distinct[row]: float(away[row]) for row in np.flatnonzero(far)}
