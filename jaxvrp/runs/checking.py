"""`check`, and what it shares with `solve`: making a user's own objectives ready to price."""

import os
from pathlib import Path
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.formats.loading import as_asked
from jaxvrp.formats.options import ROSTER_OPTIONS, PlanSource
from jaxvrp.formats.results.plans import plan_in, read_listed
from jaxvrp.front.result import Plan
from jaxvrp.plans.check import Verdict, judged
from jaxvrp.plans.objectives import (
    DEFAULT_OBJECTIVES,
    Chosen,
    Functions,
    Owned,
    default_objectives,
    objective_names,
    own_functions,
    require_priceable,
)
from jaxvrp.plans.tours import Amounts, Days, Vehicles
from jaxvrp.problem.instance import Instance


def check(
    instance: Instance,
    routes: PlanSource,
    objectives: Chosen = DEFAULT_OBJECTIVES,
    vehicles: Vehicles = None,
    amounts: Amounts = None,
    *,
    days: Days = None,
    **changes: Any,
) -> Verdict:
    """Price routes of the instance's ids. Stops that are not customers are reported and skipped.

    The objectives are by default those of `solve`. With `lateness` among them a late service is no
    violation, nor with `unserved` a missing visit. In a fleet, `vehicles` names each route's.
    With split deliveries, `amounts` has the share of its order that each visit brings.
    Where several are planned, `days` names each route's.
    In place of routes, a `Plan` or the file of one says all that itself. The further keywords are
    `load`'s `lock`, `like`, `follow`, `now`, `out_of_service` and `progress`.
    """
    for unknown in sorted(changes.keys() - ROSTER_OPTIONS):
        raise TypeError(f"check got an unexpected keyword argument {unknown!r}")
    instance, numbers = as_asked(instance, changes), None
    if isinstance(routes, str | os.PathLike):
        routes = _plan_in(Path(routes), instance)
    if isinstance(routes, Plan):
        vehicles, amounts, numbers = routes.vehicles, routes.amounts, routes.numbers
        days, routes = routes.days, routes.routes
    chosen = default_objectives(instance) if objectives is DEFAULT_OBJECTIVES else objectives
    functions = own_functions(chosen)
    names = objective_names(chosen, functions)
    require_priceable(instance, names, functions)
    own = owned(instance, functions)
    return judged(instance, routes, names, own, vehicles, amounts, numbers, days)


def _plan_in(path: Path, instance: Instance) -> Plan:
    listed, *others = read_listed(path, instance)
    if others:
        raise InputError(f"{path} holds {1 + len(others)} plans; check each of its load_result")
    return plan_in(listed)


def owned(instance: Instance, functions: Functions) -> Owned:
    if not functions:
        return {}
    from jaxvrp.device.hardware.discovery import start_jax  # noqa: PLC0415 - only these need JAX
    from jaxvrp.device.own import Own  # noqa: PLC0415

    start_jax()  # Or pricing would, on one core and with no way round a failing GPU.
    return {name: Own(name, function, len(instance.ids)) for name, function in functions.items()}
