import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import jax
import numpy as np
import pytest

from jaxvrp.device.hardware.discovery import find_devices
from jaxvrp.device.programs import environment, executables, store

pytestmark = pytest.mark.quick

ONES = np.ones(3, np.float32)
HALVE_IN_A_NEW_PROCESS = """
import jax, numpy as np
from jaxvrp.device.hardware.discovery import find_devices
from jaxvrp.device.programs.executables import recipe_for

def halved(x):
    print("traced")
    return jax.lax.while_loop(lambda v: v[0] > 0, lambda v: v / 2 - 1, x).sum()

ones = np.ones(9000, np.float32)
print(recipe_for("halved", find_devices("cpu").first, jax.jit(halved), ones).get()(ones))
"""


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("JAXVRP_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache" / "programs"


@pytest.fixture
def traces(cache):
    """Gets a program as a new process would, and says how often that traced it."""
    factor, seen = np.random.default_rng().uniform(1, 2), []  # New to the tests' own cache.

    def get(forget=True):
        def scaled(values):
            seen.append(1)
            return factor * values

        before = len(seen)
        if forget:
            executables._memory.clear()
        recipe = executables.recipe_for("scaled", find_devices("cpu").first, jax.jit(scaled), ONES)
        np.testing.assert_allclose(recipe.get()(ONES), factor * ONES, rtol=1e-6)
        return len(seen) - before

    return get


@pytest.fixture(autouse=True)
def _without_jaxs_own_cache(monkeypatch):
    monkeypatch.setattr(executables, "_memory", type(executables._memory)())
    before = jax.config.values["jax_persistent_cache_min_compile_time_secs"]
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 1e9)
    yield
    jax.config.update("jax_persistent_cache_min_compile_time_secs", before)


def test_a_warm_start_does_not_trace(traces):
    assert [traces(), traces(), traces(forget=False)] == [1, 0, 0]


@pytest.mark.parametrize(
    "damage",
    [lambda whole: whole[:-1], lambda _: b"", lambda whole: whole[:-9] + b"x" + whole[-8:]],
    ids=["short", "empty", "one byte"],
)
def test_a_damaged_entry_is_compiled_once_more_and_then_serves_again(traces, cache, damage):
    traces()
    (entry,) = cache.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert [traces(), traces()] == [1, 0]


def test_an_entry_that_is_whole_but_will_not_load_is_replaced(traces, cache):
    traces()
    store.write(next(cache.iterdir()).stem, b"no program")
    assert [traces(), traces()] == [1, 0]


def test_an_upgrade_compiles_anew(traces, monkeypatch):
    traces()
    monkeypatch.setattr(environment, "_software_and_processor", lambda: "another version")
    assert [traces(), traces()] == [1, 0]


@pytest.mark.parametrize("shared", ["entry", "folder", "parent"])
def test_nothing_is_loaded_that_others_could_have_written(traces, cache, shared):
    traces()
    {"entry": next(cache.iterdir()), "folder": cache, "parent": cache.parent}[shared].chmod(0o777)
    assert traces() == 1


def test_nothing_is_loaded_from_a_result_folder(traces, cache):
    traces()
    (cache.parent / "front.json").touch()
    assert traces() == 1
    assert "holds a run's results" in store.objection()


def test_a_sticky_parent_is_no_objection(traces, cache):
    traces()
    cache.parent.chmod(0o1777)
    assert traces() == 0


def test_those_used_longest_ago_make_room(cache, monkeypatch):
    monkeypatch.setattr(store, "MOST_BYTES", 3500)
    for age, name in enumerate("abc"):
        store.write(name, bytes(1000))
        os.utime(cache / f"{name}.program", (age, age))
    store.read("a")
    store.write("d", bytes(1000))
    assert [store.holds(name) for name in "abcd"] == [True, False, True, True]


def test_writers_at_once_never_show_a_reader_half_an_entry(cache):
    contents = [bytes([byte]) * 300_000 for byte in range(4)]

    def write_and_read(turn):
        assert store.write("shared", contents[turn % 4])
        return store.read("shared")

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(write_and_read, range(60))) <= set(contents)
    assert [path.name for path in cache.iterdir()] == ["shared.program"]


def test_a_program_that_jaxs_own_cache_supplied_is_not_kept_without_its_code(tmp_path):
    def run(ours):
        caches = {"JAXVRP_CACHE": tmp_path / ours, "JAX_COMPILATION_CACHE_DIR": tmp_path / "jax"}
        words = [sys.executable, "-c", HALVE_IN_A_NEW_PROCESS]
        return subprocess.check_output(words, env=os.environ | caches, text=True).split()

    assert [run("one"), run("other"), run("other")] == [["traced", "-4500.0"]] * 3
    assert run("one") == ["-4500.0"]
