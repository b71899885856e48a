"""Addresses, phone numbers and notes in users' rows."""

import warnings

import openpyxl
import pytest

import jaxvrp
from jaxvrp.formats.results.checkpoint import instance_bytes
from jaxvrp.problem.provenance import Details

HEAD, DEPOT, STOP = "id,name,x,y,demand", "0,depot,0,0,0", "1,Bakery,3,4,5"


@pytest.fixture
def load(write):
    def load(headings="", cells="", **options):
        rows = [HEAD + headings, DEPOT + "," * headings.count(","), STOP + cells]
        return jaxvrp.load(write("\n".join(rows), "stops.csv"), capacity=9, **options)

    return load


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("headings", "cells", "details"),
    [
        (",Address,Phone,Notes", ",1 Quay,0123,=A1", ("1 Quay", "0123", "=A1")),
        (",Street,Post code,City", ",1 Quay,0150,Oslo", ("1 Quay, 0150, Oslo", "", "")),
        (",Straße,PLZ,Telefon,Bemerkung", ",Kai 1,01067,0351,n/a", ("Kai 1, 01067", "0351", "")),
        (",Ship to address 1,Mobile no,Tel.", ",Quay,07,01", ("Quay", "07, 01", "")),
        (",Delivery instructions,Gate code", ",Ring,0042", ("", "", "Ring; Gate code: 0042")),
    ],
)
def test_usual_headings_are_kept_and_leave_the_problem_as_it_is(load, headings, cells, details):
    instance = load(headings, cells)
    assert [instance.provenance.details(instance.ids[row]) for row in (0, 1)] == [
        Details(),
        details,
    ]
    assert instance.fingerprint == load().fingerprint


def test_other_columns_reach_a_driver_only_if_they_are_mapped(load):
    table = ",Margin,Type,Notes", ",40%,frozen,private"
    with pytest.warns(jaxvrp.JaxvrpWarning, match="ignored the columns 'Margin'$"):
        instance = load(*table)
    assert instance.provenance.details(instance.ids[1]).notes == "private"
    mapped = load(*table, columns="notes=Margin,notes=Type,Notes=ignore")
    assert mapped.provenance.details(mapped.ids[1]).notes == "Margin: 40%; Type: frozen"


def test_a_column_called_address_can_still_be_the_name(load):
    with warnings.catch_warnings(action="ignore"):
        instance = load(",Address", ",1 Quay", columns="Address=name")
    assert (instance.names[1], instance.source) == ("1 Quay", {})


def test_empty_columns_change_nothing_that_is_stored(load):
    assert instance_bytes(load(",Address,Notes", ",,")) == instance_bytes(load())


def test_an_order_has_its_own_notes_and_its_sites_address(tmp_path):
    book = openpyxl.Workbook()
    orders, sites = book.active, book.create_sheet("Sites")
    for row in ["Order", "Site", "Weight", "Notes"], ["A", "S2", 1, "Cold"], ["B", "S1", 2, None]:
        orders.append(row)
    sites.append(["Site", "Name", "x", "y", "Street", "ZIP", "Notes"])
    sites.append(["S0", "Depot", 0, 0, "Yard", 10001, None])
    sites.append(["S1", "Inn", 1, 0, "Lane", 2134, None])
    sites.append(["S2", "Mill", 0, 1, "Quay", 501, "Dog"])
    for cell in sites["F"]:
        cell.number_format = "00000"
    book.save(tmp_path / "day.xlsx")
    assert jaxvrp.load(tmp_path / "day.xlsx", capacity=9).source["details"] == {
        "S0": {"address": "Yard, 10001"},
        "A": {"address": "Quay, 00501", "notes": "Cold; Dog"},
        "B": {"address": "Lane, 02134"},
    }
