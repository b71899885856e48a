import os
from pathlib import Path

import pytest
from hypothesis import settings

from jaxvrp.cli.app import run

os.environ["JAXVRP_CACHE"] = str(Path(__file__).parent.parent / ".pytest_cache" / "compiled")
# The same two devices on every machine, whichever test starts JAX.
os.environ["JAX_NUM_CPU_DEVICES"] = "2"
os.environ["JAX_NUMPY_RANK_PROMOTION"] = "raise"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture
def write(tmp_path):
    def write(content, name="stops.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def command(capsys):
    def command(*arguments):
        status = run([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return command
