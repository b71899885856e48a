"""The roads of one profile from one source, which is opened only if the cache does not answer."""

import hashlib
from functools import cached_property
from pathlib import Path

from jaxvrp.errors import RoadsError
from jaxvrp.roads import cache
from jaxvrp.roads.engine import Engine, Points
from jaxvrp.roads.preparing import prepared, shipped_profile
from jaxvrp.roads.sources import Source


class Network:
    def __init__(self, source: Source, profile: str) -> None:
        self.source = source
        self.profile = profile if source.is_server else shipped_profile(profile)
        self.name = str(source) if source.is_server else Path(source).name

    def entry(self, kind: str, points: Points) -> str:
        """The name in the cache of something about these points."""
        return f"{kind}-{cache.key(self._identity, self.profile, points.tobytes())}"

    @cached_property
    def engine(self) -> Engine:
        if self.source.is_server:
            from jaxvrp.roads.server import Server  # noqa: PLC0415 - loads the HTTP client

            return Server(self.source, self.profile)
        graph = prepared(Path(self.source), self._identity, self.profile)
        from jaxvrp.roads.extract import Extract  # noqa: PLC0415 - needs the extra

        return Extract(self.name, graph)

    @cached_property
    def _identity(self) -> str:
        if self.source.is_server:
            return str(self.source)
        try:
            with open(self.source, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise RoadsError(f"{self.source} cannot be read: {error.strerror}") from None


def remember(source: Source) -> None:
    """Note that the user has named it on this machine."""
    cache.write(f"named-{cache.key(str(source))}")


def recalled(stored: str) -> Source:
    """A folder may come from anyone, so its word alone sends nothing anywhere."""
    if isinstance(stored, Source):
        return stored
    if cache.read(f"named-{cache.key(stored)}") is None:
        raise RoadsError(f"{stored} is used only once you name it here, with --roads")
    return Source(stored)
