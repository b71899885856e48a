"""`jaxvrp`, with a search that needs no compiler: one that lasts until it is told to end."""

import os
import sys
import time

from jaxvrp.cli.app import main
from jaxvrp.web import solving

LONGEST = 120
solve_vroom = solving.solve_vroom


def stand_in(problem, **given):
    if problem.get("test") == "fail":
        raise MemoryError("too much")
    if problem.get("test") == "hold":
        end = time.monotonic() + min(LONGEST, given["deadline"])
        while time.monotonic() < end and not os.path.exists(problem.get("until", "")):
            if given["stop"].wait(0.01):
                break
    result = solve_vroom(problem, **given)
    if problem.get("test"):
        result["given"] = {key: given[key] for key in ("time_limit", "exploration", "deadline")}
        result["given"]["stopped"] = given["stop"].is_set()
    return result


if __name__ == "__main__":
    solving.solve_vroom = stand_in
    main(sys.argv[1:])
