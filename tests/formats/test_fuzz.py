"""Damaged files give an InputError, or are read; nothing else may escape."""

import os
import random
import re

import pytest
import samples
from day_files import BACKHAULS, COLLECTIONS, DAY, DAY_FLEET, LI_LIM, LISTED, PAIRED, RELOADS
from support import DATA, four

from jaxvrp import InputError, check, load
from jaxvrp.formats.results.checkpoint import read_checkpoint, read_instance
from jaxvrp.formats.results.plans import read_plans
from jaxvrp.plans.diagnosis import require_servable

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "400"))
SPLINTERS = b'0 -1 1e999 -inf inf nan 1e-320 99999999999999999999 1,234 . , ; " : [ { }'.split()
SPLINTERS += b"null true 24:61 9999-99-99 1/2/3 2025-01-01 EOF DEPOT_SECTION depot 999 #".split()
SPLINTERS += [b"\xff", b"\x00", "²".encode(), "٣".encode()]
SPLINTERS += [b"", b" ", b"\n", b"\t"]
OSRM = '{"code": "Ok", "distances": [[0, 1, 2], [1, 0, null], [2, 2, 0]]}'
INSTANCES = [
    samples.SOLOMON,
    samples.CORDEAU,
    samples.VRPLIB,
    samples.explicit("LOWER_ROW", "7\n8 9"),
]
PLANS = [
    "Route #1: 1 2\nRoute #2: 3 4\nCost 1",
    '{"format": 1, "plans": [{"routes": [[1, 2], [3, 4]]}]}',
]


def damaged(content, chance):
    pieces = re.split(rb"([\s,;:]+)", content.encode() if isinstance(content, str) else content)
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(pieces) or 1)
        replacement = chance.choice([[chance.choice(SPLINTERS)], [], pieces[at : at + 9] * 2])
        pieces[at : at + chance.choice([0, 1, 1, 1, 9, 999])] = replacement
    return b"".join(pieces)


def read_stops(path, chance):
    depot = chance.choice([None, None, "1", "5,5"])
    require_servable(load(path, depot=depot, **chance.choice([{}, samples.OPTIONS])))


def read_fleet(path, chance):
    require_servable(load(path.with_name("day"), speed=30, fleet=path))


def read_matrix(path, chance):
    load(path.with_name("plane"), capacity=9, distances=path)


def read_plan(path, chance):
    for plan in read_plans(path, four()):
        check(four(), plan)


def read_stored(path, chance):
    chance.choice([read_checkpoint, read_instance])(path)


@pytest.mark.filterwarnings("ignore::jaxvrp.JaxvrpWarning")
@pytest.mark.parametrize(
    ("reader", "originals"),
    [
        (read_stops, INSTANCES),
        (read_stops, samples.SAME_TABLE),
        (read_stops, [BACKHAULS, LISTED, RELOADS, COLLECTIONS, PAIRED, LI_LIM]),
        (read_stops, [DAY]),
        (read_fleet, [DAY_FLEET]),
        (read_matrix, [*samples.SAME_MATRIX, OSRM]),
        (read_plan, PLANS),
        (read_stored, [path.read_bytes() for path in sorted(DATA.glob("format1/*.npz"))]),
    ],
    ids=["benchmarks", "tables", "pickups", "day", "fleet", "matrices", "plans", "checkpoints"],
)
def test_only_input_errors_escape(write, reader, originals):
    write(samples.PLANE, "plane")
    write(DAY, "day")
    refused = 0
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        content = damaged(chance.choice(originals), chance)
        try:
            reader(write(content), chance)
        except InputError:
            refused += 1
        except Exception as error:
            error.add_note(f"seed {seed}: {content[:600]!r}")
            raise
    assert 0 < refused < ROUNDS
