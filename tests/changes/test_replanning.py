"""Replans that a planner would recognise, from their first plans."""

import pytest
from replans import first_plan, shown

import jaxvrp
from jaxvrp import Break, Instance, Plan, Vehicle

pytestmark = pytest.mark.filterwarnings("ignore::jaxvrp.JaxvrpWarning")

STOPS = """id,type,lat,lon,weight,window
Yard,depot,52.0,0,,6:00-18:00
A,,52.52,0,100,
B,,52.53,0,100,
"""
FLEET = """Vehicle,Weight,Speed,Shift,Reloads
Van 1,1000,40,8:40-17:00,1
Van 2,1000,40,10:00-17:00,0
"""


@pytest.mark.parametrize("vans", [1, 2])
def test_a_new_order_is_loaded_at_the_yard(vans, command, write):
    """At 10:00 Van 1 is far out, and passes right by the new customer."""
    stops = write(STOPS + "URGENT,,52.55,0,100,10:00-14:00\n", "stops.csv")
    fleet = write("".join(FLEET.splitlines(True)[: 1 + vans]), "fleet.csv")
    plan = write("vehicle,id\nVan 1,A\nVan 1,B\n", "plan.csv")
    found = first_plan(jaxvrp.load(stops, fleet=fleet), follow=plan, now="10:00")
    assert found.routes in ([["A", "B", "Yard", "URGENT"]], [["A", "B"], ["URGENT"]])
    shortcut = write("vehicle,id\nVan 1,A\nVan 1,B\nVan 1,URGENT\n", "shortcut.csv")
    replan = "--fleet", fleet, "--follow", plan, "--now", "10:00"
    status, said, errors = command("check", stops, shortcut, *replan)
    assert status == 1
    assert "URGENT" in said + errors


def line(stops="ABCD", **changes):
    """Customers in a row, 10 minutes apart, who each take 5."""
    size = len(stops) + 1
    return Instance(
        ids=["Yard", *stops],
        demands=[0] + [3] * len(stops),
        coordinates=[(0, 0), *((10 * (1 + "ABCDE".index(stop)), 0) for stop in stops)],
        service=5,
        opens=[480] + [None] * (size - 1),
        clock="time",
        fleet=[Vehicle(name="Van", capacity=12), Vehicle(name="Spare", capacity=15, fixed_cost=9)],
    ).replace(**changes)


def morning(day, route="ABCD"):
    return first_plan(day, lock=Plan([list(route)], {}, ["Van"]))


def as_table(plan, path):
    jaxvrp.export(plan.made_for, plan, path)
    return path


@pytest.mark.parametrize(("now", "left"), [("8:27", "CD"), ("8:32", "CD"), ("8:47", "D")])
def test_done_orders_may_be_deleted_from_the_table(now, left, tmp_path):
    table = as_table(morning(line()), tmp_path / "plan.csv")
    (route,) = shown(first_plan(line(left), follow=table, now=now)).values()
    assert route.stops == ["Yard", *left, "Yard"]
    assert (route.departure[0], *route.start[-2:]) == (480, 535, 580)


def test_a_late_vehicle_is_timed_from_a_stop_that_is_deleted(tmp_path, write):
    table = as_table(morning(line()), tmp_path / "plan.csv")
    progress = write("vehicle,id,left\nVan,B,8:50\n", "progress.csv")
    (route,) = shown(first_plan(line("CD"), follow=table, now="8:52", progress=progress)).values()
    assert route.start[1:3] == [540, 555]


def test_when_all_is_done_and_deleted_new_orders_are_still_planned(tmp_path):
    table = as_table(morning(line()), tmp_path / "plan.csv")
    (route,) = shown(first_plan(line("E"), follow=table, now="11:00")).values()
    assert (route.stops[1], route.departure[0]) == ("E", 660)


def test_goods_that_a_replan_leaves_out_stay_on_board_in_the_next():
    closed = line(closes=[None, None, None, None, 490])
    first = first_plan(closed, follow=morning(line()), now="8:12")
    assert sorted(*first.routes) == list("ABC")
    second = first_plan(line(), follow=first, now="8:20")
    assert (sorted(*second.routes), second.vehicles) == (list("ABCD"), ["Van"])


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_goods_that_nobody_fetches_stay_on_the_broken_vehicle(suffix, tmp_path):
    closed = line(closes=[None, None, None, None, 500])
    first = first_plan(closed, follow=morning(line()), now="8:20", out_of_service="Van")
    assert not any("D" in route for route in first.routes)
    second = first_plan(line(), follow=as_table(first, tmp_path / f"plan.{suffix}"), now="8:20")
    assert second.routes[0] == ["A", "Van stopped 50% of the way to B"]
    assert second.routes[1].index("D from Van") < second.routes[1].index("D")


def test_a_spare_vehicle_stays_out_of_service_in_the_next_replan():
    first = first_plan(line(), follow=morning(line()), now="8:12", out_of_service="Spare")
    assert first_plan(line("ABCDE"), follow=first, now="8:20").vehicles == ["Van"]


def test_a_cancelled_order_keeps_its_room():
    plan, collections = morning(line()), [0, 0, 0, 0, 10]
    today = line("ABCE", demands=[0, 3, 3, 3, 0], collections=collections)
    assert first_plan(today, follow=plan, now="8:12").routes[1:] == [["E"]]


def test_a_break_that_is_taken_counts_and_one_that_is_owed_is_taken():
    pauses = [Break(length=15, windows=[(t, t + 5)], always=True) for t in (495, 540)]
    day = line(fleet=[Vehicle(name="Van", breaks=pauses)])
    before = shown(plan := morning(day))[1]
    assert shown(first_plan(day, follow=plan, now="8:35"))[1].breaks == before.breaks
    assert len(before.breaks) == 2


def test_a_vehicle_past_its_hours_goes_home_and_its_stops_are_reported(write):
    day = line(fleet=[Vehicle(name="Van", closes=600)])
    progress = write("vehicle,id,left\nVan,A,10:30\n", "progress.csv")
    with pytest.warns(jaxvrp.JaxvrpWarning, match=r"route 1 \(Van\) can no longer keep"):
        plan = first_plan(day, follow=morning(day), now="10:30", progress=progress)
    assert plan.routes == [["A"]]
