"""Each answer is kept as it arrives, so that an interrupted run loses none."""

import hashlib
import json
import sqlite3
import time
import warnings
from collections.abc import Sequence
from contextlib import suppress

from jaxvrp.errors import JaxvrpWarning
from jaxvrp.geocoding.services import Candidate
from jaxvrp.machine import cache_folder

FORMAT = 1
KEPT_SECONDS = 90 * 24 * 3600
"""Maps get better, and the disk should not keep former customers for ever."""
_DAMAGED = sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT


class Cache:
    """Of one server. If it does not work, it says so once and keeps nothing."""

    def __init__(self, server: str) -> None:
        self._server, self._path = server, cache_folder() / "addresses" / "answers.sqlite"
        self._database: sqlite3.Connection | None = None
        try:
            self._open()
        except (OSError, sqlite3.Error) as error:
            self._give_up(error)

    def read(self, address: str) -> list[Candidate] | None:
        rows = self._run("SELECT candidates FROM answers WHERE key = ?", self._key(address))
        with suppress(IndexError, TypeError, ValueError):
            return [Candidate(**fields) for fields in json.loads(rows[0][0])]
        return None

    def write(self, address: str, candidates: Sequence[Candidate]) -> None:
        text = json.dumps([each._asdict() for each in candidates])
        self._run("REPLACE INTO answers VALUES (?, ?, ?)", self._key(address), time.time(), text)

    def close(self) -> None:
        if self._database:
            self._database.close()
        self._database = None

    def _open(self) -> None:
        self._path.parent.mkdir(0o700, parents=True, exist_ok=True)  # It tells where customers are.
        self._database = database = sqlite3.connect(self._path, isolation_level=None)
        if (found := database.execute("PRAGMA user_version").fetchone()[0]) not in (0, FORMAT):
            raise sqlite3.DataError(f"it has format {found}, and this jaxvrp reads {FORMAT}")
        database.executescript(
            f"""PRAGMA synchronous = OFF;
            PRAGMA user_version = {FORMAT};
            CREATE TABLE IF NOT EXISTS answers (key TEXT PRIMARY KEY, asked REAL, candidates TEXT);
            """
        )
        database.execute("DELETE FROM answers WHERE asked < ?", [time.time() - KEPT_SECONDS])

    def _key(self, address: str) -> str:
        return hashlib.sha256(json.dumps([self._server, address]).encode()).hexdigest()[:32]

    def _run(self, statement: str, *values: object) -> list[tuple[str]]:
        try:
            return self._database.execute(statement, values).fetchall() if self._database else []
        except sqlite3.Error as error:
            self._give_up(error)
            return []

    def _give_up(self, error: Exception) -> None:
        self.close()
        if getattr(error, "sqlite_errorcode", None) in _DAMAGED:
            with suppress(OSError):  # The next run begins another.
                self._path.unlink()
        cause = getattr(error, "strerror", None) or error
        message = f"this run's addresses are not kept, since {self._path} cannot be used: {cause}"
        warnings.warn(message, JaxvrpWarning, stacklevel=2)
