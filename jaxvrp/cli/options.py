"""The options that say how to read an instance, which `solve` and `check` share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from jaxvrp.errors import InputError
from jaxvrp.model.clock import TimeUnit as TimeUnitName
from jaxvrp.model.geometry import Rounding as RoundingName
from jaxvrp.model.instance import Departure as DepartureName


def option(panel: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


_DATA = "Your data"
Capacity = Annotated[float | None, option(_DATA, "What one vehicle carries.", "Q")]
Vehicles = Annotated[int | None, option(_DATA, "The size of the fleet.", "K")]
Depot = Annotated[str | None, option(_DATA, "A stop's id or name, or LAT,LON or X,Y.", "ID")]
Speed = Annotated[float | None, option(_DATA, "Driving speed.", "KMH")]
Rounding = Annotated[
    RoundingName | None, option(_DATA, "For computed distances. Default: the format's, or exact.")
]
Distances = Annotated[Path | None, option(_DATA, "A square matrix of distances.", "FILE")]
Durations = Annotated[Path | None, option(_DATA, "A square matrix of driving times.", "FILE")]
Columns = Annotated[
    list[str] | None, option(_DATA, "Map headings, as in demand=Kilos,opens=From.", "FIELD=HEADING")
]
TimeUnit = Annotated[
    TimeUnitName | None, option(_DATA, "What times in plain numbers count. Default: minutes.")
]
Departure = Annotated[
    DepartureName | None,
    option(_DATA, "With latest, avoidable waits do not count. Default: opening."),
]
MaxRouteTime = Annotated[str | None, option(_DATA, "A hard limit on a shift, as in 8h.", "T")]
EmissionRates = Annotated[str | None, option(_DATA, "For each km. Default: 1,2.", "EMPTY,FULL")]


def reading(given: dict[str, Any]) -> dict[str, Any]:
    """The arguments for `load`, out of a command's own."""
    names = "capacity vehicles depot speed rounding distances durations time_unit departure"
    chosen = {name: given[name] for name in [*names.split(), "max_route_time"]}
    chosen["columns"] = ",".join(given["columns"] or []) or None
    if (rates := given["emission_rates"]) is not None:
        try:
            chosen["emission_rates"] = [float(rate) for rate in rates.split(",")]
        except ValueError:
            raise InputError(f"--emission-rates is like 0.6,0.9, not {rates!r}") from None
    return {name: value for name, value in chosen.items() if value is not None}
