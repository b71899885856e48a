import pytest
from fleet_tables import FLEET, ONE_DEPOT, STOPS, Pair, rows_of, with_column
from sheets import xlsx

from jaxvrp import Vehicle, load
from jaxvrp.formats.bundled import FOLDER


@pytest.fixture
def pair(write):
    return Pair(write)


@pytest.mark.parametrize(
    "headings",
    [
        "vehicle,count,weight,volume,start,end,opens,closes,max_time,max_distance,max_stops"
        ",fixed_cost,cost_per_distance,cost_per_hour,skills,speed",
        "Vehicle Type,Qty,Payload (kg),Load volume (m³),Home depot,End depot,Shift start,Shift end"
        ",Max working time,Range (km),Max drops,Cost per day (£),£/km,Hourly rate,Equipment,km/h",
        "truckId,numberAvailable,capacityKg,capacityM3,startLocation,endLocation,startTime,endTime"
        ",maxDuration,maxKm,maxTasks,fixedCost,costPerKm,costPerHour,capabilities,avgSpeed",
        "Fahrzeug,Anzahl,Nutzlast,Ladevolumen,Standort,Ziel,Schichtbeginn,Schichtende"
        ",Max. Arbeitszeit,Reichweite,Max. Stopps,Fixkosten,Kosten pro km,Stundensatz,Ausstattung"
        ",Geschwindigkeit",
        "Véhicule,Nombre,Charge utile (kg),Volume utile,Dépôt de départ,Retour,Heure de début"
        ",Heure de fin,Durée max,Distance max,Arrêts max,Coût fixe,Coût par km,Coût horaire"
        ",Compétences,Vitesse",
        "Vehículo,Cantidad,Peso máximo,Volumen,Origen,Destino,Inicio turno,Fin turno"
        ",Jornada máxima,Distancia máxima,Paradas máximas,Coste fijo,Coste por km,Coste por hora"
        ",Habilidades,Velocidad",
        "Veicolo,Quantità,Portata,Volume,Partenza,Arrivo,Inizio turno,Fine turno,Durata massima"
        ",Distanza massima,Max fermate,Costo fisso,Costo al km,Costo orario,Dotazioni,Velocità",
        "Voertuig,Aantal,Laadvermogen,Inhoud,Standplaats,Einde,Begintijd,Eindtijd,Max werktijd"
        ",Max afstand,Max stops,Vaste kosten,Kosten per km,Uurtarief,Uitrusting,Snelheid",
        "Pojazd,Liczba,Ładowność,Objętość,Baza,Koniec,Godzina od,Godzina do,Maks. czas pracy"
        ",Zasięg,Maks. liczba przystanków,Koszt stały,Koszt za km,Stawka godzinowa,Wyposażenie"
        ",Prędkość",
    ],
)
def test_ordinary_headings_need_no_mapping(pair, headings):
    row = "\nVan,3,1200,8,N,South,6:00,14:00,7:30,250,20,45,0.3,18,chilled; tail lift,36\n"
    instance, said = pair.heard(headings + row, speed=None)
    assert not said, said
    assert instance.fleet == (
        Vehicle(
            name="Van",
            count=3,
            capacity={"weight": 1200, "volume": 8},
            start="N",
            end="S",
            opens=360,
            closes=840,
            max_time=450,
            max_distance=250,
            max_stops=20,
            fixed_cost=45,
            cost_per_distance=0.3,
            cost_per_hour=18,
            skills=["chilled", "tail lift"],
            speed=0.6,
        ),
    )


@pytest.mark.parametrize(
    ("heading", "cell", "field", "value"),
    [
        ("count", "any", "count", None),
        ("count", "", "count", 1),
        ("Available", "no", "count", 0),
        ("end", "none", "end", "none"),
        ("end", "-", "end", "N"),
        ("Return to depot", "no", "end", "none"),
        ("Shift", "6:00-14:00", "closes", 840),
        ("Shift", "7-15", "opens", 420),
        ("Shift", "8h", "max_time", 480),
        ("End", "2 pm", "closes", 840),
        ("max_time", "8h", "max_time", 480),
        ("max_time", "400", "max_time", 400),
        ("Max hours", "7.5", "max_time", 450),
        ("Max distance (miles)", "100", "max_distance", 160.9344),
        ("max_distance", "100 mi", "max_distance", 160.9344),
        ("max_distance", "unlimited", "max_distance", None),
        ("fixed_cost", "€ 1.250,50", "fixed_cost", 1250.5),
        ("fixed_cost", "45,- EUR", "fixed_cost", 45),
        ("Cost per mile", "$1.609344", "cost_per_distance", 1),
        ("Cost per km", "45p", "cost_per_distance", 0.45),
        ("Cost per 100 km", "45", "cost_per_distance", 0.45),
        ("cost_per_distance", "0,45 €/km", "cost_per_distance", 0.45),
        ("Cost per minute", "0.5", "cost_per_hour", 30),
        ("Speed (mph)", "30", "speed", 0.804672),
        ("Speed", "45 km/h", "speed", 0.75),
        ("Break", "0", "name", "Van"),
    ],
)
def test_cells_as_people_write_them(pair, heading, cell, field, value):
    van = pair.quietly(with_column(FLEET, heading, cell)).fleet[0]
    assert getattr(van, field) == pytest.approx(value)


def test_a_title_a_row_of_units_and_a_total(pair):
    text = "Our fleet\nType;Depot;Number;Payload;Space;Cost\n;;;t;l;€/km\n"
    text += "Van;N;4;1,2;8000;0,3\nVan;S;2;1,2;8000;0,3\nTotal;;6;;;\n"
    instance, said = pair.heard(text)
    assert said.endswith("line 6: skipped 'Total', which is not a vehicle")
    assert [(v.name, v.count) for v in instance.fleet] == [("Van 1", 4), ("Van 2", 2)]
    assert instance.kinds.capacity.tolist() == [[1200, 8]] * 2
    assert instance.kinds.cost_per_distance.tolist() == [0.3] * 2


def test_headings_can_be_mapped(pair):
    text = FLEET.replace("vehicle,start,weight,volume", "Thing,Whence,Heft,Room")
    assert "--fleet-columns" in pair.refusal(text)
    mapped = pair.quietly(text, fleet_columns="vehicle=Thing,start=Whence,weight=Heft,volume=Room")
    assert mapped.fingerprint == pair.quietly().fingerprint


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        (FLEET.replace(",S,", ",West,"), "line 3, column 2 (start): no depot or stop has the id"),
        (FLEET.replace(",S,", ",,"), "line 3, column 2 (start): there are several depots"),
        (FLEET.replace("Lorry", "Van"), "line 3, column 1 (vehicle): the name Van is used twice"),
        (FLEET.replace("3000", "lots"), "line 3, column 3 (weight): 'lots' is not a number"),
        (FLEET.replace("3000", "-3"), "line 3, column 3 (weight): -3 is negative"),
        (FLEET.replace("3000", "3 m3"), "line 3, column 3 (weight): 3 m3 is in m3"),
        (with_column(FLEET, "count", "2.5"), "line 2, column 5 (count): 2.5 is not a whole"),
        (with_column(FLEET, "speed", "0"), "line 2, column 5 (speed): 0 is not above 0"),
        (with_column(FLEET, "speed", "9 knots"), "(speed): '9 knots' is not in a unit of speed"),
        (with_column(FLEET, "max_time", "0h"), "line 2, column 5 (max_time): max_time must be"),
        (with_column(FLEET, "shift", "9:00-5:00"), "(vehicle Van); write 17:00 for the afternoon"),
        (with_column(FLEET, "shift", "21:00-23:00"), "line 2, column 5 (shift): its shift and"),
        ("vehicle,start,weight\n", "line 1: there are headings, but no vehicles"),
        ("vehicle,start,capacity\nVan,N,9\n", "column 3 (capacity): the stops' loads are in"),
        ("range,start\n" + "".join(f"{k},N\n" for k in range(1, 502)), "501 kinds of vehicle"),
        ("count,start\n" + "1,N\n" * 20_001, "more vehicles than the limit of 20,000"),
        ("count,start\n" + "".join(f"1,48.{k} 11\n" for k in range(1000, 1600)), "limit of 500"),
    ],
    ids=lambda value: value[-40:],
)
def test_a_bad_fleet_is_named_by_its_cell(pair, fleet, message):
    refusal = pair.refusal(fleet)
    assert "fleet.csv" in refusal
    assert message in refusal


def test_needs_and_vehicles_of_the_stops(pair):
    stops = with_column(STOPS, "Required skills", "chilled, lift", "", "7,5t", "")
    instance = pair.quietly(stops=with_column(stops, "Vehicle", "", "", "van, Lorry", "", "Van"))
    assert instance.needs == ((), ("chilled", "lift"), ("7,5t",), (), ())
    assert instance.allowed == ((), (), ("Lorry", "Van"), ("Van",), ())
    refusal = pair.refusal(stops=with_column(STOPS, "Vehicle", "", "", "", "", "Bike"))
    assert "stops.csv, line 6, column 10 (Vehicle): the fleet has no vehicle Bike" in refusal


def test_speeds_of_vehicles_and_of_the_option(pair, write):
    assert "a speed for each vehicle" in pair.refusal(
        with_column(FLEET, "speed", 40, ""), speed=None
    )
    assert pair.quietly(with_column(FLEET, "speed", 60, "")).kinds.pace.tolist() == [0.5, 1]
    both = pair.quietly(with_column(FLEET, "speed", 60, 20), speed=None)
    assert (both.speed / both.kinds.pace * 60).tolist() == pytest.approx([60, 20])
    times = write("0,15,17\n15,0,25\n17,25,0\n", "times.csv")
    said = pair.heard("speed,capacity\n40,9\n", ONE_DEPOT, speed=None, durations=times)[1]
    assert said.endswith("speeds are not used, since there is a matrix of durations")


def test_a_guess_at_hours_is_said_aloud(pair):
    instance, said = pair.heard(with_column(FLEET, "max_time", "8"))
    assert (instance.fleet[0].max_time, "is read as hours" in said) == (480, True)


@pytest.mark.parametrize("name", ["Fleet", "Fahrzeuge", "Sheet2"])
def test_a_sheet_of_vehicles_is_found(pair, name):
    book = xlsx({name: rows_of(FLEET), "Stops": rows_of(STOPS)})
    assert pair.quietly(None, book).fingerprint == pair.quietly().fingerprint


@pytest.mark.parametrize(
    "sheets",
    [
        {"Vehicles": [["Registration", "Inspection due"], ["AB12", "2027-03-01"]]},
        {"Yesterday": [["Order", "Vehicle", "Weight"], ["A", "Van", 4]]},
        {"Notes": [["Name", "Quantity"], ["Tape", 4]]},
    ],
)
def test_an_unrelated_sheet_changes_nothing(pair, sheets):
    instance, said = pair.heard(None, xlsx({"Stops": rows_of(ONE_DEPOT)} | sheets), capacity=9)
    assert instance.fingerprint == pair.quietly(None, ONE_DEPOT, capacity=9).fingerprint
    assert f"ignored {next(iter(sheets))!r}" in said


def test_a_sheet_of_vehicles_can_be_left_out(write):
    book = write(xlsx({"Stops": rows_of(ONE_DEPOT), "Fleet": [["Van", "Capacity"], ["a", 5]]}))
    with pytest.warns(UserWarning, match="ignored 'Fleet'"):
        assert load(book, fleet="none", capacity=9, speed=30).fleet is None


def test_a_list_of_vehicles(pair):
    van = Vehicle(name="Van", start="North", capacity={"weight": 1200, "volume": 8})
    lorry = Vehicle(name="Lorry", start="S", capacity={"weight": 3000, "volume": 20})
    assert pair.quietly([van, lorry]).fingerprint == pair.quietly().fingerprint
    assert "fleet[1].start: no depot" in pair.refusal([van, Vehicle(start="West")])


def test_a_fleet_for_a_benchmark_file(write):
    instance = load("R101", fleet=write("count,capacity,shift\n40,150,10-200\n"))
    assert (instance.max_routes, instance.capacity, instance.kinds.closes[0]) == (40, 150, 200)


@pytest.mark.filterwarnings("error")
def test_the_example_needs_no_option():
    instance = load(FOLDER / "wholesale.xlsx")
    assert (instance.customers, instance.measures) == (60, ("weight", "volume"))
    assert [instance.ids[row] for row in instance.depots] == ["WEST", "EAST"]
    assert instance.kinds.permitted.any(axis=1).all()
