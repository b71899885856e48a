"""The data options. Each is declared here once.

A field becomes a keyword of `load`, with its line in the docstring, and a flag of every command
that reads data. One that is named like a term of `Instance` is passed on to it, and stored with it.
"""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args

from numpy.typing import ArrayLike

from jaxvrp.errors import InputError
from jaxvrp.front.result import Plan
from jaxvrp.plans.tours import Routes
from jaxvrp.problem.calendar import Day
from jaxvrp.problem.clock import TimeUnit
from jaxvrp.problem.geometry import Rounding
from jaxvrp.problem.goods import clashes_of
from jaxvrp.problem.parts import Departure
from jaxvrp.problem.terms import EMISSION_RATES, USUAL_DEPARTURE
from jaxvrp.problem.validation import StopId, one_of
from jaxvrp.problem.vehicle import Vehicle
from jaxvrp.roads.sources import Given, sources_of

PathLike = str | os.PathLike[str]
PlanSource = PathLike | Plan | Routes
ROSTER_OPTIONS = "lock", "like", "follow", "now", "out_of_service", "progress"
Depot = StopId | tuple[float, float] | None
Capacity = float | str | Mapping[str, float | str] | None
Columns = str | Mapping[str, str] | None
Where = str | Sequence[str] | Mapping[str, object] | None
PerUnit = float | str | Mapping[str, float | str] | None
Hours = str | tuple[float | str, float | str] | None
WindowUnit = Literal["clock", "milliseconds", "seconds", "minutes", "hours"]
DistanceUnit = Literal["km", "m", "miles"]
MatrixBy = Literal["sites", "orders"]
DriversHours = Literal["eu"]
Router = Literal["osrm", "valhalla", "ors"]

_LOADS, _TIMES = "Vehicles and loads", "Depot and times"
_ROADS, _READING = "Distances, roads and traffic", "Reading the files"
_CHANGES = "Locks, and changes to a plan"
_SPELLINGS = {
    "km": "kms kilometre kilometres kilometer kilometers",
    "m": "metre metres meter meters",
    "miles": "mi mile",
    "clock": "hhmm hh:mm",
    "milliseconds": "ms millisecond",
    "seconds": "s sec secs second",
    "minutes": "min mins minute",
    "hours": "h hr hrs hour",
}
_UNIT_OF = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}


class Flag(NamedTuple):
    """An option as it is typed in a command."""

    topic: str
    """Its heading in `--help`."""
    kind: Any
    metavar: str | None
    help: str
    parse: Callable[[Any], Any] | None
    """From what is typed to what `load` takes, where they differ."""


def _option(
    topic: str,
    kind: Any,
    metavar: str | None,
    text: str,
    parse: Callable[[Any], Any] | None = None,
    default: Any = None,
) -> Any:
    return field(default=default, metadata={"flag": Flag(topic, kind, metavar, text, parse)})


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def _rates(text: str) -> list[float]:
    try:
        return [float(rate) for rate in text.split(",")]
    except ValueError:
        raise InputError(f"--emission-rates is like 0.6,0.9, not {text!r}") from None


def _capacity(text: str) -> float | dict[str, str]:
    pairs = [part.partition("=") for part in re.split(r"[,;](?=[^,;=]*=)", text)]
    if all(name.strip() and most for name, _, most in pairs):
        return {name.strip(): most for name, _, most in pairs}
    try:
        return float(text)
    except ValueError:
        raise InputError(f"--capacity is like 600, or weight=600,volume=4, not {text!r}") from None


@dataclass(frozen=True, kw_only=True)
class Options:
    capacity: Capacity = _option(
        _LOADS, str, "Q", "What one vehicle carries; or by measure: weight=600,volume=4.", _capacity
    )
    vehicles: int | None = _option(_LOADS, int, "K", "The most vehicles to use.")
    fleet: PathLike | Sequence[Vehicle] | None = _option(
        _LOADS, Path, "FILE", "A table of vehicles. Default: the workbook's sheet of them, or none."
    )
    split_deliveries: bool | None = _option(_LOADS, bool, None, "Vehicles may share an order.")
    deliver_first: bool | None = _option(
        _LOADS, bool, None, "No delivery after a collection on the same trip."
    )
    incompatible: str | Sequence[str | Sequence[str]] | None = _option(
        _LOADS, list[str], "CLASS,CLASS", "Classes of goods that share no trip: food,chemicals."
    )
    max_stops: int | None = _option(_LOADS, int, "N", "A hard limit on a route's customers.")
    emission_rates: Sequence[float] = _option(
        _LOADS, str, "EMPTY,FULL", "For each km. Default: 1,2.", _rates, default=EMISSION_RATES
    )

    depot: Depot = _option(_TIMES, str, "ID", "A stop's id or name, or LAT,LON or X,Y.")
    depot_hours: Hours = _option(_TIMES, str, "FROM-UNTIL", "The depot's hours, as in 6:00-18:00.")
    days: Sequence[Day] | Day | None = _option(
        _TIMES, str, "DAYS", "Plan several days: Mon-Fri, a list, or 2026-03-02..2026-03-06."
    )
    service: float | str | None = _option(
        _TIMES, str, "T", "How long a visit takes where its row does not say, as in 5min."
    )
    service_per_unit: PerUnit = _option(
        _TIMES,
        list[str],
        "MEASURE=T",
        "On top, for each unit handed over: pallets=7.5min. With one measure, a time alone.",
        ",".join,
    )
    departure: Departure = _option(
        _TIMES,
        Departure,
        None,
        "With latest, avoidable waits do not count. Default: opening; in a fleet, latest.",
        default=USUAL_DEPARTURE,
    )
    max_route_time: float | str | None = _option(
        _TIMES, str, "T", "A hard limit on a shift, as in 8h."
    )
    drivers_hours: DriversHours | None = _option(
        _TIMES, str, "RULES", "With eu: 45 minutes' pause after 4:30 of driving, and 9 hours a day."
    )

    speed: float | None = _option(_ROADS, float, "KMH", "Driving speed.")
    roads: Given | None = _option(
        _ROADS,
        list[str],
        "URL|FILE",
        "A routing server, or an OpenStreetMap extract. Or PROFILE=URL.",
    )
    router: Router | None = _option(
        _ROADS, str, "KIND", "What --roads names: osrm (the default), valhalla or ors."
    )
    geocoder: str | None = _option(
        _ROADS, str, "KIND=URL", "Finds addresses without coordinates: nominatim, photon or pelias."
    )
    request_rate: float | None = _option(
        _ROADS, float, "N", "Requests a second to a geocoder or router on another machine."
    )
    refresh_roads: bool | None = _option(_ROADS, bool, None, "Ask again for roads that are cached.")
    distances: PathLike | None = _option(_ROADS, Path, "FILE", "Distances between the stops.")
    durations: PathLike | None = _option(_ROADS, Path, "FILE", "Driving times between the stops.")
    matrix: str | Sequence[str] | None = _option(
        _ROADS,
        list[str],
        "PROFILE:KIND=FILE",
        "For the vehicles of a profile: bicycle:durations=FILE. Also distances, and costs.",
    )
    traffic: PathLike | ArrayLike | None = _option(
        _ROADS, Path, "FILE", "A table: from (a time), and a factor on speed."
    )
    road_classes: PathLike | ArrayLike | None = _option(
        _ROADS,
        Path,
        "MATRIX",
        "Each road's class: 0, 1, ... The traffic then has factor 0, factor 1, ...",
    )
    rounding: Rounding | None = _option(
        _ROADS,
        Rounding,
        "RULE",
        "For computed distances: exact, truncate1 or nearest. Default: the format's, or exact.",
    )

    lock: PlanSource | None = _option(
        _CHANGES,
        Path,
        "PLAN",
        "Its column lock says of each row: vehicle, order, direct or nothing.",
    )
    like: PlanSource | None = _option(
        _CHANGES, Path, "PLAN", "Stay close to this plan: the objective changes counts from it."
    )
    follow: PlanSource | None = _option(
        _CHANGES, Path, "PLAN", "Plan the rest of a day on which this plan is being driven."
    )
    now: Any = _option(_CHANGES, str, "TIME", "Until when it has been driven, as in 10:00.")
    out_of_service: StopId | Sequence[StopId] | None = _option(
        _CHANGES, list[str], "VEHICLE", "It stops where it is. A name, or a route's number."
    )
    progress: PathLike | None = _option(
        _CHANGES, Path, "FILE", "What really happened: each vehicle's last id, and when it left."
    )

    sites: PathLike | None = _option(
        _READING, Path, "FILE", "The addresses that the orders refer to."
    )
    where: Where = _option(
        _READING,
        list[str],
        "CONDITION",
        "Keep the depots and the rows that match, as in 'Day=Monday'. Also !=, < and >.",
    )
    fleet_where: Where = _option(_READING, list[str], "CONDITION", "The same for the vehicles.")
    columns: Columns = _option(
        _READING,
        list[str],
        "FIELD=HEADING",
        "Map headings, as in demand=Kilos,opens=From.",
        ",".join,
    )
    fleet_columns: Columns = _option(
        _READING,
        list[str],
        "FIELD=HEADING",
        "Map the fleet's headings, as in weight=Load.",
        ",".join,
    )
    time_unit: TimeUnit | None = _option(
        _READING,
        TimeUnit,
        "UNIT",
        "What plain times count: seconds, minutes (the default) or hours.",
    )
    window_unit: WindowUnit | None = _option(
        _READING, str, "UNIT", "For windows alone: also milliseconds, or clock if 900 is 9:00."
    )
    distance_unit: DistanceUnit | None = _option(
        _READING, str, "UNIT", "Of the matrix of distances: km, m or miles."
    )
    duration_unit: TimeUnit | None = _option(
        _READING, str, "UNIT", "Of the matrix of driving times: seconds, minutes or hours."
    )
    matrix_by: MatrixBy | None = _option(
        _READING, MatrixBy, None, "What a matrix's rows stand for, where they could be either."
    )

    def __post_init__(self) -> None:
        if isinstance(self.capacity, str):
            object.__setattr__(self, "capacity", _capacity(self.capacity))
        if self.roads is not None:  # At once, so that nothing else ever sees a password.
            object.__setattr__(self, "roads", sources_of(self.roads))
        if self.drivers_hours is not None:
            rules = one_of("drivers_hours", str(self.drivers_hours).lower(), get_args(DriversHours))
            object.__setattr__(self, "drivers_hours", rules)
        units = {
            "time_unit": TimeUnit,
            "duration_unit": TimeUnit,
            "distance_unit": DistanceUnit,
            "window_unit": WindowUnit,
            "matrix_by": MatrixBy,
            "router": Router,
        }
        for name, known in units.items():
            if given := getattr(self, name):
                unit = _UNIT_OF.get(str(given).strip().lower())
                chosen = unit if unit in get_args(known) else given
                object.__setattr__(self, name, one_of(name, chosen, get_args(known)))

    @property
    def classes(self) -> frozenset[str]:
        """Of goods, that `incompatible` names. They are folded, since case does not matter."""
        sets = clashes_of("incompatible", self.incompatible or ()) or ()
        return frozenset(name.casefold() for names in sets for name in names)

    @property
    def times_per_unit(self) -> dict[str, float | str]:
        """By measure. A time alone has no name."""
        given = self.service_per_unit
        if not isinstance(given, str):
            return (
                {} if given is None else dict(given) if isinstance(given, Mapping) else {"": given}
            )
        parts = (part.rpartition("=") for part in re.split(r"[,;](?=[^,;=]*=)", given))
        return {name.strip(): time for name, _, time in parts}


FLAGS: dict[str, Flag] = {option.name: option.metadata["flag"] for option in fields(Options)}
