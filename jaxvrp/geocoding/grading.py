"""How well a server's candidates match the address that was asked for.

A server offers its nearest guess, which may be another house, another street or the town.
"""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from jaxvrp.geocoding.services import Candidate
from jaxvrp.geocoding.wording import has_name, has_number, has_word, words_in

Grade = Literal["address", "street", "area", "none"]
_POSTCODE = re.compile("[0-9]{4,}")


class Match(NamedTuple):
    place: Candidate
    grade: Grade
    elsewhere: bool
    """Whether it seems to lie outside the town and the postcode that were asked for."""


def best_matches(address: str, candidates: Sequence[Candidate]) -> list[Match]:
    """Those that account for most of the address, and have the grade of the first that does."""
    words = words_in(address)
    leftovers = [_left_over(words, place) for place in candidates]
    fewest = min(map(len, leftovers), default=0)
    best = [
        Match(place, _grade(address, words, place), _is_elsewhere(words, left, place))
        for place, left in zip(candidates, leftovers, strict=True)
        if len(left) == fewest
    ]
    return [match for match in best if match.grade == best[0].grade]


def _grade(address: str, words: list[str], place: Candidate) -> Grade:
    if place.level == "area":
        return "area"
    # A street or a station may be called after its town.
    area = words_in(f"{place.town} {place.postcode} {place.region}")
    beyond_area = [word for word in words if not has_word(area, word)]
    if not beyond_area:
        return "area"
    lines = (line for line in map(words_in, address.split(",")) if set(line) & set(beyond_area))
    on_street = has_name([word for line in lines for word in line], place.street)
    if place.level == "street":
        return "street" if on_street or place.literal else "area"
    if has_number(address, place.number) and (on_street or place.literal or not place.street):
        return "address"
    name = [word for word in words_in(place.name) if not has_word(area, word)]
    named = name and all(has_word(beyond_area, word) for word in name)
    is_street = set(name) <= set(words_in(place.street))
    if named and not is_street and _is_in_town(words, place):
        return "address"
    return "street" if on_street else "area"


def _left_over(words: list[str], place: Candidate) -> list[str]:
    parts = place.name, place.number, place.street, place.postcode, place.town, place.region
    own = words_in(" ".join(parts))
    return [word for word in words if not has_word(own, word)]


def _is_in_town(words: list[str], place: Candidate) -> bool:
    postcode = "".join(words_in(place.postcode)).lstrip("0")
    if postcode and postcode in "".join(words):
        return True
    return any(has_name(words, town) for town in place.town.split(", "))


def _is_elsewhere(words: list[str], left_over: list[str], place: Candidate) -> bool:
    names = [word for word in left_over if len(word) > 3 and word.isalpha() and not place.literal]
    postcodes = place.postcode and any(map(_POSTCODE.fullmatch, left_over))
    return bool(names or postcodes) and not _is_in_town(words, place)
