"""What a stop's row tells its driver. No plan and no fingerprint depends on it."""

from typing import NamedTuple

from jaxvrp.problem.instance import Instance

DETAILS = "details"
"""The key in `Instance.source` of each stop's filled fields, by its id as text."""


class Details(NamedTuple):
    address: str = ""
    phone: str = ""
    notes: str = ""


def details_of(instance: Instance, row: int) -> Details:
    kept = instance.source.get(DETAILS, {}).get(str(instance.ids[row]), {})
    return Details(*(str(kept.get(field, "")) for field in Details._fields))
