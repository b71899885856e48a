"""Days, visits and patterns in tables of stops and vehicles."""

import numpy as np
import pytest

import jaxvrp
from jaxvrp import Vehicle
from jaxvrp.formats.cells.frequencies import frequency_in
from tests.table_support import advised
from tests.week_tables import FORTNIGHT, VAN, WEEK, Files, stops, wishes

ANY = "Mon Tue Wed Thu Fri"


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


@pytest.mark.parametrize(
    "heading",
    ["days", "Delivery days", "Day", "Liefertage", "Jours de livraison", "Días de entrega"],
)
def test_headings_of_days(files, heading):
    instance, said = files.heard(stops(heading, "Tue;Thu", ""), days=WEEK)
    assert (wishes(instance), said) == (["Tue Thu", ANY], "")


@pytest.mark.parametrize(
    "heading",
    ["visits", "Frequency", "Visits per week", "Days per week", "Häufigkeit", "Frequência"],
)
def test_headings_of_visits(files, heading):
    instance, said = files.heard(stops(heading, "3", ""), days=WEEK)
    assert (wishes(instance), said) == (["Mon+Wed+Fri", ANY], "")


@pytest.mark.parametrize(
    ("cell", "days"),
    [
        ("Mon-Wed", "Mon Tue Wed"),
        ("MWF", "Mon Wed Fri"),
        ("M/W/F", "Mon Wed Fri"),
        ("M-W", "Mon Tue Wed"),
        ('"Tuesdays, Thursdays"', "Tue Thu"),
        ("Di und Do", "Tue Thu"),
        ("Thu-Sat", "Thu Fri"),
        ("any", ANY),
        ("2026-03-03; 2026-03-05", "Tue Thu"),
        ("03.03.2026 - 04.03.2026", "Tue Wed"),
        ("Tue 3 March 2026", "Tue"),
        ("2026-03-04 00:00:00", "Wed"),
        ("46084", "Tue"),
    ],
)
def test_days_as_people_write_them(files, cell, days):
    assert wishes(files.load(stops("days", cell), days=WEEK)) == [days]


@pytest.mark.parametrize(
    ("text", "read"),
    [
        ("2", (2, None)),
        ("2.0", (2, None)),
        ("2x", (2, None)),
        ("twice a week", (2, 7)),
        ("3x/wk", (3, 7)),
        ("2 x pro Woche", (2, 7)),
        ("2 fois par semaine", (2, 7)),
        ("3 days a week", (3, 7)),
        ("Weekly", (1, 7)),
        ("täglich", (1, 1)),
        ("every other week", (1, 14)),
        ("once every 4 weeks", (1, 28)),
        *(
            (text, None)
            for text in ("biweekly", "2 weeks", "1.5", "-2", "2-3", "often", "every 0 days")
        ),
    ],
)
def test_frequencies_as_people_write_them(text, read):
    assert frequency_in(text) == read


@pytest.mark.parametrize(
    "cell", ["Mon+Thu; Tue+Fri", "Mon/Thu or Tue/Fri", "MTh/TF", "Mo+Do | Di+Fr"]
)
def test_patterns_as_people_write_them(files, cell):
    assert wishes(files.load(stops("patterns", cell), days=WEEK)) == ["Mon+Thu Tue+Fri"]


def test_a_frequency_may_name_its_days(files):
    instance = files.load(stops("Frequency", "MWF", "Tue/Thu"), days=WEEK)
    assert wishes(instance) == ["Mon+Wed+Fri", "Tue+Thu"]


def test_daily_is_each_day_on_which_a_vehicle_works(files):
    fleet = "Vehicle,Working days\nVan,Mon-Wed\n"
    instance = files.load(
        stops("Frequency,days", "daily,", "daily,Tue-Fri"), days=WEEK, fleet=fleet
    )
    assert wishes(instance) == ["Mon+Tue+Wed", "Tue+Wed"]


@pytest.mark.parametrize(
    ("heading", "cell"), [("Visits per week", "2"), ("visits", "twice a week")]
)
def test_a_weekly_frequency_holds_in_each_week(files, heading, cell):
    week = files.load(stops(f"{heading},days", f"{cell},Mon-Fri"), days=FORTNIGHT).week
    once = files.load(stops("visits,days", "2,Mon-Fri"), days="Mon-Sun").week.listed[1]
    assert week.listed[1] == tuple(pattern | pattern << 7 for pattern in once)


def test_a_week_that_is_cut_short_gets_its_visit(files):
    week = files.load(stops("visits", "weekly"), days="2026-03-02..2026-03-10").week
    assert [week.calendar.indices(each) for each in week.listed[1]] == [[0, 7], [1, 8]]


def test_bare_frequencies_over_weeks_and_rare_ones_are_said(files):
    instance, said = files.heard(stops("Frequency", "2"), days=FORTNIGHT)
    assert (instance.customers, "visits in all 14 days" in said) == (2, True)
    instance, said = files.heard(stops("Frequency", "fortnightly"), days=WEEK)
    assert (instance.customers, "taken to be due" in said) == (1, True)


def test_a_column_of_marks_for_each_weekday(files):
    instance, said = files.heard(stops("Mon,Tue,Wed", "x,,x", ",1,0", ",,"), days="Mon-Wed")
    assert wishes(instance) == ["Mon+Wed", "Tue", "Mon Tue Wed"]
    assert said.endswith("add a column of visits")
    chosen = files.load(stops("Mon,Tue,Wed,visits", "x,,x,1"), days="Mon-Wed")
    assert wishes(chosen) == ["Mon Wed"]


@pytest.mark.parametrize(
    "fleet",
    [
        "Vehicle,Working days\nV1,Mon-Tue\nV2,Wed\nV3,none\n",
        "Vehicle,Availability\nV1,Mon;Tue\nV2,Wednesday\nV3,Sat\n",
        "Vehicle,Mon,Tue,Wed\nV1,x,x,\nV2,,,x\nV3,,,\n",
        [Vehicle(name="V1", days="Mon-Tue"), Vehicle(name="V2", days=["Wed"]), Vehicle(days="Sun")],
    ],
)
def test_vehicles_work_their_own_days(files, fleet):
    instance, said = files.heard(stops("days", "Mon"), days="Mon-Wed", fleet=fleet)
    assert (instance.kinds.count.reshape(3, -1).sum(1).tolist(), said) == ([1, 1, 1], "")
    assert instance.fleet[1].days == ("Wed",)


@pytest.mark.parametrize(
    ("extra", "cell", "options", "said"),
    [
        ("days", "Thurdsay", {}, "line 3, column 6 (days): 'Thurdsay' is not a known day"),
        ("days", "Sat", {}, "line 3, column 6 (days): none of its days is among those to plan"),
        ("days", "Mon 8-12", {}, "line 3, column 6 (days): 'Mon 8-12' is more than a day"),
        ("days", "2026-02-30", {}, "line 3, column 6 (days): '2026-02-30' is not"),
        ("days,visits", "Tue;Thu,3", {}, "line 3, column 7 (visits): it is to get 3 visits, but"),
        ("visits", "often", {}, "line 3, column 6 (visits): 'often' is not a number of visits"),
        ("visits", "0", {}, "it is to get no visit; to leave such rows out, give --where"),
        ("visits", "twice daily", {}, "one visit a day at most"),
        ("visits", "8x a week", {"days": FORTNIGHT}, "8 visits a week, but has only 7 days"),
        ("patterns", "Mon+Thu; Tue", {}, "line 3, column 6 (patterns): its patterns"),
        ("patterns", ";".join(["Mon+Tue"] * 65), {}, "65 patterns is past the limit of 64"),
        ("days", "Fri", {"fleet": "Vehicle,days\nV,Mon\n"}, "line 3, column 6 (days): no vehicle"),
        (
            "days",
            "Fri",
            {"fleet": "Vehicle,days\nV,Fry\n"},
            "line 2, column 2 (days): 'Fry' is not",
        ),
        (
            "days",
            "",
            {"days": "2026-01-01..2026-12-31"},
            "--days: 365 days is past the limit of 31",
        ),
        ("days", "", {"days": "Mon-Fry"}, "--days: 'Mon-Fry' is not a known day"),
        ("days", "Mon", {"days": None, "columns": "days=days"}, "needs the days to plan"),
    ],
)
def test_one_message_names_the_row_and_the_cause(files, extra, cell, options, said):
    assert said in files.refusal(stops(extra, cell), **{"days": WEEK} | options)


def test_weekdays_are_planned_without_an_option(files):
    text = stops("Delivery days", "Mon", "Tue;Thu", "Thu")
    instance, said = files.heard(text)
    assert (instance.days, wishes(instance)) == (("Mon", "Tue", "Thu"), ["Mon", "Tue Thu", "Thu"])
    monday, as_one = (files.heard(text, **advised(said, flag)) for flag in ("where", "columns"))
    assert (monday[0].days, monday[0].ids, monday[1]) == (None, ("Depot", "A"), "")
    assert (as_one[0].days, as_one[0].customers, as_one[1]) == (None, 3, "")


@pytest.mark.parametrize(
    ("extra", "cells"),
    [
        ("Day", ["Monday", "Monday"]),
        ("Delivery days", ["Mon-Fri", "Mon;Thu"]),
        ("Date,Delivery days", ["2026-03-02,Mon", "2026-03-02,Tue"]),
        ("Visits", ["112", "7"]),
        ("Visits", ["2", "3"]),
        ("Days", ["30", "60"]),
        ("Order date", ["2026-03-02", "2026-03-03"]),
        ("Date,Delivery date", ["2026-02-01,2026-03-02", "2026-02-11,2026-03-02"]),
        ("Date", ["2026-03-02", "2 Mar 2026"]),
    ],
)
def test_a_file_of_one_day_stays_one(files, extra, cells):
    plain = files.load(stops("notes", "", ""))
    assert files.load(stops(extra, *cells)).fingerprint == plain.fingerprint


@pytest.mark.parametrize(
    ("extra", "cells", "cause"),
    [
        ("Date", ["2026-03-02", "2026-03-03", "31/02/2026"], "'31/02/2026' is not a known date"),
        ("Date", ["2024-03-02", "2026-03-03"], "'Date' spans more than a year"),
        ("Day", ["Mon", "Tue", "on call"], "line 5, column 6 (Day): 'on call' is not a known day"),
    ],
)
def test_days_that_are_not_understood_are_an_error_only_if_asked_for(files, extra, cells, cause):
    instance, said = files.heard(stops(extra, *cells))
    assert (instance.days, instance.customers) == (None, len(cells))
    assert f"{cause}, so all rows are planned as one day" in said
    assert f"column 6 ({extra})" in files.refusal(
        stops(extra, *cells), days="2026-03-02,2026-03-03"
    )


def test_the_depots_own_date_makes_no_second_day(files):
    assert files.load(stops("Date", "2026-03-02", "2026-03-02", depot="2020-01-01")).days is None


@pytest.mark.parametrize("march", ["3. März 2026", "3 mars 2026", "3 de marzo de 2026", "3-mrt-26"])
def test_months_have_names_in_other_languages(files, march):
    assert files.load(stops("Date", "27 févr. 2026", march)).days == ("2026-02-27", "2026-03-03")


@pytest.mark.parametrize(
    ("extra", "cells"),
    [
        ("Date,Delivery date", ["2026-01-05,2026-03-02", "2026-01-09,2026-03-03"]),
        ("Date,Frequency", ["2026-03-02,twice a week", "2026-03-03,daily"]),
        ("Date,Pattern", ["2026-03-02,MWF", "2026-03-03,Tue+Thu"]),
    ],
)
def test_an_order_goes_once_on_its_date_of_delivery(files, extra, cells):
    assert wishes(files.load(stops(extra, *cells))) == ["2026-03-02", "2026-03-03"]


def test_counts_beside_days_that_nobody_asked_for_may_mean_something_else(files):
    fleet = "Vehicle,Speed,Days\nVan,40,5\n"
    instance, said = files.heard(stops("Day,Visits", "Mon,14", "Tue,22"), fleet=fleet)
    assert wishes(instance) == ["Mon", "Tue"]
    assert "'Visits'" in said
    assert "'Days' looks like days, but is not read" in said


def test_a_window_without_a_real_end_makes_no_days(files):
    text = stops("from,to", "2026-03-02 8:00,2026-03-02 12:00", "2026-03-02 8:00,2099-12-31 12:00")
    assert files.load(text, fleet=VAN).days is None


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ({"days": WEEK}, "a vehicle for each day"),
        ({"geocoder": "photon=http://127.0.0.1"}, "no address"),
    ],
)
def test_vrooms_json_takes_neither_days_nor_addresses(option, words):
    problem = {"vehicles": [{"id": 1, "start": [0, 52]}], "jobs": [{"id": 1, "location": [0, 53]}]}
    with pytest.raises(jaxvrp.InputError, match=f"{words}.*; give the stops as a table"):
        jaxvrp.load(problem, **option)


def test_visits_without_days_get_advice(files):
    said = files.heard(stops("Visits per week", "2", "1"))[1]
    assert files.load(stops("Visits per week", "2", "1"), **advised(said, "days")).customers == 3


def test_the_days_of_sites_count_only_if_several_are_planned(files):
    sites = "site,lat,lon,Delivery days\nDepot,52,0,\nA,52.1,0,Mon\nB,52.2,0,Tue\n"
    orders = "order,site,demand\n1,A,5\n2,B,5\n"
    assert files.load(orders, sites=sites).days is None
    assert wishes(files.load(orders, sites=sites, days=WEEK)) == ["Mon", "Tue"]


@pytest.mark.parametrize(
    "dates", [("2026-03-02", "2026-03-04"), ("02/03/2026", "04/03/2026"), ("3/2/26", "3/4/26")]
)
def test_a_column_of_dates_is_planned_by_them(files, dates):
    instance, said = files.heard(stops("Delivery date", *dates))
    assert wishes(instance) == list(instance.days) == ["2026-03-02", "2026-03-04"]
    assert ("holds 2 days" in said, "is read as 2026" in said) == (True, "/" in dates[0])
    assert files.load(stops("Delivery date", *dates), **advised(said, "where")).days is None


@pytest.mark.parametrize("days", ["02.03.2026..03.03.2026", "2/3/2026, 3/3/2026", "46083-46084"])
def test_the_days_to_plan_may_be_dates_as_the_file_has_them(files, days):
    assert files.load(stops("days", "Tue"), days=days).days == ("2026-03-02", "2026-03-03")


@pytest.mark.parametrize("cell", ["Wed 4 Mar", "04/03", "3/4", "4.3.", "March 4", "4-Mar"])
def test_a_date_without_its_year_is_among_the_planned(files, cell):
    assert wishes(files.load(stops("Date", cell), days=FORTNIGHT)) == ["2026-03-04"]


def test_one_date_for_all_and_a_failed_lookup_are_said(files):
    said = files.heard(stops("Date,visits", "2026-03-02,#N/A", "2026-03-02,1"), days=WEEK)[1]
    assert "'Date' is read as the one day" in said
    assert "line 3, column 7 (visits): #N/A" in said


def test_too_many_dates_are_refused_with_a_way_out(files):
    rows = "".join(f"{k},{k},0,1,{np.datetime64('2026-03-01') + k}\n" for k in range(1, 41))
    said = files.refusal(text := f"id,x,y,demand,Date\n0,0,0,0,\n{rows}")
    assert "holds 40 days, past the limit of 31" in said
    assert len(files.load(text, where="Date<2026-03-07").days) == 5


def test_a_customer_and_the_depot_may_have_a_row_for_each_date(files):
    rows = ("Depot,0,0,0,2026-03-0{}\nA,1,1,{},2026-03-0{}\n".format(*[day] * 3) for day in (2, 3))
    instance = files.load(text := "id,x,y,demand,Date\n" + "".join(rows))
    assert (instance.ids, instance.demands.tolist()) == (("Depot", "A", "A/2"), [0, 2, 3])
    matrix = ",Depot,A\nDepot,0,7\nA,9,0\n"
    assert files.load(text, distances=matrix).distances[0].tolist() == [0, 7, 7]


def test_a_shipment_and_an_added_depot_keep_their_days(files):
    text = "id,lat,lon,pickup lat,pickup lon,demand,days\nA,52,0,52.1,0,5,Tue\nB,52,1,,,5,Wed\n"
    assert wishes(files.load(text, depot="52,0.5", days=WEEK)) == ["Tue", "Wed", "Tue"]


def test_matrices_have_a_row_for_each_customer(files):
    matrix = ",Depot,A,B\nDepot,0,{},2\nA,3,0,4\nB,5,6,0\n".format
    options = {
        "days": WEEK,
        "fleet": "Vehicle,Profile\nVan,van\nBike,bike\n",
        "durations": matrix(10),
        "matrix": f"bike:durations={files.path('bike', matrix(30))}",
        "duration_unit": "minutes",
        "traffic": "from,factor 0,factor 1,factor 2,factor 3,factor 4,factor 5,factor 6\n"
        "7:00,1,0.5,1,1,1,1,1\n",
        "road_classes": matrix(1),
    }
    instance = files.load(stops("visits", "2", "1"), **options)
    assert instance.ids == ("Depot", "A", "A", "B")
    assert instance.arguments()["profiles"]["bike"]["durations"][0].tolist() == [0, 30, 30, 2]
    assert instance.arguments()["road_classes"][0].tolist() == [0, 1, 1, 2]


def test_the_bundled_week_needs_no_mapping():
    instance = jaxvrp.load("instances/week.xlsx", days=WEEK)
    assert (len(instance.customer_row), set(instance.week.visits)) == (72, {1, 2, 3})
    with pytest.warns(jaxvrp.JaxvrpWarning, match="holds 5 days"):
        assert jaxvrp.load("instances/week.xlsx").fingerprint == instance.fingerprint
