"""The socket that the server listens on."""

import errno
import ipaddress
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager

from jaxvrp.errors import InputError


class Port:
    """Claimed at once, so that a fault shows before the programs are loaded; opened after that."""

    def __init__(self, host: str, number: int) -> None:
        self._named = f"port {number} of {host}"
        with self._explained():
            found = socket.getaddrinfo(host, number, type=socket.SOCK_STREAM)
            # Where a name has both kinds of address, clients are likelier to try IPv4.
            family, kind, _, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
            # Only if it is told the protocol does asyncio send without delay, which saves 40 ms.
            self.socket = socket.socket(family, kind, socket.IPPROTO_TCP)
            if os.name == "posix":  # Elsewhere this would share a port that is in use.
                self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            self.socket.bind(address)

    @property
    def url(self) -> str:
        host, number = self.socket.getsockname()[:2]
        return f"http://[{host}]:{number}" if ":" in host else f"http://{host}:{number}"

    @property
    def is_loopback(self) -> bool:
        return ipaddress.ip_address(self.socket.getsockname()[0]).is_loopback

    def open(self) -> None:
        with self._explained():
            self.socket.listen()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except UnicodeError:
            raise InputError(f"cannot listen on {self._named}: that is no host's name") from None
        except OSError as error:
            taken = error.errno == errno.EADDRINUSE
            cause = "it is taken; choose another with --port" if taken else error.strerror
            raise InputError(f"cannot listen on {self._named}: {cause}") from None
