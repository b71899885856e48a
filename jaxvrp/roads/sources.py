"""Where roads come from, as the user names it."""

import os
import re
from collections.abc import Mapping, Sequence
from urllib.parse import unquote, urlsplit

from jaxvrp.errors import InputError

USUAL_PROFILE = "car"
ANY_PROFILE = ""
USUAL_ROUTER = "osrm"
PRODUCTS = {"osrm": "OSRM", "valhalla": "Valhalla", "ors": "openrouteservice"}
"""Each router's name in messages."""
Named = str | os.PathLike[str]
Given = Named | Sequence[Named] | Mapping[str, Named]

_WITH_SCHEME = re.compile(r"([a-z][a-z0-9+.-]*)://(?:(.*)@)?([^?#]*)(?:\?([^#]*))?", re.I | re.S)
_FOR_PROFILE = re.compile(r"([\w -]+)=(.*)", re.S)


class Source(str):
    """A server's address or an extract's path, which is safe to print and to store.

    What may be secret in an address is kept beside the text.
    """

    __slots__ = ("login", "query", "rate", "router")
    login: str | None
    query: str
    router: str
    rate: float | None
    """Requests a second, if the user has set it."""

    def __new__(cls, text: str, login: str | None = None, query: str = "") -> "Source":
        source = super().__new__(cls, text)
        source.login, source.query, source.router, source.rate = login, query, USUAL_ROUTER, None
        return source

    def asked(self, router: str | None, rate: float | None = None) -> "Source":
        """A copy, for this router at this rate."""
        source = Source(self, self.login, self.query)
        source.router, source.rate = router or USUAL_ROUTER, rate
        return source

    @property
    def is_server(self) -> bool:
        return self.startswith(("http://", "https://"))


Sources = dict[str, Source]
"""By profile. That of `ANY_PROFILE` serves all others."""


def sources_of(given: Given) -> Sources:
    if isinstance(given, Mapping):
        return {str(profile): source_of(named) for profile, named in given.items()}
    sources: Sources = {}
    for named in given if isinstance(given, list | tuple) else [given]:
        match = isinstance(named, str) and not os.path.exists(named) and _FOR_PROFILE.match(named)
        profile, place = (match[1], match[2]) if match else (ANY_PROFILE, named)
        if profile in sources:
            raise InputError("--roads is given twice; name each one's profile, as in car=URL")
        sources[profile] = source_of(place)
    return sources


def source_of(named: object) -> Source:
    if isinstance(named, Source):
        return named
    if not isinstance(named, str | os.PathLike):
        raise InputError(f"roads are a URL or a path, not a {type(named).__name__}")
    text = os.fspath(named)
    if os.path.isfile(text):
        return Source(os.path.abspath(text))
    if not (match := _WITH_SCHEME.match(text.strip())):
        raise InputError(
            f"--roads {without_secrets(text)} is neither a file nor a server's address, which"
            " begins with http:// or https://"
        )
    scheme, login, place, query = match.groups()
    address = f"{scheme.lower()}://{place.rstrip('/')}"
    if "?" in (login or "") and "=" in login:  # Then the @ may as well be part of a key.
        raise InputError("--roads has an address that is unclear; write ? as %3F, or @ as %40")
    if not _is_address(address):
        raise InputError("--roads has an address that is not like http://HOST:PORT")
    return Source(address, login and unquote(login), query or "")


def source_for(sources: Sources, profile: str) -> Source | None:
    return sources.get(profile) or sources.get(ANY_PROFILE)


def usual_profile(sources: Sources) -> str:
    """That of vehicles that name none."""
    return (next(iter(sources)) if len(sources) == 1 else None) or USUAL_PROFILE


def without_secrets(text: str) -> str:
    """Of text that may hold an address, even a malformed one."""
    return re.sub(r"\?\S*", "", re.sub(r"(?s)(^(?!.*:/)|:/+).*@", r"\1", text))


def _is_address(address: str) -> bool:
    try:
        parts = urlsplit(address)
        usable = parts.hostname and parts.port != 0 and not re.search(r"\s", address)
    except ValueError:
        return False
    return bool(usable) and parts.scheme in ("http", "https")
