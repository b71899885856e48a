import math

import pytest
from table_support import advised, heard, hours, only_orders_nothing, quietly, refusal, table

SHOPS = (
    "Customer,lat,lon,demand\nAsh Cafe,48.2,11.5,0\nBirch Deli,48.26,11.58,3\n{},48.15,11.38,0\n"
)
NO_DEPOT = "id,lat,lon,demand,From,Until\nA,48.26,11.58,4,12:00,13:00\nC,48.15,11.38,5,,\n"


@pytest.mark.parametrize(
    "name",
    [
        *[
            "Distribution Centre",
            "Acme distribution center Leeds",
            "DC",
            "DC North",
            "DC01",
            "Base",
        ],
        *["Plant 2", "Main Warehouse", "HQ", "Zentrallager", "Lager Süd", "Entrepôt Lyon", "Dépôt"],
        *[
            "Almacén central",
            "Centro de distribución",
            "Magazzino",
            "Distributiecentrum",
            "Magazyn",
        ],
    ],
)
def test_the_depot_is_known_by_its_name(write, name):
    instance, said = heard(write(SHOPS.format(name)))
    assert instance.ids == (name, "Ash Cafe", "Birch Deli")
    assert only_orders_nothing("Ash Cafe", said)


@pytest.mark.parametrize("name", ["Leeds DC", "Werk Augsburg", "Acme Plant", "Yard 3"])
def test_a_faint_likeness_is_said_aloud(write, name):
    instance, said = heard(path := write(SHOPS.format(name)))
    assert instance.ids[0] == name
    assert f"{name}, on line 4" in said
    confirmed, said = heard(path, **advised(said, "depot"))
    assert confirmed.fingerprint == instance.fingerprint
    assert only_orders_nothing("Ash Cafe", said)


@pytest.mark.parametrize("name", ["Hubert", "Lagerfeld", "Base Camp Cafe", "The Plant Shop"])
def test_customers_are_not_taken_for_it_by_their_names(write, name):
    instance, said = heard(write(SHOPS.format(name)))
    assert instance.ids[0] == "Ash Cafe"
    assert "Ash Cafe, on line 2, is taken for the depot" in said


@pytest.mark.parametrize(
    ("heading", "customer", "depot"),
    [
        ("Type", "Shop", "DC"),
        ("Location Type", "Home", "Plant"),
        ("Typ", "Kunde", "Werk"),
        ("is_depot", "0", "1"),
    ],
)
def test_the_depot_is_known_by_its_type(write, heading, customer, depot):
    text = f"id,lat,lon,{heading}\nP,48.2,11.5,{customer}\nQ,48.3,11.6,{depot}\n"
    assert quietly(write(text), capacity=math.inf).ids == ("Q", "P")


def test_a_customer_without_an_order_is_no_rival_to_a_plain_depot(write):
    instance, said = heard(write(table() + "Plant 3,48.3,11.6,0\n"))
    assert (instance.ids[0], only_orders_nothing("Plant 3", said)) == ("Depot", True)
    assert quietly(write(table("Category", "Own", "Plant", "Shop"))).ids[0] == "Depot"


def test_without_demands_the_first_row_is_a_guess(write):
    path = write(
        "Customer,lat,lon\nAsh Cafe,48.26,11.58\nBirch Deli,48.12,11.62\nElm,48.15,11.38\n"
    )
    assert "--depot LAT,LON" in refusal(path, capacity=None)
    assert "Ash Cafe, on line 2, is taken for the depot" in heard(path, capacity=math.inf)[1]
    assert quietly(path, capacity=math.inf, depot="48.2,11.5").customers == 3


@pytest.mark.parametrize("origin", ["Store", "Restaurant", "depot", "Origin"])
def test_a_position_in_every_row_is_the_depot(write, origin):
    text = f"Order_ID,{origin}_Latitude,{origin}_Longitude,Drop_Latitude,Drop_Longitude,Weight\n"
    instance = quietly(write(text + "a,48.2,11.5,48.3,11.6,1\nb,48.2,11.5,48.1,11.4,2\n"))
    assert instance.coordinates.tolist() == [[11.5, 48.2], [11.6, 48.3], [11.4, 48.1]]


def test_the_warning_about_midnight_names_a_remedy(write):
    _, said = heard(path := write(NO_DEPOT), depot="48.2,11.5")
    assert "leave at 00:00" in said
    instance = quietly(path, depot="48.2,11.5", **advised(said, "depot-hours"))
    assert hours(instance) == [(6, 18), (12, 13), (6, math.inf)]


@pytest.mark.parametrize(
    "given", ["6:00-18:00", "6-18", "6am to 6pm", "0600-1800", ("6:00", "18:00"), (6, 18)]
)
@pytest.mark.parametrize("text", [table(), table("From,Until", "7:00,9:00")])
def test_depot_hours_are_read_as_typed(write, text, given):
    instance = quietly(write(text), depot_hours=given)
    assert (instance.clock, hours(instance)[0]) == ("time", (6, 18))


@pytest.mark.parametrize(
    ("window", "before", "after"),
    [
        ("2025-03-03 09:00,2025-03-03 10:00", 180, 480),
        ("2025-03-03,2025-03-04", -360, -360),
        ("540,620", 180, 460),
    ],
)
def test_depot_hours_join_the_clock_of_the_windows(write, window, before, after):
    instance = quietly(write(table("From,Until", ",", window)), depot_hours="6:00-18:00")
    assert instance.opens[1] - instance.opens[0] == before
    assert instance.closes[0] - instance.closes[1] == after


@pytest.mark.parametrize("given", ["-", "early", "6:00", "18:00-17:00"])
def test_bad_depot_hours_are_refused_by_name(write, given):
    assert refusal(write(table()), depot_hours=given).startswith("--depot-hours: ")
