"""One day or depot of a larger sheet."""

import math

import pytest
from fleet_tables import Pair
from samples import workbook
from table_support import heard, quietly, refusal

WEEK = """\
id,lat,lon,Weight (kg),Day,Date,Area
Depot,48.2,11.5,,,,
A,48.26,11.58,4,Monday,2026-03-02,North
B,48.12,11.62,30,Tuesday,2026-03-03,north
C,48.15,11.38,5,Mon; Thu,2026-03-02 08:00,South
D,48.29,11.42,0.5 t,Wed-Fri,2026-03-13,7
"""


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("Day=Monday", "AC"),
        ("day = thu", "CD"),
        ("Day!=Monday", "BD"),
        ("Date=2026-03-02", "AC"),
        ("Date=13.03.2026", "D"),
        ("Date=Tuesday", "B"),
        ("Date>2026-03-02", "BD"),
        ("Date<=2026-03-03", "ABC"),
        ("Weight<10", "AC"),
        ("demand>=30", "BD"),
        ("Area=NORTH", "AB"),
        ("Area=7.0", "D"),
        (["Area=North", "Day=Monday"], "A"),
        ({"Area": "South"}, "C"),
    ],
)
def test_rows_that_match_are_kept_with_the_depot(write, where, kept):
    assert heard(write(WEEK), where=where, capacity=600)[0].ids == ("Depot", *kept)


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("Monday", "--where is like 'Day=Monday'"),
        ("Dy=Monday", "has no column 'Dy'; there are 'id', 'lat'"),
        ("Day=Sunday", "keeps no row of"),
        ("Area>3", "line 3, column 7 (Area): 'North' is not a number"),
        ("Area<North", "compares numbers, times or dates"),
    ],
)
def test_a_bad_condition_is_named(write, where, words):
    assert words in refusal(write(WEEK), where=where)


def test_faults_in_other_rows_do_not_matter_and_ids_may_repeat_there(write):
    text = "Customer No,lat,lon,kg,Day\nDepot,48.2,11.5,,Mon\nA,48.3,11.6,1,Mon\n"
    text += "Depot,48.2,11.5,,Tue\nA,,,x,Tue\nDepot,48.2,11.5,,Wed\n"
    assert quietly(write(text), where="Day=Mon").ids == ("Depot", "A")


def test_dates_that_are_written_alike_need_no_guess(write):
    path = write("id,x,y,demand,Date\n0,0,0,0,\n1,3,4,1,02/03/2026\n2,3,5,1,03/03/2026\n")
    assert quietly(path, where="Date=02/03/2026").ids == (0, 1)
    assert "could be day or month first" in refusal(path, where="Date=2026-03-02")


def test_a_row_that_does_not_say_is_left_out_aloud(write):
    said = heard(write(WEEK.replace("Tuesday", "")), where="Day=Monday")[1]
    assert "line 4, column 5 (Day): this is empty, so --where Day=Monday leaves out its row" in said


DEPOTS = """\
id,type,lat,lon,demand,Depot
North,depot,48.3,11.5,,
South,depot,48.1,11.5,,
A,,48.31,11.58,4,North
B,,48.12,11.62,3,South
"""


def test_identical_vans_get_the_depot_that_the_condition_names(write):
    assert quietly(write(DEPOTS), where="Depot=South").ids == ("South", "B")
    assert quietly(write(DEPOTS), where="Depot=South", depot="North").ids == ("North", "B")


def test_a_fleet_is_chosen_by_a_condition_of_its_own(write):
    fleet, pair = "vehicle,start,capacity,Days\nV,North,9,Mon-Fri\nW,South,9,Sat\n", Pair(write)
    instance = pair.quietly(fleet, DEPOTS, where="Depot=South", fleet_where="Days=Saturday")
    assert ([van.name for van in instance.fleet], instance.customers) == (["W"], 1)
    assert "needs a table of vehicles" in pair.refusal(None, DEPOTS, fleet_where="Days=Sat")


def test_a_pickup_goes_with_its_delivery(write):
    text = "id,x,y,demand,picked_up_at,Day\nDepot,0,0,,,\nP,1,1,,,\nQ,2,1,,,Mon\n"
    text += "A,3,4,1,P,Mon\nB,3,5,1,Q,Tue\n"
    assert quietly(write(text), where="Day=Mon").ids == ("Depot", "P", "A")


def test_orders_are_chosen_by_their_own_columns_or_their_sites(write):
    orders = write("Order,Site,kg,Day\n1,S,1,Mon\n2,T,1,Mon\n3,S,1,Tue\n4,Gone,1,Tue\n")
    sites = "Site,lat,lon,Area\nDepot,48.2,11.5,\nS,48.3,11.6,N\nT,48.1,11.6,W\n"
    instance = quietly(orders, sites=write(sites, "sites.csv"), where=["Day=Mon", "Area=W"])
    assert instance.ids == ("Depot", "2")


KM = [[0, 10, 20, 30], [11, 0, 40, 50], [21, 41, 0, 60], [31, 51, 61, 0]]


@pytest.mark.parametrize("labels", [None, ["Depot", "A", "B", "C"]])
def test_a_matrix_may_be_for_the_whole_sheet(write, labels):
    rows = (
        KM if not labels else [["", *labels], *([a, *r] for a, r in zip(labels, KM, strict=True))]
    )
    matrix = write("\n".join(",".join(map(str, row)) for row in rows), "km.csv")
    path = write("id,demand,Day\nDepot,0,\nA,1,Mon\nB,1,Tue\nC,1,Mon\n")
    instance = quietly(path, distances=matrix, where="Day=Mon")
    assert instance.distances.tolist() == [[0, 10, 30], [11, 0, 50], [31, 51, 0]]


def test_rows_keep_their_numbers(write):
    rows = [["x", "y", "demand", "Day"], [0, 0, 0, ""], [3, 4, 1, "Mon"], [6, 8, 1, "Tue"]]
    assert heard(write(workbook(*rows)), where="Day=Tue", capacity=math.inf)[0].ids == (0, 2)


def test_a_benchmark_file_has_no_columns_to_choose_by():
    assert "--where chooses rows of a table" in refusal("R101", where="x>1")


@pytest.mark.parametrize("days", ["Daily", "MWF", "Mo-Fr", "Seg a Sex", "seg e qua", "Mon 2 Mar"])
def test_days_as_people_list_them(write, days):
    path = write(f"id,x,y,demand,Day\n0,0,0,0,\n1,3,4,1,{days}\n2,3,5,1,Sat\n3,3,6,1,soon\n")
    instance, said = heard(path, where="Day=Monday")
    assert (instance.ids, "line 5, column 5 (Day): this names no day" in said) == ((0, 1), True)
