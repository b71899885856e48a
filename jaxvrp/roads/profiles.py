"""How a vehicle travels: what users call it, and what each router does."""

import re
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

CAR, VAN, TRUCK = "car", "van", "truck"
_WORDS = {
    CAR: "car driving auto driving-car",
    VAN: "van",
    TRUCK: "truck lorry hgv lkw driving-hgv",
    "bicycle": "bicycle bike cycling cycling-regular",
    "foot": "foot walking pedestrian foot-walking",
}
_NATIVE = {
    "osrm": {CAR: "car", VAN: "car", "bicycle": "bicycle", "foot": "foot"},
    "valhalla": {
        CAR: "auto",
        VAN: "auto",
        TRUCK: "truck",
        "bicycle": "bicycle",
        "foot": "pedestrian",
    },
    "ors": {
        CAR: "driving-car",
        VAN: "driving-car",
        TRUCK: "driving-hgv",
        "bicycle": "cycling-regular",
        "foot": "foot-walking",
    },
}
"""For OSRM, those that it ships."""
_SIZED_BY_VALHALLA = "auto", "truck", "bus", "taxi"
_VAN = {"height": 2.6, "width": 2.1, "length": 6.0, "gross_weight": 3.5}
"""A long panel van with a high roof. Heavier vehicles are lorries in Europe's traffic law."""
_TRUCK = {"height": 4.11, "width": 2.6, "length": 21.64, "gross_weight": 21.77}
"""Valhalla's own."""
_UNITS = {"height": "m high", "width": "m wide", "length": "m long", "gross_weight": "t"}


class Profile(NamedTuple):
    word: str
    """As the user has written it."""
    sizes: Mapping[str, float] = MappingProxyType({})
    """A `Vehicle`'s."""

    @property
    def name(self) -> str:
        sizes = (f"{size:g} {_UNITS[field]}" for field, size in self.sizes.items())
        return ", ".join([self.word, *sizes])

    @property
    def kind(self) -> str | None:
        word = self.word.casefold()
        return next((kind for kind, words in _WORDS.items() if word in words.split()), None)

    def native(self, router: str) -> str | None:
        """None if it is not among the router's usual ones."""
        return _NATIVE[router].get(self.kind or "")

    @property
    def costing(self) -> str:
        """Valhalla's name for it."""
        return self.native("valhalla") or re.sub("[ -]", "_", self.word.casefold())

    @property
    def full_sizes(self) -> dict[str, float]:
        """With the usual ones of its kind for those that are not known."""
        return {VAN: _VAN, TRUCK: _TRUCK}.get(self.kind or "", {}) | dict(self.sizes)

    def heeds_sizes(self, router: str) -> bool:
        return router == "valhalla" and self.costing in _SIZED_BY_VALHALLA


def word_for(sizes: Mapping[str, float]) -> str:
    """For a vehicle that has a size, and names no profile."""
    light = sizes.get("gross_weight", float("inf")) <= _VAN["gross_weight"]
    return VAN if light else TRUCK
