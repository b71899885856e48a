"""What version 0.1.0 offered stays on offer. More may be added."""

import json
from importlib import import_module

import interface
import pytest
from support import DATA

import jaxvrp

RELEASED = json.loads((DATA / "released" / "interface.json").read_text())


@pytest.fixture(scope="module")
def today():
    return interface.python_names() | interface.commands()


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_name_can_be_used_as_it_was(name, today):
    then, now = RELEASED[name], today[name]
    for part in then.keys() & {"attributes", "bases"}:
        assert set(then[part]) <= set(now[part])
    if "fields" in then:
        assert now["fields"][: len(then["fields"])] == then["fields"]
    if "parameters" in then:
        then, now = then["parameters"], now["parameters"]
        assert {key: _as_released(now.get(key), then[key]) for key in then} == then
        assert not [key for key in now.keys() - then if now[key].startswith("required")]


def _as_released(now, then):
    """What was required may since have been given a default."""
    if now and now.startswith("default") and then.startswith("required"):
        return then if now.endswith(then.removeprefix("required")) else now
    return now


@pytest.mark.parametrize("name", ["plots", "spea2"])
def test_the_public_modules_can_be_imported_by_name(name):
    assert import_module(f"jaxvrp.{name}") is getattr(jaxvrp, name)
