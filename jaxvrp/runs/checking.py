"""`check`, and what it shares with `solve`: making a user's own objectives ready to price."""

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
from jaxvrp.plans.tours import Amounts, Routes, Vehicles
from jaxvrp.problem.instance import Instance


def check(
    instance: Instance,
    routes: Routes,
    objectives: Chosen = DEFAULT_OBJECTIVES,
    vehicles: Vehicles = None,
    amounts: Amounts = None,
) -> Verdict:
    """Price routes of the instance's ids. Stops that are not customers are reported and skipped.

    The objectives are by default those of `solve`. With `lateness` among them a late service is no
    violation, nor with `unserved` a missing visit. In a fleet, `vehicles` names each route's.
    With split deliveries, `amounts` has the share of its order that each visit brings.
    """
    chosen = default_objectives(instance) if objectives is DEFAULT_OBJECTIVES else objectives
    functions = own_functions(chosen)
    names = objective_names(chosen, functions)
    require_priceable(instance, names, functions)
    return judged(instance, routes, names, owned(instance, functions), vehicles, amounts)


def owned(instance: Instance, functions: Functions) -> Owned:
    if not functions:
        return {}
    from jaxvrp.device.hardware.discovery import start_jax  # noqa: PLC0415 - only these need JAX
    from jaxvrp.device.own import Own  # noqa: PLC0415

    start_jax()  # Or pricing would, on one core and with no way round a failing GPU.
    return {name: Own(name, function, len(instance.ids)) for name, function in functions.items()}
