"""A server that the user names, which is asked once for each distinct address."""

import re
import unicodedata
import warnings
from collections.abc import Sequence
from contextlib import closing
from functools import cached_property
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from jaxvrp.errors import InputError, JaxvrpWarning
from jaxvrp.geocoding.cache import Cache
from jaxvrp.geocoding.grading import Match, best_matches
from jaxvrp.geocoding.services import SERVICES, Candidate
from jaxvrp.roads.pacing import USUAL_RATE, checked_rate
from jaxvrp.roads.progress import Task, report
from jaxvrp.roads.sources import Source, source_of

if TYPE_CHECKING:
    from jaxvrp.geocoding.client import Client

_DONATED = "nominatim.openstreetmap.org"
"""Never asked unless it is named. Its usage policy allows no exception to `USUAL_RATE`."""
_POLICY = (
    f"{_DONATED} is for small jobs now and then, at one request a second at most, and takes no"
    " confidential data. For daily use, run a server of your own:"
    " https://operations.osmfoundation.org/policies/nominatim/"
)
_SECRET = re.compile("[^=]*(key|token|secret|pass|auth|signature|mail)[^=]*=.*", re.I)


class Geocoder:
    def __init__(self, given: str, rate: float | None = None, refresh: bool = False) -> None:
        """`given` is like nominatim=URL. With `refresh`, the cache is written but not read."""
        kind, self._source = _parsed(given)
        self._service, self._refresh, self.rate = SERVICES[kind], refresh, checked_rate(rate)
        self._is_donated = (urlsplit(self._source).hostname or "").rstrip(".") == _DONATED
        if self._is_donated:
            self.rate = min(self.rate or USUAL_RATE, USUAL_RATE)
        # A country or a language in the query changes the answers, and a new key does not.
        query = sorted(each for each in self._source.query.split("&") if not _SECRET.match(each))
        self._identity = " ".join([kind, self._source, *filter(None, query)])
        self._answers: dict[str, list[Candidate]] = {}

    def find(self, addresses: Sequence[str]) -> dict[str, list[Match]]:
        """For each, the places that match it best: none, one, or several that are as good."""
        keys = {address: _key(address) for address in addresses}
        if new := {key: text for text, key in reversed(keys.items()) if key not in self._answers}:
            with closing(Cache(self._identity)) as cache:
                self._fetch(dict(reversed(new.items())), cache)
        return {text: best_matches(text, self._answers[key]) for text, key in keys.items()}

    def give_credit(self) -> None:
        if any(self._answers.values()):
            report(f"Positions of addresses: {self._service.credit}")

    def _fetch(self, addresses: dict[str, str], cache: Cache) -> None:
        for key in () if self._refresh else addresses:
            if (kept := cache.read(key)) is not None:
                self._answers[key] = kept
        if not (lacking := [key for key in addresses if key not in self._answers]):
            return
        client, cached = self._client, len(addresses) - len(lacking)
        task = Task(
            f"Asking {self._source} for {len(lacking):,} address{'es' * bool(lacking[1:])}"
            + f", beside {cached:,} from the cache" * bool(cached)
        )
        task.expect(len(lacking), client.interval)
        for done, key in enumerate(lacking, 1):
            self._answers[key] = client.candidates(addresses[key])
            cache.write(key, self._answers[key])
            task.say(f"{done:,} of {len(lacking):,}")

    @cached_property
    def _client(self) -> "Client":
        try:
            from jaxvrp.geocoding.client import Client  # noqa: PLC0415 - it needs the extra
        except ModuleNotFoundError as error:
            if not (error.name or "").startswith("geopy"):
                raise
            raise InputError(
                'looking up addresses needs geopy: in a checkout, pip install ".[geocode]"'
            ) from None
        if self._is_donated:
            warnings.warn(_POLICY, JaxvrpWarning, stacklevel=2)
        return Client(self._service, self._source, self.rate)


def _parsed(given: object) -> tuple[str, Source]:
    """No message repeats what was given, since a malformed address may hide a password anywhere."""
    kind, _, url = given.partition("=") if isinstance(given, str) else ("", "", "")
    if (kind := kind.strip().lower()) not in SERVICES or not url:
        raise InputError(
            "--geocoder takes a kind of server and its address: nominatim=URL, photon=URL or"
            " pelias=URL. No server is built in"
        )
    try:
        source = source_of(url)
    except InputError:
        source = Source("")
    if not source.is_server:
        raise InputError(
            f"--geocoder {kind}= needs an address like http://HOST:PORT. In a password or a key,"
            " write ? as %3F and @ as %40"
        )
    host, path = re.match("(.*?//[^/]*)(.*)", source).groups()  # type: ignore[union-attr]
    base = host + re.sub(f"({SERVICES[kind].path})$", "", path)
    return kind, Source(base, source.login, source.query)


def _key(address: str) -> str:
    """Case, commas and spaces make no other address."""
    return " ".join(unicodedata.normalize("NFKC", address).casefold().replace(",", " ").split())
