"""How long ago this process was launched, which is when its user began to wait."""

import os
import time
from contextlib import suppress
from pathlib import Path

from jaxvrp.problem.validation import positive

_START_TICKS = 19
"""Among the fields of /proc/self/stat that follow the program's name."""
_AT_ONCE = 1e-3


def age() -> float:
    """In seconds. Where the system does not tell, its time on the processor comes close."""
    with suppress(OSError, AttributeError, ValueError, IndexError):
        fields = Path("/proc/self/stat").read_text().rpartition(")")[2].split()
        launch = int(fields[_START_TICKS]) / os.sysconf("SC_CLK_TCK")
        if launch:
            return max(time.clock_gettime(time.CLOCK_BOOTTIME) - launch, 0)
    return time.process_time()


def remaining(seconds: float | None) -> float | None:
    """Of a deadline that counts from the launch. One that has passed still gets a first plan."""
    return None if seconds is None else max(positive("the deadline", seconds) - age(), _AT_ONCE)
