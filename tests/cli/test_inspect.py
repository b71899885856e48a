"""`jaxvrp inspect`, and the warning of a long route without a break."""

import re
import subprocess
import sys

import pytest

import jaxvrp

STOPS = """\
Order,Client,lat,lon,Pallets,Slot,Day,Colour
Depot,Yard,52,0,,6:00-18:00,,
A,[red]Ash,52.1,0,4,8:00-12:00,Mon,red
B,Birch,52.1,0.1,3,9:00-15:00,Mon,blue
C,Cedar,52.2,0.1,9,,Tue,blue
"""


def read_as(said, heading):
    return re.search(rf"(?m)^ {re.escape(heading)}  +(\S+( \S+)*)", said)[1]


def test_it_shows_columns_depots_totals_hours_and_vehicles(command):
    status, said, warned = command("inspect", "instances/wholesale.xlsx")
    assert (status, warned) == (0, "")
    assert (read_as(said, "Until"), read_as(said, "Max time")) == ("closes", "max_time")
    for words in (
        "Depot: EAST (Chippenham depot), at latitude 51.47 and longitude -2.144, open 06:00–16:00",
        "To deliver: 12,395 kg, 71.8 m³ in all",
        "Service: 13 h 35 min in all",
        "Windows: at 60 stops, spanning 06:30–15:00",
        "Vehicle Lorry west (1): from WEST; carries 3,200 kg, 22 m³; works 06:00–14:30",
    ):
        assert words in said


def test_it_takes_the_options_of_solve_and_loads_no_jax(write):
    code = (
        "import sys, jaxvrp.cli.app as a; assert not a.run(sys.argv[1:] ) and 'jax' not in"
        " sys.modules"
    )
    options = "--capacity 9 --speed 30 --where Day=Mon --service 5min --service-per-unit 1min"
    words = [sys.executable, "-X", "utf8", "-c", code, "inspect", write(STOPS), *options.split()]
    said = subprocess.check_output(words, encoding="utf-8")
    assert (read_as(said, "Day"), read_as(said, "Colour")) == ("choosing rows", "not used")
    assert all(words in said for words in ("3 of 4 rows", "17 min in all", "[red]Ash"))


def test_it_shows_what_it_can_before_saying_what_is_missing(command, write):
    status, said, warned = command("inspect", write(STOPS))
    assert (status, read_as(said, "Slot"), "To deliver: 16 pallets" in said) == (2, "window", True)
    assert re.search("(?s)'Day' holds 2 days.*error: .*--capacity Q.*--speed KMH", warned)
    status, said, warned = command("inspect", write(STOPS.replace("52.2", "north")))
    assert (status, read_as(said, "lat"), "line 5, column 3" in warned) == (2, "latitude", True)


FAR = """\
id,lat,lon,weight,service,window
Depot,52,0,,,
A,53.2,0,10,10,12:30-13:00
B,53.2,1.5,10,10,
"""
LORRY = """\
vehicle,weight,speed,shift,break,break_window,break_always
Lorry,1000,60,6:00-20:00,45,10:00-10:30,"""


@pytest.mark.parametrize(("always", "minutes"), [("no", 421), ("yes", 466)])
def test_a_long_route_that_owes_no_break_is_named(command, write, tmp_path, always, minutes):
    stops, fleet = write(FAR), write(LORRY + always, "fleet.csv")
    plan, out = write("Route #1: 1 2\n", "plan.sol"), tmp_path / "out"
    for arguments in (
        ("check", stops, plan, "--fleet", fleet),
        ("solve", stops, "--fleet", fleet, "--generations", 0, "--start-from", plan, "--out", out),
        ("pick", out),
    ):
        status, _, warned = command(*arguments)
        named = "Lorry is out for 7.0 hours with no break" in warned
        assert (status, named) == (0, always == "no")
    longest = jaxvrp.check(jaxvrp.load(stops, fleet=fleet), [["A", "B"]]).objectives[
        "longest_route"
    ]
    assert longest == pytest.approx(minutes, abs=1)
