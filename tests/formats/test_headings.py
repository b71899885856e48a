import re

import pytest
from samples import workbook
from table_support import advised, heard, hours, quietly, refusal, table

BODY = "\nW,Depot,48.2,11.5,0,7:00,18:00,\nS1,Ash,48.26,11.58,58,9:00,12:00,10\n"


@pytest.mark.parametrize(
    "headings",
    [
        "sale_no,shop_name,shop_latitude,shop_longitude,net_weight_kg,slot_start"
        ",slot_end,unload_mins",
        "Shipment Number,Ship-To Name,Ship-To Lat,Ship-To Long,Gross Weight (KG)"
        ",Delivery Window Start,Delivery Window End,Service Duration Minutes",
        "orderId,customerName,deliveryLocationLatitude,deliveryLocationLongitude"
        ",orderQty,earliestDeliveryTime,latestDeliveryTime,timeOnSite",
        "ORDER_REF,CONSIGNEE,DEST_LAT,DEST_LNG,TOTAL_WT,TW1_START,TW1_END,SVC_TIME",
        "Auftragsnummer,Kundenname,Geo-Breite,Geo-Länge,Bruttogewicht"
        ",Lieferzeit von,Lieferzeit bis,Entladezeit",
        "N° commande,Nom du client,Latitude client,Longitude client,Poids (kg)"
        ",Heure de début,Heure de fin,Temps de service",
        "Nº pedido,Cliente,Latitud,Longitud,Peso kg,Hora inicio,Hora fin,Tiempo de servicio",
        "Codice cliente,Ragione sociale,Latitudine,Longitudine,Quantità,Dalle,Alle"
        ",Tempo di scarico",
        "Ordernummer,Klantnaam,Breedtegraad,Lengtegraad,Aantal colli"
        ",Tijdvenster van,Tijdvenster tot,Lostijd",
        "Nr zamówienia,Nazwa klienta,Szerokość geograficzna,Długość geograficzna"
        ",Waga,Godzina od,Godzina do,Czas rozładunku",
    ],
)
def test_ordinary_headings_need_no_mapping(write, headings):
    instance = quietly(write(headings + BODY))
    assert (instance.ids, instance.names) == (("W", "S1"), ("Depot", "Ash"))
    assert (instance.coordinates[1].tolist(), instance.demands[1]) == ([11.58, 48.26], 58)
    assert (hours(instance), instance.service[1]) == ([(7, 18), (9, 12)], 10)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Max vehicle weight", "7500"),
        ("Order Time", "11:30"),
        ("Service level", "2"),
        ("Actual start", "9:10"),
        ("Start date", "2020-01-01"),
        ("Ship To", "77"),
        ("Delivery time", "45"),
        ("Slot", ""),
    ],
)
def test_other_columns_change_nothing(write, heading, cell):
    assert heard(write(table(heading, cell)))[0].fingerprint == quietly(write(table())).fingerprint


def test_a_table_with_plain_headings_keeps_its_row_numbers(write):
    instance = quietly(write(table().replace("id,", "Invoice No,")))
    assert (instance.ids, instance.names) == ((0, 1, 2, 3), ("Depot", "A", "B", "C"))


def test_of_two_ids_that_which_tells_the_rows_apart(write):
    text = "customer_id,order_id,x,y,demand\n0,0,0,0,0\n7,1,3,4,1\n7,2,3,4,1\n"
    assert heard(write(text))[0].ids == (0, 1, 2)


@pytest.mark.parametrize(
    "text",
    [
        table().replace(",4\n", ",4 kg\n").replace(",3\n", ",3kg\n").replace(",5\n", ",5 KG\n"),
        table().replace("demand", "Weight (kg)").replace(",4\n", ",0.004 t\n"),
        table().replace(",4\n", ",4 crates\n").replace(",3\n", ",3 crate\n"),
        table().replace("demand\n", "demand\n-,deg,deg,[kg]\n"),
        table().replace("id,lat,lon,demand\n", "id,Position,,demand\n,lat,lon,kg\n"),
        re.sub(r"(48\.\d+),(11\.\d+)", r"\1° N,\2°E", table()).replace("48.2° N", "48°12'00''N"),
        re.sub(r"(48\.\d+),(11\.\d+)", r'"\1, \2"', table()).replace("lat,lon", "Location"),
        re.sub(r"(48\.\d+),(11\.\d+)", r"POINT (\2 \1)", table()).replace("lat,lon", "geometry"),
    ],
)
def test_units_and_positions_as_people_write_them(write, text):
    assert quietly(write(text)).fingerprint == quietly(write(table())).fingerprint


def test_a_row_of_units_counts(write):
    text = table("Service", "", "600").replace("Service\n", "Service\n,,,kg,s\n")
    assert quietly(write(text)).service[1] == 10


def test_measures_of_different_kinds_are_refused(write):
    text = table().replace(",4\n", ",4 kg\n").replace(",3\n", ",3 pallets\n")
    assert "line 4, column 4 (demand): 3 pallets is in pallets" in refusal(write(text))


def test_orders_for_several_days_are_noticed(write):
    text = table("Delivery date", "", "2025-03-03", "2025-03-04")
    assert "holds 2 days" in heard(write(text))[1]


@pytest.mark.parametrize("headings", ["id,Up,Across,Burden", "Thing,Up,Across,Burden"])
def test_a_failure_lists_the_headings(write, headings):
    path = write(table().replace("id,lat,lon,demand", headings))
    assert "'Up' (not used), 'Across' (not used), 'Burden' (not used)" in refusal(path)
    assert heard(path, columns="latitude=Up,longitude=Across,demand=Burden")[0].demands[1] == 4


def test_the_listing_says_what_each_was_taken_for(write):
    message = refusal(write(table().replace("lat,lon", "shop_lat,shop_lng")), capacity=None)
    assert "'id' (id), 'shop_lat' (latitude), 'shop_lng' (longitude), 'demand' (demand)" in message


def test_advice_on_rival_columns_works(write):
    path = write(table("Volume (m3)", "0", "2").replace("demand", "Weight (kg)"))
    assert heard(path, **advised(refusal(path), "columns"))[0].demands[1] == 4


def test_advice_on_a_misleading_heading_works(write):
    path = write(table("From", "Leeds"))
    assert "'From' (opens)" in (message := refusal(path))
    assert quietly(path, **advised(message, "columns")).clock == "number"


def test_advice_on_repeated_ids_works(write):
    path = write(table().replace("B,", "A,"))
    assert quietly(path, **advised(refusal(path), "columns")).ids == (0, 1, 2, 3)


@pytest.mark.parametrize(
    "save", [lambda *rows: "\n".join(",".join(map(str, r)) for r in rows), workbook]
)
def test_a_table_without_headings_is_told_to_get_some(write, save):
    rows = [[0, 0, 0, 0], [1, 3, 4, 2], [2, 6, 8, 3]]
    message = refusal(write(save(*rows)), columns="x=B,y=C,demand=D")
    assert "--columns" not in message
    headings = re.search("such as (.*) or", message)[1].split(", ")
    assert heard(write(save(headings, *rows)))[0].demands.tolist() == [0, 2, 3]


def test_json_without_records_is_refused_by_name(write):
    message = refusal(write('{"x":[0,3],"y":[0,4],"demand":[0,1]}'))
    assert ("is JSON" in message, "--columns" in message) == (True, False)
