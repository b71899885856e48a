import re

import numpy as np
import pytest
import vrplib
from samples import BARE, CORDEAU, SOLOMON, VRPLIB, explicit
from support import four

from jaxvrp import InputError, load
from jaxvrp.formats.bundled import best_known, bundled_path
from jaxvrp.formats.results.plans import read_plans


def test_the_bundled_instances_read_as_vrplib_reads_them():
    assert len(best_known()) == 56
    for name in best_known():
        ours = load(name.lower())
        theirs = vrplib.read_instance(bundled_path(name), instance_format="solomon")
        assert (ours.name, ours.vehicles, ours.capacity) == (name, 25, theirs["capacity"])
        np.testing.assert_array_equal(
            np.transpose([ours.opens, ours.closes]), theirs["time_window"]
        )
        np.testing.assert_array_equal(
            [ours.demands, ours.service], [theirs["demand"], theirs["service_time"]]
        )
        np.testing.assert_allclose(ours.distances, theirs["edge_weight"])


@pytest.mark.parametrize(
    "text",
    [
        SOLOMON,
        SOLOMON.replace("\n", "\r\n").encode("utf-16"),
        SOLOMON.replace("\n", "\r").encode("utf-8-sig"),
        re.sub(" {2,}", "\t", SOLOMON),
        re.sub(r"(\d+)", r"\1.00", SOLOMON),
        SOLOMON + "999 0 0 0 0 0 0\n",
        SOLOMON + "999 0 0 0 0 100 0\nEOF\n",
        "FOUR\n3 10\n" + BARE,
        "CAPACITY 10\nVEHICLE NUMBER 3\n" + BARE,
        "CAPACITY NUMBER\n10 3\n" + BARE,
        CORDEAU,
    ],
)
def test_layouts_of_one_instance(write, text):
    assert load(write(text)).fingerprint == four().fingerprint


def test_a_bare_file_asks_for_the_capacity_and_keeps_its_ids(write):
    path = write(re.sub(r"(?m)^ +(\d)", lambda stop: str(int(stop[1]) + 1), BARE))
    with pytest.raises(InputError, match="--capacity"):
        load(path)
    assert load(path, capacity=10).ids == (1, 2, 3, 4, 5)


@pytest.mark.filterwarnings("ignore::jaxvrp.JaxvrpWarning")
@pytest.mark.parametrize(
    ("metric", "lengths"),
    [
        ("EUC_2D", [3, 1]),
        ("FLOOR_2D\nSCALE : 10", [2.5, 1.4]),
        ("CEIL_2D", [3, 2]),
        ("EXACT_2D", [2.5, 2**0.5]),
    ],
)
def test_vrplib_rounds_as_it_says(write, metric, lengths):
    path = write(VRPLIB.replace("EUC_2D", metric))
    instance = load(path)
    assert instance.distances[0, 1:] == pytest.approx(lengths)
    assert (instance.ids, instance.demands.tolist(), instance.service.tolist()) == (
        (1, 2, 3),
        [0, 4, 5],
        [0, 2, 2],
    )
    assert load(path, rounding="exact").distances[0, 2] == 2**0.5


@pytest.mark.parametrize(
    ("layout", "entries"),
    [
        ("FULL_MATRIX", "0 7 8 7\n0 9 8 9 0"),
        ("LOWER_ROW", "7\n8 9"),
        ("UPPER_DIAG_ROW", "0 7 8 0 9 0"),
        ("LOWER_DIAG_COL", "0 7 8 0 9 0"),
    ],
)
def test_vrplib_matrices(write, layout, entries):
    assert load(write(explicit(layout, entries))).durations.tolist() == [
        [0, 7, 8],
        [7, 0, 9],
        [8, 9, 0],
    ]


@pytest.mark.filterwarnings("ignore:.*demand of the depot")
def test_a_depot_that_is_not_first_takes_its_roads_along(write):
    instance = load(write(explicit("FULL_MATRIX", "0 1 2 3 0 4 5 6 0").replace("1\n-1", "3\n-1")))
    assert (instance.ids, instance.distances.tolist()) == (
        (3, 1, 2),
        [[0, 5, 6], [2, 0, 1], [4, 3, 0]],
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SOLOMON.replace("8      5", "8     -5"), "line 12, column 4 (demands): -5 is negative"),
        (
            SOLOMON.replace("8      5", "8    NaN"),
            "line 12, column 4 (demands): 'NaN' is not a number",
        ),
        (
            SOLOMON.replace("10     20", "30     20"),
            "line 11, column 6 (closes): the window closes before",
        ),
        (
            SOLOMON.replace("    4     -5", "    3     -5"),
            "line 14, column 1 (ids): the id 3 is used twice",
        ),
        (SOLOMON[:-8], "line 14: 6 values"),
        ("".join(CORDEAU.splitlines(keepends=True)[3:]), "a depot"),
        (CORDEAU.replace("4 3 4 1", "9 3 4 1"), "Cordeau's type 9"),
        (CORDEAU.replace("4 3 4 1", "4 3 9 1"), "9 customers are announced, but 4 follow"),
        (VRPLIB.replace("1\n-1", "1\n2\n-1"), "several depots"),
        (VRPLIB.replace("VRPTW", "PDTSPL"), "not PDTSPL (unloading in reverse order)"),
        (VRPLIB.replace("DIMENSION : 3", "DIMENSION : 4"), "has 3 rows, but DIMENSION is 4"),
        (VRPLIB.replace("DIMENSION : 3", "DIMENSION : 999999999"), "past the limit"),
        (explicit("FULL_MATRIX", "0 1 2"), "has 3 entries, but FULL_MATRIX for 3 nodes has 9"),
        (BARE * 8000, "limit of 20,000 customers"),
        ("", "is empty"),
        (b"\x89PNG\r\n\x1a\n\x01\x02", "not a text file"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_refusals_name_the_place_and_the_cause(write, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(write(text))


def test_a_huge_file_is_refused_unread(write):
    path = write("")
    with path.open("wb") as file:
        file.truncate(2**27)
    with pytest.raises(InputError, match="limit of 64 MiB"):
        load(path)


@pytest.mark.parametrize(
    ("ids", "text", "routes"),
    [
        ([0, 4, 3, 2, 1], "Route #1: 0 1 2 0\nRoute #2: 3 4\nCost 9", "12 34"),
        ([1, 2, 3, 4, 5], "Route #1: 1 2\nRoute #2: 3 4", "23 45"),
        ([1, 2, 3, 4, 5], "Route #1: 2 3\nRoute #2: 4 5", "23 45"),
        (list("habcd"), "Route 1 : 1 2\nRoute 2 : 3 4", "ab cd"),
        (list("habcd"), '{"routes": [["a", "b"], ["c", "d"]]}', "ab cd"),
    ],
)
def test_solutions_name_stops_by_id_or_by_vrplibs_numbering(write, ids, text, routes):
    (plan,) = read_plans(write(text), four(ids=ids))
    assert " ".join("".join(map(str, route)) for route in plan) == routes
