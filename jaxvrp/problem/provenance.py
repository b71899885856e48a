"""Where an instance came from. No plan and no fingerprint depends on it.

Only this module knows the keys of `source`, the form in which it is given and stored.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

_DETAILS, _ROADS, _VROOM, _UNITS = "details", "roads", "vroom", "unit_names"
_ROUTING = "routing"
Object = dict[str, Any]


class Details(NamedTuple):
    """What a stop's row tells its driver."""

    address: str = ""
    phone: str = ""
    notes: str = ""


class UnitNames(NamedTuple):
    """What the user's files call their units. Empty where they do not say."""

    currency: str = ""
    """A sign or a code, such as £ or CHF."""
    distance: str = ""
    """That of a matrix: km."""
    loads: Sequence[str] = ()
    """For each of the instance's measures, such as kg or m³; or none at all."""


class VroomInput(NamedTuple):
    """What it takes to answer as VROOM does."""

    tasks: Mapping[str, Object]
    """By each stop's id."""
    fleet: Mapping[str, Object]
    """By each vehicle's name."""
    timed: bool
    """Whether there is any window or break."""
    distances: bool
    costed: list[str]
    """The profiles that have a matrix of costs."""
    measures: int


class Provenance:
    def __init__(
        self, name: Any, source: Mapping[str, Any] | None, lines: tuple[str, ...] | None
    ) -> None:
        self.name, self.source, self.lines = str(name), dict(source or {}), lines
        kept = {key: part for key, part in self.source.items() if isinstance(part, Mapping)}
        self._details = kept.get(_DETAILS, {})
        self.roads: Mapping[str, str] | None = kept.get(_ROADS)
        """Where to ask for the shapes of each profile's legs."""
        self._routing = kept.get(_ROUTING, {})
        self.on_roads = self.roads is not None
        fields = [kept.get(_VROOM, {}).get(field) for field in VroomInput._fields]
        self.vroom = None if None in fields else VroomInput._make(fields)
        named = kept.get(_UNITS, {})
        self.units = UnitNames(
            **{field: named[field] for field in named.keys() & UnitNames._fields}
        )
        self.beyond_details = bool(self.source.keys() - {_DETAILS, _UNITS})
        """Users' own keys count too."""

    def without_vroom(self) -> dict[str, Any]:
        """The source of a copy with stops that VROOM's input does not have."""
        return {key: part for key, part in self.source.items() if key != _VROOM}

    def without_roads(self) -> dict[str, Any]:
        return {key: part for key, part in self.source.items() if key not in (_ROADS, _ROUTING)}

    def routing(self, profile: str) -> Mapping[str, Any]:
        """How to ask its roads: the router and the vehicle's size. Empty for plain OSRM."""
        kept = self._routing.get(profile)
        return kept if isinstance(kept, Mapping) else {}

    def details(self, stop: object) -> Details:
        kept = self._details.get(str(stop), {})
        return Details(*(str(kept.get(field, "")) for field in Details._fields))


def source_of(
    details: Mapping[str, Mapping[str, str]] | None = None,
    vroom: VroomInput | None = None,
    roads: Mapping[str, str] | None = None,
    units: UnitNames | None = None,
    routing: Mapping[str, Object] | None = None,
) -> dict[str, Any]:
    """For `Instance(source=...)`. `details` has each stop's filled fields, by its id as text."""
    parts = {_DETAILS: details, _VROOM: vroom and vroom._asdict(), _ROADS: roads}
    parts[_ROUTING] = routing
    parts[_UNITS] = units and {field: name for field, name in units._asdict().items() if name}
    return {key: part for key, part in parts.items() if part}
