"""A matrix's units, and how it is held against the stops."""

import json
import re

import numpy as np
import pytest
from road_samples import IDS, KM, METRES, MINUTES, POINTS, SECONDS, lines, osrm, table

from jaxvrp import InputError, JaxvrpWarning, load
from jaxvrp.problem.geometry import great_circle

pytestmark = pytest.mark.filterwarnings("error")
OWN = json.dumps({"distances": KM.tolist(), "durations": MINUTES.tolist()})
UNPLACED = "id,demand,opens,closes,service\n" + "".join(
    f"{s},{int(s != 'Depot')},8:00,18:00,0\n" for s in IDS
)


@pytest.fixture
def read(write):
    def read(stops=None, **options):
        for kind in {"distances", "durations"} & options.keys():
            given = options[kind]
            options[kind] = write(given if isinstance(given, str) else lines(given), kind)
        speed = (
            {}
            if "durations" in options or "{" in options["distances"].read_text()
            else {"speed": 30}
        )
        return load(write(stops or table()), capacity=9, **speed, **options)

    return read


def advice_in(warning):
    flags = re.findall(r"--(\w+)-unit (\w+)", str(warning))
    return {f"{kind}_unit": unit for kind, unit in flags}


def town(seed, size):
    """Roads with detours, a river with one bridge, and faster driving on long legs."""
    random = np.random.default_rng(seed)
    points = np.array([11.5, 48.2]) + random.uniform(-0.15, 0.15, (size, 2))
    straight = great_circle(points[:, None], points[None])
    bridge, east = great_circle(points, np.array([11.5, 48.2])), points[:, 0] > 11.5
    direct = np.where(east[:, None] == east, straight, bridge[:, None] + bridge)
    km = direct * random.uniform(1.1, 1.6, direct.shape)
    return table(points, ["Depot", *range(1, size)]), km, 3 * km**0.8


def test_each_matrix_has_its_own_unit(read):
    stops = table().replace(",0\n", ",20\n")
    instance = read(
        stops, distances=METRES, distance_unit="m", durations=SECONDS, duration_unit="seconds"
    )
    assert (instance.distances == KM).all()
    assert instance.durations == pytest.approx(MINUTES)
    assert instance.service[1:].tolist() == [20] * 6


@pytest.mark.parametrize(
    ("distances", "durations"), [(METRES, MINUTES), (KM, SECONDS), (KM, MINUTES / 60), (OWN, OWN)]
)
def test_a_unit_that_the_map_shows_is_taken_aloud(read, distances, durations):
    with pytest.warns(JaxvrpWarning, match="names no unit") as caught:
        guessed = read(distances=distances, durations=durations)
    advice = advice_in([str(each.message) for each in caught])
    for instance in (guessed, read(distances=distances, durations=durations, **advice)):
        assert instance.distances == pytest.approx(KM)
        assert instance.durations == pytest.approx(MINUTES)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"distances": METRES, "distance_unit": "km"}, r"1,\d+ times the straight lines"),
        ({"distances": KM, "distance_unit": "m"}, r"0\.001\d times the straight lines"),
        ({"durations": SECONDS, "duration_unit": "minutes"}, r"mean 0\.\d+ km/h"),
        ({"durations": MINUTES, "time_unit": "seconds"}, r"mean 1,\d+ km/h"),
        ({"stops": table(windows=""), "durations": SECONDS}, r"mean 0\.\d+ km/h"),
        ({"stops": UNPLACED, "distances": KM, "durations": SECONDS}, "typical drive takes 3"),
        ({"distances": 0.8 * great_circle(POINTS[:, None], POINTS[None])}, "if it counts miles"),
    ],
    ids=range(7),
)
def test_a_wrong_unit_gets_advice_that_works(read, options, message):
    with pytest.warns(JaxvrpWarning, match=message) as caught:
        read(**options)
    assert len(caught) == 1
    instance = read(**options | advice_in(caught[0].message))
    assert 10 < instance.durations[0, 1] < 40


def test_json_without_units_or_a_map_is_asked_about(read):
    with pytest.raises(InputError, match="names no units") as caught:
        read(UNPLACED, distances=OWN)
    assert (read(UNPLACED, distances=OWN, **advice_in(caught.value)).distances == KM).all()


def test_an_option_cannot_contradict_the_file(read):
    reply = osrm(distances=KM.tolist(), metadata={"query": {"units": "km"}})
    with pytest.raises(InputError, match="in km, not m; leave out --distance-unit"):
        read(distances=reply, distance_unit="m")


def test_windows_and_durations_may_share_seconds_unsaid(read):
    assert (read(table(windows=",0,36000"), durations=SECONDS).durations == SECONDS).all()


@pytest.mark.parametrize("size", [3, 6, 9, 15, 40, 150])
def test_roads_that_fit_get_no_warning(read, size):
    for seed in range(12 if size < 100 else 1):
        stops, km, minutes = town(seed, size)
        assert (read(stops, distances=km, durations=minutes).distances == km).all()


@pytest.mark.parametrize("kind", ["distances", "durations"])
@pytest.mark.parametrize(
    ("order", "message"),
    [
        (np.roll(np.arange(30), -1), "if stop Depot came last"),
        (np.argsort(["Depot", *map(str, range(1, 30))]), "if it were sorted by id"),
        (np.random.default_rng(0).permutation(30), "in another order or of other places"),
    ],
    ids=["depot last", "sorted", "shuffled"],
)
def test_another_order_is_noticed(read, kind, order, message):
    stops, km, minutes = town(1, 30)
    with pytest.warns(JaxvrpWarning, match=message):
        read(stops, **{kind: (km if kind == "distances" else minutes)[np.ix_(order, order)]})


def test_two_stops_that_changed_places_are_noticed(read):
    stops, km, minutes = town(1, 30)
    far, order = km[5].argmax(), np.arange(30)
    order[[5, far]] = far, 5
    for kind, values in {"distances": km, "durations": minutes}.items():
        with pytest.warns(JaxvrpWarning, match=rf"has stops? (5|{far})(, (5|{far}))? elsewhere"):
            read(stops, **{kind: values[np.ix_(order, order)]})


def test_a_stop_that_the_service_moved_far_is_named(read):
    points = POINTS.copy()
    points[3, 1] += 0.012
    with pytest.warns(JaxvrpWarning, match="1.3 km away from stop C"):
        assert (read(distances=osrm(points=points)).distances == KM).all()


def test_a_request_with_swapped_axes_is_refused(read):
    coast = np.array([40.1, 14.9])
    away = 1000 * great_circle(coast, POINTS[0, ::-1])
    with pytest.raises(InputError, match="Latitude and longitude seem to be swapped"):
        read(distances=osrm(points=np.tile(coast, (7, 1)), moved=away))
