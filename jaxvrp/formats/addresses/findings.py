"""What the user is told of the matches: those that will not do, and those to look at."""

from collections.abc import Sequence
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.addresses.doubts import Outcome
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.draft import note

_MOST_LISTED = 25
_SHOWN = 100


class Located(NamedTuple):
    address: Cell
    outcome: Outcome


def require_streets(located: Sequence[Located]) -> None:
    if coarse := [each for each in located if each.outcome.grade in ("area", "none")]:
        raise InputError(
            f"{_listed('no house or street is found for', coarse)}\nCorrect the addresses, or give"
            " those rows a latitude and longitude. `jaxvrp geocode` writes the table with all that"
            " is found, for you to complete"
        )


def warn_of_matches(located: Sequence[Located]) -> None:
    headlines = {
        "none": "nothing is found for",
        "area": "only an area is found for",
        "street": "the street, but not the house, is found for",
    }
    for grade, headline in headlines.items():
        if some := [each for each in located if each.outcome.grade == grade]:
            note(_listed(headline, some))
    if doubted := [each for each in located if each.outcome.doubt]:
        note(_listed("check what is found for", doubted, doubts=True))


def _listed(headline: str, located: Sequence[Located], doubts: bool = False) -> str:
    lines = [f"{headline} {len(located):,} address{'es' * (len(located) > 1)}:"]
    for address, outcome in located[:_MOST_LISTED]:
        found = f"matches {outcome.matched[:_SHOWN]!r}" if outcome.point else "matches nothing"
        found += f", but {outcome.doubt}" if doubts else f" ({outcome.grade})" * bool(outcome.point)
        said = f"{address.text[:_SHOWN]!r} {found}" if address.text else "there is no address"
        lines.append(f"  {address.place}: {said}")
    more = len(located) - _MOST_LISTED
    return "\n".join(lines + [f"  and {more:,} more"] * (more > 0))
