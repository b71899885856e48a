import pytest
from sheets import xlsx
from table_support import heard, hours, quietly, refusal

SITES = """Customer No,Name,lat,lon,From,Until
001,Ash,48.26,11.58,9:00,12:00
002,Birch,48.12,11.62,8:00,16:00
003,Cedar,48.15,11.38,8:00,16:00
900,Main Warehouse,48.2,11.5,6:00,18:00
"""
ORDERS = "Order No,Customer No,Weight,Until\nO1,2,4,\nO2,1,3,10:00\nO3,2,5,\n"


def rows(text):
    return [line.split(",") for line in text.splitlines()]


def test_orders_take_what_they_lack_from_their_sites(write):
    path = write(ORDERS)
    assert "--sites FILE" in refusal(path)
    instance = quietly(path, sites=write(SITES, "sites"))
    assert instance.ids == ("900", "O1", "O2", "O3")
    assert instance.names == ("Main Warehouse", "Birch", "Ash", "Birch")
    assert instance.coordinates[:, 1].tolist() == [48.2, 48.12, 48.26, 48.12]
    assert hours(instance) == [(6, 18), (8, 16), (9, 10), (8, 16)]
    assert instance.demands.tolist() == [0, 4, 3, 5]


def test_a_second_sheet_serves_likewise(write):
    expected = quietly(write(ORDERS), sites=write(SITES, "sites")).fingerprint
    book = write(xlsx({"Customers": rows(SITES), "Monday": rows(ORDERS)}), "book")
    assert quietly(book).fingerprint == quietly(book, sites=book).fingerprint == expected


def test_each_table_may_call_its_own_rows_id(write):
    orders = write("id,site_id,qty\n1,3,4\n2,1,3\n")
    sites = write("id,x,y,type\n1,3,4,shop\n2,0,0,depot\n3,6,8,shop\n", "sites")
    instance = quietly(orders, sites=sites)
    assert (instance.ids, instance.distances[0].tolist()) == (("site 2", "1", "2"), [0, 10, 5])


@pytest.mark.parametrize("options", [{}, {"depot": "Y"}])
def test_an_order_for_the_depot_s_site_is_delivered(write, options):
    sites = write("id,x,y,type\nY,0,0,depot\nS,3,4,shop\n", "sites")
    instance = quietly(write("Order,Site,kg\nO1,Y,2\nO2,S,2\n"), sites=sites, **options)
    assert (instance.ids, instance.demands.tolist()) == (("Y", "O1", "O2"), [0, 2, 2])


def test_orders_without_ids_are_named_after_their_sites(write):
    instance = quietly(
        write("Customer,kg\nAsh,1\nash,2\nAsh,3\n"), sites=write(SITES, "s"), depot="Cedar"
    )
    assert instance.ids == ("Cedar", "Ash", "ash", "Ash/2")


@pytest.mark.parametrize(
    ("orders", "sites", "message"),
    [
        (ORDERS + "O4,7,1,\n", SITES, "the order O4 (line 5, site '7')"),
        (ORDERS, SITES + "002,Elm,48.3,11.3,,\n", "the site 002 is also on line 3"),
        (ORDERS, SITES.replace("48.12", "north"), "sites, line 3, column 3 (lat)"),
        ("Order,Weight\nO1,4\n", SITES, "share no column of ids"),
    ],
)
def test_refusals_name_the_order_or_the_site(write, orders, sites, message):
    assert message in refusal(write(orders), sites=write(sites, "sites"))


def test_columns_may_be_mapped_in_either_table(write):
    orders, sites = ORDERS.replace("Weight", "Burden"), SITES.replace("lat,", "Up,")
    instance, _ = heard(write(orders), sites=write(sites, "s"), columns="demand=Burden,latitude=Up")
    assert (instance.demands[1], instance.coordinates[1, 1]) == (4, 48.12)
