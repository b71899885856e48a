"""VROOM's -a and -p as addresses, and its -r."""

import re
from collections.abc import Iterator, Sequence
from typing import get_args

from jaxvrp.errors import InputError
from jaxvrp.formats.options import Router
from jaxvrp.roads.sources import USUAL_PROFILE

_USUAL_PORT, _SECURE_PORT = "5000", "443"
_HOST = re.compile(r"(?s)(https?://)?(.*@)?(\[[^]]*\]|[^/:?]*)(?::([0-9]+))?(.*)")
ROUTER_HELP = "What -a or --roads names: osrm (the default), valhalla or ors."
RATE_HELP = "Requests a second to a routing server. Default: 1, unless it is on this machine."
REFRESH_HELP = "Ask an extract again. A server is asked every time."


def router_of(given: str) -> Router | None:
    """None for one that cannot be asked, such as libosrm."""
    return next((each for each in get_args(Router) if each == (given.lower() or "osrm")), None)


def servers_of(hosts: Sequence[str], ports: Sequence[str]) -> dict[str, str]:
    """By profile. A port alone names no server."""
    port_of, servers = dict(map(_by_profile, _listed(ports))), {}
    for profile, host in map(_by_profile, _listed(hosts)):
        match = _HOST.fullmatch(host)
        assert match
        scheme, login, name, own_port, path = match.groups("")
        port = port_of.get(profile) or own_port or ("" if scheme else _USUAL_PORT)
        if port and not port.isdecimal():
            raise InputError(f"Invalid port for the profile {profile}: -p is like car:5000.")
        scheme = scheme or ("https://" if port == _SECURE_PORT else "http://")
        servers[profile] = f"{scheme}{login}{name}{port and ':'}{port}{path}"
    return servers


def _listed(values: Sequence[str]) -> Iterator[str]:
    """Commas part a list, as in VROOM; but not in a login or a query, which VROOM has not."""
    for value in values:
        yield from [value] if re.search("[@?]", value) else filter(None, value.split(","))


def _by_profile(text: str) -> tuple[str, str]:
    match = re.fullmatch(r"(?s)([^:/@\[]+):(?!//)(.*)", text)
    return (match[1], match[2]) if match else (USUAL_PROFILE, text)
