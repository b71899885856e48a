"""OSRM's HTTP API."""

import json
import os
import re
import time
from base64 import b64encode
from http import HTTPStatus

import urllib3
from urllib3 import exceptions

from jaxvrp.errors import InputError, RoadsError
from jaxvrp.roads.engine import TOO_BIG, Engine, Points, RefusalError, Reply
from jaxvrp.roads.sources import Source
from jaxvrp.version import __version__

PAUSES = 0.25, 0.5, 1.0
"""Seconds before each further try."""
_TIMEOUT_VARIABLE, _USUAL_TIMEOUT = "JAXVRP_ROADS_TIMEOUT", 30.0
_MOST_CONNECTING_SECONDS = 5.0
_LONGEST_PAUSE = 30.0
_BUSY = 429, 500, 502, 503, 504
_TOO_LONG = 413, 414, 431
_SAFE_URL_LENGTH = 8_000
"""Beyond it, proxies and OSRM itself may hang up, or refuse in any words."""
_LARGEST_REPLY = 2**27
_SERVICE = re.compile(r"/(?:table|route)/v1(?:/([^/]+))?(?:/.*)?$")
"""An address may be copied from a request. Some servers need its name for the profile."""


class _PassingError(Exception):
    """A fault that another try may not meet."""

    def __init__(self, cause: str, *, connected: bool = True, wait: float = 0.0) -> None:
        super().__init__(cause)
        self.connected, self.wait = connected, wait


class _SlowError(_PassingError):
    pass


class Server(Engine):
    def __init__(self, source: Source, profile: str) -> None:
        self.title, self._query, self._timeout = f"the server {source}", source.query, _timeout()
        service = _SERVICE.search(source)
        self._base = source[: service.start()] if service else str(source)
        self._profile = (service and service[1]) or re.sub("[^A-Za-z0-9]", "", profile) or "driving"
        headers = {"User-Agent": f"jaxvrp/{__version__}"}
        if not re.match(r"https?://(localhost|127\.|\[::1\])", source):
            headers["Accept-Encoding"] = "gzip"  # On one machine it costs more than it saves.
        if source.login:
            login = source.login if ":" in source.login else f"{source.login}:"
            headers["Authorization"] = f"Basic {b64encode(login.encode()).decode()}"
        connecting = min(self._timeout, _MOST_CONNECTING_SECONDS)
        timeout = urllib3.Timeout(connect=connecting, read=self._timeout)
        # Without its own retries it follows no redirect, so only the named server is asked.
        self._pool = urllib3.PoolManager(headers=headers, timeout=timeout, retries=False)

    def table(self, points: Points, origins: int | None) -> Reply:
        options = "annotations=duration,distance"
        if origins is not None:
            ends = (
                ";".join(map(str, range(*span))) for span in ((origins,), (origins, len(points)))
            )
            options += "&sources={}&destinations={}".format(*ends)
        return self._ask("table", points, options)

    def route(self, points: Points) -> Reply:
        options = "overview=full&annotations=distance&continue_straight=false"
        return self._ask("route", points, options)

    def _ask(self, service: str, points: Points, options: str) -> Reply:
        places = ";".join(f"{east:.6f},{north:.6f}" for east, north in points.tolist())
        query = "&".join(filter(None, (options, "generate_hints=false", self._query)))
        url = f"{self._base}/{service}/v1/{self._profile}/{places}?{query}"
        pauses = list(PAUSES)
        while True:
            try:
                return self._understood(*self._get(url), len(url) > _SAFE_URL_LENGTH)
            except _PassingError as fault:
                if fault.connected and not fault.wait and len(url) > _SAFE_URL_LENGTH:
                    raise RefusalError(self.title, TOO_BIG, str(fault)) from None
                if not pauses:
                    raise RoadsError(f"{self.title} {fault}") from None
                time.sleep(max(pauses.pop(0), fault.wait))
                if isinstance(fault, _SlowError):  # Each try takes long, so one more must do.
                    pauses.clear()

    def _get(self, url: str) -> tuple[int, bytes]:
        """The client's own messages stay out of ours, since they may quote the URL."""
        deadline, body = time.monotonic() + self._timeout, bytearray()
        slow = _SlowError(
            f"gave no answer within {self._timeout:g} seconds. To wait longer, set"
            f" {_TIMEOUT_VARIABLE}"
        )
        try:
            with self._pool.request("GET", url, preload_content=False) as response:
                while chunk := response.read1(2**20):
                    body += chunk
                    if time.monotonic() > deadline:
                        raise slow
                    if len(body) > _LARGEST_REPLY:
                        raise RoadsError(f"{self.title} is not OSRM: its answer has no end")
        except exceptions.NameResolutionError:
            raise _PassingError("is not found; check its name", connected=False) from None
        except exceptions.ConnectTimeoutError:
            cause = "cannot be reached; check its address, and that it is running"
            raise _PassingError(cause, connected=False) from None
        except exceptions.TimeoutError:
            raise slow from None
        except exceptions.SSLError:
            raise RoadsError(
                f"{self.title} gives no secure connection: its certificate is not trusted, or it"
                " speaks plain http://"
            ) from None
        except exceptions.LocationValueError:
            raise RoadsError(f"{self.title} has no usable address") from None
        except (exceptions.HTTPError, OSError):
            raise _PassingError("hangs up, or does not speak HTTP") from None
        if response.status in _BUSY:
            asked = response.headers.get("Retry-After", "")
            wait = float(asked) if asked.isdecimal() else PAUSES[0] * (response.status == 429)
            cause = f"is busy or failing: it answers {_status(response.status)}"
            raise _PassingError(cause, wait=min(wait, _LONGEST_PAUSE))
        return response.status, bytes(body)

    def _understood(self, status: int, body: bytes, long: bool) -> Reply:
        if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
            raise RoadsError(
                f"{self.title} does not let us in: it answers {_status(status)}. A login goes in"
                " the address, as in https://NAME:PASSWORD@HOST"
            )
        try:
            reply = json.loads(body)
        except (ValueError, RecursionError):
            reply = None
        code = reply.get("code") if isinstance(reply, dict) else None
        if code == "Ok":
            return reply
        if isinstance(code, str):
            # The message about a malformed request quotes it, perhaps with a key.
            quotes = code in ("InvalidUrl", "InvalidQuery")
            cause = "check the address's path; OSRM must be 5.18 or later"
            raise RefusalError(self.title, code, cause if quotes else str(reply.get("message", "")))
        if status in _TOO_LONG or (long and status >= HTTPStatus.BAD_REQUEST):
            raise RefusalError(self.title, TOO_BIG, _status(status))
        if HTTPStatus.MULTIPLE_CHOICES <= status < HTTPStatus.BAD_REQUEST:
            raise RoadsError(f"{self.title} redirects; give the final address, perhaps https://")
        raise RoadsError(f"{self.title} is not OSRM: it answers {_status(status)} without its JSON")


def _status(status: int) -> str:
    return f"HTTP {status}"


def _timeout() -> float:
    text = os.environ.get(_TIMEOUT_VARIABLE) or str(_USUAL_TIMEOUT)
    if not re.fullmatch(r"[0-9]{1,6}(\.[0-9]+)?", text) or not float(text):
        raise InputError(f"{_TIMEOUT_VARIABLE} must be a number of seconds, not {text!r}")
    return float(text)
