"""One run at a time writes to a folder. Readers take no lock."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from jaxvrp.errors import InputError
from jaxvrp.formats.draft import note
from jaxvrp.formats.files import writing_to

LOCK = ".jaxvrp.lock"
_FOR_ALL = 0o666
"""The empty file stays, and the next run into a shared folder may be a colleague's."""
_NO_LOCKS = errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP
"""What some network drives answer."""


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Makes the folder. The lock is the operating system's, so it ends with a killed process."""
    import filelock  # noqa: PLC0415 - slow to import, and readers do without

    # Its stand-in where there are no locks is a mere file, which a killed run would leave.
    lock = filelock.FileLock(folder / LOCK, mode=_FOR_ALL, blocking=False, fallback_to_soft=False)
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except filelock.Timeout:
            raise InputError(
                f"{folder} is in use by another run; wait for it to end, or choose another --out"
            ) from None
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
            note(f"{folder} is on a drive without locks, so start no other run into it meanwhile")
    try:
        yield
    finally:
        lock.release()
