"""Ask other people's servers no faster than they, or the user, allow."""

import ipaddress
import math
import threading
import time
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from numbers import Real
from urllib.parse import urlsplit

from jaxvrp.errors import InputError

USUAL_RATE = 1.0
"""Requests a second: what the public servers of OpenStreetMap's community ask for."""

_last_asked: dict[str, float] = {}
"""By host, so that all profiles, and all requests to `jaxvrp serve`, share one allowance."""
_lock = threading.Lock()


def is_loopback(url: str) -> bool:
    """By its spelling alone, so that nothing is looked up."""
    host = urlsplit(url).hostname or ""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.rstrip(".") == "localhost"
    return address.is_loopback or address.is_unspecified  # VROOM's users write 0.0.0.0.


def checked_rate(rate: object) -> float | None:
    if rate is not None and not (isinstance(rate, Real) and float(rate) > 0):
        raise InputError(f"--request-rate must be a number of requests a second, not {rate!r}")
    return None if rate is None else float(rate)


class Pace:
    """`rate` is the user's, and holds for any server. Without it, loopback is not paced."""

    def __init__(self, url: str, rate: float | None = None, usual: float = USUAL_RATE) -> None:
        self._host = urlsplit(url).hostname or ""
        self.interval = 1 / (checked_rate(rate) or (math.inf if is_loopback(url) else usual))
        """Seconds from the start of one request to that of the next."""

    def wait(self) -> None:
        """Before each request."""
        if not self.interval:
            return
        with _lock:
            now = time.monotonic()
            turn = max(now, _last_asked.get(self._host, -math.inf) + self.interval)
            _last_asked[self._host] = turn
        if turn > now:
            time.sleep(turn - now)


def retry_after(header: str | None) -> float | None:
    """The seconds that a Retry-After asks for, as a number or a date; None if it is neither."""
    text = (header or "").strip()
    if text.isascii() and text.replace(".", "", 1).isdecimal():
        return float(text)
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    moment = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return max((moment - datetime.now(UTC)).total_seconds(), 0.0)
