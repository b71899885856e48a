"""Which roads each vehicle takes, and a word wherever its router cannot do as it is asked."""

from collections.abc import Mapping, Sequence

from jaxvrp.errors import RoadsError
from jaxvrp.formats.draft import note, some_of
from jaxvrp.formats.options import Options
from jaxvrp.problem.fleet import check_count
from jaxvrp.problem.vehicle import Vehicle
from jaxvrp.roads.network import Network
from jaxvrp.roads.pacing import checked_rate
from jaxvrp.roads.profiles import CAR, TRUCK, VAN, Profile, word_for
from jaxvrp.roads.sources import (
    USUAL_ROUTER,
    Source,
    Sources,
    source_for,
    sources_of,
    usual_profile,
)

_BY_VALHALLA = "With --router valhalla, a vehicle's height and weight choose its roads"
_WITHOUT_SIZES = {
    "osrm": "OSRM takes no vehicle's size",
    "ors": "openrouteservice's matrices take no vehicle's size",
    "valhalla": "Valhalla takes a size only for a car, van, truck, bus or taxi",
}


def sources_in(options: Options) -> Sources:
    rate, named = checked_rate(options.request_rate), sources_of(options.roads or {})
    return {profile: source.asked(options.router, rate) for profile, source in named.items()}


def profiles_of(
    fleet: Sequence[Vehicle], words: Sequence[str | None], sources: Sources, router: str | None
) -> list[Profile]:
    """For each vehicle. `words` are the profiles that they name."""
    router, spelt = router or USUAL_ROUTER, {name.casefold(): name for name in sources}
    profiles, unheeded = [], []
    for vehicle, named in zip(fleet, words, strict=True):
        by_size = word_for(vehicle.sizes) if vehicle.sizes and router != "osrm" else None
        if named:
            word = spelt.get(named.casefold(), named.casefold())
        else:
            word = by_size if by_size and source_for(sources, by_size) else usual_profile(sources)
        profile = Profile(word, vehicle.sizes)
        if profile.sizes and not profile.heeds_sizes(router):
            profile = Profile(profile.word)
            unheeded.append(f"{vehicle.name} (as {profile.native(router) or profile.word})")
        profiles.append(profile)
    if unheeded:
        advice = f". {_BY_VALHALLA}" * (router != "valhalla")
        note(
            f"{_WITHOUT_SIZES[router]}, so the routes of {some_of(unheeded)} may meet a low bridge"
            f" or a weight limit{advice}"
        )
    return profiles


def networks_of(
    sources: Sources, profiles: Mapping[str, Profile], live: bool = False
) -> dict[str, Network]:
    """By the profiles' names."""
    check_count("profiles", len(profiles))
    networks: dict[str, Network] = {}
    for name, profile in profiles.items():
        if (source := source_for(sources, profile.word)) is None:
            word = profile.word
            raise RoadsError(f"no roads are named for the profile {word}; add --roads {word}=URL")
        networks[name] = Network(source, profile, live)
    return networks


def note_stand_ins(networks: Mapping[str, Network], sources: Sources) -> None:
    """Of profiles that get the roads of another."""
    first: dict[Source, Profile] = {}
    for network in networks.values():
        source, profile, word = network.source, network.profile, network.profile.word
        one_profile = source.is_server and source.router == "osrm"
        other = first.setdefault(Source(f"{source}?{source.query}"), profile)
        if one_profile and (other.kind or other.word) != (profile.kind or word):
            note(
                f"{source} is asked for both {other.word} and {word}, but osrm-routed serves one"
                f" profile whatever it is asked. If it is that, give --roads {word}=URL"
            )
        elif one_profile and word not in sources and profile.kind != CAR:
            lorries = f". {_BY_VALHALLA}" * (profile.kind in (VAN, TRUCK))
            note(
                f"{source} is asked for {word}, but osrm-routed serves the profile that it was"
                f" built with, mostly a car's, whatever it is asked. If that is {word}, say so"
                f" with --roads {word}=URL{lorries}"
            )
        elif profile.kind == VAN and source.router != "valhalla" and not one_profile:
            size = ", of 2.0 m and 2 t" * (source.router == "osrm")
            note(f"{word} is routed as a car{size}. {_BY_VALHALLA}")
