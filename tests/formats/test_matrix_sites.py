"""Matrices that are laid out by site, or have more places than there are stops."""

import json

import numpy as np
import pytest
from road_samples import KM, METRES, POINTS, SECONDS, lines, osrm
from samples import npy
from sheets import xlsx
from table_support import advised, heard, quietly, refusal

ROADS = np.maximum(KM, KM.T)
IDS = [f"S{k}" for k in range(7)]
NAMES = ["Yard", "Ash", "Birch", "Cedar", "Damson", "Elm", "Fir"]
SITES = [("Site", "Type", "Name"), *zip(IDS, ["depot", *["shop"] * 6], NAMES, strict=True)]
AT = [0, 5, 2, 5, 1, 2]
"""The depot's site, and each order's."""
ORDERS = [("Order", "Site", "kg"), *((f"O{k}", IDS[site], 1) for k, site in enumerate(AT[1:]))]
EXPECTED = ROADS[np.ix_(AT, AT)]


def grid(labels, values=ROADS, corner=""):
    return [[corner, *labels], *([a, *row] for a, row in zip(labels, values.tolist(), strict=True))]


def pairs(labels):
    return [(a, b, ROADS[i, j]) for i, a in enumerate(labels) for j, b in enumerate(labels)]


def google(labels):
    rows = [
        [{"distance": {"value": km * 1000}, "duration": {"value": km * 90}} for km in r]
        for r in ROADS
    ]
    sides = {f"{side}_addresses": labels for side in ("origin", "destination")}
    return json.dumps({"rows": [{"elements": row} for row in rows], **sides})


LABELLED = {
    "grid": lambda labels: lines(grid(labels)),
    "reversed": lambda labels: lines(grid(labels[::-1], ROADS[::-1, ::-1], "km")),
    "top": lambda labels: lines([labels, *ROADS]),
    "side": lambda labels: lines(grid(labels)[1:]),
    "lower": lambda labels: lines(row[: k + 2] for k, row in enumerate(grid(labels)[1:])),
    "upper": lambda labels: lines([a, *ROADS[k, k:]] for k, a in enumerate(labels)),
    "atlas": lambda labels: lines(
        [labels[:-1], *([labels[k], *ROADS[k, :k]] for k in range(1, 7))]
    ),
    "pairs": lambda labels: lines([("from", "to", "km"), *pairs(labels)]),
    "bare pairs": lambda labels: lines(pairs(labels)),
    "workbook": lambda labels: xlsx({"Roads": grid(labels)}),
    "google": google,
}
UNLABELLED = {
    "grid": lines(ROADS),
    "lower": lines(row[: k + 1] for k, row in enumerate(ROADS)),
    "upper": lines(row[k + 1 :] for k, row in enumerate(ROADS)),
    "counted": lines(grid(range(1, 8))),
    "npy": npy(ROADS),
    "json": json.dumps(ROADS.tolist()),
    "reply": osrm(distances=(ROADS * 1000).tolist()),
}


@pytest.fixture
def files(write):
    def files(matrix, orders=ORDERS, sites=SITES, **options):
        options |= {"sites": write(lines(sites), "sites")} if sites else {}
        given = {"path": write(lines(orders)), "distances": write(matrix, "m"), "speed": None}
        return given | options

    return files


@pytest.mark.parametrize("labels", [IDS, NAMES], ids=["ids", "names"])
@pytest.mark.parametrize("layout", LABELLED)
def test_sites_are_found_by_their_labels(files, layout, labels):
    assert quietly(**files(LABELLED[layout](labels))).distances == pytest.approx(EXPECTED)


@pytest.mark.parametrize("layout", UNLABELLED)
def test_without_labels_they_are_in_their_table_s_order(files, layout):
    assert quietly(**files(UNLABELLED[layout])).distances == pytest.approx(EXPECTED)


def test_leaving_out_idle_sites_without_labels_is_a_guess(files):
    given = files(lines(ROADS[np.ix_(*[[0, 1, 2, 5]] * 2)]))
    instance, said = heard(**given)
    assert (instance.distances == EXPECTED).all()
    assert "without those that have no stop today" in said
    assert (quietly(**given, **advised(said, "matrix-by")).distances == EXPECTED).all()


def test_a_second_sheet_and_durations(write):
    book, blank = xlsx({"Orders": ORDERS, "Sites": SITES}), ROADS + np.diag([np.nan] * 7)
    matrix = write(lines(grid(IDS, blank)).replace("nan", ""), "m")
    instance = quietly(
        write(book), distances=matrix, durations=write(npy(2 * ROADS), "t"), speed=None
    )
    assert (instance.distances == EXPECTED).all()
    assert (instance.durations == 2 * EXPECTED).all()


@pytest.mark.parametrize("name", ["Customers", "Sheet2"])
def test_other_sheets_are_not_taken_for_sites(write, name):
    book = write(xlsx({"km": grid(IDS, corner="Site"), name: SITES, "Monday": ORDERS}))
    instance, said = heard(book, distances=book, speed=None)
    assert (instance.distances == EXPECTED).all()
    assert said.endswith("ignored 'km'")


def test_classes_of_road(files, write):
    classes = 1 + (ROADS > 25)
    traffic = write("from,factor 1,factor 2\n0,1,0.5\n", "traffic")
    by_site, by_order = (
        quietly(**files(lines(ROADS), traffic=traffic, road_classes=given)).fingerprint
        for given in (write(lines(grid(IDS, classes)), "c"), classes[np.ix_(AT, AT)])
    )
    assert by_site == by_order


@pytest.mark.parametrize("layout", ["grid", "lower", "pairs"])
@pytest.mark.parametrize("heading", ["Site", "Customer ID", "Name", "Address", "Ship-to code"])
def test_a_column_of_the_one_table(files, heading, layout):
    orders = [("Order ID", heading, "kg"), ("Depot", "S0", 0), *ORDERS[1:]]
    instance, said = heard(**files(LABELLED[layout](IDS), orders, None))
    assert (instance.distances == EXPECTED).all()
    assert not said


def test_a_depot_needs_no_site_and_orders_no_ids(files):
    used, labels = np.ix_(*[[0, 1, 2, 5]] * 2), ["Depot", "S1", "S2", "S5"]
    matrix = lines(grid(labels, ROADS[used]))
    orders = [("Order", "Customer No", "kg"), ("Depot", "", 0), *ORDERS[1:]]
    assert (quietly(**files(matrix, orders, None)).distances == EXPECTED).all()
    orders = [("Site ID", "kg"), ("Depot", 0), *(row[1:] for row in ORDERS[1:])]
    instance = quietly(**files(matrix, orders, None))
    assert instance.ids == ("Depot", "S5", "S2", "S5/2", "S1", "S2/2")
    assert (instance.distances == EXPECTED).all()


def test_the_one_table_gives_an_order_only_by_presumption(files):
    orders = [ORDERS[0], ("Depot", "S0", 0), *ORDERS[1:]]
    instance, said = heard(**files(lines(ROADS[np.ix_(*[[0, 5, 2, 1]] * 2)]), orders, None))
    assert (instance.distances == EXPECTED).all()
    assert "the order in which they first appear" in said


def test_two_shops_of_a_chain_are_not_silently_one(files):
    shops = [
        ("id", "Name", "x", "y", "kg"),
        (0, "Depot", 0, 0, 0),
        (1, "Spar", 3, 4, 1),
        (2, "Spar", 9, 9, 1),
    ]
    roads = np.array([[0, 5], [5, 0]])
    assert "1 and 2 are not at one place" in refusal(**files(lines(roads), shops, None))
    assert (
        "1 and 2 are 0 apart"
        in heard(**files(lines(grid(["Depot", "Spar"], roads)), shops, None))[1]
    )


def test_one_id_at_two_positions_is_still_a_slip(files):
    stops = [("Customer ID", "x", "y", "kg"), ("Depot", 0, 0, 0), ("A", 3, 4, 1), ("A", 9, 9, 1)]
    assert "line 4, column 1" in refusal(**files(lines(ROADS[:3, :3]), stops, None))


def test_sites_need_only_ids_and_names(files):
    sites = [(site, name) for site, _, name in SITES]
    assert (
        quietly(**files(lines(grid(NAMES)), sites=sites, depot="S0")).distances == EXPECTED
    ).all()


def test_a_missing_site_is_named(files):
    for content in (lines(grid(IDS[:5], ROADS[:5, :5])), LABELLED["pairs"](IDS[:5])):
        assert " site S5" in refusal(**files(content))
    assert "may also be by the 7 sites" in refusal(**files(lines(ROADS[:3, :3])))
    assert "line 7, column 2: 'far'" in refusal(
        **files(lines(grid(IDS)).replace("S5,28.6", "S5,far"))
    )


NUMBERED = {
    "orders": [("Order", "Site", "kg"), (2, 4, 10), (3, 2, 20), (4, 3, 30)],
    "sites": [("Site", "Type"), (1, "depot"), (2, "shop"), (3, "shop"), (4, "shop")],
}
LINE = abs(np.subtract.outer(*[[0, 5, 40, 90]] * 2))


@pytest.mark.parametrize("matrix", [lines(grid("1234", LINE)), lines(LINE)])
def test_what_could_be_either_is_asked(files, matrix):
    given = files(matrix, **NUMBERED)
    assert "--matrix-by sites or --matrix-by orders" in refusal(**given)
    assert quietly(**given, matrix_by="sites").distances[0].tolist() == [0, 90, 5, 40]
    assert quietly(**given, matrix_by="orders").distances[0].tolist() == [0, 5, 40, 90]


def test_the_same_is_asked_of_the_one_table(files):
    orders = [NUMBERED["orders"][0], (1, 1, 0), *NUMBERED["orders"][1:]]
    assert "--matrix-by sites" in refusal(**files(lines(grid("1234", LINE)), orders, None))


@pytest.mark.parametrize(
    ("matrix", "first"),
    [
        (grid("1234", LINE, "Site"), 90),
        (grid("1234", LINE, "order_id"), 5),
        (
            [
                ("From site", "To site", "km"),
                *((i + 1, j + 1, km) for (i, j), km in np.ndenumerate(LINE)),
            ],
            90,
        ),
    ],
)
def test_a_heading_decides(files, matrix, first):
    assert quietly(**files(lines(matrix), **NUMBERED)).distances[0, 1] == first


def test_labels_that_only_sites_have_decide(files):
    sites = [*NUMBERED["sites"], (5, "shop"), (6, "shop"), (7, "shop")]
    instance = quietly(**files(lines(grid("1234567")), NUMBERED["orders"], sites))
    assert (instance.distances[0] == ROADS[0, [0, 3, 1, 2]]).all()


def test_sites_ids_beat_mere_counting(files):
    orders = [("Order", "Site", "kg"), ("A", 4, 1), ("B", 2, 1), ("C", 3, 1)]
    instance = quietly(**files(lines(grid("1234", LINE)), orders, NUMBERED["sites"]))
    assert instance.distances[0].tolist() == [0, 90, 5, 40]


@pytest.mark.parametrize("by_site", [False, True])
def test_the_map_decides(files, by_site):
    at = [0, 3, 6, 1, 5, 2, 4]
    sites = [("Site", "lon", "lat"), *zip(NAMES, *POINTS.T, strict=True)]
    orders = [ORDERS[0], *((f"O{k}", NAMES[k], 1) for k in at[1:])]
    expected = KM[np.ix_(at, at)]
    given = files(lines(KM if by_site else expected), orders, sites, speed=30)
    assert (quietly(**given).distances == expected).all()


def test_a_reply_s_locations_are_not_overruled_by_its_size(files):
    sites = [("Site", "Name", "lon", "lat"), *zip(IDS, NAMES, *POINTS.T, strict=True)]
    instance = quietly(**files(osrm([3, 6, 0, 1, 5, 2, 4]), sites=sites))
    assert (instance.distances * 1000 == METRES[np.ix_(AT, AT)]).all()
    assert instance.durations * 60 == pytest.approx(SECONDS[np.ix_(AT, AT)])
    assert "for other stops" in refusal(**files(osrm(points=POINTS + 0.3), sites=sites))


def test_the_depot_s_site_wins_over_an_order_of_its_number(files):
    orders = [("Order", "Site", "kg"), (1, 4, 1), (2, 2, 1)]
    instance = quietly(**files(lines(grid("1234", LINE)), orders, NUMBERED["sites"], depot=1))
    assert (instance.ids[0], instance.distances[0].tolist()) == ("site 1", [0, 90, 5])


@pytest.mark.parametrize("layout", LABELLED)
def test_labels_may_outnumber_the_stops(files, layout):
    stops = [("id", "kg"), ("Yard", 0), ("Birch", 1), ("Ash", 1)]
    instance, _ = heard(**files(LABELLED[layout](NAMES), stops, None))
    assert instance.distances == pytest.approx(ROADS[np.ix_(*[[0, 2, 1]] * 2)])


@pytest.mark.parametrize("save", [lines, lambda rows: xlsx({"Roads": rows})])
def test_by_any_number(files, save):
    roads = abs(np.subtract.outer(*[np.arange(80)] * 2))
    stops = [("id", "kg"), (0, 0), (79, 1), (60, 1)]
    instance, _ = heard(**files(save(grid(range(80), roads)), stops, None))
    assert instance.distances[0].tolist() == [0, 79, 60]


def test_numbers_as_labels_are_not_read_as_roads(files):
    stops = [("id", "kg"), *((k, k - 1) for k in range(1, 6))]
    assert "no row and column for stop 5" in refusal(
        **files(lines(grid("1234", LINE)), stops, None)
    )
