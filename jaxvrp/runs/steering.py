"""A run's front under its present objectives and limits, which may change as it goes."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError, JaxvrpWarning
from jaxvrp.formats.results.checkpoint import Checkpoint
from jaxvrp.front.limits import excess
from jaxvrp.front.store import Front
from jaxvrp.plans.constraints import all_required
from jaxvrp.plans.construction import barest_tour, closest_tour
from jaxvrp.plans.diagnosis import require_servable
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.objectives import Chosen, price, require_priceable, spoken
from jaxvrp.plans.past import whole_day
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tours import in_fleet_order, stacked
from jaxvrp.problem.clock import format_number
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.rest_of_day import to_search
from jaxvrp.problem.validation import check_matrix_size
from jaxvrp.runs.checking import owned
from jaxvrp.search.settings import Settings


@dataclass(frozen=True)
class Steer:
    """Returned by `solve`'s `progress` callback, it turns the search. All plans so far are kept.

    Args:
        objectives: As for `solve`. None leaves them as they are.
        at_most: Limits within which to spend the rest of the search, as in {"routes": 10}.
            None leaves them as they are, and {} lifts them.
    """

    objectives: Chosen | None = None
    at_most: Mapping[str, float] | None = None


def turned(checkpoint: Checkpoint, settings: Settings) -> Checkpoint:
    """Under other objectives or limits. Its plans may lose their place now, and regain it later."""
    before = checkpoint.settings
    if (settings.objectives, settings.at_most) == (before.objectives, before.at_most):
        return replace(checkpoint, settings=settings)
    own = {name: each for name, each in settings.own.items() if name in settings.searched}
    return replace(
        checkpoint,
        settings=replace(settings, own=own),
        earlier=np.unique(all_tours(checkpoint), axis=0),
        turned_at=None,
        state=checkpoint.state if settings.searched == before.searched else None,
        snapshots=checkpoint.snapshots if settings.objectives == before.objectives else None,
    )


def front_for(day: Instance, checkpoint: Checkpoint) -> Front:
    """To search on, with the checkpoint's plans. In a replan, it is of the rest of the day."""
    instance, settings = to_search(day), checkpoint.settings
    if settings.method == "paper" or settings.own:
        user = "an objective of your own" if settings.own else "the method 'paper'"
        check_matrix_size(len(instance.ids), user)
    if settings.own and day.now is not None:
        cause = "the search sees only the rest of the day"
        raise InputError(f"an objective of your own cannot be combined with follow: {cause}")
    require_priceable(day, settings.searched, settings.own)
    require_servable(instance, settings.searched)
    front = Front(instance, settings.searched, owned(instance, settings.own))
    front.offer(all_tours(checkpoint))
    if not all_required(instance, front.relaxations) or instance.optional.any():
        front.offer(barest_tour(instance, front.relaxations)[None])
    if instance.roster and checkpoint.state is None:
        front.offer(closest_tour(instance, front.relaxations)[None])
    set_limits(day, front, settings)
    return front


def set_limits(day: Instance, front: Front, settings: Settings) -> None:
    past = dict(zip(front.names, figures_of_the_past(day, front), strict=True))
    limits = settings.at_most.items()
    front.limits = {name: most - past[name] for name, most in limits if name in front.objectives}


def figures_of_the_past(day: Instance, front: Front) -> Float[np.ndarray, " figure"]:
    """By `front.names`: what the whole day's figures have on top of the front's."""
    if day.now is None:
        return np.zeros(len(front.names))
    tours = greedy_tour(front.instance, front.relaxations)[None]
    whole, rest = drive(day, whole_day(day, tours)), drive(front.instance, tours)
    return (price(whole, front.names) - price(rest, front.names))[0]


def final_front(day: Instance, found: Front, checkpoint: Checkpoint) -> Front:
    """Of the whole day, and by the chosen objectives alone.

    Plans beyond a limit stay only where it was set on the way, or none is within it.
    """
    settings = checkpoint.settings
    if day.now is None and not settings.at_most:
        return found
    tours = found.tours if day.now is None else in_fleet_order(whole_day(day, found.tours))
    final, schedule = Front(day, settings.objectives, found.own), drive(day, tours)
    names = [*settings.objectives, *settings.at_most]
    figures = price(schedule, names, found.own)
    beyond = excess(settings.at_most, lambda name: figures[:, names.index(name)])
    kept = inside = np.zeros(len(tours)) + beyond == 0
    if not inside.any():
        kept = ~inside
        _warn_of_limits(settings.at_most, len(tours))
    elif checkpoint.earlier is not None:
        values = figures[:, : len(settings.objectives)]
        kept = inside | ~(values[:, None] <= values[inside]).all(2).any(1)
    final.offer(tours[kept])
    return final


def all_tours(checkpoint: Checkpoint) -> np.ndarray:
    earlier = checkpoint.earlier
    return checkpoint.tours if earlier is None else stacked(checkpoint.tours, earlier)


def _warn_of_limits(limits: Mapping[str, float], plans: int) -> None:
    wanted = " and ".join(f"{spoken(n)} at most {format_number(v)}" for n, v in limits.items())
    if plans:
        warnings.warn(f"no plan was found with {wanted}", JaxvrpWarning, stacklevel=5)
