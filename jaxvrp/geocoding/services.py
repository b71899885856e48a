"""The kinds of geocoder: how geopy asks each, and what its answers say of a place."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

Level = Literal["building", "street", "area"]
_MOST_CANDIDATES = 5
_FIRST_STREET_RANK, _FIRST_BUILDING_RANK = 26, 28
"""Of Nominatim's ranks, which run from 2 for a continent to 30 for a house."""
_LONGEST_TEXT = 300
_OSM = "© OpenStreetMap contributors, under the ODbL (openstreetmap.org/copyright)"


class Candidate(NamedTuple):
    """A place that a server offers for an address. The cache stores these fields by name."""

    latitude: float
    longitude: float
    label: str
    level: Level
    name: str = ""
    number: str = ""
    street: str = ""
    postcode: str = ""
    town: str = ""
    """With its districts."""
    region: str = ""
    """All that is larger."""
    literal: bool = False
    """Whether the server vouches that it has the names that were asked for, in some language."""


class Service(NamedTuple):
    title: str
    """Also that of geopy's class."""
    path: str
    """Of its search. An address may be copied from a request."""
    settings: Mapping[str, Any]
    is_answer: Callable[[Any], bool]
    read: Callable[[Any], Candidate]
    """From one of geopy's locations."""
    credit: str


def _texts(fields: Mapping[str, Any], keys: str) -> str:
    texts = (str(fields[key]) for key in keys.split() if fields.get(key))
    text = ", ".join(dict.fromkeys(texts))[:_LONGEST_TEXT]
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())


def _nominatim(location: Any) -> Candidate:
    place, parts = location.raw, location.raw.get("address") or {}
    # Before version 4.3, only the class tells what a place is.
    usual = {"highway": _FIRST_STREET_RANK, "place": 0, "boundary": 0}.get(place.get("class"), 30)
    rank = int(place.get("place_rank") or (30 if "house_number" in parts else usual))
    level: Level = "street" if rank >= _FIRST_STREET_RANK else "area"
    return Candidate(
        latitude=float(place["lat"]),
        longitude=float(place["lon"]),
        label=_texts(place, "display_name"),
        level="building" if rank >= _FIRST_BUILDING_RANK else level,
        name=_texts(place, "name"),
        number=_texts(parts, "house_number"),
        street=_texts(parts, "road"),
        postcode=_texts(parts, "postcode"),
        town=_texts(
            parts,
            "isolated_dwelling hamlet neighbourhood quarter suburb borough city_district village"
            " town city municipality",
        ),
        region=_texts(parts, "county state_district province state country country_code"),
        literal=True,
    )


def _photon(location: Any) -> Candidate:
    parts = location.raw["properties"]
    usual = "street" if parts.get("osm_key") == "highway" else "house" * ("housenumber" in parts)
    levels: dict[str, Level] = {"house": "building", "street": "street"}
    level = levels.get(parts.get("type", usual), "area")
    return Candidate(
        latitude=location.latitude,
        longitude=location.longitude,
        label=_texts(parts, "name housenumber street city postcode state country"),
        level=level,
        name=_texts(parts, "name"),
        number=_texts(parts, "housenumber"),
        street=_texts(parts, "name" if level == "street" else "street"),
        postcode=_texts(parts, "postcode"),
        town=_texts(parts, "locality district city" + " name" * (level == "area")),
        region=_texts(parts, "county state country countrycode"),
    )


def _pelias(location: Any) -> Candidate:
    parts = location.raw["properties"]
    levels: dict[str, Level] = {"address": "building", "venue": "building", "street": "street"}
    level = levels.get(parts["layer"], "area")
    return Candidate(
        latitude=location.latitude,
        longitude=location.longitude,
        label=_texts(parts, "label") or _texts(parts, "name"),
        level=level,
        name=_texts(parts, "name"),
        number=_texts(parts, "housenumber"),
        street=_texts(parts, "name" if level == "street" else "street"),
        postcode=_texts(parts, "postalcode"),
        town=_texts(parts, "neighbourhood borough locality localadmin"),
        region=_texts(parts, "county region region_a country country_a"),
    )


SERVICES = {
    "nominatim": Service(
        title="Nominatim",
        path=r"/search(\.php)?",
        settings={"limit": _MOST_CANDIDATES, "addressdetails": True},
        is_answer=lambda reply: isinstance(reply, list),
        read=_nominatim,
        credit=_OSM,
    ),
    "photon": Service(
        title="Photon",
        path="/api",
        settings={"limit": _MOST_CANDIDATES},
        is_answer=lambda reply: "features" in reply and "geocoding" not in reply,
        read=_photon,
        credit=_OSM,
    ),
    "pelias": Service(
        title="Pelias",
        path="/v1(/search)?",
        settings={},
        is_answer=lambda reply: "features" in reply and "geocoding" in reply,
        read=_pelias,
        credit="from the sources that the server lists under /attribution",
    ),
}
