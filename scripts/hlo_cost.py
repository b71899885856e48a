"""Count kernel launches and waits for the host in the text of a compiled module."""

import re
from dataclasses import dataclass, field

_COMPUTATION = re.compile(r"^(ENTRY )?(%\S+) \(.*?\{\n(.*?)^\}", re.DOTALL | re.MULTILINE)
_OPERATION = re.compile(r"^\s*(?:ROOT )?%\S+ = (?:\(.*?\)|\S+) ([a-z-]+)\(")
_FREE = frozenset(
    {"parameter", "constant", "tuple", "get-tuple-element", "bitcast", "after-all", "async-done"}
)


@dataclass
class Cost:
    """Of one pass through a computation, with fixed loops multiplied out. Copies count too."""

    launches: int = 0
    waits: int = 0
    """Branches and data-dependent loops: each reads a value back before it can go on."""
    open_loops: list["Cost"] = field(default_factory=list)
    """One trip of each loop whose length depends on data. Their launches are not in the total."""

    def add(self, other: "Cost", times: int = 1) -> None:
        self.launches += times * other.launches
        self.waits += times * other.waits
        self.open_loops += other.open_loops


def module_cost(text: str) -> Cost:
    found = _COMPUTATION.findall(text)
    bodies = {name: body for _, name, body in found}
    return _cost(next(name for entry, name, _ in found if entry), bodies)


def _cost(name: str, bodies: dict[str, str]) -> Cost:
    total = Cost()
    for line in bodies[name].splitlines():
        match = _OPERATION.match(line)
        operation = match[1] if match else "constant"
        if operation == "while":
            trip = _cost(re.findall(r"body=(%[\w.-]+)", line)[0], bodies)
            if count := re.search(r'"known_trip_count":\{"n":"(\d+)"', line):
                total.add(trip, int(count[1]))
            else:
                total.waits += 1
                total.open_loops.append(trip)
        elif operation in ("conditional", "call", "async-start"):
            callees = re.findall(r"%[\w.-]+", line.partition(f" {operation}(")[2])
            costs = [_cost(callee, bodies) for callee in callees if callee in bodies]
            total.add(max(costs, key=lambda cost: cost.launches))
            total.waits += operation == "conditional"
        elif operation not in _FREE:
            total.launches += 1
    return total
