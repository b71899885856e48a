"""Keep other sites in the same browser, and whoever lacks its address, from the page."""

import json
import os
import re
import secrets
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path

from starlette.requests import Request

from jaxvrp.formats.files import writing_to
from jaxvrp.web.planning.calls import PageError

SECRET_FILE, _FORMAT = ".secret.json", 1
_PRIVATE = 0o600
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline';"
    " img-src 'self' data: blob: http: https:; connect-src 'self'; frame-src 'self';"
    " base-uri 'none'; form-action 'none'; frame-ancestors 'self'"
)
"""Images may come from any server, since the user chooses that of the street map."""
HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-DNS-Prefetch-Control": "off",
    # Tile servers require a referrer, and must not get the path.
    "Referrer-Policy": "strict-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """The secret is in the path. A cookie would also go to every other port of this machine."""

    def __init__(self, secret: str, url: str) -> None:
        self._secret, self.address = secret, f"{url}/{secret}/"
        port = f":{url.rpartition(':')[2]}"
        self._hosts = {name + port * (port != ":80") for name in ("127.0.0.1", "localhost")}

    def admit(self, request: Request) -> str:
        """The rest of the path, from its slash on."""
        host = request.headers.get("host", "").lower()
        if host not in self._hosts:  # A site can point its own name at this machine.
            raise PageError("The page answers only at 127.0.0.1.", HTTPStatus.FORBIDDEN)
        origin, site = request.headers.get("origin"), request.headers.get("sec-fetch-site")
        given, slash, rest = request.scope["path"].removeprefix("/").partition("/")
        foreign = origin not in (None, f"http://{host}")
        # A link from elsewhere may open the page, as one in a notebook's terminal does.
        if foreign or (rest and site not in (None, "none", "same-origin")):
            raise PageError("Other sites may not use the page.", HTTPStatus.FORBIDDEN)
        if not secrets.compare_digest(given.encode(errors="replace"), self._secret.encode()):
            message = "Open the whole address that `jaxvrp app` has printed."
            raise PageError(message, HTTPStatus.FORBIDDEN)
        return slash + rest


def secret_of(folder: Path) -> str:
    """It lasts, so that an open page carries on once the server is started again."""
    path = folder / SECRET_FILE
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(path.read_bytes())
        private = os.name != "posix" or not path.stat().st_mode & 0o077
        if private and stored["format"] == _FORMAT and re.fullmatch(r"\w{32}", stored["secret"]):
            return stored["secret"]
    secret = secrets.token_hex(16)
    with writing_to(path):
        path.unlink(missing_ok=True)
        with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, _PRIVATE), "w") as file:
            json.dump({"format": _FORMAT, "secret": secret}, file)
    return secret
