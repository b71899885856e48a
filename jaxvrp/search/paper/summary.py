"""What is cached about a feasible plan, so that a trial move is judged in constant time."""

from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at, between, put, total
from jaxvrp.device.forms import Form
from jaxvrp.device.scans import along_routes, shifted
from jaxvrp.search.paper.problem import PaperProblem


class Summary(NamedTuple):
    """Of a tour without empty routes. A depot's slot is both an end and a start."""

    tour: Int[Array, " slot"]
    route: Int[Array, " slot"]
    leg: Int[Array, " slot"]
    """Distance to the next slot."""
    leave: Int[Array, " slot"]
    latest: Int[Array, " slot"]
    """The latest arrival that keeps the rest of the route on time."""
    carried: Int[Array, " slot"]
    """Demand up to and including this slot."""
    to_carry: Int[Array, " slot"]
    """Demand from this slot on."""
    elapsed: Int[Array, " slot"]
    """Arrival, if the vehicle never had to wait."""
    waits: Int[Array, "level slot"]
    """The most of (opens - elapsed) over 2**level slots from here."""
    slacks: Int[Array, "level slot"]
    """The least of (closes - elapsed), likewise."""
    by_kind: Int[Array, " slot"]
    """The slots of all customers, and then those of all depots."""
    routes: Int[Array, ""]


def summarise(form: Form, problem: PaperProblem, tour: Int[Array, " slot"]) -> Summary:
    slot, depot = jnp.arange(len(tour), dtype=jnp.int32), tour == 0
    previous, onward = shifted(tour, 1), shifted(tour, -1)
    demand, service = at(problem.demand, tour), at(problem.service, tour)
    step = at(problem.service, previous) + between(problem.duration, previous, tour)
    add = partial(jax.tree.map, jnp.add)
    elapsed, carried = along_routes(form, add, (step, demand), previous == 0)
    wait, slack = at(problem.opens, tour) - elapsed, at(problem.closes, tour) - elapsed
    waited = jnp.maximum(along_routes(form, jnp.maximum, wait, previous == 0), 0)
    slack_ahead, to_carry = along_routes(
        form, lambda a, b: (jnp.minimum(a[0], b[0]), a[1] + b[1]), (slack, demand), depot, True
    )

    def double(reach: tuple[Array, Array], width: Int[Array, ""]) -> tuple[Any, Any]:
        further = jnp.minimum(slot + width, len(tour) - 1)
        wait, slack = reach
        return (jnp.maximum(wait, at(wait, further)), jnp.minimum(slack, at(slack, further))), reach

    widths = 1 << jnp.arange(len(tour).bit_length(), dtype=jnp.int32)
    _, (waits, slacks) = lax.scan(double, (wait, slack), widths)
    depots = jnp.cumsum(depot, dtype=jnp.int32)
    return Summary(
        tour=tour,
        route=depots - 1,
        leg=between(problem.distance, tour, onward),
        leave=jnp.where(depot, 0, elapsed + waited + service),
        latest=elapsed + slack_ahead,
        carried=jnp.where(depot, 0, carried),
        to_carry=to_carry,
        elapsed=elapsed,
        waits=waits,
        slacks=slacks,
        by_kind=_inverse(form, jnp.where(depot, problem.customers + depots - 1, slot - depots)),
        routes=total(depot & (onward > 0)),
    )


def route_start(problem: PaperProblem, plan: Summary, route: Int[Array, ""]) -> Int[Array, ""]:
    """The slot of the route's first customer."""
    return at(plan.by_kind, jnp.minimum(problem.customers + route, len(plan.tour) - 1)) + 1


def overlong(form: Form, problem: PaperProblem, plan: Summary) -> Bool[Array, ""]:
    """Whether a route is over the limit, although its vehicle leaves as late as it can."""
    assert problem.shift is not None
    restarts = shifted(plan.tour, 1) == 0
    waited = jnp.maximum(along_routes(form, jnp.maximum, plan.waits[0], restarts), 0)
    slack = at(problem.closes if problem.due is None else problem.due, plan.tour) - plan.elapsed
    latest = along_routes(form, jnp.minimum, jnp.maximum(slack, waited), restarts)
    time = plan.elapsed + jnp.maximum(waited - latest, 0)
    return total((plan.tour == 0) & (time > problem.shift)) > 0


def pass_through(
    plan: Summary, first: Int[Array, ""], last: Int[Array, ""], arrival: Array
) -> tuple[Int[Array, ""], Bool[Array, ""]]:
    """When service at slot `last` starts after this arrival at `first`, and if all is on time."""
    level = 31 - lax.clz(jnp.maximum(last - first + 1, 1))
    halves = [level * len(plan.tour) + edge for edge in (first, last + 1 - (1 << level))]
    wait = jnp.maximum(*(at(plan.waits.reshape(-1), half) for half in halves))
    slack = jnp.minimum(*(at(plan.slacks.reshape(-1), half) for half in halves))
    delay = arrival - at(plan.elapsed, first)
    return at(plan.elapsed, last) + jnp.maximum(delay, wait), delay <= slack


def _inverse(form: Form, places: Int[Array, " slot"]) -> Int[Array, " slot"]:
    """Of a permutation."""
    if form is Form.PARALLEL:
        return jnp.zeros_like(places).at[places].set(jnp.arange(len(places), dtype=jnp.int32))
    last = jnp.int32(len(places))
    return lax.fori_loop(jnp.int32(0), last, lambda k, slots: put(slots, at(places, k), k), places)
