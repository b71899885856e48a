import json
import re
import zipfile

import numpy as np
import pytest
from samples import MATRIX, OPTIONS, PLANE, SAME_MATRIX, SAME_TABLE, TABLE, npy, workbook

from jaxvrp import InputError, JaxvrpWarning, load

pytestmark = pytest.mark.filterwarnings("ignore::jaxvrp.JaxvrpWarning")


@pytest.mark.parametrize("content", SAME_TABLE, ids=range(len(SAME_TABLE)))
def test_one_table_as_people_save_it(write, content):
    instance = load(write(content), **OPTIONS)
    assert (instance.ids, instance.names) == (("D", "007", "B2"), ("Depot", "Café Zoë", "Bakker"))
    assert instance.coordinates.tolist() == [[5.125, 52.1], [5.2, 52.15], [5, 52.05]]
    assert (instance.demands.tolist(), instance.service.tolist()) == ([0, 1.5, 2], [0, 10, 5])
    assert (instance.opens.tolist(), instance.closes.tolist()) == (
        [420, 510, 420],
        [1080, 795, np.inf],
    )
    assert instance.durations == pytest.approx(2 * instance.distances)


@pytest.mark.parametrize(
    "day", ["2025-03-{}T", "{}.03.2025 ", "{}/03/2025 ", "3/{}/2025 ", "{} Mar 2025 "]
)
def test_dates_may_span_days(write, day):
    text = re.sub(
        r"(\d+):(\d\d)",
        lambda m: day.format(13 if m[1] == "18" else 12) + f"{m[1]:0>2}:{m[2]}",
        TABLE,
    )
    instance = load(write(text), **OPTIONS)
    assert (instance.clock, instance.closes[0] - instance.opens[0]) == ("date", 35 * 60)


def test_a_row_of_totals_is_no_stop_but_a_customer_called_total_is(write):
    assert load(write(PLANE + "Total,9,12,2\n"), capacity=9).ids == ("h", "a", "b")
    assert load(write(PLANE + "Total,1,7,3\n"), capacity=9).ids == ("h", "a", "b", "Total")


def test_a_stray_byte_garbles_no_other_name(write):
    content = TABLE.encode().replace(b"Bakker", b"B\xe4cker")
    assert load(write(content), **OPTIONS).names[1:] == ("Café Zoë", "Bäcker")


def test_unix_seconds_set_the_unit_of_speed(write):
    text = "x,y,demand,opens,closes\n0,0,0,1800000000,2147483647\n3,4,1,1800000000,1800009000\n"
    assert load(write(text), **OPTIONS).durations[0, 1] == pytest.approx(600)


def test_all_that_is_missing_is_in_one_message(write):
    path = write(re.sub("D,Depot.*\n", "", TABLE).replace("service", "Colour"))
    with pytest.raises(InputError, match=r"(?s)--depot.*--capacity.*--speed.*'Colour'"):
        load(path)
    with pytest.warns(JaxvrpWarning, match="ignored the columns 'Colour'"):
        instance = load(path, depot="52.1, 5.125", **OPTIONS)
    assert (instance.ids, instance.coordinates[0].tolist()) == (
        ("depot", "007", "B2"),
        [5.125, 52.1],
    )
    assert load(path, depot="bakker", **OPTIONS).ids == ("B2", "007")


def test_a_depot_without_hours_opens_in_time_for_everyone(write):
    text = "x,y,demand,opens,closes\n0,0,0,,\n3,4,1,9:00,10:00\n6,8,1,9:05,0:00\n"
    with pytest.warns(JaxvrpWarning, match="vehicles leave at 08:45"):
        assert load(write(text), **OPTIONS).closes[2] == 24 * 60


@pytest.mark.parametrize("columns", ["x=Ost,y=Nord,demand=Kilos", "Ost=x,Nord=y,kilos=demand"])
def test_unknown_headings_can_be_mapped(write, columns):
    path = write(PLANE.replace("x,y,demand", "Ost,Nord,Kilos"))
    with pytest.raises(InputError, match="--columns"):
        load(path, capacity=9)
    assert load(path, capacity=9, columns=columns).distances[0].tolist() == [0, 5, 10]


def test_degrees_in_x_and_y_are_noticed(write):
    with pytest.warns(JaxvrpWarning, match="look like degrees"):
        load(
            write(
                TABLE.replace("lat,lon", "y,x")
                .replace(".15", ".1534")
                .replace(".05", ".0511")
                .replace("5.2,", "5.234,")
            ),
            **OPTIONS,
        )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TABLE.replace("1.5", "NaN"), "line 3, column 5 (demand): 'NaN' is not a number"),
        (TABLE.replace("1.5", "-1"), "line 3, column 5 (demand): -1 is negative"),
        (TABLE.replace("1.5", ""), "line 3, column 5 (demand): the demand of stop 007 is empty"),
        (TABLE.replace("13:15", "8:00"), "line 3, column 7 (closes): the window closes before"),
        (TABLE.replace("13:15", "795"), "not the same kind of time"),
        (TABLE.replace("13:15", "8:75"), "line 3, column 7 (closes)"),
        (TABLE.replace("B2", "007"), "line 4, column 1 (id): the id 007 is used twice"),
        (TABLE.replace("52.05", "152"), "line 4, column 3 (lat): 152 is not a usable latitude"),
        (TABLE.replace("Café Zoë", "Café, Zoë"), "line 3: 9 cells under 8 headings"),
        (TABLE.replace("Café", '"Café'), "line 3: a quote opens here"),
        (TABLE.replace("Bakker,52.05,5.0,2", "Depot 2,52.05,5.0,0"), "several depots"),
        (TABLE.replace("service", "demand"), "could both be the demand"),
        (re.sub(r"(\d+):\d\d", r"\1", TABLE), "--time-unit"),
        (
            re.sub(r"(\d+):\d\d", lambda m: f"0{1 + (m[1] == '18')}/03/2025 {m[0]}", TABLE),
            "day or month first",
        ),
        (PLANE.replace(",", ";").replace("4;1", "4;1.200"), "1.200 could be 1200 or 1.200"),
        (PLANE.replace("4,1", '4,"1,234"'), "1,234 could be 1234 or 1.234"),
        (
            workbook(["x", "y", "demand"], [0, 0, 0], [1, 1, "=1+1"]),
            "the formula =1+1 has no value",
        ),
        (b"PK\x03\x04 and no more", "not a readable .xlsx"),
    ],
    ids=lambda value: value[-25:] if isinstance(value, str) else "bytes",
)
def test_refusals_name_the_place_and_the_cause(write, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(write(content), **OPTIONS)


def test_a_workbook_that_unpacks_hugely_is_refused(tmp_path):
    with zipfile.ZipFile(
        tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(130 * 2**20))
    with pytest.raises(InputError, match="unpacks to 130 MiB"):
        load(tmp_path / "bomb.xlsx")


@pytest.mark.parametrize("content", SAME_MATRIX, ids=range(len(SAME_MATRIX)))
def test_one_matrix_as_people_save_it(write, content):
    instance = load(write(PLANE), capacity=9, distances=write(content, "matrix"))
    assert instance.distances.tolist() == instance.durations.tolist() == MATRIX


def test_a_matrix_in_a_workbook_may_end_a_row_with_no_road(write):
    content = workbook([0, 1.5, 2], [3, 0], [5, 6, 0], title="Distances")
    assert (
        load(write(PLANE), capacity=9, distances=write(content, "m")).distances.tolist() == MATRIX
    )


def test_an_osrm_reply_gives_kilometres_and_minutes(write):
    entries = [[0, 600, 1200], [600, 0, None], [1200, 600, 0]]
    reply = write(json.dumps({"code": "Ok", "distances": entries, "durations": entries}), "osrm")
    instance = load(write(TABLE), capacity=9, distances=reply)
    assert instance.distances[1].tolist() == [0.6, 0, np.inf]
    assert instance.durations[0].tolist() == [0, 10, 20]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,1\n1,0\n", "has 2 rows, but 3 stops need 3 x 3"),
        ("0,1,2,3\n1,0,2,3\n2,2,0,3\n3,3,3,0\n", "3 stops need 3 x 3"),
        ("0,1,2\n1,0\n2,2,0\n", "line 2: 2 entries"),
        ("0,1,2\n1,0,far\n2,2,0\n", "line 2, column 3: 'far' is not a number"),
        ("0,1,2\n1,0,-1\n2,2,0\n", "line 2, column 3: -1 is negative"),
        ("0;1.200;900\n1.200;0;800\n900;800;0\n", "could be 1200 or 1.200"),
        ("h,a,z\n0,1,2\n1,0,1\n2,2,0\n", "stop b is not among them"),
        (npy(np.ones((2, 2))), "shape (2, 2)"),
        (npy(np.full((3, 3), None)), "holds object"),
        ('{"code": "NoTable"}', "OSRM error: NoTable"),
    ],
    ids=lambda value: value[-25:] if isinstance(value, str) else "bytes",
)
def test_bad_matrices(write, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(write(PLANE), capacity=9, distances=write(content, "matrix"))
