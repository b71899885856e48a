"""The options that change what a plan costs, or whether it is feasible."""

from collections.abc import Mapping
from typing import Any, cast, get_args

from jaxvrp.problem import validation
from jaxvrp.problem.parts import Departure, Parts
from jaxvrp.problem.rules import RULES


class _Unsaid(str):
    """A default that can be told from the same word, given."""


USUAL_DEPARTURE = cast(Departure, _Unsaid("opening"))
EMISSION_RATES = 1.0, 2.0
_RULES_TERMS = {name: valid for rule in RULES.values() for name, valid in rule.terms.items()}
FIRST_TERMS = {"departure": "opening", "max_route_time": None, "emission_rates": EMISSION_RATES}
"""In the order that stored fingerprints rest on."""
USUAL_TERMS = FIRST_TERMS | dict.fromkeys(_RULES_TERMS)


def limits_of(given: Mapping[str, Any]) -> dict[str, Any]:
    for unknown in sorted(given.keys() - _RULES_TERMS):
        raise TypeError(f"Instance got an unexpected keyword argument {unknown!r}")
    return {
        name: None if given.get(name) is None else valid(name, given[name])
        for name, valid in _RULES_TERMS.items()
    }


def departure_of(given: Departure, fleet: bool) -> Departure:
    if given is USUAL_DEPARTURE:
        return "latest" if fleet else "opening"
    return validation.one_of("departure", given, get_args(Departure))


def unusual_terms(problem: Parts) -> dict[str, Any]:
    own = {"departure": problem.departure, "emission_rates": problem.emission_rates}
    fleet = bool(problem.kinds.fleet.vehicles)
    usual = USUAL_TERMS | {"departure": departure_of(USUAL_DEPARTURE, fleet)}
    terms = usual | own | problem.limits
    return {name: value for name, value in terms.items() if value != usual[name]}
