"""The page's routes, on one real server."""

import csv
import io
import json
import shutil
import signal
import sys
from pathlib import Path

import geocoders
import pytest
import town
from page_server import Tab, page_server, until

import jaxvrp
from jaxvrp.web.planning.guard import SECRET_FILE, secret_of

STOPS = """Order,Customer,Latitude,Longitude,Weight (kg),From,Until,Service (min)
D,Yard,52.20,0.10,,6:00,16:00,
A,<b>Ash</b>,52.21,0.12,30,7:00,8:00,10
B,Birch,52.23,0.11,30,7:00,15:00,10
C,Cedar,52.22,0.07,30,9:00,15:00,10
E,Elm,52.18,0.08,30,7:00,15:00,10
F,Fir,52.17,0.13,30,11:00,12:00,10
G,Gum,52.19,0.15,30,11:00,15:00,10
"""
VANS = {"capacity": "100", "speed": "30"}
STORED = Path(__file__).parent.parent / "data" / "page_day_1"


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with page_server(tmp_path_factory.mktemp("page")) as server:
        yield server


def day_of(app, stops=STOPS, **options):
    day = app.day(name="Monday")
    day.upload(stops, "orders.csv")
    day.set(options=VANS | options)
    return day


@pytest.fixture(scope="module")
def solved(app):
    day = day_of(app)
    day.solve()
    return day


@pytest.fixture
def day(app, solved):
    """A copy, on which the plan with two routes is chosen."""
    day = Tab(app, solved.post("copy", results=True)["id"])
    front = day.get("front")
    day.post("plan", do="choose", plan=front["data"]["figures"]["routes"].index(2))
    return day


def routes_of(edit):
    return {route["number"]: route["stops"] for route in edit["routes"]}


def route_with(edit, stop):
    return next(number for number, stops in routes_of(edit).items() if stop in stops)


def figure(edit, name):
    return next(each for each in edit["figures"] if each["name"] == name)


# The guard


@pytest.mark.parametrize(
    ("path", "headers"),
    [
        ("/", {}),
        ("/api/days", {}),
        ("/" + "0" * 32 + "/api/days", {}),
        ("api/days", {"Host": "rebound.example"}),
        ("api/days", {"Origin": "http://127.0.0.1:1"}),
        ("api/days", {"Origin": "null"}),
        ("api/days", {"Sec-Fetch-Site": "cross-site"}),
        ("api/days", {"Sec-Fetch-Site": "same-site"}),
    ],
)
def test_strangers_neither_read_nor_change(app, path, headers):
    before = app.get("api/days")
    for method in ("GET", "POST", "OPTIONS"):
        status, answer = app.ask(method, path, headers=headers)
        assert (status, list(answer)) == (403, ["error"])
        assert not any(name.lower().startswith("access-control") for name in app.headers)
    assert app.get("api/days") == before


def test_the_page_itself_is_admitted_under_a_strict_policy(app):
    own = {"Origin": f"http://127.0.0.1:{app.port}", "Sec-Fetch-Site": "same-origin"}
    assert app.ask("GET", "views.css", headers=own)[0] == 200
    assert "script-src 'self';" in app.headers["Content-Security-Policy"]
    assert app.headers["Referrer-Policy"] == "strict-origin"


@pytest.mark.parametrize(
    "path", ["../port.py", "report/../page.py", "%2e%2e/port.py", "api/days/..", "api/days/%00"]
)
def test_no_address_leaves_its_folder(app, path):
    assert app.ask("GET", path)[0] == 404


def test_a_name_never_becomes_a_path(app):
    day = app.day(name="../../up")
    assert day.upload(STOPS, "../../../out.csv")["files"]["stops"]["name"] == "../../../out.csv"
    assert not list(app.days.parent.rglob("out.csv"))
    assert day.folder.parent == app.days
    assert day.get("files/stops") == STOPS.encode()
    assert app.headers["Content-Disposition"].endswith("''..-..-..-out.csv")


@pytest.mark.parametrize("name", ["fleet", "sites", "roads", "matrix", "follow", "geocoder"])
def test_no_setting_names_a_file_or_a_server(app, name):
    assert "not a setting" in app.day().set(400, options={name: "stops.csv"})["error"]


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(app):
    path = f"{app.day().path}/files/stops?revision=0"
    status, answer = app.ask("PUT", path, b"x", {"Content-Length": str(65 * 2**20)})
    assert (status, answer["error"]) == (413, "The file is larger than the limit of 64 MiB.")


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("plan", {"do": "move", "stop": "nobody", "to": 1}),
        ("plan", {"do": "move", "row": 99, "to": 1}),
        ("plan", {"do": "move", "stop": "A", "to": 9}),
        ("plan", {"do": "move", "stop": "A", "to": 1, "position": -1}),
        ("plan", {"do": "choose", "plan": -1}),
        ("plan", {"do": "lock", "stops": ["A"], "lock": "tight"}),
        ("plan", {"do": "redo"}),
        ("solve", {"seconds": -1}),
        ("solve", {"objectives": ["cost"]}),
        ("solve", {"at_most": {"routes": "few"}}),
        ("solve", {"kind": "replan", "now": "soon"}),
        ("solve", {"kind": "replan", "out_of_service": [1]}),
        ("cells", {"set": [{"line": 99, "column": 0, "text": ""}]}),
        ("cells", {"set": [{"line": 2, "column": 10**9, "text": ""}]}),
        ("cells", {"add": [[1]]}),
        ("position", {"table": 0, "line": 3, "x": 0, "y": 95}),
        ("geocode", {}),
        ("back", {}),
    ],
)
def test_a_bad_request_changes_nothing(day, route, body):
    before = day.get()
    assert day.post(route, 400, **body)["error"]
    assert day.get() == before


# Bringing the data


def test_what_is_missing_is_asked_for_beside_the_stops(app):
    day = app.day()
    assert [each["need"] for each in day.get("reading")["missing"]] == ["stops"]
    day.upload(STOPS, "orders.csv")
    reading = day.get("reading")
    assert [each["need"] for each in reading["missing"]] == ["capacity", "speed"]
    assert reading["problems"][0]["text"].startswith("orders.csv is missing")
    assert [(pin["id"], pin["depot"]) for pin in reading["pins"][:2]] == [("D", True), ("A", False)]
    day.set(options=VANS)
    reading = day.get("reading")
    assert (reading["ready"], reading["missing"], reading["summary"]["stops"]) == (True, [], 6)


def test_an_error_points_at_its_cell_which_can_be_corrected(app):
    day = day_of(app, STOPS.replace("0.07,30", "0.07,lots"))
    [problem] = day.get("reading")["problems"]
    assert problem["cells"] == [{"table": 0, "line": 5, "column": 4}]
    day.post("cells", set=[{"line": 5, "column": 4, "text": "30"}])
    assert day.get("reading")["ready"]
    assert len(list((day.folder / "files").iterdir())) == 2


def test_unknown_headings_get_their_meanings_from_the_menu(app):
    day = day_of(app, 'Aa,Bb,"C=c, d",name\nD,52.2,0.1,0\nA,52.3,0.2,5\nB,52.1,0.2,7\n')
    [table] = day.get("reading")["tables"]
    headings = [column["heading"] for column in table["columns"]]
    fields = ["id", "latitude", "longitude", "demand"]
    day.set(columns=dict(zip(headings, fields, strict=True)))
    reading = day.get("reading")
    assert reading["ready"]
    assert [column["field"] for column in reading["tables"][0]["columns"]] == fields
    assert day.upload(STOPS)["columns"] == {}


def test_a_file_that_is_no_table_is_named_as_the_user_knows_it(app):
    day = app.day()
    day.upload(b"PK\x03\x04 broken", "May.xlsx", "auto")
    [problem] = day.get("reading")["problems"]
    assert problem["text"].startswith("May.xlsx is not a readable")


def test_the_template_and_every_example_are_ready(app):
    days = [app.day(example=each["id"]) for each in app.get("api/setup")["examples"]]
    days.append(app.day())
    days[-1].upload(app.get("api/template.xlsx"), "template.xlsx", "auto")
    for reading in (day.get("reading") for day in days):
        assert reading["ready"], reading["problems"]
        assert sum(not pin["depot"] for pin in reading["pins"]) == reading["summary"]["stops"]


@pytest.mark.filterwarnings("ignore::jaxvrp.JaxvrpWarning")
@pytest.mark.parametrize("example", ["deliveries", "wholesale", "week"])
def test_an_edit_changes_nothing_else_in_a_file(app, example, tmp_path):
    day = app.day(example=example)
    table, options = day.get("reading")["tables"][0], day.get()["options"]

    def fingerprint():
        (tmp_path / "file").write_bytes(day.get("files/stops"))
        return jaxvrp.load(
            tmp_path / "file", **{k: float(v) for k, v in options.items()}
        ).fingerprint

    before, row = fingerprint(), table["rows"][1]
    same = {"line": row["line"], "column": 0, "text": row["cells"][0]}
    assert day.post("cells", sheet=table["sheet"], set=[same])["files"]["stops"]["edited"]
    assert fingerprint() == before


def test_a_fleet_is_typed_or_dropped(app):
    day, columns = app.day(), app.get("api/setup")["fleet_columns"]
    day.upload(STOPS)
    row = {each["field"]: each["example"] for each in columns if each["field"] != "days"}
    day.set(options={"speed": 30}, fleet=[row, {}])
    reading = day.get("reading")
    assert reading["ready"], reading["problems"]
    assert [column["field"] for column in reading["tables"][1]["columns"]] == list(row)
    after = day.upload("vehicle,count,capacity\nVan,2,100\n", "vans.csv", "auto")
    assert (after["fleet"], after["files"]["fleet"]["name"]) == (None, "vans.csv")


def test_a_doubtful_address_is_dragged_to_its_place(app):
    day = day_of(
        app,
        "id;address;demand;latitude;longitude;matched;match\n"
        "D;1 Mill Road;0;52,2;0,1;1 Mill Road;address\n"
        "A;2 Hill Road;5;52,3;0,2;Hillton;area\nB;3 Lost Lane;5;;;;none\n",
    )
    reading = day.get("reading")
    assert not reading["ready"]
    assert [(pin["x"], pin["doubtful"]) for pin in reading["pins"]] == [
        (0.1, False),
        (0.2, True),
        (None, True),
    ]
    for pin in reading["pins"][1:]:
        day.post("position", table=pin["table"], line=pin["line"], x=0.15, y=52.25)
    reading = day.get("reading")
    assert reading["ready"]
    assert [(pin["y"], pin["doubtful"]) for pin in reading["pins"][1:]] == [(52.25, False)] * 2


def test_addresses_are_looked_up_where_the_user_says(app):
    day = day_of(
        app,
        'id,address,demand\nD,"Am Anger 1, Auenbrück",0\nA,"Mühlenweg 3, Auenbrück",5\n'
        'B,"Nirgendweg 4, Birkenhain",5\n',
    )
    assert [each["need"] for each in day.get("reading")["missing"]] == ["geocoder"]
    with geocoders.stand_in("pelias") as server:
        answer = day.post("geocode", geocoder=f"{server.option}?api_key=hush")
    assert answer["credit"].startswith("Positions of addresses: ")
    pins = day.get("reading")["pins"]
    assert [(pin["match"], pin["doubtful"]) for pin in pins[1:]] == [
        ("address", False),
        ("area", True),
    ]
    assert not any(b"hush" in file.read_bytes() for file in day.folder.rglob("*.*"))


@pytest.mark.parametrize("given_as", ["depot", "start"])
def test_the_address_of_a_depot_is_looked_up_too(app, given_as):
    address, stops = "Am Anger 1, Auenbrück", 'id,address,demand\nA,"Mühlenweg 3, Auenbrück",5\n'
    day = day_of(app, stops, depot=address if given_as == "depot" else None)
    if given_as == "start":
        day.upload(f'vehicle,capacity,start\nVan,100,"{address}"\n', "vans.csv", "fleet")
    with geocoders.stand_in("pelias") as server:
        day.post("geocode", geocoder=server.option)
    reading = day.get("reading")
    assert reading["ready"], reading["problems"]
    [depot] = [(pin["y"], pin["x"]) for pin in reading["pins"] if pin["depot"]]
    assert depot == pytest.approx(geocoders.position("Auenbrück", "Am Anger", 1))


def test_roads_that_are_named_at_the_start_need_no_speed(tmp_path):
    with (
        town.mock(lambda request: town.crow_flies(request.path)) as (url, _),
        page_server(tmp_path, "--roads", url) as app,
    ):
        day = day_of(app, speed=None)
        assert day.get("reading")["ready"]
        assert app.day(example="R101").get("reading")["ready"]
        day.set(on_roads=False)
        assert [each["need"] for each in day.get("reading")["missing"]] == ["speed"]


# Solving and adjusting


def test_a_day_is_a_result_folder_with_the_front_that_the_page_shows(solved):
    front, result = solved.get("front"), jaxvrp.load_result(solved.folder)
    assert front["data"]["figures"]["distance"] == result.figures["distance"].tolist()
    assert (result.instance.name, solved.get()["stale"]) == ("Monday", False)


def test_a_search_is_watched_steered_lengthened_and_stopped(app):
    day = day_of(app)
    day.post("solve", seconds=100)
    until(lambda: day.get()["front_version"])
    assert day.get("front")["plans"]
    assert day.post("solve", 409)["error"] == "This day is being searched. Stop that first."
    day.post("steer", objectives=["distance", "routes"], at_most={"routes": 2})
    until(lambda: day.get("front")["objectives"] == ["distance", "routes"])
    assert day.post("plan", do="choose", plan=0)["feasible"]
    assert day.post("steer", seconds=100)["run"]["seconds_left"] > 100
    until(lambda: day.get()["run"]["state"] == "searching")
    day.post("stop")
    assert day.wait()["run"]["state"] == "stopped"
    before = jaxvrp.load_result(day.folder)
    assert before.at_most == {"routes": 2}
    day.post("steer", seconds=0.3, at_most={})
    assert day.wait()["run"]["state"] == "done"
    after = jaxvrp.load_result(day.folder)
    assert (after.at_most, after.objectives) == ({}, ("distance", "routes"))
    assert after.run.search_seconds > before.run.search_seconds


def test_without_a_feasible_plan_the_best_partial_one_is_shown(app):
    day = day_of(app, vehicles="2", max_stops="2")
    day.post("solve", seconds=0.3)
    day.wait()
    front = day.get("front")
    assert front["plans"] == 0
    assert "serves 4 of 6 stops" in front["no_plan"]["partial"]
    edit = day.post("plan", do="choose", plan=0)
    assert (edit["feasible"], len(edit["left_out"])) == (False, 2)
    assert all(each["reason"] for each in edit["left_out"])


def test_a_move_is_priced_as_check_prices_it_and_undone(day):
    before = day.get("plan")
    other = 3 - route_with(before, "A")
    tried = day.post("plan?try=1", do="move", stop="A", to=other, position=3)
    assert day.get("plan") == before
    edit = day.post("plan", do="move", stop="A", to=other, position=3)
    assert edit["faults"] == tried["faults"]
    instance = jaxvrp.load_result(day.folder).instance
    verdict = jaxvrp.check(instance, list(routes_of(edit).values()))
    assert [fault["text"] for fault in edit["faults"]] == verdict.violations != []
    assert figure(edit, "distance")["value"] == verdict.objectives["distance"]
    assert figure(edit, "distance")["change"]
    assert b"Not feasible" in day.get("export/html")
    assert routes_of(day.post("plan", do="undo")) == routes_of(before)
    assert routes_of(day.post("plan", do="redo")) == routes_of(edit)


def test_a_stop_is_left_out_and_comes_back_where_it_fits(day):
    before = day.get("plan")
    edit = day.post("plan", do="move", stop="F", to=None)
    assert ([each["stop"] for each in edit["left_out"]], edit["feasible"]) == (["F"], False)
    edit = day.post("plan", do="move", stop="F", to=route_with(before, "F"))
    assert edit["feasible"]
    assert figure(edit, "distance")["value"] <= figure(before, "distance")["value"] + 1e-9


def test_both_ends_of_a_shipment_move_together(app):
    stops = "id,x,y,demand,picked_up_at\nD,0,0,0,\nP,1,0,,\nQ,2,0,5,P\nR,0,3,5,\n"
    day = day_of(app, stops, speed=None)
    day.solve(objectives=["distance"])
    day.post("plan", do="choose", plan=0)
    edit = day.post("plan", do="move", stop="Q", to={})
    assert (routes_of(edit), edit["feasible"]) == ({1: ["R"], 2: ["P", "Q"]}, True)
    day.post("plan", do="move", stop="P", to=None)
    assert day.post("plan", do="move", stop="Q", to=1)["feasible"]


def test_one_visit_of_a_week_moves_to_another_day(app):
    day = day_of(
        app, "id,x,y,demand,visits\nD,0,0,0,\nA,1,0,5,2\nB,0,3,5,1\n", days="Mon-Tue", speed=None
    )
    day.solve(objectives=["distance"])
    routes = day.post("plan", do="choose", plan=0)["routes"]
    [source] = [route for route in routes if "B" in route["stops"]]
    [target] = [route for route in routes if route is not source]
    row = source["rows"][source["stops"].index("B")]
    edit = day.post("plan", do="move", row=row, to=target["number"])
    assert (route_with(edit, "B"), edit["feasible"]) == (target["number"], True)
    assert "several routes" in day.post("plan", 400, do="move", stop="A", to=None)["error"]
    edit = day.post("plan", do="move", row=source["rows"][source["stops"].index("A")], to=None)
    assert list(routes_of(edit)) == [target["number"]]
    assert "1 of 2 visits" in edit["left_out"][0]["reason"]


def test_improving_keeps_the_locks_and_can_be_undone(day):
    day.post("plan", do="move", stop="G", to={})
    day.post("plan", do="move", stop="C", to=3, position=0)
    locked = day.post("plan", do="lock", route=3, lock="direct")
    day.solve(kind="improve")
    edit = day.get("plan")
    assert routes_of(edit)[3][:2] == ["C", "G"]
    assert (edit["feasible"], edit["locks"]) == (True, {"C": "direct", "G": "direct"})
    assert figure(edit, "distance")["value"] <= figure(locked, "distance")["value"] + 1e-9
    assert day.post("plan", do="move", stop="G", to={})["feasible"]
    day.post("plan", do="undo")
    assert routes_of(day.post("plan", do="undo")) == routes_of(locked)


def test_every_export_has_the_working_plan(app, day):
    day.post("plan", do="move", stop="A", to={})
    assert day.get("export/json").count(b'"A"')
    assert json.loads(day.get("export/json"))["routes"][2] == ["A"]
    rows = csv.DictReader(io.StringIO(day.get("export/csv").decode()))
    assert [row["vehicle"] for row in rows if row["id"] == "A"] == ["3"]
    assert b"&lt;b&gt;Ash" in day.get("export/html?inline=1")
    kinds = [each["format"] for each in app.get("api/setup")["exports"]]
    for kind in (*kinds, "report", "front.csv", "front.json"):
        status, _ = app.ask("GET", f"{day.path}/export/{kind}?plan=0")
        assert status == (400 if kind == "vroom" else 200)


def test_the_day_is_replanned_with_an_order_more_one_less_and_a_van_out(day):
    broken = route_with(day.get("plan"), "A")
    morning = day.post("plan", do="move", stop="A", to=broken, position=0)
    new = ["N", "New", "52.2", "0.14", "10", "12:00", "15:00", "5"]
    assert day.post("cells", add=[new], remove=[8])["stale"]
    front = day.solve(kind="replan", now="7:30", out_of_service=[broken])
    edit, state = day.get("plan"), day.get()
    assert (state["now"], state["stale"], edit["feasible"]) == ("07:30", False, True)
    served = {stop for stops in routes_of(edit).values() for stop in stops}
    assert state["run"]["warnings"] == ["New orders: N", "Cancelled: G"]
    assert "N" in served
    assert "G" not in served
    assert routes_of(edit)[broken][0] == "A"
    summary = " ".join(front["data"]["roster"]["plans"][front["recommended"]]["summary"])
    assert f"Out of service: route {broken}" in summary
    assert "Drivers to tell" in summary
    day.solve(kind="replan", now="9:00")
    assert routes_of(day.get("plan"))[broken] == routes_of(edit)[broken]
    assert day.post("back")["now"] == "07:30"
    state = day.post("back")
    assert (state["now"], state["stale"], state["can_go_back"]) == (None, True, False)
    assert routes_of(day.get("plan")) == routes_of(morning)
    assert jaxvrp.load_result(day.folder).instance.now is None


# Coming back


def test_a_second_tab_overwrites_nothing(app, day):
    seen = day.get()["revision"]
    day.set(name="First")
    status, answer = app.ask("PATCH", f"{day.path}?revision={seen}", {"name": "Second"})
    assert (status, answer["conflict"], day.get()["name"]) == (409, True, "First")
    assert app.ask("PATCH", day.path, {"name": "Blind"})[0] == 400


def test_days_are_copied_compared_and_removed(app, day):
    tomorrow = day.post("copy", name="Tuesday", results=False)
    assert (tomorrow["front_version"], tomorrow["options"]) == (None, VANS)
    what_if = Tab(app, day.post("copy")["id"])
    what_if.post("plan", do="move", stop="B", to={})
    found = app.get(f"api/compare?a={day.id}&b={what_if.id}")
    assert [(each["stop"][0], each["b"]) for each in found["moved"]] == [("B", "route 3")]
    assert {"name": "routes", "noun": "vehicles", "a": "2", "b": "3", "difference": "+1"} in found[
        "figures"
    ]
    what_if.send("DELETE", "")
    assert what_if.id not in [each["id"] for each in app.get("api/days")["days"]]
    assert list((app.days / ".removed").glob(f"{what_if.id} */day.json"))


def test_a_folder_that_a_command_wrote_is_opened(app, solved):
    shutil.copytree(solved.folder, app.days / "by hand", ignore=shutil.ignore_patterns("day.json"))
    assert Tab(app, "by hand").post("plan", do="choose", plan=0)["feasible"]


def test_a_day_of_format_1_opens_and_a_later_one_is_named(app):
    shutil.copytree(STORED, app.days / "first")
    day = Tab(app, "first")
    assert day.get("reading")["ready"]
    assert day.get("plan")["locks"] == {"A": "order"}
    (app.days / "later").mkdir()
    (app.days / "later" / "day.json").write_text('{"format": 2}')
    listed = {each["id"]: each for each in app.get("api/days")["days"]}
    assert "has format 2" in listed["later"]["error"]


def test_a_folder_of_days_has_one_server(app, command):
    status, _, said = command("app", "--port", 0, "--no-browser", "--days-folder", app.days)
    assert (status, "is open in another" in said) == (2, True)


def test_a_missing_extra_is_named(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    status, _, said = command("app", "--port", 0, "--no-browser")
    assert (status, "jaxvrp[serve]" in said) == (2, True)


def test_a_secret_of_format_1_lasts_unless_others_could_read_it(tmp_path):
    (path := tmp_path / SECRET_FILE).write_text(f'{{"format": 1, "secret": "{"a" * 32}"}}')
    path.chmod(0o600)
    assert secret_of(tmp_path) == "a" * 32
    path.chmod(0o644)
    assert secret_of(tmp_path) != "a" * 32
    assert path.stat().st_mode & 0o777 == 0o600


def test_a_killed_server_loses_neither_edits_nor_a_search(app, day):
    edit, address = day.post("plan", do="move", stop="A", to={}), app.url
    searched = day_of(app)
    searched.post("solve", seconds=100)
    until(lambda: searched.get()["front_version"])
    app.kill()
    app.restart()
    assert (app.url, day.get("plan")) == (address, edit)
    assert searched.get("front")["plans"] == len(jaxvrp.load_result(searched.folder).plans) > 0


def test_ctrl_c_saves_a_search_that_is_running(app):
    day = day_of(app)
    day.post("solve", seconds=1000)
    until(lambda: day.get()["front_version"])
    app.process.send_signal(signal.SIGINT)
    assert app.process.wait() == 0
    assert jaxvrp.load_result(day.folder).plans
    app.restart()
