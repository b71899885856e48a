"""Locks and earlier plans on the host: what they mean, what is refused, and what never is."""

import numpy as np
import pytest
from days import as_ids, random_day
from locks import all_plans, changes, fleet_of, keeps, random_locks, table_of
from replans import as_result, first_plan
from support import scattered

import jaxvrp
from jaxvrp import InputError, Instance, Plan, Vehicle
from jaxvrp.formats.changes.roster import with_roster
from jaxvrp.plans.constraints import Relaxations
from jaxvrp.plans.construction import barest_tour, closest_tour, first_tour
from jaxvrp.plans.diagnosis import require_servable
from jaxvrp.plans.tours import to_tours

pytestmark = pytest.mark.filterwarnings("ignore::jaxvrp.JaxvrpWarning")


def tiny(seed):
    if seed % 3 == 2:
        return scattered(seed, 5)
    return random_day(seed, 4, ["shipments", "reloads"][seed % 3 :], ["costs", "windows"])


def as_plan(day, entries):
    vehicles = [fleet_of(day)[kind] for kind, *_ in entries]
    routes = [as_ids(day, entry[1], v) for entry, v in zip(entries, vehicles, strict=True)]
    return Plan(routes, {}, [vehicle.name for vehicle in vehicles] if day.fleet else None)


def checked(day, plan, names):
    """With nothing said of which vehicle is which, among those that are alike."""
    tour = to_tours(day, [plan.routes], vehicles=[plan.vehicles])[0]
    return jaxvrp.check(day, as_result(day, tour).plans[0], names)


@pytest.mark.parametrize("seed", range(3))
def test_check_judges_locks_and_counts_changes_as_they_are_defined(seed, tmp_path):
    plans, random = list(all_plans(day := tiny(seed))), np.random.default_rng(seed)
    long, verdicts = [plan for plan in plans if len(plan) < 3], set()
    for _ in range(5):
        listed = random_locks(long[random.integers(len(long))], random)
        table = table_of(day, listed, tmp_path / "plan.csv")
        locked, near = with_roster(day, lock=table), with_roster(day, like=table)
        require_servable(locked)
        assert jaxvrp.check(locked, as_result(locked, closest_tour(locked)).plans[0]).feasible
        sound = [plan for plan in plans if keeps(listed, plan)]
        for plan in (each[random.integers(len(each))] for each in [plans, sound] * 8):
            verdicts.add(feasible := checked(locked, as_plan(day, plan), "distance").feasible)
            assert feasible == keeps(listed, plan)
            counted = checked(near, as_plan(day, plan), "changes").objectives["changes"]
            assert counted == changes(listed, plan)
    assert verdicts == {True, False}


@pytest.mark.parametrize("names", [["distance"], ["distance", "unserved"]])
@pytest.mark.parametrize("seed", range(3))
def test_stops_locked_to_their_vehicles_in_a_poor_order_are_not_refused(seed, names):
    random, day = np.random.default_rng(seed), scattered(seed, 40).replace(capacity=120)
    day = day.replace(closes=np.append(900, np.maximum(day.opens[1:], 110) + 45))
    (plan,) = as_result(day, first_tour(day)).plans
    locked = with_roster(day, lock=[random.permutation(route).tolist() for route in plan.routes])
    require_servable(locked, names)
    (first,) = as_result(locked, closest_tour(locked, Relaxations.of(names))).plans
    assert jaxvrp.check(locked, first).feasible
    assert list(map(sorted, first.routes)) == list(map(sorted, plan.routes))


def street(**changes):
    """Four customers in a row, 10 minutes apart. B closes early, and D needs a lift."""
    return Instance(
        name="street",
        ids=["Yard", *"ABCD"],
        demands=[0, 4, 4, 4, 1],
        coordinates=[(10 * x, 0) for x in range(5)],
        opens=[480, *[None] * 4],
        closes=[None, None, 505, None, None],
        needs=[None, None, None, None, "lift"],
        clock="time",
        fleet=[Vehicle(name="Van", capacity=10), Vehicle(name="Lorry", capacity=20, skills="lift")],
    ).replace(**changes)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Van,A,vehicle\nVan,X,order", "line 3.*X is not a stop of street"),
        ("Van,X,\nVan,A,direct", "line 2.*X is not a stop of street"),
        ("Bus,A,vehicle", "line 2.*Bus"),
        ("Van,A,vehicle\nLorry,A,vehicle", "line 3.*A is listed twice.*line 2"),
        ("Van,A,sometimes", "line 2.*sometimes"),
        ("Van,A,vehicle\nVan,D,vehicle", r"line 3.*D cannot be locked to route 1 \(Van\).*lift"),
        ("Van,A,vehicle\nVan,B,vehicle\nVan,C,vehicle", "line 4.*C cannot.*come to 12.*takes 10"),
        ("Van,C,order\nVan,B,order", "line 3.*B cannot be locked.*closes at 08:25.*at 08:40"),
        ("Van,C,\nVan,B,direct", "line 3.*B cannot be locked.*closes at 08:25"),
    ],
)
def test_bad_locks_are_refused_by_row_and_cause(rows, message, write):
    with pytest.raises(InputError, match=f"^[^\n]*locks.csv, {message}[^\n]*$"):
        jaxvrp.solve(street(), lock=write(f"vehicle,id,lock\n{rows}\n", "locks.csv"))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Van,A,vehicle\nLorry,C,vehicle", "line 2.*two ends of one shipment.*two vehicles"),
        ("Van,C,order\nVan,A,order", "line [23].*cannot be locked.*pick"),
    ],
)
def test_locks_cannot_part_or_reverse_a_shipment(rows, message, write):
    day = street(demands=[0, 0, 4, 4, 1], picked_up_at=[None, None, None, "A", None])
    with pytest.raises(InputError, match=message):
        jaxvrp.solve(day, lock=write(f"vehicle,id,lock\n{rows}\n", "locks.csv"))


def test_the_barest_plan_has_only_what_is_locked(write):
    day = with_roster(street(), lock=write("vehicle,id,lock\nVan,A,\nVan,B,order\n", "locks.csv"))
    assert as_result(day, barest_tour(day)).plans[0].routes == [["B"]]


MORNING = Plan([["A", "B"], ["C", "D"]], {}, ["Van", "Lorry"])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Lorry,A,vehicle", r"line 2.*A cannot be locked to route 2 \(Lorry\).*on route 1"),
        ("Lorry,B,vehicle", r"line 2.*B cannot be locked to route 2 \(Lorry\).*on route 1"),
        ("Van,B,order\nVan,A,order", r"line 2.*route 1 \(Van\) has driven otherwise"),
        ("Lorry,D,direct", r"line 2.*route 2 \(Lorry\) has driven otherwise"),
    ],
)
def test_locks_cannot_change_the_past(rows, message, write):
    lock = write(f"vehicle,id,lock\n{rows}\n", "locks.csv")
    with pytest.raises(InputError, match=message):
        jaxvrp.solve(street(), follow=MORNING, now="8:05", lock=lock)


@pytest.mark.parametrize("now", ["8:00", "8:05", "8:15", "8:35", "12:00"])
@pytest.mark.parametrize("lock", ["vehicle", "order", "direct"])
def test_the_followed_plan_may_be_locked_too(now, lock, write):
    rows = "".join(
        f"{name},{s},{lock}\n" for name, own in [("Van", "AB"), ("Lorry", "CD")] for s in own
    )
    options = {
        "follow": MORNING,
        "now": now,
        "lock": write(f"vehicle,id,lock\n{rows}", "locks.csv"),
    }
    plan = first_plan(street(), **options)
    assert (plan.routes, plan.vehicles) == (MORNING.routes, MORNING.vehicles)


def spare_time(plan):
    return plan.leg.sum()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"follow": MORNING}, "--follow needs --now"),
        ({"now": "9:00"}, "--now needs --follow"),
        ({"out_of_service": "Van"}, "--out-of-service needs --follow"),
        ({"progress": "progress.csv"}, "--progress needs --follow"),
        ({"follow": MORNING, "now": "7:00"}, "07:00 is before the day, which begins at 08:00"),
        ({"follow": MORNING, "now": "soon"}, "--now: 'soon' is not a time"),
        ({"follow": MORNING, "now": "9:00", "out_of_service": "Bus"}, "no vehicle or route Bus"),
        ({"follow": Plan([["A"]], {}, ["Bus"]), "now": "9:00"}, "route 1: .* no vehicle Bus"),
        ({"follow": Plan([["A", "A"]], {}, ["Van"]), "now": "9:00"}, "A is listed twice"),
        ({"like": Plan([["X"]], {}, ["Van"])}, "visits no customer of street"),
        ({"like": [["A"]]}, "it must say which drives each route"),
        ({"like": [MORNING, MORNING]}, "like takes one plan"),
        ({"like": Plan([["A"], ["B"]], {}, ["Van"])}, "2 routes, but 1 vehicles"),
        ({"objectives": "cost,changes"}, "changes"),
        ({"lock": MORNING, "method": "paper"}, "locks or earlier plans"),
        ({"follow": MORNING, "now": "9:00", "objectives": [spare_time]}, "your own.*with follow"),
    ],
)
def test_bad_options_are_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        jaxvrp.solve(street(), **options)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Van,C,8:20", r"line 2: C is not on route 1 \(Van\)"),
        ("Van,X,8:20", r"line 2: X is not on route 1 \(Van\)"),
        ("Bus,A,8:20", "line 2.*Bus"),
        ("Van,A,", "line 2.*say when the vehicle left A"),
        ("Van,A,early", "line 2.*'early' is not a time"),
        ("Van,A,6:00", "line 2: 06:00 is before the day, which begins at 08:00"),
    ],
)
def test_bad_progress_is_refused_by_row_and_cause(rows, message, write):
    progress = write(f"vehicle,id,left\n{rows}\n", "progress.csv")
    with pytest.raises(InputError, match=message):
        jaxvrp.solve(street(), follow=MORNING, now="8:30", progress=progress)


def test_splits_and_the_evaluator_are_refused_by_name():
    with pytest.raises(InputError, match="split deliveries cannot be combined with lock, like"):
        jaxvrp.solve(street(split_deliveries=True), like=MORNING)
    with pytest.raises(InputError, match="the evaluator knows no locks or earlier plans"):
        with_roster(street(), lock=MORNING).to_device()
