"""A folder with units and fingerprints as first written; `data/README.md` has the command."""

import shutil

from support import DATA

import jaxvrp


def test_it_opens_with_its_units_and_belongs_together(command, tmp_path):
    folder = shutil.copytree(DATA / "units", tmp_path / "run")
    fresh = jaxvrp.load(DATA / "units.csv", fleet=DATA / "units_fleet.csv")
    assert jaxvrp.load_result(folder).instance.fingerprint == fresh.fingerprint
    status, said, warned = command("pick", folder)
    assert (status, warned) == (0, "")
    assert all(words in said for words in ("£", "850 kg", "3.5 m³"))
