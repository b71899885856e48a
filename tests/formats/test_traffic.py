"""Tables of traffic, matrices of road classes, and the option for split deliveries."""

import io
import json
import time as stopwatch
from datetime import datetime, time
from types import SimpleNamespace

import numpy as np
import pytest
from sheets import Shown, ods, xls, xlsx
from table_support import heard, quietly, refusal, table

import jaxvrp
from jaxvrp.formats.bundled import FOLDER

DAY = 1440
RUSH = "from,factor\n7:00,0.6\n9:00,1\n"
READ = [[420, 0.6], [540, 1]]
BY_CLASS = "from,factor 0,factor 1,factor 2\n7:00,0.6,0.8,0.5\n9:00,1,1,1\n"
CLASSES = [[0, 1, 2, 0], [0, 0, 1, 1], [0, 0, 0, 2], [0, 0, 0, 0]]
MONDAY = (datetime(2025, 3, 17) - datetime(1970, 1, 1)).days * DAY
PLAIN = "id,x,y,demand,opens,closes\n0,0,0,0,0,{0}\n1,30,0,4,0,{0}\n2,0,40,4,0,{0}\n"


@pytest.fixture
def given(write):
    """The arguments for a depot and three stops that share these hours."""

    def given(traffic, hours="6:00,18:00", classes=None, **options):
        stops = table("opens,closes", hours) if hours else table()
        options |= {"path": write(stops, "stops.csv"), "traffic": write(traffic, "traffic.csv")}
        return options | ({"road_classes": write(classes, "classes.csv")} if classes else {})

    return given


def rows(instance):
    return instance.traffic.table.tolist()


def grid(matrix):
    return "\n".join(",".join(map(str, row)) for row in matrix)


def test_a_drive_slows_in_mid_leg(write):
    traffic = write("from,factor\n10,50%\n30,1\n", "traffic.csv")
    plain = {"capacity": 10, "traffic": traffic}
    instance = jaxvrp.load(write(PLAIN.format(200), "stops.csv"), **plain)
    # 10 at full speed, 10 more in the 20 minutes at half of it, and the other 50 and 80 at full.
    times = jaxvrp.check(instance, [[1], [2]], "total_time,distance").objectives
    assert times == pytest.approx({"total_time": 70 + 90, "distance": 140})


@pytest.mark.parametrize(
    "text",
    [
        RUSH,
        "Von;Faktor\r\n07:00;0,6\r\n09:00;1,0\r\n",
        "from;factor\n7:00;0.600\n9:00;1.000\n",
        "Start time\tSpeed factor\n7 AM\t60%\n9 AM\t100 %\n".encode("utf-16"),
        "À partir de;Facteur de vitesse\n7h00;0,6\n9h;1\n".encode("cp1252"),
        "Our traffic\n\nfactor,time,notes\n0.6x,0700,rush\n1x,0900,\n",
        "from factor\n7:00 0.6\n9:00 1\n",
        "hour,speed (%)\n7,60\n9,100\n",
        "heure,multiplier\n7.00,.6\n9.00,1\n",
        "from (min),factor\n420,0.6\n540,1\n",
        "from,factor\n09:00,1\n07:00,0.6\n",
        "from,factor\n0:00,1\n7:00,0.6\n8:00,0.6\n9:00,1\n24:00,1\n",
        "from,until,factor\n7:00,9:00,0.6\n",
        "from,to,factor\n7:00,7:59,0.6\n8:00,9:00,0.6\n",
        "period,factor\n7:00-9:00,0.6\n",
        "time,factor\n7-9 am,0.6\n",
    ],
)
def test_tables_as_people_save_them(given, text):
    assert rows(quietly(**given(text))) == READ


@pytest.mark.parametrize("book", [xlsx, xls, ods])
def test_workbooks(given, book):
    body = [[Shown(7 / 24, "h:mm"), Shown(0.6, "0%")], [Shown(9 / 24, "h:mm"), 1]]
    sheets = {"About": [["Counted in March"]], "Traffic": [["From", "Factor (%)"], *body]}
    assert rows(quietly(**given(book(sheets)))) == READ


def test_a_fault_in_a_workbook_names_its_sheet(given):
    sheets = {"About": [["March"]], "Speeds": [["From", "Factor"], [time(7), 0]]}
    assert "sheet 'Speeds', line 2, column 2" in refusal(**given(xlsx(sheets)))


@pytest.mark.parametrize("times", [(420, 540), (700, 900), (0.291667, 0.375)])
def test_plain_numbers_beside_a_clock_are_guessed_aloud(given, times):
    instance, said = heard(**given("from,factor\n{},0.6\n{},1\n".format(*times)))
    assert rows(instance) == READ
    assert f"line 2, column 1 (from): {times[0]} is read as 07:00" in said


def test_decimal_hours(given):
    instance, said = heard(**given("from,factor\n7.5,0.6\n9.25,1\n"))
    assert rows(instance) == [[450, 0.6], [555, 1]]
    assert "7.5 is read as 07:30" in said


def test_times_end_up_in_the_instances_unit(given):
    seconds = {"hours": "21600,64800", "time_unit": "seconds"}
    for text in (RUSH, "from,factor\n25200,0.6\n32400,1\n", "from (h),factor\n7,0.6\n9,1\n"):
        assert rows(quietly(**given(text, **seconds))) == [[25200, 0.6], [32400, 1]]
    in_hours = given("from,factor\n7,0.6\n9,1\n", "6,18", window_unit="hours")
    assert rows(quietly(**in_hours)) == READ


def test_a_benchmark_takes_its_own_numbers(write):
    traffic = write("from,factor\n0,0.5\n60,1.25\n", "traffic.csv")
    assert rows(quietly("R101", speed=None, traffic=traffic)) == [[0, 0.5], [60, 1.25]]
    said = heard("R101", speed=None, traffic=write(RUSH, "rush.csv"))[1]
    assert "speed never changes while vehicles can drive, from 0 to 230" in said


def test_rows_are_taken_as_they_are(write):
    path, given = write(table("opens,closes", "6:00,18:00")), [(0, 1, 1, 1), (420, 0.6, 0.8, 1)]
    instance = quietly(path, traffic=np.array(given), road_classes=CLASSES)
    assert rows(instance) == list(map(list, given))
    assert instance.traffic.classes.tolist() == CLASSES
    assert "traffic[1]: a factor" in refusal(path, traffic=[(0, 1), (5, 0)])


@pytest.mark.parametrize(
    "text",
    [
        "from,factor\n22:00,1.2\n6:00,0.6\n9:00,1\n",
        "from,factor\n6:00,0.6\n9:00,1\n22:00,1.2\n",
        "from,factor\n22:00,1.2\n30:00,0.6\n33:00,1\n",
        "from,until,factor\n22:00,6:00,1.2\n6:00,9:00,0.6\n",
    ],
)
def test_a_night_shift(given, text):
    traffic = quietly(**given(text, "20:00,8:00")).traffic
    assert (traffic.changes[:3] + 1200).tolist() == [1320, DAY + 360, DAY + 540]
    assert traffic.factors[0, :4].tolist() == [1, 1.2, 0.6, 1]


def test_what_holds_before_dawn_is_said(given):
    instance, said = heard(**given("from,factor\n22:00,1.2\n6:00,0.6\n9:00,1\n", "4:00,12:00"))
    assert instance.traffic.factors[0, :3].tolist() == [1.2, 0.6, 1]
    assert "the factor from 22:00 holds until 06:00" in said
    instance, said = heard(**given("from,factor\n6:00,0.6\n9:00,1\n22:00,1.2\n", "4:00,12:00"))
    assert instance.traffic.factors[0, :3].tolist() == [1, 0.6, 1]
    assert "before 06:00 the factor is 1" in said


def several_days(write, last, traffic):
    first = "2025-03-17 06:00"
    windows = table("opens,closes", f"{first},{last} 18:00", f"{last} 06:00,{last} 18:00")
    return {"path": write(windows), "traffic": write(traffic, "traffic.csv")}


def test_times_of_day_hold_on_every_day(write, given):
    daily = [[MONDAY + day * DAY + at, factor] for day in range(3) for at, factor in READ]
    assert rows(quietly(**several_days(write, "2025-03-19", RUSH))) == daily
    instance, said = heard(**given(RUSH, f"{(MONDAY + 360) * 60},{(MONDAY + 1080) * 60}"))
    assert rows(instance) == [[at * 60, factor] for at, factor in daily[:2]]
    assert "UTC" in said


def test_dated_times_hold_once(write, given):
    dated = "from,factor\n2025-03-18 07:00,0.6\n2025-03-18 09:00,1\n"
    once = [[MONDAY + DAY + at, factor] for at, factor in READ]
    assert rows(quietly(**several_days(write, "2025-03-19", dated))) == once
    assert "never changes" in heard(**several_days(write, "2025-03-17", dated))[1]
    assert "not the same kind of time" in refusal(**given(dated))


def test_the_limit_on_changes(write, given):
    def every(minutes):
        times = enumerate(range(0, DAY, minutes))
        return "from,factor\n" + "".join(
            f"{t // 60}:{t % 60:02},{1 - k % 2 / 2}\n" for k, t in times
        )

    assert quietly(**given(every(10))).traffic.changes.tolist() == list(range(10, 1001, 10))
    assert "limit of 100 times" in refusal(**several_days(write, "2025-03-19", every(10)))
    started = stopwatch.process_time()
    assert "limit of 100 times" in refusal(**several_days(write, "2925-03-19", every(1)))
    assert stopwatch.process_time() - started < 2


def test_a_day_without_an_end_says_how_far_the_table_goes(given):
    instance, said = heard(**given(RUSH, "6:00,", speed=0.5))
    assert [at for at, _ in rows(instance)] == [420, 540, DAY + 420, DAY + 540]
    assert "is followed until 48:00" in said


def test_traffic_sets_the_clock_of_stops_without_times(given):
    instance, said = heard(**given(RUSH, hours=None))
    assert (instance.clock, rows(instance)) == ("time", READ)
    assert "vehicles leave at 00:00" in said


def test_a_depot_without_hours_opens_in_time_for_the_rush(write):
    stops = write(table("opens,closes", ",", "8:00,8:01"))
    instance, _ = heard(stops, traffic=write(RUSH, "traffic.csv"))
    assert jaxvrp.check(instance, [["A"], ["B"], ["C"]]).feasible


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("7:00,0", "line 2, column 2 (factor): a factor must be above 0, not 0"),
        ("7:00,1\n8:00,-20%", "line 3, column 2 (factor): a factor must be above 0, not -20%"),
        ("7:00,+20%", "line 2, column 2 (factor): +20% is a change"),
        ("7:00,120", "line 2, column 2 (factor): a factor must be from 0.01 to 100, not 120"),
        ("7:00,\n9:00,1", "line 2, column 2 (factor): the factor is missing"),
        ("7:00,1\n9:00 AM", "line 3, column 1 (from): 9:00 AM has no factor"),
        ("7:00,slow", "line 2, column 2 (factor): 'slow' is not a number"),
        ("7:00,1\n,0.5", "line 3, column 1 (from): a time is needed"),
        ("7:00,1\nrush,0.5", "line 3, column 1 (from): 'rush' is not a number, a time or a date"),
        ("7:00,1\n07:00,2", "line 3, column 1 (from): 07:00 is given twice; see also line 2"),
        ("7:00,0.6\n9:00,1\n4:00,0.7", "line 4, column 1 (from): 4:00 follows 09:00; write 16:00"),
        ("7:00,0,6", "line 2: 3 cells under 2 headings"),
        ("", "has no rows under its headings"),
    ],
)
def test_a_faulty_row_is_named(given, body, cause):
    message = refusal(**given(f"from,factor\n{body}\n"))
    assert "traffic.csv" in message
    assert cause in message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("7:00,0.6\n9:00,1", "needs the headings from (a time) and factor"),
        ("from,travel time factor\n7:00,1.5", "but has 'from', 'travel time factor'"),
        ("from,speed (km/h)\n7:00,30", "holds speeds"),
        ("from,factor,multiplier\n7:00,1,2", "could both be the column factor"),
        ("from,until,factor\n7:00,9:00,0.6\n8:00,10:00,0.8", "until 9:00 overlaps line 3"),
        ("from,until,factor\n9:00,5:00,0.6", "write 17:00"),
        ("from,lasting,factor\n7:00,9:00,0.6", "'lasting' holds times too"),
        ("day,from,factor\nMon,7:00,0.6\nSat,9:00,0.8", "the rows differ in 'day'"),
        (BY_CLASS, "'factor 0' is for a class of road; give --road-classes"),
    ],
)
def test_a_faulty_table(given, text, cause):
    assert cause in refusal(**given(text))


def test_a_factor_like_a_speed_gets_a_warning(given):
    instance, said = heard(**given("from,factor\n7:00,50\n9:00,80\n"))
    assert rows(instance) == [[420, 50], [540, 80]]
    assert "line 2, column 2 (factor): 50 makes vehicles 50 times as fast" in said


def npy(matrix):
    np.save(content := io.BytesIO(), np.array(matrix))
    return content.getvalue()


NAMES = ["Depot", "A", "B", "C"]
BACKWARDS = [["", *NAMES[::-1]], *([NAMES[k], *CLASSES[k][::-1]] for k in (2, 0, 3, 1))]
PAIRS = [[NAMES[a], NAMES[b], 5, CLASSES[a][b]] for a, b in np.ndindex(4, 4) if a != b]


@pytest.mark.parametrize(
    "content",
    [
        grid(CLASSES),
        grid(BACKWARDS).replace(",", ";"),
        grid([["from", "to", "km", "road class"], *PAIRS]),
        xlsx({"Distances": [[1]], "Road classes": BACKWARDS}),
        str(CLASSES),
        npy(CLASSES),
    ],
    ids=["plain", "labelled", "pairs", "workbook", "json", "npy"],
)
def test_classes_are_matched_to_the_stops_and_a_half_of_zeros_stays(given, content):
    instance = quietly(**given(BY_CLASS, classes=content))
    assert instance.traffic.classes.tolist() == CLASSES
    assert rows(instance) == [[420, 0.6, 0.8, 0.5], [540, 1, 1, 1]]


def test_classes_follow_a_depot_that_is_not_first(given):
    instance, _ = heard(**given(BY_CLASS, classes=grid(CLASSES), depot="B"))
    assert instance.ids == ("B", "Depot", "A", "C")
    assert instance.traffic.classes[:2].tolist() == [[0, 0, 0, 2], [2, 0, 1, 0]]


def test_classes_may_count_from_one_and_fill_half_a_matrix(given):
    text = "from,class 2,factor_1\n7:00,0.5,0.8\n9:00,1,1\n"
    traffic = quietly(**given(text, classes="-,1,2,1\n,-,1,1\n,,-,2\n,,,-")).traffic
    assert traffic.factors[traffic.classes[2, [0, 1, 3]], 1].tolist() == [0.5, 0.8, 0.5]


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        (3, "traffic.csv has no column 'factor 3'"),
        (1.5, "a class is 0, 1, 2, ..., not 1.5"),
        (-1, "a class is 0, 1, 2, ..., not -1"),
        ("", "the road has no class"),
    ],
)
def test_a_faulty_class_is_named(given, entry, cause):
    faulty = [CLASSES[0], [0, 0, entry, 1], *CLASSES[2:]]
    message = refusal(**given(BY_CLASS, classes=grid(faulty)))
    assert "classes.csv, row of stop A, column of stop B: " in message
    assert cause in message


def test_classes_and_their_columns_go_together(given):
    both = given(RUSH, classes=grid(CLASSES))
    assert "'factor' names no class of road" in refusal(**both)
    assert "--road-classes needs --traffic" in refusal(**both | {"traffic": None})
    many = given("from,factor 0,factor 8\n7:00,1,1", classes=grid(CLASSES))
    assert "past the limit of 8 classes" in refusal(**many)


def test_traffic_applies_on_top_of_a_matrix(given, write):
    minutes = write(grid(30 * (1 - np.eye(4, dtype=int))), "minutes.csv")
    instance, _ = heard(**given(RUSH, "7:00,18:00", durations=minutes, speed=None))
    verdict = jaxvrp.check(instance, [["A"], ["B"], ["C"]], "longest_route")
    assert verdict.objectives["longest_route"] == pytest.approx(60 / 0.6)


def test_traffic_applies_on_top_of_roads(given, monkeypatch):
    roads = SimpleNamespace(metres=9000 * (1 - np.eye(4)), seconds=1800 * (1 - np.eye(4)))
    monkeypatch.setattr("jaxvrp.formats.on_roads.survey", lambda *_, **__: roads)
    options = {"roads": "http://roads.invalid", "speed": None, "classes": grid(CLASSES)}
    instance = quietly(**given(BY_CLASS, "7:00,18:00", **options))
    verdict = jaxvrp.check(instance, [["A"], ["B"], ["C"]], "longest_route")
    assert verdict.objectives["longest_route"] == pytest.approx(30 / 0.5 + 30 / 0.6)


@pytest.mark.parametrize("name", ["road_classes", "split_deliveries"])
def test_vroom_refuses_them_by_name(name):
    with pytest.raises(jaxvrp.InputError, match=f"--{name.replace('_', '-')} does not go with"):
        jaxvrp.load({"jobs": [], "vehicles": []}, **{name: True})


@pytest.mark.filterwarnings("ignore:.* is read in UTC")
@pytest.mark.parametrize("midnight", [0, MONDAY * 60])
def test_vrooms_input_may_have_traffic(write, tmp_path, midnight):
    eight = midnight + 8 * 3600
    lunch = {"id": 1, "service": 600, "time_windows": [[eight + 1800, eight + 1800]]}
    van = {"id": 1, "start_index": 0, "time_window": [eight, eight + 9000], "breaks": [lunch]}
    problem = {
        "vehicles": [van],
        "jobs": [{"id": 7, "location_index": 1, "time_windows": [[eight, eight + 4800]]}],
        "matrices": {"car": {"durations": [[0, 3000], [3000, 0]]}},
    }
    instance = jaxvrp.load(problem, traffic=write(RUSH, "traffic.csv"))
    assert rows(instance) == [[eight - 3600, 0.6], [eight + 3600, 1]]
    plan = jaxvrp.Plan([[instance.ids[1]]], {}, [instance.fleet[0].name])
    jaxvrp.export(instance, plan, path := tmp_path / "answer.json")
    (route,) = json.loads(path.read_text())["routes"]
    # At 0.6, the 50 minutes of driving before 9:00 cover 30, and the other 20 are at full speed.
    steps = [(step["type"], step["arrival"] - eight, step["duration"]) for step in route["steps"]]
    assert steps == [
        ("start", 0, 0),
        ("break", 1800, 1800),
        ("job", 4800, 4200),
        ("end", 4800, 4200),
    ]
    assert route["cost"] == jaxvrp.check(instance, plan.routes, "cost").objectives["cost"] == 4200


def test_the_example_goes_with_both_tables():
    traffic = FOLDER / "traffic.csv"
    dairy = quietly(FOLDER / "deliveries.csv", capacity=600, traffic=traffic)
    food = quietly(FOLDER / "wholesale.xlsx", capacity=None, speed=None, traffic=traffic)
    assert rows(dairy) == rows(food)
    assert rows(food)[:2] == [[420, 0.85], [465, 0.7]]


def test_an_order_larger_than_the_vehicles_may_be_split(given):
    instance = quietly(**given(RUSH, capacity=2, split_deliveries=True))
    assert instance.terms == {"split_deliveries": True}
    assert instance.lots.trips.tolist() == [0, 2, 2, 3]
    assert quietly(**given(RUSH, split_deliveries=False)).lots is None


def test_what_cannot_be_combined_is_one_line(write, command):
    stops = write("id,x,y,demand,picked up at\nyard,0,0,0,\np,1,0,,\nd,2,0,3,p\n", "stops.csv")
    status, _, said = command("solve", stops, "--capacity", 9, "--split-deliveries")
    cause = "split deliveries cannot be combined with shipments: a shipment is one load on one"
    assert (status, " ".join(said.split())) == (2, f"error: {cause} vehicle")


def test_the_rush_hours_reach_to_the_day_on_which_goods_are_ready(write):
    stops = "id,x,y,demand,opens,release\nyard,0,0,0,2025-03-17 6:00,\na,9,0,1,,2025-03-20 7:00\n"
    options = {"capacity": 9, "speed": 60, "traffic": write(RUSH, "traffic.csv")}
    instance = quietly(write(stops, "stops.csv"), **options, split_deliveries=True)
    assert [MONDAY + 3 * DAY + 420, 0.6] in rows(instance)
