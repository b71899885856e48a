"""The matrices that VROOM would ask its routing servers for."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.road_networks import networks_of
from jaxvrp.formats.vroom.tasks import Task
from jaxvrp.formats.vroom.values import Place
from jaxvrp.formats.vroom.vehicles import Van
from jaxvrp.problem.validation import check_matrix_size
from jaxvrp.roads.network import Network
from jaxvrp.roads.profiles import Profile
from jaxvrp.roads.sources import Sources
from jaxvrp.roads.survey import Stops, require_complete, survey

Titled = Sequence[tuple[str, Place]]
"""Each place, with what errors call it."""
_OUTSIDE_METRES = 35_000
"""As far as VROOM looks for a road."""


class Routing(NamedTuple):
    sources: Sources
    refresh: bool
    geometry: bool
    live: bool = False
    """Servers are asked every time, as VROOM does, since their times may follow the traffic."""

    def networks(self, profiles: Iterable[str]) -> dict[str, Network]:
        return networks_of(self.sources, {name: Profile(name) for name in profiles}, self.live)

    def matrices(self, network: Network, places: Titled, depots: int) -> dict[str, np.ndarray]:
        """By location_index, in whole seconds and metres. The first places are the vehicles'."""
        require_located(places, "roads need")
        points = np.array([place.location for _, place in places])
        stops = Stops(points, [title for title, _ in places], range(depots))
        table = survey(network, stops, refresh=self.refresh, outside_metres=_OUTSIDE_METRES)
        require_complete(table, stops, network.title)
        index = np.array([place.location_index for _, place in places])
        check_matrix_size(int(index.max()), "location_index")
        matrices = {}
        for kind, values in (("durations", table.seconds), ("distances", table.metres)):
            matrices[kind] = np.zeros((index.max() + 1,) * 2)
            matrices[kind][np.ix_(index, index)] = np.floor(values + 0.5)
        return matrices


def require_located(places: Titled, reason: str) -> None:
    for title, place in places:
        if place.location is None:
            raise InputError(f"Missing location for {title}, which {reason}.")
        if abs(place.location[0]) > 180 or abs(place.location[1]) > 90:
            raise InputError(f"Invalid location for {title}: {place.location} is not [lon, lat].")


def numbered(vans: Sequence[Van], tasks: Sequence[Task]) -> tuple[list[Van], list[Task]]:
    """Without matrices, equal coordinates make one location."""
    indices: dict[tuple[float, ...], int] = {}

    def indexed(place: Place) -> Place:
        index = indices.setdefault(tuple(place.location or ()), len(indices))
        return place._replace(location_index=index)

    return (
        [
            replace(v, start=v.start and indexed(v.start), end=v.end and indexed(v.end))
            for v in vans
        ],
        [replace(task, place=indexed(task.place)) for task in tasks],
    )
