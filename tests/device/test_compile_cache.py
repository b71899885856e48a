import os
import subprocess
import sys
import zlib

import pytest

from jaxvrp.device.hardware.compile_cache import remove_damaged

pytestmark = pytest.mark.quick

COMPILE_AND_COUNT_HITS = """
import jax
from jaxvrp.device.hardware.discovery import find_devices

events = []
jax.monitoring.register_event_listener(lambda event, **_: events.append(event))
find_devices("cpu")
jax.jit(lambda x: 2 * x)(1.0)
print(events.count("/jax/compilation_cache/cache_hits"))
"""


def test_a_truncated_entry_is_compiled_once_more_and_then_serves_again(tmp_path):
    def hits():
        words = [sys.executable, "-W", "error::UserWarning", "-c", COMPILE_AND_COUNT_HITS]
        return int(subprocess.check_output(words, env=os.environ | {"JAXVRP_CACHE": str(tmp_path)}))

    assert (hits(), hits()) == (0, 1)
    (entry,) = tmp_path.glob("*-cache")
    os.truncate(entry, entry.stat().st_size // 2)
    assert (hits(), hits()) == (0, 1)


def test_only_damaged_entries_are_removed(write, tmp_path):
    whole = zlib.compress(bytes(range(256)))
    contents = {"whole": whole, "empty": b"", "short": whole[:-1], "zeroed": bytes(len(whole))}
    entries = [write(content, f"{name}-{'0' * 64}-cache") for name, content in contents.items()]
    unrelated = write("no entry", "my-cache")
    write(b"\xff\n\x00", "checked.txt")
    remove_damaged(tmp_path)
    assert [path.exists() for path in (*entries, unrelated)] == [True, False, False, False, True]
