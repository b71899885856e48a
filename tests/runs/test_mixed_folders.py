"""Files of different runs are not read as one, and a right folder is never refused."""

import json
import shutil
import zipfile

import numpy as np
import pytest
from street_results import PLACES, town, town_result, with_streets
from support import DATA, corner, corner_plans, result_of

import jaxvrp
from jaxvrp import InputError, JaxvrpWarning
from jaxvrp.formats.results.checkpoint import Checkpoint
from jaxvrp.formats.results.folder import OutputFolder
from jaxvrp.plans.tours import to_tours
from jaxvrp.problem.provenance import source_of
from jaxvrp.search.settings import Settings

pytestmark = pytest.mark.filterwarnings("error::jaxvrp.JaxvrpWarning")
MIXED = "does not belong with the instance.npz beside it"
MOVED = {"coordinates": [(0, 0), (3, 0), (3, 5), (0, 4)]}
HEAVIER = {"demands": [0, 2, 2, 3]}


def run_of(instance, folder, *, early=False, plans=None):
    """An `early` folder is as the releases wrote it that noted only a checkpoint's fingerprint."""
    plans = plans or corner_plans()
    result_of(instance, plans, folder=folder)
    checkpoint = Checkpoint(
        fingerprint=instance.fingerprint,
        settings=Settings(generations=0),
        generations=0,
        search_seconds=0.0,
        tours=to_tours(instance, plans),
        state=None,
    )
    OutputFolder(folder, instance, continuing=True).save_checkpoint(checkpoint)
    if early:
        edit(folder, lambda front: front["instance"].pop("fingerprint"))
        with zipfile.ZipFile(folder / "instance.npz", "a") as archive:
            archive.comment = b""
    return folder


def edit(folder, change):
    front = json.loads((folder / "front.json").read_text())
    change(front)
    (folder / "front.json").write_text(json.dumps(front))


def scale(folder, name, factor):
    def scaled(front):
        for plan in front["plans"]:
            plan["objectives"][name] *= factor

    edit(folder, scaled)


def mixed(tmp_path, file, changes, early=False):
    monday = run_of(corner(), tmp_path / "monday", early=early, plans=[[[1], [2], [3]]])
    other = corner().replace(**changes)
    tuesday = run_of(other, tmp_path / "tuesday", early=early, plans=[[[1, 3], [2]]])
    shutil.copy(tuesday / file, monday)
    return monday


@pytest.mark.parametrize("file", ["instance.npz", "front.json"])
@pytest.mark.parametrize(
    ("changes", "early"),
    [(MOVED, False), (HEAVIER, False), (MOVED, True), (MOVED | {"name": "tuesday"}, True)],
)
def test_every_reader_refuses_a_mixed_folder(command, tmp_path, file, changes, early):
    folder = mixed(tmp_path, file, changes, early)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(InputError, match=MIXED):
        jaxvrp.load_result(folder)
    for words in (["pick"], ["report"], ["solve", "--resume"]):
        status, _, err = command(*words, folder)
        assert (status, MIXED in err) == (2, True)
    with pytest.raises(InputError, match=MIXED):
        jaxvrp.solve(corner(), resume=folder)
    assert before == {path: path.read_bytes() for path in before}


def test_an_early_folder_with_other_loads_is_told_by_its_name_and_checkpoint(tmp_path):
    folder = mixed(tmp_path, "instance.npz", HEAVIER | {"name": "tuesday"}, early=True)
    with pytest.raises(InputError, match="it was made for corner, not tuesday"):
        jaxvrp.load_result(folder)


@pytest.mark.parametrize("early", [False, True])
def test_another_runs_checkpoint_only_keeps_the_folder_from_resuming(command, tmp_path, early):
    folder = mixed(tmp_path, "checkpoint.npz", MOVED, early)
    status, _, err = command("pick", folder)
    assert (status, "checkpoint.npz is from another run" in err) == (0, True)
    status, _, err = command("solve", "--resume", folder)
    assert (status, f"checkpoint.npz {MIXED}" in err) == (2, True)


def test_checking_or_starting_from_a_mixed_folder_takes_only_its_plans(command, write, tmp_path):
    folder = mixed(tmp_path, "instance.npz", MOVED)
    stops = write("id,x,y,demand\n0,0,0,0\n1,3,0,1\n2,3,4,2\n3,0,4,3\n", "stops.csv")
    status, out, err = command("check", stops, folder, "--capacity", 10)
    assert (status, "distance 24.00" in out, "only its plans are used" in err) == (0, True, True)


def test_a_study_does_not_count_a_mixed_folder(command, write, tmp_path):
    stops = write("id,x,y,demand\n0,0,0,0\n1,3,0,1\n2,3,4,2\n3,0,4,3\n", "day.csv")
    folder = run_of(jaxvrp.load(stops, capacity=10), tmp_path / "runs" / "a" / "day" / "seed-1")
    shutil.copy(run_of(corner().replace(**MOVED), tmp_path / "other") / "front.json", folder)
    status, _, err = command("study", stops, "--setting", "a=--capacity 10", "--out", tmp_path)
    assert (status, MIXED in err) == (2, True)


def test_released_folders_are_not_read_as_one(tmp_path):
    folder = shutil.copytree(DATA / "released" / "clock", tmp_path / "run")
    shutil.copy(DATA / "released" / "matrix" / "instance.npz", folder)
    with pytest.raises(InputError, match=MIXED):
        jaxvrp.load_result(folder)


def test_last_bits_and_a_new_name_do_not_part_a_folder(tmp_path):
    scale(run_of(corner(), tmp_path, early=True), "distance", 1 + 1e-12)
    OutputFolder(tmp_path, corner().replace(name="renamed"), continuing=True)
    assert jaxvrp.load_result(tmp_path).values[0, 0] == 14


def test_a_folder_opens_on_a_machine_that_rounds_a_distance_the_other_way(tmp_path, monkeypatch):
    run_of(corner(), tmp_path)
    monkeypatch.setattr(jaxvrp.Instance, "fingerprint", "another")
    assert jaxvrp.load_result(tmp_path).values[0, 0] == 14


@pytest.mark.parametrize(("name", "checkpoint"), [("distance", True), ("mean_time", False)])
def test_a_figure_that_was_since_corrected_is_priced_again(tmp_path, name, checkpoint):
    right = jaxvrp.load_result(run_of(corner(), tmp_path, early=True)).plans
    scale(tmp_path, name, 1.1)
    if not checkpoint:
        (tmp_path / "checkpoint.npz").unlink()
    with pytest.warns(JaxvrpWarning, match="was priced by an earlier jaxvrp"):
        assert jaxvrp.load_result(tmp_path).plans == right


@pytest.mark.parametrize("early", [False, True])
def test_another_runs_streets_are_not_drawn(tmp_path, early):
    def write(places, folder):
        instance = town(coordinates=places, source=source_of(roads={"car": "town.osm"}))
        streets = with_streets(town_result(instance, folder)).streets
        OutputFolder(folder, instance, continuing=True).save_streets(streets)
        if early:
            with np.load(folder / "streets.npz") as archive:
                arrays = {key: archive[key] for key in archive if key != "fingerprint"}
            np.savez(folder / "streets.npz", **arrays)
        return folder

    monday, tuesday = write(PLACES, tmp_path / "monday"), write(PLACES[::-1], tmp_path / "tuesday")
    assert jaxvrp.load_result(monday).streets.shapes
    shutil.copy(tuesday / "streets.npz", monday)
    with pytest.warns(JaxvrpWarning) as said:
        assert not jaxvrp.load_result(monday).streets.shapes
    assert "streets.npz is from another run" in str(said[0].message)
