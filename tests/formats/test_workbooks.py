import pytest
from sheets import NOT_AVAILABLE, UNCALCULATED, Shown, edited, ods, xls, xlsx, zipped
from table_support import heard, hours, quietly, refusal, table

formats = pytest.mark.parametrize("save", [xlsx, xls, ods])


def time(hour):
    return Shown(hour / 24, "h:mm")


def stops(day=("8:00", "18:00", 0), first=("9:00", "10:00", 10), second=("9:00", "10:00", 10)):
    headings = ["id", "lat", "lon", "demand", "opens", "closes", "service"]
    rows = [
        ["depot", 52.51, 13.38, 0, *day],
        ["A", 52.52, 13.39, 1, *first],
        ["B", 52.53, 13.42, 1, *second],
    ]
    return {"Stops": [headings, *rows]}


@formats
@pytest.mark.parametrize("from_1904", [False, True])
def test_times_in_both_epochs(write, save, from_1904):
    sheets = stops((time(8), time(24), 0), (time(9.5), time(26), time(0.25)))
    instance = quietly(write(save(sheets, from_1904=from_1904)))
    assert (hours(instance), instance.service[1]) == ([(8, 24), (9.5, 26), (9, 10)], 15)


@formats
@pytest.mark.parametrize(("from_1904", "serial"), [(False, 45719), (True, 44257)])
def test_dates_without_times_are_whole_days(write, save, from_1904, serial):
    days = (Shown(serial, "yyyy-mm-dd"), Shown(serial + 1, "yyyy-mm-dd"), 0)
    instance = quietly(write(save(stops(days, days, days), from_1904=from_1904)))
    typed = quietly(write(table("From,Until", "2025-03-03,2025-03-04")))
    assert hours(instance)[1] == hours(typed)[1] == (483_600, 483_648)


@formats
def test_merged_cells_hold_for_every_row(write, save):
    content = save(stops(second=(None, None, None)), merged=[(2, 4), (2, 5), (2, 6)])
    assert quietly(write(content)).fingerprint == quietly(write(save(stops()))).fingerprint


@formats
def test_numbers_shown_as_times_of_day(write, save):
    day, window = (
        [Shown(number, "0000") for number in pair] for pair in ((800, 1800), (930, 1030))
    )
    assert hours(quietly(write(save(stops(day, window, window)))))[1] == (9.5, 10.5)


@formats
def test_hidden_rows_are_counted(write, save):
    instance, said = heard(write(save(stops(), hidden=[2, 3])))
    assert (instance.customers, "2 hidden rows" in said) == (2, True)


@formats
@pytest.mark.parametrize(
    ("cell", "cause"), [(NOT_AVAILABLE, "the error #N/A"), (UNCALCULATED, "has no value")]
)
@pytest.mark.parametrize("column", [5, 6, 7])
def test_errors_and_bare_formulas_are_no_blanks(write, save, cell, cause, column):
    sheets = stops()
    sheets["Stops"][3][column - 1] = cell
    message = refusal(write(save(sheets)))
    assert (f"line 4, column {column}" in message, cause in message) == (True, True)


def test_a_lookup_may_fail_for_the_depot_s_service(write):
    assert quietly(write(xlsx(stops(day=("8:00", "18:00", NOT_AVAILABLE))))).service[0] == 0


def test_a_failed_lookup_in_a_csv_file_is_named(write):
    assert "line 3, column 5 (Service): #N/A" in heard(write(table("Service", "", "#N/A", "5")))[1]


def test_placeholders_are_told_from_results(write):
    content = xlsx(stops(first=("9:00", "10:00", UNCALCULATED)))
    zero = edited(content, "</f><v />", "</f><v>0</v>")
    assert "recalculate and save" in refusal(write(zero))
    assert quietly(write(edited(zero, ' fullCalcOnLoad="1"', ""))).service[1] == 0
    assert quietly(write(edited(content, "</f><v />", "</f><v>2</v>"))).service[1] == 2


@pytest.mark.parametrize(
    ("page", "row", "cell"),
    [
        (
            "<html><body><table>{}</table></body></html>",
            "<tr>{}</tr>",
            "<td class=a><b>{}</b>&nbsp;</td>",
        ),
        (
            '<?xml version="1.0"?><Workbook><Table>{}</Table></Workbook>',
            "<Row>{}</Row>",
            '<Cell><Data ss:Type="String">{}</Data></Cell>',
        ),
    ],
)
def test_markup_that_is_exported_as_a_workbook(write, page, row, cell):
    rows = (row.format("".join(map(cell.format, line.split(",")))) for line in table().splitlines())
    assert (
        quietly(write(page.format("".join(rows)))).fingerprint
        == quietly(write(table())).fingerprint
    )


@formats
def test_too_many_rows(write, save):
    assert "limit of 20,000" in refusal(write(save({"Stops": [[1]] * 21_100})))


@pytest.mark.parametrize(
    ("rows", "columns", "message"),
    [(10**9, 1, "limit of 20,000"), (20_000, 10**9, "limit of 5,000,000 cells")],
)
def test_repeats_cannot_pass_the_limits(write, rows, columns, message):
    cell = f'<table-cell table:number-columns-repeated="{columns}"><p>x</p></table-cell>'
    content = f'<table><table-row table:number-rows-repeated="{rows}">{cell}</table-row></table>'
    assert message in refusal(write(zipped({"content.xml": content})))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("<a>" * 200, "nested too deeply"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a/>', "declares entities"),
    ],
)
def test_xml_that_no_spreadsheet_writes(write, content, message):
    assert message in refusal(write(zipped({"content.xml": content})))
