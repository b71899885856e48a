"""Times, loads and costs as people read them, in Python and in the page's script alike."""

import math

import numpy as np
import pytest
from fleet_results import two_yards
from support import ROOT, corner

import jaxvrp
from jaxvrp.formats.exports.notation import Notation
from jaxvrp.problem.provenance import UnitNames, source_of

SCRIPT = ROOT / "jaxvrp" / "report" / "assets" / "notation.js"
FIGURES = "cost", "routes", "distance", "longest_route", "unserved", "emissions", "own"


def _named(currency="£", loads=("kg", "m³"), **changes):
    units = UnitNames(currency=currency, distance="mi", loads=loads)
    return two_yards(source=source_of(units=units), **{"clock": "time"} | changes)


def _vroom(dawn):
    van = {"id": 1, "start_index": 0, "time_window": [dawn, dawn + 60]}
    jobs = [{"id": 1, "location_index": 1}]
    return jaxvrp.load({"vehicles": [van], "jobs": jobs, "matrix": [[0, 9], [9, 0]]})


@pytest.mark.parametrize(
    ("method", "arguments", "text"),
    [
        ("moment", [510.49], "08:30"),
        ("moment", [510.5 - 1e-11], "08:31"),
        ("moment", [1439.6], "00:00 (+1 day)"),
        ("moment", [1610], "02:50 (+1 day)"),
        ("moment", [3000], "02:00 (+2 days)"),
        ("window", [1200, 1800], "20:00–06:00 (+1 day)"),
        ("window", [1500, 1620], "01:00–03:00 (+1 day)"),
        ("window", [-math.inf, 600], "until 10:00"),
        ("duration", [352.6], "5 h 53 min"),
        ("duration", [119.7], "2 h"),
        ("duration", [0.14], "8 s"),
        ("duration", [0], "0 min"),
        ("figure", ["cost", 1157.2], "£1,157.20"),
        ("figure", ["distance", 402.94], "402.9 mi"),
        ("figure", ["emissions", 0.01234], "0.012"),
        ("loads", [[1155, 0.25]], "1,155 kg, 0.25 m³"),
        ("loads", [[40, 1], [100, 2.5]], "40 of 100 kg, 1 of 2.5 m³"),
    ],
)
def test_how_it_reads(method, arguments, text):
    assert getattr(Notation(_named()), method)(*arguments) == text


def test_units_are_never_made_up_and_never_ambiguous():
    bare, alike = Notation(two_yards()), Notation(_named("CHF", ("kg", "kg")))
    assert [bare.figure(name, 90) for name in FIGURES[:4]] == ["90.00", "90", "90.0", "90.0"]
    assert bare.loads([1, 2]) == "weight 1, volume 2"
    assert (alike.money(5), alike.loads([1, 2])) == ("CHF 5.00", "weight 1 kg, volume 2 kg")


@pytest.fixture(scope="module")
def in_browser(browser):
    tab = browser.new_page()
    tab.add_script_tag(content=SCRIPT.read_text("utf-8").replace("\nexport ", "\n"))
    return lambda notation, calls: tab.evaluate(
        "([terms, calls]) => calls.map(([name, given]) => new Notation(terms)[name](...given))",
        [notation.for_page(), calls],
    )


@pytest.mark.parametrize(
    "make",
    [
        corner,
        two_yards,
        _named,
        lambda: _named("zł", ("", "l"), clock="date"),
        lambda: corner(time_unit="hours", geographic=True),
        lambda: _vroom(28_800),
        lambda: _vroom(1_767_254_400),
    ],
)
def test_the_page_writes_the_same(in_browser, make):
    notation, random = Notation(make()), np.random.default_rng(1)
    ties = [0, 0.005, 0.0625, 0.125, 0.35, 0.5, 0.995, 1, 2.5, 59.5, 999.95, 1439.5, 1440, 86_370]
    values = [*ties, *(10 ** random.uniform(-4, 7, 20)).tolist()]
    calls = [["figure", [name, value]] for name in FIGURES for value in values]
    calls += [["figure", ["own", -value]] for value in values[1:]]
    for value in values:
        loads = [value] * len(notation.load_units)
        calls += [["moment", [value]], ["duration", [value]], ["window", [value, 1.1 * value]]]
        calls += [["loads", [loads]], ["loads", [loads, loads]]]
    calls.append(["moment", [-30]])
    written = [getattr(notation, name)(*given) for name, given in calls]
    assert in_browser(notation, calls) == written


def test_the_page_reads_figures_as_they_are_shown_or_typed(in_browser):
    read = {
        "cost": {"£1,157.22": 1157.22, "1157,22": 1157.22, "1 157.2": 1157.2, "1,157": 1157},
        "distance": {"402.9 mi": 402.9, "0,125": 0.125, "1,234,567.5": 1234567.5},
        "longest_route": {"5 h 53 min": 353, "5:53": 353, "5h53": 353, "5.5 hours": 330}
        | {"30 s": 0.5, "90": 90, "45 min": 45, "2 h": 120},
    }
    calls = [["read", [name, text]] for name, texts in read.items() for text in texts]
    values = [value for texts in read.values() for value in texts.values()]
    assert in_browser(Notation(_named()), calls) == values
    junk = [["read", [name, text]] for name in read for text in ("", "soon", "1.2.3", "5 kg")]
    assert np.isnan(in_browser(Notation(_named()), junk)).all()
