import csv

import pytest
from samples import SOLOMON


def test_a_study_scores_every_run_and_skips_them_on_a_restart(command, write, tmp_path):
    out = tmp_path / "study"
    study = "study", write(SOLOMON), "--out", out, "--setting", "none=--generations 0", "--setting"
    status, text, err = command(*study, "some=--generations 3", "--seeds", "1-2")
    assert (status, "Run 4 of 4: stops, some, seed 2" in err) == (0, True)
    assert "reference point is 1.1" in text
    with (out / "study.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["setting"] + row["seed"] for row in rows] == ["none1", "none2", "some1", "some2"]
    assert float(rows[0]["hypervolume"]) < float(rows[2]["hypervolume"]) <= 1
    assert "| stops | some | 2 |" in (out / "study.md").read_text()
    assert command("pick", out / "runs" / "some" / "stops" / "seed-1")[0] == 0

    _, _, err = command(*study, "some=--generations=3", "--seeds", "1,2,5")
    assert ("Skipping 4 finished runs of 6" in err, err.count("Run ")) == (True, 2)
    assert "with other options" in command(*study, "some=--generations 4")[2]
    write(SOLOMON.replace("100", "99"))
    assert "a run of another stops" in command(*study, "some=--generations 3")[2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["R999"], "neither a file nor"),
        (["r101"], "two instances are called R101"),
        (["--seeds", "3-1"], "--seeds is like"),
        (["--setting", "../up=--method paper"], "NAME=OPTIONS"),
        (["--setting", "a=--method best"], "the setting a:"),
        (["--setting", "a=--seed 4"], "--seed cannot be part"),
        (["--setting", "a=--objectives fun"], "not an objective"),
    ],
)
def test_bad_input_stops_a_study_before_its_first_run(command, tmp_path, options, message):
    status, _, err = command("study", "R101", *options, "--out", tmp_path)
    assert (status, message in err, list(tmp_path.iterdir())) == (2, True, [])
