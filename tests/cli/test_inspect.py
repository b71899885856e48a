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


def test_it_shows_further_rules(command, write):
    stops = write(
        "id,type,lat,lon,weight,window,max_late,optional,prize,one_of,goods,from_depot,Setup time\n"
        "Yard,depot,52,0,,6:00-18:00,,,,,,,\nTip,depot,52,0.2,,,,,,,,,\n"
        "A,,52.1,0,4,8:00-9:00,20,yes,30,,food,Yard,5\nB,,52.1,0.1,3,,,,,x,fuel,,\n"
        "C,,52.2,0.1,3,,,,,x,fuel,,\n"
    )
    fleet = write(
        "vehicle,weight,start,reload_at,latest_start,loading_time,initial_load,overtime_after,"
        "overtime_cost_per_hour\nVan,9,Yard,Tip,7:00,10,2,8h,30\nBike,9,none,,,,,,\n",
        "fleet.csv",
    )
    options = "--speed 30 --drivers-hours eu --incompatible food,fuel --incompatible food,soap"
    status, said, warned = command("inspect", stops, "--fleet", fleet, *options.split())
    assert (status, "no stop's goods are soap" in warned) == (0, True)
    assert (read_as(said, "Setup time"), read_as(said, "reload_at")) == ("setup", "reload_at")
    for words in (
        "Stops that may be late: 1",
        "Stops that are optional: 1",
        "Alternatives: 2 stops, in 1 set",
        "Goods: fuel (2 stops), food (1 stop)",
        "Goods lie at: Yard (1 stop)",
        "leaves by 07:00; loads for 10 min before each trip",
        "a pause of 45 min after 4 h 30 min of driving, or 15 min and 30 min",
        "may reload at Tip",
        "an hour beyond 8 h",
        "from its first stop to its last stop",
    ):
        assert words in " ".join(said.split())


def test_it_shows_the_days(command):
    status, said, warned = command("inspect", "instances/week.xlsx", "--days", "Mon-Fri")
    assert (status, warned) == (0, "")
    headings = "Delivery days", "Visits per week", "Patterns", "Working days"
    assert [read_as(said, each) for each in headings] == ["days", "visits", "patterns", "days"]
    for words in (
        "Visits: 103 in all; 1 at 47 stops, 2 at 19 stops, 3 at 6 stops",
        "Windows: at 72 stops",
        "works 06:30–15:30 on Mon, Wed, Fri",
    ):
        assert words in said
    assert re.search(r"(?m)^ Wed +6 +40 +3 *$", said)
