import os
from pathlib import Path

import pytest
from hypothesis import settings

pytest_plugins = ["pytester", "shapes", "skips"]

CACHES = Path(__file__).parent.parent / ".pytest_cache"
# For what the tests compile themselves, and for programs that are traced again for their shapes.
os.environ["JAX_COMPILATION_CACHE_DIR"] = str(CACHES / "jax")
os.environ["JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS"] = "0"
# The same two devices on every machine, whichever test starts JAX.
os.environ["JAX_NUM_CPU_DEVICES"] = "2"
os.environ["JAX_NUMPY_RANK_PROMOTION"] = "raise"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

ALSO_QUICK = (
    "test_evaluation.py",
    "test_spea2.py",
    "test_tuned_finds_the_true_front[0-False]",
    "test_a_cpu_runs_all_lanes_as_one_native_function",
    "test_two_processes_find_what_two_devices_do_and_the_first_reports[tuned]",
)
"""With the tests that are marked, these take a few minutes."""


def pytest_configure(config):
    name = "traced" if config.getoption("check_shapes") else "compiled"
    os.environ["JAXVRP_CACHE"] = str(CACHES / name)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if any(name in item.nodeid for name in ALSO_QUICK):
            item.add_marker("quick")


@pytest.fixture
def short_generations(monkeypatch):
    """A handful of customers needs few steps."""
    # Imported late, so that JAX reads the settings above.
    from jaxvrp.device.forms import Form  # noqa: PLC0415
    from jaxvrp.search import whole  # noqa: PLC0415

    monkeypatch.setitem(whole.STEPS, Form.SERIAL, 96)


@pytest.fixture
def gpu():
    import jax  # noqa: PLC0415 - late, so that it reads the settings above

    try:
        return jax.devices("gpu")[0]
    except RuntimeError:
        pytest.skip("there is no GPU")


@pytest.fixture
def write(tmp_path):
    def write(content, name="stops.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def command(capsys, monkeypatch):
    # Imported late, so that its shapes can be checked.
    from jaxvrp.cli.app import run  # noqa: PLC0415

    # `--device cpu` would take the GPU from every later test of this process.
    monkeypatch.setattr("jaxvrp.cli.launch.confine_to", lambda _: None)

    def command(*arguments):
        status = run([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return command
