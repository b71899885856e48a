"""geopy writes the requests and reads the answers. They travel as a router's do.

That gives them its pacing, its further tries and its messages, none of which quotes a key.
"""

import json
from http import HTTPStatus
from typing import Any

from geopy import geocoders
from geopy.adapters import BaseSyncAdapter
from geopy.exc import GeopyError

from jaxvrp.errors import InputError, RoadsError
from jaxvrp.geocoding.services import Candidate, Service
from jaxvrp.roads.server import Server
from jaxvrp.roads.sources import Source

_LONGEST_ADDRESS = 500
"""Anything longer is some other text, which is not for a server's eyes."""


class Client:
    def __init__(self, service: Service, source: Source, rate: float | None) -> None:
        self._service, self._server = service, _Server(source.asked(None, rate), service.title)
        self.interval = self._server.interval
        scheme, _, domain = source.partition("://")
        self._geopy = getattr(geocoders, service.title)(
            domain=domain,
            scheme=scheme,
            user_agent="jaxvrp",
            adapter_factory=lambda **_: _Adapter(self._server, service),
        )

    def candidates(self, address: str) -> list[Candidate]:
        if len(address) > _LONGEST_ADDRESS:
            return []
        try:
            found = self._geopy.geocode(address, exactly_one=False, **self._service.settings)
            places = [self._service.read(location) for location in found or ()]
            if all(abs(each.latitude) <= 90 and abs(each.longitude) <= 180 for each in places):
                return places
        except RoadsError as error:
            raise InputError(str(error)) from None
        except (GeopyError, AttributeError, LookupError, TypeError, ValueError):
            pass
        raise InputError(self._server.of_another_kind("its answer has another form"))


class _Adapter(BaseSyncAdapter):
    def __init__(self, server: Server, service: Service) -> None:
        self._server, self._service = server, service

    def get_json(self, url: str, **_: Any) -> Any:
        reply = self._server.ask(url)
        if not self._service.is_answer(reply):  # geopy would take {} for an address not found.
            raise TypeError
        return reply

    def get_text(self, url: str, **_: Any) -> str:
        return json.dumps(self.get_json(url))


class _Server(Server):
    noun = "geocoder"

    def refusal(self, status: int, reply: Any) -> RoadsError | None:
        if status == HTTPStatus.BAD_REQUEST and (cause := _complaint_in(reply)):
            return RoadsError(f"{self.title} refuses: {self.without_secrets(cause)[:300]}")
        return None

    def too_big(self, cause: str) -> RoadsError:
        return RoadsError(f"{self.title} takes no request of this length: {cause}")

    def foreign(self, status: int) -> RoadsError:
        return RoadsError(self.of_another_kind(f"it answers HTTP {status} without its JSON"))

    def of_another_kind(self, sign: str) -> str:
        return (
            f"{self.title} is not {self.product}: {sign}. Check the address's path, and the kind"
            " of server that --geocoder names"
        )


def _complaint_in(reply: Any) -> str:
    """As Nominatim and Pelias put it, and Photon, whose message has no router's code beside it."""
    match reply:
        case {"error": {"message": str(cause)}} | {"geocoding": {"errors": [str(cause), *_]}}:
            return cause
        case {"message": str(cause)} if "code" not in reply:
            return cause
    return ""
