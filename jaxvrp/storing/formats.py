"""Which format a stored file has: the earliest that holds it, so that old versions can read it."""

from jaxvrp.errors import InputError
from jaxvrp.model.instance import FIRST_TERMS, UNNAMED_MEASURE, Instance

PLAIN, FLEETS = 1, 2


def format_of(instance: Instance) -> int:
    newer_terms = instance.terms.keys() - FIRST_TERMS
    return FLEETS if instance.fleet or names_measures(instance) or newer_terms else PLAIN


def names_measures(instance: Instance) -> bool:
    return instance.measures != (UNNAMED_MEASURE,)


def require_known_format(version: object, source: object) -> None:
    if version not in (PLAIN, FLEETS):
        raise InputError(
            f"{source} has format {version}; this jaxvrp reads {PLAIN} and {FLEETS}, so upgrade it"
        )
