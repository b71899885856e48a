"""Put an instance on the roads that `--roads` names.

This comes last, so that no one waits for a matrix only to hear of a fault in the file.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.draft import Draft, note
from jaxvrp.formats.matrices.supplied import Matrices
from jaxvrp.formats.options import Options, flag_of
from jaxvrp.formats.road_access import access_of
from jaxvrp.formats.road_networks import networks_of, note_stand_ins, profiles_of, sources_in
from jaxvrp.problem.clock import MINUTES
from jaxvrp.problem.fleet import check_count
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.provenance import source_of
from jaxvrp.roads.network import Network, routing_to_store, stored_routing
from jaxvrp.roads.profiles import Profile
from jaxvrp.roads.sources import Source, usual_profile
from jaxvrp.roads.survey import Stops, survey, without_missing
from jaxvrp.roads.table import Table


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
    if options.router and not options.roads:
        note("--router is not used: it says what --roads names")
    return profiles


def on_roads(instance: Instance, options: Options, words: Sequence[str | None]) -> Instance:
    """`words` are the profiles that the vehicles name."""
    assert instance.coordinates is not None
    sources, fleet = sources_in(options), instance.fleet or ()
    profiles = profiles_of(fleet, words or [None] * len(fleet), sources, options.router)
    profiles = profiles or [Profile(usual_profile(sources))]
    networks = networks_of(sources, {profile.name: profile for profile in profiles})
    check_count("matrix entries over all profiles", len(networks) * len(instance.ids) ** 2)
    note_stand_ins(networks, sources)
    labels = list(map(instance.label, range(len(instance.ids))))
    stops, refresh = Stops(instance.coordinates, labels, instance.depots), options.refresh_roads
    tables = {name: survey(each, stops, refresh=bool(refresh)) for name, each in networks.items()}
    titles = {name: network.title for name, network in networks.items()}

    def matrices(table: Table) -> dict[str, Any]:
        durations = table.seconds * (MINUTES["seconds"] / MINUTES[instance.time_unit])
        return {"distances": table.metres / 1000, "durations": durations}

    if len(networks) == 1:
        name = profiles[0].name
        changes = matrices(without_missing(tables[name], stops, titles[name]))
    else:
        named = [replace(v, profile=own.name) for v, own in zip(fleet, profiles, strict=True)]
        changes = access_of(instance, named, tables, titles, stops)
        changes["profiles"] = {name: matrices(table) for name, table in tables.items()}
        changes |= {"distances": None, "durations": None}
    return _with_roads(instance, networks, **changes)


def named_again(stored: Instance, options: Options) -> Instance:
    """With another place to ask for the shapes of legs, or with the login. Its matrices stay."""
    if stored.provenance.roads is None:
        raise InputError("--roads needs the instance's file too, since the run had no roads")
    profiles = {}
    for name in stored.provenance.roads:
        router, profiles[name] = stored_routing(name, stored.provenance.routing(name))
        if options.router not in (None, router):
            raise InputError(
                f"--router {options.router} needs the instance's file too, since the run's times"
                f" are from {router}"
            )
        options = replace(options, router=router)  # type: ignore[arg-type]
    return _with_roads(stored, networks_of(sources_in(options), profiles))


def kept_of(roads: Mapping[str, tuple[Source, Profile]]) -> dict[str, Any]:
    """For `source_of`: where and how to ask for the shapes of each profile's legs."""
    routing = {name: kept for name, each in roads.items() if (kept := routing_to_store(*each))}
    return {"roads": {name: source for name, (source, _) in roads.items()}, "routing": routing}


def _with_roads(instance: Instance, networks: dict[str, Network], **changes: Any) -> Instance:
    kept = kept_of({name: (each.source, each.profile) for name, each in networks.items()})
    source = instance.provenance.without_roads() | source_of(**kept)
    return instance.replace(**changes, source=source)
