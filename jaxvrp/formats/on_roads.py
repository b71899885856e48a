"""Put an instance on the roads that `--roads` names.

This comes last, so that no one waits for a matrix only to hear of a fault in the file.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from jaxvrp.errors import InputError, RoadsError
from jaxvrp.formats.draft import Draft, note
from jaxvrp.formats.matrices.supplied import Matrices
from jaxvrp.formats.options import Options, flag_of
from jaxvrp.problem.clock import MINUTES
from jaxvrp.problem.fleet import check_count
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.provenance import source_of
from jaxvrp.roads.network import Network
from jaxvrp.roads.sources import Given, Sources, source_for, sources_of, usual_profile
from jaxvrp.roads.survey import Stops, survey


def stand_ins(draft: Draft, options: Options) -> Matrices:
    """What the rest of the reading sees in the place of the roads' matrices."""
    for name in ("distances", "durations", "distance_unit", "duration_unit"):
        if getattr(options, name):
            flag = flag_of(name)
            raise InputError(f"{flag} does not go with --roads, which gives distances and times")
    if not draft.geographic:
        raise InputError(
            f"--roads needs latitudes and longitudes, which {draft.source} does not have. If its"
            " columns hold them, map them with --columns latitude=HEADING,longitude=HEADING"
        )
    blank = np.broadcast_to(0.0, (len(draft.ids),) * 2)
    return Matrices(distances=blank, durations=blank, duration_unit="seconds")


def take_profiles(draft: Draft, options: Options) -> list[str | None]:
    """Out of the draft's vehicles, which may name one only once it has matrices."""
    profiles = [vehicle.profile for vehicle in draft.fleet or ()]
    if any(profiles):
        draft.fleet = [replace(vehicle, profile=None) for vehicle in draft.fleet or ()]
        if not (options.roads or options.matrix):
            note("the vehicles' profiles are not used: they go with --roads or --matrix")
    return profiles


def on_roads(instance: Instance, options: Options, profiles: Sequence[str | None]) -> Instance:
    assert options.roads
    assert instance.coordinates is not None
    sources = sources_of(options.roads)
    spelt = {name.casefold(): name for name in sources}
    names = [
        spelt.get(name.casefold(), name.casefold()) if name else usual_profile(sources)
        for name in profiles or [None]
    ]
    networks = networks_of(sources, names)
    labels = list(map(instance.label, range(len(instance.ids))))
    stops, several = Stops(instance.coordinates, labels, instance.depots), len(networks) > 1
    matrices: dict[str, Any] = {}
    for name, network in networks.items():
        table = survey(network, stops, complete=several, refresh=bool(options.refresh_roads))
        durations = table.seconds * (MINUTES["seconds"] / MINUTES[instance.time_unit])
        matrices[name] = {"distances": table.metres / 1000, "durations": durations}
    changes = matrices[names[0]]
    if several:
        pairs = zip(instance.fleet or (), names, strict=True)
        fleet = [replace(vehicle, profile=name) for vehicle, name in pairs]
        changes = {"profiles": matrices, "fleet": fleet, "distances": None, "durations": None}
    return instance.replace(**changes, source=instance.source | kept_of(networks))


def named_again(stored: Instance, roads: Given) -> Instance:
    """With another place to ask for the shapes of legs, or with the login. Its matrices stay."""
    if stored.provenance.roads is None:
        raise InputError("--roads needs the instance's file too, since the run had no roads")
    networks = networks_of(sources_of(roads), stored.provenance.roads)
    return stored.replace(source=stored.source | kept_of(networks))


def networks_of(sources: Sources, profiles: Iterable[str]) -> dict[str, Network]:
    networks: dict[str, Network] = {}
    for name in dict.fromkeys(profiles):
        if (source := source_for(sources, name)) is None:
            raise RoadsError(f"no roads are named for the profile {name}; add --roads {name}=URL")
        sharing = [other for other, each in networks.items() if each.source == source]
        if sharing and source.is_server:
            note(
                f"{source} is asked for both {sharing[0]} and {name}, but osrm-routed serves one"
                f" profile whatever it is asked. If it is that, give --roads {name}=URL"
            )
        networks[name] = Network(source, name)
    check_count("profiles", len(networks))
    return networks


def kept_of(networks: dict[str, Network]) -> dict[str, Any]:
    """For `Instance.source`: where to ask for the shapes of each profile's legs."""
    return source_of(roads={name: network.source for name, network in networks.items()})
