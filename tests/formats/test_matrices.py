"""Matrices in every layout give the same roads, and no warning."""

import json
import re

import numpy as np
import pytest
from road_samples import IDS, KM, METRES, MINUTES, PAIRS, POINTS, SECONDS, lines, osrm, table
from samples import npy, workbook

from jaxvrp import InputError, JaxvrpWarning, load
from jaxvrp.formats.matrices import files

pytestmark = pytest.mark.filterwarnings("error")
SHUFFLED = [3, 6, 0, 1, 5, 2, 4]
MILES = KM / 1.609344
BOTH_WAYS = np.maximum(KM, KM.T)


@pytest.fixture
def read(write):
    def read(content, stops=None, **options):
        return load(write(stops or table()), capacity=9, distances=write(content, "m"), **options)

    return read


def openrouteservice(values, **query):
    reply = json.loads(osrm(SHUFFLED, distances=values[np.ix_(SHUFFLED, SHUFFLED)].tolist()))
    del reply["code"]
    for point in reply["sources"] + reply["destinations"]:
        point["snapped_distance"] = point.pop("distance")
    return reply | {"metadata": {"service": "matrix", "query": query}}


def valhalla(values, units):
    places = [{"lon": POINTS[k, 0], "lat": POINTS[k, 1]} for k in SHUFFLED]
    rows = [
        [
            {"from_index": i, "to_index": j, "distance": values[a, b], "time": int(SECONDS[a, b])}
            for j, b in enumerate(SHUFFLED)
        ]
        for i, a in enumerate(SHUFFLED)
    ]
    return {"sources_to_targets": rows, "sources": places, "targets": places, "units": units}


def google_matrix():
    def element(i, j):
        return {
            "status": "OK",
            "distance": {"text": f"{MILES[i, j]:.1f} mi", "value": int(METRES[i, j])},
            "duration": {"value": 1},
            "duration_in_traffic": {"value": int(SECONDS[i, j])},
        }

    rows = [{"elements": [element(i, j) for j in range(7)]} for i in range(7)]
    return {"status": "OK", "origin_addresses": ["Munich"] * 7, "rows": rows}


def google_routes():
    elements = [
        {"originIndex": i, "destinationIndex": j, "distanceMeters": int(METRES[i, j])}
        | {"duration": f"{SECONDS[i, j]}s", "status": {}, "condition": "ROUTE_EXISTS"}
        for i, j in reversed(PAIRS)
    ]
    return [{key: value for key, value in each.items() if value != 0} for each in elements]


GRAPHHOPPER = {"distances": METRES.tolist(), "times": SECONDS.tolist(), "info": {}}
CONCISE = {"distances": KM.tolist(), "durations": SECONDS.tolist()}
LEGS = [(IDS[i], IDS[j], KM[i, j], MINUTES[i, j]) for i, j in PAIRS if i != j]
WITH_BOTH = {
    "osrm": osrm(),
    "osrm, depot last": osrm([1, 2, 3, 4, 5, 6, 0]),
    "osrm, destinations in their own order": osrm(SHUFFLED, range(7)),
    "osrm, moved to roads": osrm(SHUFFLED, points=POINTS + 0.001),
    "ors": openrouteservice(METRES),
    "ors, km": openrouteservice(KM, units="km"),
    "ors, miles": openrouteservice(MILES, units="mi"),
    "graphhopper": GRAPHHOPPER,
    "graphhopper, batch": {"status": "finished", "solution": GRAPHHOPPER},
    "valhalla": valhalla(KM, "kilometers"),
    "valhalla, miles": valhalla(MILES, "miles"),
    "valhalla, concise": {"sources_to_targets": CONCISE, "units": "kilometers"},
    "google matrix": google_matrix(),
    "google routes": google_routes(),
    "list": lines([("from", "to", "km", "minutes"), *LEGS]),
    "list, German": "Woche 12\n"
    + lines([("Von", "Nach", "Entfernung (km)", "Fahrzeit (min)"), *LEGS], ";").replace(".", ","),
    "list, of more places": lines([("from", "to", "km", "min"), ("Z", "A", 1, 1), *LEGS]),
    "list, other columns": lines(
        [("duration_s", "destinationId", "origin_lat", "originId", "distance_m")]
        + [(SECONDS[i, j], IDS[j].lower(), 48, IDS[i], METRES[i, j]) for i, j in PAIRS]
    ),
    "list, units in cells": lines(
        [("Origin", "Destination", "Distance", "Travel time")]
        + [
            (IDS[i], IDS[j], f"{METRES[i, j]} m", f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}")
            for (i, j), s in zip(PAIRS, SECONDS.flat, strict=True)
        ]
    ),
    "list, workbook": workbook(("from", "to", "km", "min"), *LEGS, title="Distances"),
    "list, records": [dict(zip(("from", "to", "km", "min"), leg, strict=True)) for leg in LEGS],
}


@pytest.mark.parametrize("name", WITH_BOTH)
def test_files_with_distances_and_durations(read, name):
    content = WITH_BOTH[name]
    instance = read(content if isinstance(content, str | bytes) else json.dumps(content))
    assert instance.distances == pytest.approx(KM)
    assert instance.durations == pytest.approx(MINUTES)


def half(keep, blank=None, labelled=False):
    rows = [
        [IDS[i]] * labelled
        + [
            BOTH_WAYS[i, j] if keep(i, j) else blank
            for j in range(7)
            if keep(i, j) or blank is not None
        ]
        for i in range(7)
    ]
    return [["", *IDS]] * labelled + rows


@pytest.mark.parametrize("labelled", [False, True])
@pytest.mark.parametrize("blank", [None, "", "-"])
@pytest.mark.parametrize("keep", [np.greater_equal, np.greater, np.less_equal, np.less])
def test_triangles_hold_for_both_directions(read, keep, blank, labelled):
    assert (read(lines(half(keep, blank, labelled)), speed=30).distances == BOTH_WAYS).all()


@pytest.mark.parametrize(
    "content",
    [
        lines([IDS[:-1], *half(np.greater, labelled=True)[2:]]),
        "Road km\n" + lines(half(np.greater_equal), " "),
        npy(np.where(np.tri(7), BOTH_WAYS, np.nan)),
        lines(
            [("from", "to", "km")] + [(IDS[i], IDS[j], BOTH_WAYS[i, j]) for i, j in PAIRS if i < j]
        ),
        lines((IDS[i], IDS[j], BOTH_WAYS[i, j]) for i, j in PAIRS),
        lines((i + 1, j + 1, BOTH_WAYS[i, j]) for i, j in PAIRS),
        lines([("i", "j", "d")] + [(i, j, BOTH_WAYS[i, j]) for i, j in PAIRS]),
        "Distances in miles\n" + lines(BOTH_WAYS / 1.609344),
    ],
    ids=["atlas", "titled", "npy", "one way", "no headings", "counted", "i j d", "miles"],
)
def test_other_layouts_of_distances(read, content):
    assert read(content, speed=30).distances == pytest.approx(BOTH_WAYS)


def test_labels_find_the_stops_among_notes_and_totals(read):
    rows = [[*KM[k], "call first", IDS[k]] for k in SHUFFLED]
    content = lines([[*IDS, "Notes", "stop"], ["km"] * 7, *rows, [*KM.sum(0), "", "Total"]])
    with pytest.warns(JaxvrpWarning, match="ignored the rows and columns that name no stop"):
        assert (read(content, speed=30).distances == KM).all()


def test_a_half_of_zeros_is_mirrored_aloud(read):
    with pytest.warns(JaxvrpWarning, match="one half is all zeros"):
        assert (read(lines(np.triu(BOTH_WAYS)), speed=30).distances == BOTH_WAYS).all()


def test_a_reply_serves_fewer_stops_and_stops_at_one_address(read):
    rows = [0, 4, 2, 2]
    instance = read(osrm(), table(POINTS[rows], ["Depot", "D", "B", "B2"]))
    assert (instance.distances == KM[np.ix_(rows, rows)]).all()


def test_degrees_under_x_and_y_still_match_by_location(read):
    assert (read(osrm(SHUFFLED), table().replace("lat,lon", "x,y")).distances == KM).all()


def test_a_pair_without_a_route_has_no_road(read):
    matrix, routes = google_matrix(), google_routes()
    matrix["rows"][6]["elements"][5] = {"status": "ZERO_RESULTS"}
    routes[1] = {"originIndex": 6, "destinationIndex": 5, "condition": "ROUTE_NOT_FOUND"}
    for reply in (matrix, routes):
        assert np.argwhere(np.isinf(read(json.dumps(reply)).distances)).tolist() == [[6, 5]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (osrm().replace("42600", "-8.7"), "negative entry from F to E"),
        (lines([("from", "to", "km", "min"), *LEGS[:-1]]), "no entry from F to E"),
        (json.dumps(google_routes()[:1] + google_routes()[2:]), "no entry from F to E"),
    ],
    ids=["negative", "list", "google"],
)
def test_a_faulty_pair_is_named_and_left_out(read, content, message):
    with pytest.warns(JaxvrpWarning, match=message):
        assert np.argwhere(np.isinf(read(content).distances)).tolist() == [[6, 5]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"status": "OK", "rows": []}', "from Google that holds no routes"),
        ('{"status": "REQUEST_DENIED", "rows": []}', "error from Google: REQUEST_DENIED"),
        ('[{"error": {"code": 400, "message": "Too many"}}]', "error: Too many"),
        ('{"error_code": 154, "error": "Path too long"}', "error: Path too long"),
        ('{"message": "Cannot find point 2", "hints": []}', "error: Cannot find point 2"),
        ('{"rows": [7]}', "not laid out as one"),
        ('{"routes": []}', "is not a matrix from OSRM"),
        ('[{"originIndex": 1e9, "destinationIndex": 0}]', "index outside 0 to 5,000"),
        (json.dumps(google_routes() * 2), "answers some pairs twice"),
        (json.dumps(valhalla(KM, "leagues")), "unit as 'leagues'"),
        (osrm(distances=None), "ask OSRM for annotations=distance,duration"),
        (osrm([0]), "has no location at stops A, B"),
        (osrm([0], range(7)), "is 1 x 7, but 7 stops need 7 x 7"),
        (osrm(points=POINTS + 0.03), "for other stops"),
        (osrm(points=POINTS[:, ::-1]), "Latitude and longitude seem to be swapped"),
        (lines([("from", "to", "km", "min"), *LEGS, ("A", "B", 1, 1)]), "lines 9 and 44 differ"),
        (lines([("from", "to", "km"), ("Depot", "A", 1)]), "no pair with stops B, C, D, E, F"),
        (lines([("from", "to", "minutes"), ("Depot", "A", 1)]), "no column of distances"),
        (lines(LEGS), "such as from,to,km,minutes"),
    ],
    ids=range(19),
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(content)


@pytest.mark.parametrize(
    ("piece", "count", "message"),
    [
        ("[],", files.MAX_JSON_OBJECTS + 1, "more objects than the limit"),
        ("[0,0,0,0,0,0,0,0,0,0", 1_200_000, "more values than the limit"),
        ("1\n", files.MAX_LINES + 1, "more lines than the limit"),
        ("1,", 100_000, "line 1 is far too long"),
    ],
)
def test_sizes_are_refused_before_parsing(read, piece, count, message):
    with pytest.raises(InputError, match=message):
        read(piece * count)


def test_a_list_of_too_many_places_is_refused(read):
    with pytest.raises(InputError, match="more places than the limit of 20,000"):
        read(lines([("from", "to", "km"), *((k, -k, 1) for k in range(11_000))]))
