"""What drivers' hours and the further rules mean in a replan and beside locks, case by case."""

import numpy as np
import pytest
from replans import RULED, any_day, as_result, first_plan, is_depot, shown

import jaxvrp
from jaxvrp import InputError, Instance, Plan, Vehicle
from jaxvrp.formats.changes.roster import with_roster
from jaxvrp.plans.construction import first_tour
from jaxvrp.plans.heuristics.routes import routes_of, tour_of
from jaxvrp.problem.rest_of_day import to_search

pytestmark = pytest.mark.filterwarnings("ignore::jaxvrp.JaxvrpWarning")
_LOCKS = "vehicle", "order", "direct", ""
_PAUSES = {"break_after_driving": 25, "driving_break": 12}


def street(van=None, **changes):
    """Places in a row, 10 minutes apart. A visit takes 5."""
    return Instance(
        ids=["Yard", *"ABCD", "Tip"],
        demands=[0, 3, 3, 3, 3, 0],
        coordinates=[(10 * place, 0) for place in range(6)],
        service=5,
        depots=["Yard", "Tip"],
        fleet=[
            Vehicle(name="Van", **{"start": "Yard", "capacity": 12} | (van or {})),
            Vehicle(name="Spare", start="Yard", capacity=12, fixed_cost=9),
        ],
    ).replace(**changes)


def of(**values):
    return [values.get(stop) for stop in ["Yard", *"ABCD", "Tip"]]


def marked(stops):
    return [stop in stops for stop in ["Yard", *"ABCD", "Tip"]]


def van(*stops):
    return Plan([list(stops)], {}, ["Van"])


def faults(day, plan, followed, now):
    return " ".join(jaxvrp.check(with_roster(day, follow=followed, now=now), plan).violations)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_tables_breaks_after_driving_stay_and_count(kind, tmp_path):
    day = street(_PAUSES)
    jaxvrp.export(day, van(*"ABCD"), path := tmp_path / f"plan.{kind}")
    slower = day.replace(service=7)  # So the table's own times count.
    breaks = shown(first_plan(slower, follow=path, now=45))[1].breaks
    assert [(b.after, b.start, b.end) for b in breaks] == [(2, 35, 47), (4, 84, 96), (4, 121, 133)]


def test_a_driver_who_is_reported_late_pauses_on_the_way(write):
    progress = write("vehicle,id,left\nVan,B,50\n", "progress.csv")
    route = shown(first_plan(street(_PAUSES), follow=van(*"ABCD"), now=52, progress=progress))[1]
    assert (route.breaks[0].start, route.arrival[3]) == (55, 72)


def test_a_wait_at_the_depot_is_a_break():
    day = street(_PAUSES | {"reloads": 1}, allowed=of(B=["Van"]), optional=marked("CD"))
    route = shown(first_plan(day, follow=van("A"), now=100))[1]
    assert route.stops == ["Yard", "A", "Yard", "B", "Yard"]
    assert route.arrival[3] == 120


def test_a_vehicle_may_be_loading_and_cannot_go_after_its_latest_start():
    day = street({"loading_time": 20, "latest_start": 30})
    assert shown(first_plan(day, follow=van(*"ABCD"), now=15))[1].departure[0] == 20
    assert faults(day, van(*"ABCD"), van(*"ABCD"), 40) == ""
    spare = Plan([["A"]], {}, ["Spare"])
    both = Plan([["A"], ["B"]], {}, ["Spare", "Van"])
    assert faults(day, both, spare, 30) == ""
    assert "no such vehicle is free" in faults(day, both, spare, 31)


@pytest.mark.parametrize(("now", "fits"), [(5, False), (35, True)])
def test_the_initial_load_takes_room_until_the_first_reload(now, fits):
    day = street({"initial_load": 6, "reloads": 1}, collections=[0, 0, 0, 0, 9, 0])
    before = ["A", "Yard", "B"] if fits else ["A", "B"]
    day = day.replace(demands=[0, 3, 3, 3, 0, 0])
    assert (faults(day, van(*before, "D"), van(*before), now) == "") == fits


def test_a_past_reload_stays_at_its_depot():
    day, driven = street({"reloads": 2, "reload_at": ["Yard", "Tip"]}), van("A", "Tip", *"BCD")
    for now in (20, 90):
        assert first_plan(day, follow=driven, now=now).routes == driven.routes
        assert "must begin with A > Tip" in faults(day, van("A", "Yard", *"BCD"), driven, now)


def test_goods_at_another_depot_need_a_reload_there():
    day = street({"reloads": 1, "reload_at": ["Tip"]}, from_depot=of(A="Yard", B="Yard", D="Tip"))
    day = day.replace(optional=marked("C"))
    assert first_plan(day, follow=van(*"AB"), now=5).routes == [["A", "B", "Tip", "D"]]


def test_what_was_on_this_trip_still_bans_its_clashes():
    day = street(goods=of(A="food", D="bleach"), incompatible="food,bleach")
    day = day.replace(demands=[0, 3, 3, 3, 0, 0], collections=[0, 0, 0, 0, 1, 0])
    assert "may not share a trip with food" in faults(day, van(*"ABCD"), van(*"ABC"), 32)


@pytest.mark.parametrize("now", [5, 32])
def test_loading_an_alternative_settles_the_choice(now):
    day, other = (
        street(one_of=of(B="Smith", D="Smith")),
        Plan([[*"ABC"], ["D"]], {}, ["Van", "Spare"]),
    )
    assert first_plan(day, follow=van(*"ABC"), now=now).routes == [[*"ABC"]]
    assert "an alternative to it had been" in faults(day, other, van(*"ABC"), now)
    with pytest.raises(InputError, match="D cannot be locked, since its alternative B is on"):
        with_roster(day, follow=van(*"ABC"), now=now, lock=Plan([["D"]], {}, ["Spare"]))


def test_the_goods_of_an_alternative_are_fetched_from_a_breakdown():
    day = street(one_of=of(B="Smith", D="Smith"))
    plan = first_plan(day, follow=van(*"ABC"), now=12, out_of_service="Van")
    assert sorted(plan.routes[1]) == ["B", "B from Van", "C", "C from Van"]


def test_a_lock_chooses_among_alternatives():
    day = street(one_of=of(B="Smith", D="Smith"))
    plan = first_plan(day, like=van(*"ABC"), lock=Plan([["D"]], {}, ["Spare"]))
    assert plan.routes == [["A", "C"], ["D"]]
    with pytest.raises(InputError, match="cannot be locked, since its alternative"):
        with_roster(day, lock=van(*"BD"))


@pytest.mark.parametrize(("now", "owed"), [(0, False), (5, True)])
def test_an_optional_stop_stays_so_until_its_goods_are_loaded(now, owed):
    rest = to_search(with_roster(street(optional=marked("D")), follow=van(*"ABCD"), now=now))
    assert rest.stops.choices.expected[rest.row_of["D"]] == owed


def test_a_late_vehicle_goes_on_to_a_stop_that_allows_it_and_pays(write):
    day = street(closes=of(B=25), late_cost=of(B=60))
    late = {
        "follow": van(*"ABCD"),
        "now": 42,
        "progress": write("vehicle,id,left\nVan,A,40\n", "p.csv"),
    }
    plan = first_plan(day, **late)
    assert shown(plan)[1].start[2] == 50
    assert jaxvrp.check(plan.made_for, plan, "cost").objectives["cost"] == 80 + 25


@pytest.mark.parametrize("seed", range(RULED, RULED + 8))
def test_any_plan_can_be_locked_or_kept_to(seed, write):
    day, random = any_day(seed), np.random.default_rng(seed)
    tour = tour_of(routes_of(first_tour(day))[: day.max_routes])
    (plan,) = as_result(day, tour).plans
    day = day if day.priorities is not None else day.replace(priorities=0 * day.prizes)
    rows = [
        (number, name, stop, "" if is_depot(stop) else random.choice(_LOCKS))
        for number, (name, route) in enumerate(zip(plan.vehicles, plan.routes, strict=True), 1)
        for stop in route
    ]
    lines = ["route,vehicle,id,lock", *(",".join(map(str, row)) for row in rows)]
    table = write("\n".join(lines) + "\n", "plan.csv")
    for options in ({"lock": table}, {"like": table}):
        found = first_plan(day, **options)
        after = dict(zip(found.numbers, found.routes, strict=True))
        for number, _, stop, lock in rows:
            assert stop in after.get(number, ()) or not lock
