"""What the releases offered stays on offer. More may be added."""

import json
from importlib import import_module

import interface
import pytest
from support import DATA

import jaxvrp

RELEASED = {
    f"{record.stem}: {name}": (name, described)
    for record in sorted((DATA / "released").glob("interface*.json"))
    for name, described in json.loads(record.read_text()).items()
}
UNRECORDED = "computes_distances", "has_matrices", "homeward", "outward", "tabulated", "terms"
"""The other attributes that an `Instance` had in 8d5a3c1."""


@pytest.fixture(scope="module")
def today():
    return interface.python_names() | interface.commands()


@pytest.mark.parametrize(("name", "then"), RELEASED.values(), ids=RELEASED)
def test_a_released_name_can_be_used_as_it_was(name, then, today):
    now = today[name]
    for part in then.keys() & {"attributes", "bases"}:
        assert set(then[part]) <= set(now[part])
    if "fields" in then:
        assert now["fields"][: len(then["fields"])] == then["fields"]
    if "parameters" in then:
        then, now = then["parameters"], now["parameters"]
        assert {key: _as_released(now.get(key), then[key]) for key in then} == then
        assert not [key for key in now.keys() - then if now[key].startswith("required")]


@pytest.mark.parametrize("fleet", [None, [jaxvrp.Vehicle()]])
def test_every_attribute_of_an_instance_can_still_be_read(fleet):
    _, then = RELEASED["interface-8d5a3c1: Instance"]
    instance = jaxvrp.Instance(
        capacity=1, demands=[0, 1], coordinates=[(0, 0), (3, 4)], fleet=fleet
    )
    assert not [name for name in (*then["attributes"], *UNRECORDED) if not hasattr(instance, name)]


def _as_released(now, then):
    """What was required may since have been given a default."""
    if now and now.startswith("default") and then.startswith("required"):
        return then if now.endswith(then.removeprefix("required")) else now
    return now


@pytest.mark.parametrize("name", ["plots", "spea2"])
def test_the_public_modules_can_be_imported_by_name(name):
    assert import_module(f"jaxvrp.{name}") is getattr(jaxvrp, name)
