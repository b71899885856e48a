"""Which format a stored file has: the earliest that holds it, so that old versions can read it."""

from jaxvrp.errors import InputError
from jaxvrp.problem.features import later_features
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.orders import UNNAMED_MEASURE
from jaxvrp.problem.terms import FIRST_TERMS

PLAIN, FLEETS, DAYS, TRAFFIC_AND_SPLITS, CHANGES, WEEKS_AND_ROUTERS = 1, 2, 3, 4, 5, 6
_FORMATS = range(PLAIN, WEEKS_AND_ROUTERS + 1)


def format_of(instance: Instance) -> int:
    """Of its fronts, checkpoints and exports, none of which holds the stops' details."""
    routed = any(map(instance.provenance.routing, instance.provenance.roads or ()))
    if instance.week or routed or any(vehicle.sizes for vehicle in instance.fleet or ()):
        return WEEKS_AND_ROUTERS
    if instance.roster or instance.max_late.any() or later_features(instance):
        return CHANGES
    if instance.traffic or instance.lots:
        return TRAFFIC_AND_SPLITS
    if instance.day_features or instance.provenance.beyond_details:
        return DAYS
    newer_terms = instance.terms.keys() - FIRST_TERMS
    return FLEETS if instance.fleet or names_measures(instance) or newer_terms else PLAIN


def stored_format(instance: Instance) -> int:
    """Of the instance itself."""
    return max(DAYS if instance.source else PLAIN, format_of(instance))


def names_measures(instance: Instance) -> bool:
    return instance.measures != (UNNAMED_MEASURE,)


def require_known_format(version: object, source: object) -> None:
    if version not in _FORMATS:
        known = f"{PLAIN} to {WEEKS_AND_ROUTERS}"
        raise InputError(f"{source} has format {version}; this jaxvrp reads {known}, so upgrade it")
