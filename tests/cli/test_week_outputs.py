"""A plan for several days, in the terminal and in its files."""

import csv
import json
from dataclasses import replace

import openpyxl
import pytest
from week_results import (
    DATES,
    HOTEL,
    LEAN,
    SHORT,
    by_day,
    lacking_result,
    laundry,
    plan_of,
    week_result,
    with_fleet,
)

import jaxvrp
from jaxvrp import plots
from jaxvrp.cli import summary
from jaxvrp.cli.timetable import show_routes
from jaxvrp.formats.exports.drivers.lists import driver_lists, unserved_list
from jaxvrp.formats.exports.parts import trips_of
from jaxvrp.formats.exports.violations import Violations
from jaxvrp.formats.loading import as_asked
from jaxvrp.formats.results.front_files import front_csv, front_json
from jaxvrp.front.choice import costs
from jaxvrp.front.recommendation import reason
from jaxvrp.front.shortage import partial_plan

SCATTERED = [(0, "Van", ["inn", "spa"]), (1, "Van", ["gym", "pub"]), (2, "Van", ["inn", "lab"])]
DOUBLED = [(0, "Van", ["inn", "spa"]), (2, "Van", ["inn"]), (2, "Van", ["pub", "lab", "gym"])]


@pytest.fixture
def written(tmp_path):
    def written(result, suffix):
        (path := tmp_path / f"plan.{suffix}").unlink(missing_ok=True)
        jaxvrp.export(result.instance, result.plans[0], path)
        return path

    return written


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_the_summary_counts_customers_visits_days_and_vehicles():
    counts = "5 customers, 6 visits over 3 days (Mon to Wed), depot yard (Yard), "
    assert counts + "2 vehicles, capacity 10" in summary.describe(laundry(vehicles=2))
    assert counts + "3 vehicles of 2 kinds" in summary.describe(with_fleet())
    assert "6 visits over 3 days, depot" in summary.describe(laundry((1, 2, 3)))


def test_vehicles_are_those_of_the_busiest_day(capsys):
    result = week_result(laundry(), [DOUBLED, SCATTERED])
    two, one = result.plans
    assert two.objectives["distance"] < 0.99 * one.objectives["distance"]
    assert jaxvrp.pick(result) is two
    assert "fewest vehicles within 1% of the shortest" in reason(result)
    assert jaxvrp.pick(result, at_most={"fleet": 1}) is one
    assert costs(result, 100, None, None).tolist() == [200, 100]
    summary.show_front(result)
    (line,) = (line for line in capsys.readouterr().out.splitlines() if "fewest vehicles" in line)
    assert line.split()[0] == "2"


def test_a_midnight_that_nobody_has_set_is_no_limit_on_the_day():
    result = week_result(laundry(closes=None), [DOUBLED, SCATTERED])
    assert reason(result).startswith("Chosen for the best balance of distance, vehicles")


def test_a_slightly_shorter_day_is_not_worth_many_more_miles():
    result = week_result(laundry(closes=None), [SCATTERED, SCATTERED])
    for plan, figures in zip(result.plans, [(100, 1, 100), (106, 1, 96)], strict=True):
        plan.objectives.update(zip(result.objectives, figures, strict=True))
    assert jaxvrp.pick(result) is result.plans[0]


def test_the_front_has_the_days():
    result = week_result(laundry())
    head = json.loads(front_json(result))["instance"]
    assert (head["customers"], head["visits"], head["days"]) == (5, 6, ["Mon", "Tue", "Wed"])
    assert front_csv(result).splitlines()[1].endswith("inn > pub > lab,Mon | Mon | Wed")
    assert front_csv(week_result(with_fleet())).endswith("Mon | Mon | Wed,Van | Lorry | Van\r\n")


def test_identical_vans_have_no_name_and_no_cost(written, capsys):
    result = week_result(laundry())
    show_routes(result.instance, result.plans[0])
    texts = [capsys.readouterr().out]
    assert "Wed, route 3: inn > pub > lab" in texts[0]
    texts += [written(result, kind).read_text() for kind in ("csv", "json", "geojson", "gpx")]
    assert not any(word in text for text in texts for word in ("vehicle", "cost"))
    assert openpyxl.load_workbook(written(result, "xlsx")).sheetnames[2] == "Wed, 3"


def test_every_file_names_each_routes_day(written):
    result, days = week_result(with_fleet(DATES)), [DATES[0], DATES[0], DATES[2]]
    assert json.loads(written(result, "json").read_text())["days"] == days
    assert [row["day"] for row in rows_of(written(result, "csv")) if row["stop"] == "0"] == days
    features = json.loads(written(result, "geojson").read_text())["features"]
    assert [feature["properties"]["day"] for feature in features[:3]] == days
    assert "Day #3: 2026-03-04\nDriver #1: Van\n" in written(result, "sol").read_text()
    title = "Wed 2026-03-04: Route 3, Van 1"
    assert f"<h2><bdi>{title}</bdi></h2>" in written(result, "html").read_text()
    assert f"<name>{title}</name>" in (gpx := written(result, "gpx").read_text())
    assert "<name>Wed 2026-03-04 3.2 pub (Pub)</name>" in gpx
    assert (
        openpyxl.load_workbook(written(result, "xlsx"))["Wed 2026-03-04, 3 Van"]["A1"].value
        == title
    )


def test_each_day_has_its_own_hours(written):
    result = week_result(week := by_day())
    rows = {(row["day"][-1], row["id"]): row for row in rows_of(written(result, "csv"))}
    hours = [[rows[day, "inn"][key] for key in ("opens", "closes", "windows")] for day in "24"]
    assert hours == [["08:00", "10:00", ""], ["13:00", "13:30", "13:00 to 13:30; 15:00 to 16:00"]]
    assert [rows["4", "lab"][key] for key in ("opens", "release")] == ["07:00", "12:00"]
    assert [rows["4", ""][key] for key in ("activity", "opens")] == ["break", "15:30"]
    assert rows["2", "yard"]["closes"] == ""
    first, _, last = driver_lists(week, trips_of(week, result.plans[0]), Violations(week))
    windows = [[x.place.window for x in own.lines if x.place.id == "inn"] for own in (first, last)]
    assert windows == [["08:00–10:00"], ["13:00–13:30; 15:00–16:00"]]
    (line,) = unserved_list(week, [1], Violations(week)).lines
    assert line.place.window.startswith("Mon 2026-03-02 08:00–10:00; Wed 2026-03-04 13:00")


def test_missing_visits_are_named_once_for_each_customer(written):
    result = week_result(laundry(), [[(1, "Van", ["gym", "spa"])]], ("distance", "unserved"))
    plan = json.loads(written(result, "json").read_text())
    assert plan["unserved"] == ["inn", "pub", "lab"]
    assert plan["missing_visits"]["inn"] == {"visits": 2, "of": 2, "days": [["Mon", "Wed"]]}
    assert [row["id"] for row in rows_of(written(result, "csv"))[-4:]] == [
        "yard",
        *plan["unserved"],
    ]
    assert "Unserved: 1 4 5\n" in written(result, "sol").read_text()
    for kind in ("csv", "html", "gpx"):
        assert (
            "Missing: 1 of 2 visits, on Wed" in written(lacking_result(laundry()), kind).read_text()
        )


def test_a_partial_plan_counts_visits():
    result = lacking_result(laundry())
    assert partial_plan(replace(result, plans=[], partial=result.plans[0])) == (
        f"The best PARTIAL plan makes 4 of 6 visits. Not served: inn ({HOTEL}) [1 of 2 visits, on"
        " Wed], lab (Lab) [its visit on Wed]."
    )


def test_a_prize_is_forgone_for_each_visit(written):
    week = laundry(optional=[0, 1, 0, 0, 0, 1], prizes=[0, 7, 0, 0, 0, 100])
    result = week_result(week, [[*LEAN[:2], (2, "Van", ["pub", "lab"])]], ("cost",))
    plan = json.loads(written(result, "json").read_text())
    assert plan["prizes_forgone"] == 7
    assert sum(plan["costs"]) + 7 == pytest.approx(plan["objectives"]["cost"])


def test_changes_and_locks_are_those_of_each_visit(written, write):
    locks = write("day,vehicle,id\nWed,Van,inn\n", "locks.csv")
    moved = [(0, "Van", ["spa"]), (0, "Lorry", ["gym", "inn"]), SHORT[2]]
    week = as_asked(with_fleet(), {"like": plan_of(with_fleet(), SHORT)})
    result = week_result(week, [moved], ("cost", "changes"), [1, 2, 3])
    visits = [row for row in rows_of(written(result, "csv")) if row["id"] == "inn"]
    assert [(row["change"], row["was_on"]) for row in visits] == [("moved", "1"), ("", "")]
    changes = json.loads(written(result, "json").read_text())["changes"]
    assert (changes["moved"], changes["tell"]) == ({"inn": [{"from": 1, "to": 2}]}, [1, 2])
    result = week_result(as_asked(with_fleet(), {"lock": locks}), [LEAN], numbers=[2, 3, 1])
    visits = [row for row in rows_of(written(result, "csv")) if row["id"] == "inn"]
    assert [row["lock"] for row in visits] == ["", "vehicle"]


def test_plots_draw_all_days_or_one():
    week = with_fleet()
    plan = plan_of(week, SHORT)

    def words(texts):
        return [text.get_text() for text in texts]

    assert words(plots.routes(week, plan).get_legend().get_texts()) == ["Mon", "Wed"]
    assert words(plots.routes(week, plan, day="Wed").get_legend().get_texts()) == ["Wed, 3: Van"]
    rows = words(plots.timeline(week, plan, day="Monday").get_yticklabels())
    assert rows == ["Mon, 1: Van", "Mon, 2: Lorry"]
    assert words(plots.loads(week, plan, day="Tue").get_yticklabels()) == []
    with pytest.raises(jaxvrp.InputError, match="Sat is not one of the days"):
        plots.timeline(week, plan, day="Sat")


def test_a_driver_keeps_its_name_when_another_stands_down(written):
    week = as_asked(laundry(), {"like": plan_of(laundry(), DOUBLED)})
    routes = [DOUBLED[0], (2, "Van", ["pub", "lab", "gym"])]
    result = week_result(week, [routes], ("distance", "unserved"), [1, 3])
    titles = [sheet["A1"].value for sheet in openpyxl.load_workbook(written(result, "xlsx"))]
    assert titles[1:3] == ["Wed: Route 3, Vehicle 2", "Wed: Route 2, Vehicle 1"]
