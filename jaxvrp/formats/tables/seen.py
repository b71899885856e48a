"""The tables that are read while somebody watches, so that `inspect` can show them."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from jaxvrp.formats.tables.table import Table

Seen = list[tuple[str, Table]]
"""With what each holds. One without that is made of others, whose columns it may use."""
_WATCHED: ContextVar[Seen | None] = ContextVar("watched", default=None)


@contextmanager
def watching() -> Iterator[Seen]:
    seen: Seen = []
    token = _WATCHED.set(seen)
    try:
        yield seen
    finally:
        _WATCHED.reset(token)


def show(holds: str, table: Table) -> Table:
    """Before its columns are chosen, so that it is seen even if that fails."""
    if (seen := _WATCHED.get()) is not None:
        seen.append((holds, table))
    return table
