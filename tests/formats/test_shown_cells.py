"""A cell reads as a spreadsheet shows it. The displays here are LibreOffice's."""

import pytest
from sheets import Shown, edited, ods, xls, xlsx, zipped
from table_support import hours, quietly

from jaxvrp.formats.cells.workbooks.formats import read_workbook

formats = pytest.mark.parametrize("save", [xlsx, xls, ods])
ZIP, PHONE = r"[<=99999]00000;00000\-0000", r"[<=9999999]###\-####;\(###\)\ ###\-####"
AS_SHOWN = [
    Shown(1067, "00000", "01067"),
    Shown(612345678, '0#" "##" "##" "##" "##', "06 12 34 56 78"),
    Shown(612345678, r"00\.00\.00\.00\.00", "06.12.34.56.78"),
    Shown(2134, ZIP, "02134"),
    Shown(21341234, ZIP, "02134-1234"),
    Shown(2125551234, PHONE, "(212) 555-1234"),
    Shown(891234567, '"+49 "0', "+49 891234567"),
    Shown(49891234567, r"\+0", "+49891234567"),
    Shown(12, '"C"0000', "C0012"),
    Shown(9, '0":00"', "9:00"),
    Shown(930, r"00\:00", "09:30"),
    Shown(8.3, '0.00" Uhr"', "8.30 Uhr"),
    Shown(10, '0" min"', "10 min"),
    Shown(5, 'General" kg"', "5 kg"),
]
OTHERWISE = {
    Shown(930, '0"h"00', "9h30"): "9:30",
    Shown(9.5, '0":00"', "10:00"): "9.5",
    Shown(7.5, '0" min"', "8 min"): "7.5 min",
    Shown(8.25, '0.00" h"', "8.25 h"): "8.25 hours",
    Shown(1200.5, r"#,##0.00\ \k\g", "1.200,50 kg"): "1200.5 kg",
    Shown(1500, '0.0," t"', "1.5 t"): "1500",
    Shown(48.123456, '0.00"°"', "48.12°"): "48.123456",
    Shown(5.4, "000", "005"): "5.4",
    Shown(1234.567, "£#,##0.00", "£1,234.57"): "1234.567",
    Shown(120, "[$CHF]0", "CHF120"): "120",
    Shown(1234, '#"."##0', "1.234"): "1234",
    Shown(1234567, r"#\ ###\ ##0", "1 234 567"): "1234567",
    Shown(-5, "0;(0)", "(5)"): "-5",
    Shown(1, "0%", "100%"): "1",
    Shown(3, '0" vans"', "3 vans"): "3",
}


def cells(content):
    return [row.cells for sheet in read_workbook(content, "book") for row in sheet.rows]


def stops(*columns):
    """Each column is a heading and a customer's cell."""
    headings, values = zip(*columns, strict=True)
    depot = [0 if heading in ("id", "x", "y") else None for heading in headings]
    return {"Stops": [headings, depot, values]}


@formats
def test_what_carries_meaning_is_kept_and_no_digit_is_lost(save):
    expected = {cell: cell.display for cell in AS_SHOWN} | OTHERWISE
    assert cells(save({"Cells": [list(expected)]})) == [list(expected.values())]


@formats
def test_codes_hours_and_units_reach_the_plan(write, save):
    sheets = stops(
        ("id", Shown(7, "000", "007")),
        ("x", Shown(3, '0" km"', "3 km")),
        ("y", Shown(4, '0" km"', "4 km")),
        ("Weight (kg)", Shown(0.0125, '0.00" t"', "0.01 t")),
        ("From", Shown(9, '0":00"', "9:00")),
        ("Until", Shown(12, '0" h"', "12 h")),
        ("Service", Shown(90, '0" s"', "90 s")),
        ("Prize", Shown(1200, "£#,##0.00", "£1,200.00")),
        ("Postcode", AS_SHOWN[0]),
        ("Phone", AS_SHOWN[1]),
    )
    instance = quietly(write(save(sheets)), depot_hours="6-18")
    assert (instance.ids[1], instance.distances[0, 1], instance.demands[1]) == ("007", 5, 12.5)
    assert (hours(instance)[1], instance.service[1], instance.prizes[1]) == ((9, 12), 1.5, 1200)
    assert instance.provenance.details("007")[:2] == ("01067", "06 12 34 56 78")


@formats
def test_windows_in_minutes_stay_numbers(write, save):
    first, last = (Shown(time, '0" min"', f"{time} min") for time in (30, 90))
    sheets = stops(("id", 1), ("x", 3), ("y", 4), ("kg", 1), ("From", first), ("Until", last))
    assert quietly(write(save(sheets)), speed=None).windows_of(1) == [(30, 90)]


@formats
def test_units_of_a_matrix_and_a_fleet(write, save):
    zero, road = Shown(0, '0" m"', "0 m"), Shown(1234.567, '0" m"', "1235 m")
    fleet = [
        ["Vehicle", "Count", "Capacity", "Fixed cost"],
        [
            "Van",
            Shown(2, '0" St."', "2 St."),
            Shown(1.2, '0.0" t"', "1.2 t"),
            Shown(80, "£0", "£80"),
        ],
    ]
    book = write(save(stops(("id", 1), ("Weight (kg)", 5)) | {"Vehicles": fleet}))
    matrix = write(save({"Roads": [[zero, road], [road, zero]]}), "m")
    instance = quietly(book, distances=matrix, capacity=None, speed=None)
    van = instance.fleet[0]
    assert (van.count, van.capacity, van.fixed_cost) == (2, 1200, 80)
    assert instance.distances[0, 1] == pytest.approx(1.234567)


def test_an_ods_column_of_four_digits_holds_times(write):
    window = ("From", Shown(1030, "0000")), ("Until", Shown(1200, "0000"))
    content = ods(stops(*window, ("id", 1), ("x", 3), ("y", 4), ("kg", 1)))
    styles = (
        '<number:number-style style:name="N1"><number:number number:min-integer-digits="4"/>'
        '</number:number-style><style:style style:name="c" style:data-style-name="N1"/>'
    )
    column = '<table-column table:default-cell-style-name="c" table:number-columns-repeated="2"/>'
    table = '<table:table table:name="Stops">'
    path = write(edited(content, table, styles + table + column))
    assert hours(quietly(path, depot_hours="6-18"))[1] == (10.5, 12)


@pytest.mark.parametrize(
    "shape",
    ["draw:custom-shape", "draw:rect", "draw:line", "draw:g", "draw:a", "office:annotation"],
)
def test_what_lies_over_a_cell_is_not_its_text(shape):
    over = f"<{shape}><dc:creator>Ann</dc:creator><text:p>Check the gate</text:p></{shape}>"
    own = "<text:p>A<text:a><text:span>1</text:span></text:a></text:p>"
    row = f"<table-cell>{over}{own}{over}</table-cell><table-cell>{over}</table-cell>"
    content = f"<table><shapes>{over}</shapes><table-row>{row}</table-row></table>"
    assert cells(zipped({"content.xml": content})) == [["A1"]]


@pytest.mark.parametrize(
    "cell", ['t="s"><v>0</v>', 't="inlineStr"><is><t>{}</t></is>', 't="str"><f>B1</f><v>{}</v>']
)
@pytest.mark.parametrize(
    ("stored", "text"),
    [
        ("box_x005F_x0041_1", "box_x0041_1"),
        ("Ring_x000B_twice_x000d_", "Ring twice"),
        ("Caf_x00E9__x0001_ _xD83D__xDE9A_ _xD83D_ _x12_", "Café 🚚 \ufffd _x12_"),
    ],
)
def test_escapes_are_decoded_once(cell, stored, text):
    links = (
        '<Relationship Id="1" Type="worksheet" Target="sheet.xml"/>'
        '<Relationship Id="2" Type="sharedStrings" Target="strings.xml"/>'
    )
    parts = {
        "xl/workbook.xml": '<sheet name="Stops" r:id="1"/>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        "xl/strings.xml": f"<si><t>{stored}</t></si>",
        "xl/sheet.xml": f"<row><c {cell.format(stored)}</c></row>",
    }
    assert cells(zipped(parts)) == [[text]]
