import re

import numpy as np
import pytest
from table_support import advised, heard, quietly, refusal, table


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("0,0", "an address that was not found"),
        ("11.4,48.1", "swapped"),
        ("48.1,-11.4", "longitude seems to have the wrong sign"),
        ("53.5,10", "check the position"),
    ],
)
def test_a_far_stop_is_named_with_its_likely_cause(write, row, cause):
    _, said = heard(write(table() + f"G,{row},1\n"))
    assert re.fullmatch(rf".*: G lies [\d,]+ km from the other stops; .*{cause}.*", said)


def test_a_depot_given_longitude_first(write):
    path = write(re.sub("Depot.*\n", "", table()))
    _, said = heard(path, depot="11.5,48.2")
    assert "the depot" in said
    assert quietly(path, **advised(said, "depot")).coordinates[0].tolist() == [11.5, 48.2]


def test_swapped_columns(write):
    path = write("id,lat,lon,demand\nDepot,-122.3,47.6,0\nA,-122.2,47.5,1\n")
    assert quietly(path, **advised(refusal(path), "columns")).coordinates[0].tolist() == [
        -122.3,
        47.6,
    ]


@pytest.mark.parametrize("centre", [(48, 11), (51.5, 0), (-17, 180), (30, 31), (1, 1)])
@pytest.mark.parametrize("spread", [0.01, 0.3, 3])
@pytest.mark.parametrize("count", [2, 6, 300])
def test_ordinary_maps_get_no_warning(write, centre, spread, count):
    points = np.random.default_rng(count).normal(centre, spread, (count, 2))
    rows = [
        f"{k},{lat},{(lon + 180) % 360 - 180},{min(k, 1)}\n" for k, (lat, lon) in enumerate(points)
    ]
    assert quietly(write("id,lat,lon,demand\n" + "".join(rows))).customers == count - 1


@pytest.mark.parametrize("speed", [0.5, 500, 30000])
def test_a_speed_that_nobody_drives(write, speed):
    assert f"a speed of {speed} km/h" in heard(write(table()), speed=speed)[1]


def test_a_map_in_metres(write):
    path = write("x,y,demand\n690000,5340000,0\n695000,5345000,1\n684000,5338000,1\n")
    assert quietly(path, **advised(heard(path)[1], "speed")).outward[1] == pytest.approx(
        14.14, abs=0.01
    )


@pytest.mark.parametrize(("text", "minutes"), [("600", 10), ("0.25", 15)])
def test_service_in_another_unit(write, text, minutes):
    _, said = heard(write(table("Service", "", text)))
    heading = re.search("head the column '(.*)'", said)[1]
    assert quietly(write(table(heading, "", text))).service[1] == minutes


def test_one_service_time_far_above_the_rest(write):
    assert "at B (15 hours)" in heard(write(table("Service", "", "10", "900", "10")))[1]


def test_a_flag_for_the_matrix_that_shrinks_the_service(write):
    path = write(table("From,Until,Service", "8:00,18:00,", "9:00,10:30,20"))
    seconds = quietly(path).durations * 60
    matrix = write("\n".join(",".join(f"{time:.0f}" for time in row) for row in seconds), "seconds")
    _, said = heard(path, speed=None, durations=matrix, time_unit="seconds")
    assert "20 under 'Service' is read as 20 seconds" in said
    instance = quietly(path, speed=None, durations=matrix, **advised(said, "duration-unit"))
    assert instance.service[1] == 20
    assert instance.durations == pytest.approx(seconds / 60, abs=0.01)
