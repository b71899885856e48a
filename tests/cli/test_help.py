"""`--help` by topic, and the options for traffic and split deliveries wherever data is read."""

import os
import re
import subprocess
import sys

import pytest

import jaxvrp
from jaxvrp.cli import study, summary
from jaxvrp.formats.options import FLAGS

DATA = {
    "Vehicles and loads": (
        "capacity vehicles fleet split-deliveries deliver-first incompatible max-stops"
        " emission-rates"
    ),
    "Depot and times": (
        "depot depot-hours days service service-per-unit departure max-route-time drivers-hours"
    ),
    "Distances, roads and traffic": (
        "speed roads router geocoder request-rate refresh-roads distances durations matrix traffic"
        " road-classes rounding"
    ),
    "Locks, and changes to a plan": "lock like follow now out-of-service progress",
    "Reading the files": (
        "sites where fleet-where columns fleet-columns time-unit window-unit distance-unit"
        " duration-unit matrix-by"
    ),
}
SOLVE = {
    "Options": "instance help",
    "The search": "method device objectives max time-limit deadline generations population seed",
    **DATA,
    "Output and continuing": "out resume start-from quiet",
    "With --method paper": (
        "preset recombination tweak-rate recombine-rate fuse-rate tweak-trials bias climb-rounds"
        " climb-neighbours climb-tweak-rate tournament"
    ),
    "Several machines (Slurm and MPI need none of these)": "coordinator processes process-id",
}


def help_of(name):
    """At 80 columns, and without importing JAX, which would take seconds."""
    code = (
        f"import sys, jaxvrp.cli.app as a; a.run(['{name}', '-h']); assert 'jax' not in sys.modules"
    )
    terminal = os.environ | {"COLUMNS": "80", "TERMINAL_WIDTH": "80", "PYTHONUTF8": "1"}
    shown = subprocess.check_output([sys.executable, "-c", code], env=terminal, encoding="utf-8")
    return re.sub(r"\x1b\[[0-9;]*m", "", shown)


def topics(text):
    panels = re.findall(r"[╭┌]─ (.*?) ─+[╮┐]\n(.*?)[╰└]", text, re.DOTALL)
    flags = {title: " ".join(re.findall(r"(?m)^│ --(\S+)", body)) for title, body in panels}
    return [(title, listed) for title, listed in flags.items() if listed]


def test_solve_lists_every_flag_under_its_topic():
    text = help_of("solve")
    assert topics(text) == list(SOLVE.items())
    assert max(map(len, text.splitlines())) <= 80
    assert "…" not in text


def test_check_shares_the_topics_of_the_data():
    assert topics(help_of("check"))[1:] == list(DATA.items())
    assert " ".join(DATA.values()).replace("-", "_").split() == list(FLAGS)


@pytest.fixture
def files(write):
    stops = write("id,x,y,demand\n0,0,0,0\n1,3,4,15\n", "stops.csv")
    traffic = write("from,factor 0,factor 1\n0,0.5,0.8\n2,1,1\n", "traffic.csv")
    return stops, traffic, write("0,1\n0,0\n", "classes.csv")


def test_a_setting_takes_the_options_and_the_description_names_them(files):
    stops, traffic, classes = files
    flags = f"--capacity 10 --traffic '{traffic}' --road-classes '{classes}' --split-deliveries"
    setting = study._setting(f"rush={flags}")
    assert setting.flags["traffic"] == str(traffic)
    instance = jaxvrp.load(stops, **setting.reading)
    assert instance.traffic.classes.tolist() == [[0, 1], [0, 0]]
    assert summary.describe(instance).endswith("traffic on 2 classes of road, split deliveries")
    plain = jaxvrp.load(stops, capacity=20, traffic=[(0, 0.5)])
    assert summary.describe(plain).endswith("rounding exact, traffic")


def test_an_order_that_fits_no_vehicle_names_the_option(files, command):
    status, _, said = command("solve", files[0], "--capacity", 10)
    assert status == 2
    assert "--split-deliveries" in said
