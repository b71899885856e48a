"""Addresses wherever a table can have them, and the table that is written."""

import json
import warnings
from pathlib import Path

import openpyxl
import pytest
from address_town import door

import jaxvrp
from jaxvrp.errors import InputError, JaxvrpWarning

USUAL = {"capacity": 50, "speed": 30}
STOPS = """\
Name,Street,Town,Kg
Depot,Hauptstraße 1,Auenbrück,0
Bakery,Am Anger 2,Auenbrück,5
Florist,Am Anger 3,Auenbrück,6
"""


def at(street, number):
    return list(door("Auenbrück", street, number)[::-1])


def positions(instance):
    return dict(zip(instance.ids, instance.coordinates.tolist(), strict=True))


def quietly(path, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error", JaxvrpWarning)
        return jaxvrp.load(path, **options)


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in (
                [line.split(",") for line in rows.splitlines()] if isinstance(rows, str) else rows
            ):
                sheet.append(row)
        book.save(tmp_path / "day.xlsx")
        return tmp_path / "day.xlsx"

    return workbook


@pytest.mark.parametrize(
    ("table", "asked"),
    [
        ("Address\nAm Anger 2, Auenbrück\nAm Anger 3, Auenbrück", "Am Anger 3, Auenbrück"),
        ('Delivery address\n"Am Anger 3, Auenbrück"', "Am Anger 3, Auenbrück"),
        ("Ort;PLZ;Straße;Nr.\nAuenbrück;01234;Am Anger;3", "Am Anger 3, Auenbrück, 01234"),
        ("No,Street,City\n7,Am Anger,Auenbrück", "Am Anger, Auenbrück"),
        ("id,House number,Street,State,Country\n1,3,Am Anger,BY,DE", "3 Am Anger, BY, DE"),
        ("id,Address,State\n1,Am Anger 3,Cancelled", "Am Anger 3"),
        ("id,Customer address,Customer city,Delivery address\n1,A 1,B,Am Anger 3", "Am Anger 3"),
        ("id,Billing address,Shipping address\n1,A 1,Am Anger 3", "Am Anger 3"),
        ("id,Pickup address,Kg\n1,Am Anger 3,4", "Am Anger 3"),
        (
            "Name,Delivery,,Weight\n,Street,Town,kg\nBakery,Am Anger 3,Auenbrück,4",
            "Am Anger 3, Auenbrück",
        ),
        ("Name,Address,Weight\n,,kg\nBakery,Am Anger 3,4", "Am Anger 3"),
        ("Name\tAddress\tMatch\nBakery\tAm Anger 3\tyes", "Am Anger 3"),
        ("Customer,Postcode\nBakery,01234", "01234"),
        ("Branch,Name,Address\n1,Auenbrück,Auenbrück", "Auenbrück"),
        ("Orders of Monday\n\nName,Address\nBakery,Am Anger 3\nTotal,", "Am Anger 3"),
        (json.dumps([{"name": "Bakery", "address": {"street": "Am Anger 3"}}]), "Am Anger 3"),
    ],
)
def test_the_address_is_put_together_from_its_columns(geocode, server, table, asked):
    done = geocode(table, server.option)
    assert (done.status, server.asked[-1:]) == (0, [asked])
    again = geocode(done.out, server.option, "--refresh", out="again.csv")
    assert (again.text, "Kept" in again.said) == (done.text, True)


def test_a_column_of_another_name_must_be_mapped(geocode, server):
    table = "id,Wohin,Kg\n1,Am Anger 3,4\n"
    assert "name one with --columns address=HEADING" in geocode(table, server.option).told
    assert "--columns address=HEADING" in geocode("Wer,Wohin\nA,Am Anger 3", server.option).told
    assert not server.asked
    assert geocode(table, server.option, "--columns", "address=Wohin").rows[0]["match"] == "address"


def test_rows_with_coordinates_keep_them(geocode, server):
    done = geocode(
        "id,Lng,Lat,Address\nA,11.51,48.21,Am Anger 1\nB,,,Am Anger 2\nC,0,0,Am Anger 3\n"
        "D,#N/A,#N/A,Am Anger 4\n",
        server.option,
    )
    assert server.asked == ["Am Anger 2", "Am Anger 3", "Am Anger 4"]
    assert done.text.splitlines()[:2] == [
        "id,Lng,Lat,Address,matched,match",
        "A,11.51,48.21,Am Anger 1,,",
    ]
    assert [float(done.rows[1][axis]) for axis in ("Lng", "Lat")] == at("Am Anger", 2)


def test_a_column_with_both_angles_is_filled_in_its_own_order(write, server):
    table = 'id,Lon/Lat,Address,Kg\nDepot,"11.51, 48.21",,0\nB,,Am Anger 2,1\n'
    instance = quietly(write(table), geocoder=server.option, **USUAL)
    assert positions(instance) == {"Depot": [11.51, 48.21], "B": at("Am Anger", 2)}


def test_a_written_table_is_corrected_and_used_from_then_on(geocode, server, write):
    done = geocode(STOPS + "Kiosk,Nirgendweg 1,Auenbrück,1\nMill,Nirgendweg 2,,1\n", server.option)
    pointed = pytest.raises(InputError, match=r"line 6, .*empty\. To look addresses up")
    with pytest.warns(JaxvrpWarning), pointed:
        jaxvrp.load(done.out, **USUAL)
    server.asked.clear()
    done = geocode(done.text.replace("Nirgendweg 2", "Mühlenweg 2"), server.option)
    assert server.asked == ["Mühlenweg 2"]
    assert [row["match"] for row in done.rows[3:]] == ["area", "address"]
    with pytest.warns(JaxvrpWarning, match="line 5: 'match' is area, so the position is only"):
        jaxvrp.load(done.out, **USUAL)
    assert quietly(write(done.text.replace(",area", ",")), **USUAL).customers == 4


def test_a_table_with_semicolons_gets_decimal_commas(geocode, server):
    done = geocode(STOPS.replace(",", ";").replace(";5", ";5,5"), server.option)
    assert done.text.splitlines()[2].startswith(
        "Bakery;Am Anger 2;Auenbrück;5,5;48,2091000;11,5002000;"
    )
    assert positions(quietly(done.out, **USUAL))["Bakery"] == at("Am Anger", 2)


def test_a_column_called_match_is_not_written_over(geocode, server):
    done = geocode("Address,Match\nAm Anger 2,Saturday\n", server.option)
    again = geocode(done.text + "Am Anger 3,Sunday,,,,\n", server.option, out="again.csv")
    assert [(row["Match"], row["match"]) for row in again.rows] == [
        ("Saturday", "address"),
        ("Sunday", "address"),
    ]


def test_no_text_becomes_a_formula(geocode, server):
    table = "Name,Phone,Address\n=1+1,+49 30 1234,Am Anger 2\n"
    [row] = geocode(table, server.option).rows
    assert (row["Name"], row["Phone"]) == ("'=1+1", "+49 30 1234")
    cell = openpyxl.load_workbook(geocode(table, server.option, out="placed.xlsx").out).active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_writing_over_the_table_keeps_the_earlier_one(geocode, server, tmp_path):
    assert geocode(STOPS, server.option, out="stops.csv").rows[0]["match"] == "address"
    assert (tmp_path / "earlier-1" / "stops.csv").read_text("utf-8") == STOPS


def test_an_output_that_cannot_hold_the_table_is_refused_before_any_request(
    geocode, server, workbook
):
    assert "must end in .csv or .xlsx" in geocode(STOPS, server.option, out="placed.pdf").told
    assert "has 2 sheets" in geocode(workbook(Stops=STOPS, Notes="a,b"), server.option).told
    assert not server.asked


def test_a_workbook_keeps_its_sheets_and_values(geocode, server, workbook):
    path = workbook(
        Stops=[
            ["Monday"],
            ["Id", "Street", "Zip", "Kg", "Opens"],
            ["Depot", "Hauptstraße 1", 1234, 0],
            ["007", "Am Anger 2", 1234, 1.125, "9:30"],
            ["8", "Am Anger 3", 1234],
        ],
        Staff="Name,Address\nAda,Kirchgasse 9",
    )
    book = openpyxl.load_workbook(path)
    for cell in book.active["C"]:
        cell.number_format = "00000"
    book.active.merge_cells("D4:D5")
    book.active.row_dimensions[5].hidden = True
    book.save(path)
    out = geocode(path, server.option, out="placed.xlsx").out
    assert server.asked == ["Hauptstraße 1, 01234", "Am Anger 2, 01234", "Am Anger 3, 01234"]
    written = openpyxl.load_workbook(out)
    east, north = at("Am Anger", 2)
    assert list(written["Stops"].values)[3][:7] == (
        "007",
        "Am Anger 2",
        "01234",
        1.125,
        "9:30",
        north,
        east,
    )
    assert list(written["Staff"].values) == list(book["Staff"].values)
    assert list(map(str, written["Stops"].merged_cells)) == ["D4:D5"]
    assert written["Stops"].row_dimensions[5].hidden


@pytest.mark.filterwarnings("ignore::jaxvrp.errors.JaxvrpWarning")
@pytest.mark.parametrize(
    ("name", "kind", "options"),
    [
        ("wholesale.xlsx", "xlsx", {}),
        *(("deliveries.csv", kind, {"capacity": 600, "speed": 30}) for kind in ("csv", "xlsx")),
    ],
)
def test_a_file_with_all_its_positions_reads_as_before(geocode, server, name, kind, options):
    path = Path(__file__).parents[2] / "instances" / name
    written = geocode(path, server.option, out=f"placed.{kind}").out
    assert jaxvrp.load(written, **options).fingerprint == jaxvrp.load(path, **options).fingerprint
    assert not server.asked


def test_columns_past_the_limit_are_not_dropped_in_silence(geocode, server, workbook):
    done = geocode(workbook(Stops=STOPS, Matrix=[range(300)]), server.option, out="placed.xlsx")
    assert "only the first 256 columns of 'Matrix' are written" in done.told


def test_rows_that_are_not_chosen_are_not_asked_for(write, server):
    table = "Name,Address,Kg,Day\nDepot,Am Anger 1,0,\nA,Am Anger 2,1,Mon\nB,Nirgendweg 1,1,Tue\n"
    instance = quietly(write(table), geocoder=server.option, where="Day=Mon", **USUAL)
    assert (list(instance.ids), server.asked) == (["Depot", "A"], ["Am Anger 1", "Am Anger 2"])


SITES = "Site,Address\nDepot,Am Anger 1\nS1,Am Anger 2\nS2,Nirgendweg 1\nS1,Am Anger 2\n"
ORDERS = "Order,Site,Town,Kg\nO1,S1,Auenbrück,4\nO2,S1,Auenbrück,5\n"


@pytest.mark.parametrize("in_workbook", [False, True])
def test_only_sites_with_an_order_are_asked_for(write, workbook, server, in_workbook):
    path = workbook(Orders=ORDERS, Sites=SITES) if in_workbook else write(ORDERS)
    sites = None if in_workbook else write(SITES, "sites.csv")
    instance = quietly(path, sites=sites, geocoder=server.option, **USUAL)
    assert server.asked == ["Am Anger 1", "Am Anger 2"]
    assert positions(instance) == {"Depot": at("Am Anger", 1)} | dict.fromkeys(
        ("O1", "O2"), at("Am Anger", 2)
    )


def test_sites_with_positions_spare_the_orders_addresses(workbook, server):
    orders, sites = (
        "Site,Address,Kg\nS1,Am Anger 2,4",
        "Site,Lat,Lon\nDepot,48.2,11.5\nS1,48.3,11.6",
    )
    instance = quietly(workbook(Orders=orders, Sites=sites), geocoder=server.option, **USUAL)
    assert (positions(instance)["S1"], server.asked) == ([11.6, 48.3], [])


def both_ways(geocode, server, path, **options):
    """On the way, and from the written file."""
    direct = quietly(path, geocoder=server.option, **options)
    written = geocode(path, server.option, out=f"placed{path.suffix}").out
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        assert jaxvrp.load(written, **options).fingerprint == direct.fingerprint
    assert not [str(each.message) for each in said if "match" in str(each.message)]
    return direct


def test_a_shipment_has_two_addresses(geocode, server, write):
    table = (
        "Id,Pickup street,Pickup town,Delivery address,Kg\nDepot,,,Am Anger 1,0\n"
        "A,Mühlenweg 2,Auenbrück,Am Anger 2,4\nB,Mühlenweg 3,Auenbrück,Am Anger 3,4\n"
        "C,,,Am Anger 4,1\n"
    )
    instance = both_ways(geocode, server, write(table, "day.csv"), **USUAL)
    assert list(instance.ids) == ["Depot", "A", "B", "C", "A pickup", "B pickup"]
    assert positions(instance)["B pickup"] == at("Mühlenweg", 3)


def test_a_depots_address_may_stand_in_every_row(geocode, server, write):
    table = "Id,Address,Depot address,Kg\nA,Am Anger 2,Mühlenweg 1,4\nB,Am Anger 3,Mühlenweg 1,4\n"
    instance = both_ways(geocode, server, write(table, "day.csv"), **USUAL)
    assert instance.coordinates.tolist() == [
        at("Mühlenweg", 1),
        at("Am Anger", 2),
        at("Am Anger", 3),
    ]


@pytest.mark.filterwarnings("ignore:.*ignored the columns")
def test_depots_and_starts_may_be_addresses(geocode, server, workbook):
    path = workbook(
        Stops=STOPS.replace("Depot,Hauptstraße 1,Auenbrück,0\n", ""),
        Depots="Name,Address\nYard 2 North,Mühlenweg 1",
        Vehicles="Vehicle,Kg,Start,End address\nV1,50,Yard 2 North,Lindenallee 5\n"
        "V2,50,Lindenallee 6 Auenbrück,",
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*away from the depots")
        direct = jaxvrp.load(path, geocoder=server.option, speed=30)
        written = jaxvrp.load(geocode(path, server.option, out="placed.xlsx").out, speed=30)
    first, second = direct.fleet
    ends = [positions(direct)[stop] for stop in (first.start, first.end, second.start)]
    assert ends == [at("Mühlenweg", 1), at("Lindenallee", 5), at("Lindenallee", 6)]
    assert direct.fingerprint == written.fingerprint
    assert "Yard 2 North" not in server.asked


@pytest.mark.filterwarnings("ignore:.*ignored the columns")
def test_a_depot_may_be_listed_again_for_each_day(server, write):
    text = "id,Street,Town,Kg,Day\n" + "".join(
        f"Depot,Hauptstraße 1,Auenbrück,0,{day}\n{stop},Am Anger {stop},Auenbrück,5,{day}\n"
        for stop, day in ((2, "Mon"), (3, "Tue"))
    )
    with warnings.catch_warnings(action="ignore"):
        week = jaxvrp.load(write(text), geocoder=server.option, days="Mon-Tue", **USUAL)
    places = [at("Hauptstraße", 1), at("Am Anger", 2), at("Am Anger", 3)]
    assert week.coordinates.tolist() == places


def test_a_file_of_vehicles_is_geocoded_by_itself(geocode, server, write):
    fleet = geocode("Vehicle,Kg,Home address\nV1,50,Lindenallee 5\n", server.option).out
    stops = write("id,lat,lon,kg\nA,48.2,11.5,4\n")
    instance = jaxvrp.load(stops, fleet=fleet, speed=30)
    assert positions(instance)[instance.fleet[0].start] == at("Lindenallee", 5)


def test_the_depot_option_and_a_vehicle_take_an_address_but_no_name_is_sent(server, write):
    path, home = write("id,lat,lon,kg\nA,48.2,11.5,4\n"), "Mühlenweg 1, Auenbrück"
    options = {"geocoder": server.option, **USUAL}
    for given in ({"depot": home}, {"fleet": [jaxvrp.Vehicle(start=home)]}):
        assert jaxvrp.load(path, **options, **given).coordinates[0].tolist() == at("Mühlenweg", 1)
    with pytest.raises(InputError, match="has no stop Yard 2"):
        jaxvrp.load(path, depot="Yard 2", **options)
    assert server.asked == [home]
    with pytest.raises(InputError, match=r"--depot: 'Nirgendweg 1, Auenbrück' matches .*\(area\)"):
        jaxvrp.load(path, depot="Nirgendweg 1, Auenbrück", **options)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (STOPS, {}),
        ("Address,Kg\nAm Anger 1,0\nAm Anger 2,1\n", {}),
        ("Street,Zip,City\nAm Anger 1,01234,Auenbrück\n", {}),
        ("id,lat,lon,kg\nA,48.2,11.5,4\n", {"depot": "Am Anger 1, Auenbrück"}),
        (
            "id,lat,lon,kg\nA,48.2,11.5,4\n",
            {"fleet": [jaxvrp.Vehicle(start="Am Anger 1, Auenbrück")]},
        ),
    ],
)
def test_without_a_geocoder_the_error_points_to_one(write, table, options):
    with pytest.raises(InputError, match="give --geocoder nominatim=URL"):
        jaxvrp.load(write(table), **USUAL, **options)


def test_the_commands_that_read_data_take_a_geocoder(command, server, write):
    options = "--geocoder", server.option, "--capacity", 50, "--speed", 30
    path, plan = write(STOPS), write("vehicle,id\n1,Bakery\n1,Florist\n", "plan.csv")
    status, said, _ = command("inspect", path, *options)
    assert (status, "48.2031" in said) == (0, True)
    assert command("check", path, plan, *options)[0] == 0
    status, _, told = command("solve", write(STOPS + "Kiosk,,Auenbrück,1\n"), *options)
    assert (status, "line 5, column 2 (Street): 'Auenbrück' matches" in told) == (2, True)
