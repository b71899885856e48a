"""A folder with streets as it was first written; `data/README.md` has the command."""

import shutil

import numpy as np
import pytest
from support import DATA
from town import STOPS

import jaxvrp
from jaxvrp.front.result import legs_of


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(DATA / "streets", tmp_path / "run")


@pytest.mark.filterwarnings("error::jaxvrp.JaxvrpWarning")
def test_it_opens_with_a_shape_for_every_leg(folder):
    result, points = jaxvrp.load_result(folder), np.array(list(STOPS.values()))
    assert result.plans
    for leg in legs_of(result):
        ends = points[[leg.origin, leg.target]]
        assert result.streets.shape(*leg)[[0, -1]] == pytest.approx(ends, abs=2e-5)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:200]), "is damaged"),
        (lambda path: np.savez(path, format=2), "has format 2"),
        (lambda path: path.unlink(), "lacks their streets"),
    ],
)
def test_its_plans_open_without_the_streets(command, folder, spoil, cause):
    spoil(folder / "streets.npz")
    status, _, err = command("pick", folder)
    assert (status, cause in err, "drawn straight" in err) == (0, True, True)
