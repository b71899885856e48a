"""Requests to a server: paced, tried again, and with one message for each way to fail."""

import json
import os
import re
import time
from abc import ABC, abstractmethod
from base64 import b64encode
from http import HTTPStatus
from typing import Any, NamedTuple
from urllib.parse import unquote

import urllib3
from urllib3 import exceptions

from jaxvrp.errors import InputError, RoadsError
from jaxvrp.roads.engine import Reply
from jaxvrp.roads.pacing import USUAL_RATE, Pace, is_loopback, retry_after
from jaxvrp.roads.progress import report
from jaxvrp.roads.sources import Source
from jaxvrp.version import __version__

PAUSES = 0.25, 0.5, 1.0
"""Seconds before each further try."""
_WHEN_LIMITED = 40
"""So many times longer after a 429 that names no time. Limits are mostly by the minute."""
_TIMEOUT_VARIABLE, _USUAL_TIMEOUT = "JAXVRP_ROADS_TIMEOUT", 30.0
_MOST_CONNECTING_SECONDS = 5.0
_LONGEST_PAUSE, _NOTICEABLE_PAUSE = 300.0, 2.0
_BUSY = 429, 500, 502, 503, 504
_TOO_LONG = 413, 414, 431
_SAFE_URL_LENGTH = 8_000
"""Beyond it, proxies and OSRM itself may hang up, or refuse in any words."""
_LARGEST_REPLY = 2**27
_SHORTEST_SECRET = 4
"""Hiding less would garble a message."""


class _PassingError(Exception):
    """A fault that another try may not meet."""

    def __init__(self, cause: str, *, connected: bool = True) -> None:
        super().__init__(cause)
        self.connected = connected


class _SlowError(_PassingError):
    pass


class _LimitedError(_PassingError):
    def __init__(self, cause: str, wait: float | None) -> None:
        super().__init__(cause)
        self.wait = wait


class _Response(NamedTuple):
    status: int
    body: bytes
    retry_after: float | None


class Server(ABC):
    """A subclass knows how its product says no.

    `query` takes the place of the source's, and `key` is sent as the authorisation.
    """

    noun = "server"

    def __init__(
        self,
        source: Source,
        product: str,
        usual_rate: float = USUAL_RATE,
        query: str | None = None,
        key: str | None = None,
    ) -> None:
        self.title, self.source, self.product = f"the {self.noun} {source}", source, product
        self._query = source.query if query is None else query
        self._timeout, self._pace = _timeout(), Pace(source, source.rate, usual_rate)
        self.interval = self._pace.interval
        self._headers = {"User-Agent": f"jaxvrp/{__version__}"}
        if not is_loopback(source):
            self._headers["Accept-Encoding"] = "gzip"  # On one machine it costs more than it saves.
        if source.login:
            login = source.login if ":" in source.login else f"{source.login}:"
            self._headers["Authorization"] = f"Basic {b64encode(login.encode()).decode()}"
        elif key:
            if not (key.isascii() and key.isprintable()):
                raise InputError(f"the key for {source} has a character that no key has")
            self._headers["Authorization"] = key
        connecting = min(self._timeout, _MOST_CONNECTING_SECONDS)
        timeout = urllib3.Timeout(connect=connecting, read=self._timeout)
        # Without its own retries it follows no redirect, so only the named server is asked.
        self._pool = urllib3.PoolManager(timeout=timeout, retries=False)

    @abstractmethod
    def refusal(self, status: int, reply: Any) -> RoadsError | None:
        """If the `reply`, which is JSON or None, turns the request down in the product's words."""

    @abstractmethod
    def too_big(self, cause: str) -> RoadsError:
        """For a request that was not taken because of its length."""

    @abstractmethod
    def foreign(self, status: int) -> RoadsError:
        """For an answer without the product's JSON."""

    def ask(self, url: str, request: Any = None) -> Reply:
        """A `request` is posted as JSON. The address's query is added here."""
        if self._query:
            url += f"{'&' if '?' in url else '?'}{self._query}"
        body = None if request is None else json.dumps(request, separators=(",", ":")).encode()
        pauses, long = list(PAUSES), len(url) > _SAFE_URL_LENGTH
        while True:
            self._pace.wait()
            try:
                return self._understood(self._send(url, body), long)
            except _PassingError as fault:
                if long and fault.connected and not isinstance(fault, _LimitedError):
                    raise self.too_big(str(fault)) from None
                if not pauses:
                    raise RoadsError(f"{self.title} {fault}") from None
                self._pause(pauses.pop(0), fault)
                if isinstance(fault, _SlowError):  # Each try takes long, so one more must do.
                    pauses.clear()

    def _pause(self, seconds: float, fault: _PassingError) -> None:
        if isinstance(fault, _LimitedError):
            seconds = seconds * _WHEN_LIMITED if fault.wait is None else max(seconds, fault.wait)
        if seconds > _LONGEST_PAUSE:
            raise RoadsError(
                f"{self.title} asks to be left alone for {seconds / 60:,.0f} min; try again then"
            ) from None
        if seconds >= _NOTICEABLE_PAUSE:
            report(f"  {self.title} is busy; waiting {seconds:.0f} s")
        time.sleep(seconds)

    def _send(self, url: str, request: bytes | None) -> _Response:
        """The client's own messages stay out of ours, since they may quote the URL."""
        deadline, body = time.monotonic() + self._timeout, bytearray()
        slow = _SlowError(
            f"gave no answer within {self._timeout:g} seconds. To wait longer, set"
            f" {_TIMEOUT_VARIABLE}"
        )
        method, headers = "GET", self._headers
        if request is not None:
            method, headers = "POST", headers | {"Content-Type": "application/json"}
        try:
            with self._pool.request(
                method, url, body=request, headers=headers, preload_content=False
            ) as response:
                while chunk := response.read1(2**20):
                    body += chunk
                    if time.monotonic() > deadline:
                        raise slow
                    if len(body) > _LARGEST_REPLY:
                        cause = f"is not {self.product}: its answer has no end"
                        raise RoadsError(f"{self.title} {cause}")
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
        asked = response.headers.get("Retry-After")
        return _Response(response.status, bytes(body), retry_after(asked) if asked else None)

    def _understood(self, response: _Response, long: bool) -> Reply:
        status, answers = response.status, f"it answers HTTP {response.status}"
        try:
            reply = json.loads(response.body)
        except (ValueError, RecursionError):
            reply = None
        refusal = self.refusal(status, reply)
        if status == HTTPStatus.OK and reply is not None and not refusal:
            return reply
        if status == HTTPStatus.TOO_MANY_REQUESTS:
            cause = f"takes no more requests for now: {answers}. Give a lower --request-rate"
            raise _LimitedError(cause, response.retry_after)
        if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
            raise RoadsError(f"{self.title} does not let us in: {answers}. {self._way_in(reply)}")
        # Valhalla and openrouteservice refuse with a 500 too, and would do so again.
        if status in _BUSY and not (refusal and status == HTTPStatus.INTERNAL_SERVER_ERROR):
            cause = f"is busy or failing: {answers}"
            if response.retry_after is not None:
                raise _LimitedError(cause, response.retry_after)
            raise _PassingError(cause)
        if refusal:
            raise refusal
        if status in _TOO_LONG or (long and status >= HTTPStatus.BAD_REQUEST):
            raise self.too_big(f"HTTP {status}")
        if HTTPStatus.MULTIPLE_CHOICES <= status < HTTPStatus.BAD_REQUEST:
            raise RoadsError(f"{self.title} redirects; give the final address, perhaps https://")
        raise self.foreign(status)

    def _way_in(self, reply: Any) -> str:
        if isinstance(reply, dict) and "quota" in str(reply.get("error")).casefold():
            return "The key's quota is used up; try again tomorrow"
        if self.source.login or self.source.query:
            return "Check the login or the key in its address"
        return (
            "A key goes in the address, as in https://HOST?api_key=KEY, and a login as in"
            " https://NAME:PASSWORD@HOST"
        )

    def without_secrets(self, text: str) -> str:
        """A server may quote what it was sent."""
        values = [part.partition("=")[2] or part for part in self.source.query.split("&")]
        authorisation = self._headers.get("Authorization", "").removeprefix("Basic ")
        secrets = {*values, *map(unquote, values), *(self.source.login or "").split(":", 1)}
        for secret in sorted({*secrets, authorisation}, key=len, reverse=True):
            if len(secret) >= _SHORTEST_SECRET:
                text = text.replace(secret, "...")
        return "".join(each if each.isprintable() else " " for each in text[:10_000])


def _timeout() -> float:
    text = os.environ.get(_TIMEOUT_VARIABLE) or str(_USUAL_TIMEOUT)
    if not re.fullmatch(r"[0-9]{1,6}(\.[0-9]+)?", text) or not float(text):
        raise InputError(f"{_TIMEOUT_VARIABLE} must be a number of seconds, not {text!r}")
    return float(text)
