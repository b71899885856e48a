"""All that decides a route's times, and an edge as the legs that the transition takes."""

from dataclasses import field
from typing import Any, NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import at, choose
from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.routes import HOME
from jaxvrp.device.rule import BuildContext, Rule, Stretches, filled_up
from jaxvrp.device.rules.times.breaks import GRAIN, Breaks, pausing_of
from jaxvrp.device.rules.times.record import NAME, Ticks
from jaxvrp.device.rules.times.speeds import Speeds
from jaxvrp.device.units import NEVER, SPAN, floored, unit_for
from jaxvrp.device.ways import Flag, Nodes, Way
from jaxvrp.plans.constraints import deadlines
from jaxvrp.plans.constraints.windows import latest_returns, latest_starts
from jaxvrp.problem.clock import MINUTES
from jaxvrp.timing.nearness import average_pace
from jaxvrp.timing.pauses import Pausing
from jaxvrp.timing.segments import Segment, folded
from jaxvrp.timing.transition import Leg, Rest, Timetable
from jaxvrp.timing.windows import Spans, spans_of

ByNode = Int[Array, " node"]
_PRICE_STEPS = 2**20
"""Those of a stretch of some hundred stops still add up within `SPAN`."""


class Hours(NamedTuple):
    """Of each kind of vehicle, within its depots' hours."""

    leaves: Int[Array, " kind"]
    leaves_by: Int[Array, " kind"]
    ends_from: Int[Array, " kind"]
    closes: Int[Array, " kind"]


class TimeData(Rule):
    """A field is None, or empty, if the run has no use for it."""

    windows: tuple[tuple[ByNode, ByNode], ...]
    due: ByNode | None
    """Where windows are soft: when the last closes. In `windows` it then stays open."""
    late_price: ByNode | None
    late_unit: Float[Any, ""] | None
    """What one of those is for a tick, in the user's money."""
    usual_late_price: Float[Any, ""] | None
    """In that money too."""
    service: tuple[ByNode, ...]
    setup: tuple[ByNode, ...]
    """Both for each type of vehicle."""
    site: ByNode | None
    release: ByNode | None
    hours: Hours | None
    type: Int[Any, " kind"] | None
    home_site: Int[Any, "*kind"] | None
    reload_time: Int[Any, " kind"] | None
    reload_hours: tuple[Int[Any, " kind"], Int[Any, " kind"]] | None
    """Between when a further trip may leave, where that differs from the first."""
    loading_time: Int[Any, " kind"] | None
    """Before the first departure."""
    breaks: Breaks | None
    pausing: Pausing | None
    speeds: Speeds | None
    pace: Float[Any, ""]
    """The device's distance in one of its ticks, on average."""
    idle: Float[Any, ""]
    """In the user's units, from the depot's opening to the device's time 0."""
    paid_idle: Float[Any, ""]
    """What each route's time has on top of the device's."""
    at_once: Bool[Any, ""] | None
    """In a general program that `leaves_late`: whether vehicles leave at once after all."""
    leaves_late: bool = field(metadata={"static": True})
    most_pauses: int = field(metadata={"static": True})
    shortcuts: bool = field(metadata={"static": True})
    """Whether a visit on the way, service included, might be quicker than the direct road."""

    name = NAME
    by_stop = ("windows", "due", "late_price", "service", "setup", "site", "release")

    @staticmethod
    def fields(context: BuildContext) -> dict[str, Any]:
        instance, kinds, unit = context.instance, context.instance.kinds, context.time_unit
        dawn, by_kind, signature = instance.opens[0], context.by_kind, context.signature
        returns = latest_returns(instance) if instance.fleet else deadlines(instance)[:1]
        hours = Hours(
            leaves=by_kind(context.opening(kinds.opens + kinds.loading_time - dawn)),
            leaves_by=by_kind(context.opening(kinds.leaves_by - dawn)),
            ends_from=by_kind(context.opening(kinds.ends_from - dawn)),
            closes=by_kind(context.on_clock(returns)),
        )
        sites, has_setup = instance.sites.astype(np.int32), "setup" in signature
        releases = np.full(len(sites), dawn) if instance.releases is None else instance.releases
        windows, reload_time = _windows(context), by_kind(floored(kinds.reload_time, unit))
        at_once, late = np.bool_(instance.departure == "opening"), "late departure" in signature
        soft, fined = "soft windows" in signature, "late fees" in signature
        prices = instance.late_cost * context.priced * MINUTES[instance.time_unit] / 60 * unit
        late_unit = unit_for(prices.max(), _PRICE_STEPS)
        usual_price = prices.sum() / max(np.count_nonzero(prices), 1)
        reload_hours = (
            by_kind(context.opening(kinds.reloads_from + kinds.reload_time - dawn)),
            by_kind(context.closing(kinds.reloads_by - dawn)),
        )
        loading_time = by_kind(floored(kinds.loading_time, unit))
        return {
            "windows": windows + windows[-1:] * (signature.windows - len(windows)),
            "due": context.on_clock(latest_starts(instance)) if soft else None,
            "late_price": np.rint(prices / late_unit).astype(np.int32) if fined else None,
            "late_unit": np.float32(late_unit) if fined else None,
            "usual_late_price": np.float32(usual_price) if fined else None,
            "service": tuple(filled_up(floored(kinds.service, unit), signature.types)),
            "setup": tuple(filled_up(floored(kinds.setup, unit), signature.types)) * has_setup,
            "site": sites if has_setup else None,
            "release": context.opening(releases - dawn) if "releases" in signature else None,
            "hours": hours if signature.kinds else None,
            "type": by_kind(kinds.type.astype(np.int32)) if signature.types > 1 else None,
            "home_site": by_kind(sites[kinds.start]) if has_setup else None,
            "reload_time": reload_time if "reloads" in signature else None,
            "reload_hours": reload_hours if "reload hours" in signature else None,
            "loading_time": loading_time if "loading" in signature else None,
            "pausing": pausing_of(context) if signature.pauses else None,
            "most_pauses": signature.pauses,
            "breaks": Breaks.of(context) if signature.breaks else None,
            "speeds": Speeds.of(context) if signature.periods else None,
            "pace": np.float32(average_pace(instance) * unit / context.distance_unit),
            "idle": np.float32(context.idle),
            "paid_idle": np.float32(context.idle * (at_once and not instance.fleet)),
            "at_once": at_once if late and signature.general else None,
            "leaves_late": late,
            "shortcuts": "shortcuts" in signature,
        }

    @property
    def opens(self) -> ByNode:
        return self.windows[0][0]

    @property
    def closes(self) -> ByNode:
        return self.windows[-1][1]

    @property
    def timetable(self) -> Timetable:
        return Timetable(
            never=NEVER, traffic=self.speeds, short_legs=True, most_pauses=self.most_pauses
        )

    @property
    def waits(self) -> Flag:
        """Whether vehicles leave as late as they can."""
        return self.leaves_late if self.at_once is None else ~self.at_once

    @property
    def stays_vary(self) -> bool:
        return bool(self.setup) or self.type is not None

    def first_departure(self, kind: Kind) -> Ticks:
        return of_kind(self.hours.leaves, kind) if self.hours else jnp.int32(0)

    def last_departure(self, kind: Kind) -> Ticks:
        """A route may end at a depot that closes later than the one that it leaves."""
        return of_kind(self.hours.leaves_by, kind) if self.hours else jnp.int32(SPAN)

    def last_reload(self, kind: Kind) -> Ticks:
        """When it must be over."""
        hours = self.reload_hours
        return of_kind(hours[1], kind) if hours else self.last_departure(kind)

    def pausing_at(self, kind: Kind) -> Pausing | None:
        rule = jax.tree.map(lambda table: of_kind(table, kind), self.pausing)
        return rule and rule._replace(grain=GRAIN)

    def late_price_at(self, node: Nodes) -> Float[Array, "*#edge"]:
        """Of a tick, in the user's money."""
        assert self.late_unit is not None
        return at(self.late_price, node) * self.late_unit

    def with_loading(self, time: Ticks, kind: Kind) -> Ticks:
        """A route's, which was counted from its departure."""
        return time if self.loading_time is None else time + of_kind(self.loading_time, kind)

    def windows_of(self, customer: Nodes) -> Spans:
        return [(at(opens, customer), at(closes, customer)) for opens, closes in self.windows]

    def windows_at(self, target: Nodes, kind: Kind) -> Spans:
        """Of a customer, or of the route's end."""
        if not self.hours:
            return self.windows_of(target)
        depot = of_kind(self.hours.ends_from, kind), of_kind(self.hours.closes, kind)
        return [choose(target == HOME, depot, window) for window in self.windows_of(target)]

    def of_type(self, times: tuple[ByNode, ...], node: Nodes, kind: Kind) -> Ticks:
        chosen = at(times[0], node)
        for index, other in enumerate(times[1:], 1):
            assert self.type is not None
            chosen = jnp.where(of_kind(self.type, kind) == index, at(other, node), chosen)
        return chosen

    def stay(self, target: Nodes, kind: Kind, from_site: Any, reloads: Flag) -> Ticks:
        service = self.of_type(self.service, target, kind)
        if self.site is None:
            return service
        moved = self.site_before(from_site, kind, reloads) != at(self.site, target)
        return service + jnp.where(moved, self.of_type(self.setup, target, kind), 0)

    def kept_stay(self, kept: Ticks | None, target: Nodes) -> Ticks:
        return at(self.service[0], target) if kept is None else kept

    def site_before(self, site: Array, kind: Kind, from_depot: Flag) -> Int[Array, "*#edge"]:
        assert self.home_site is not None
        return (
            site
            if from_depot is False
            else jnp.where(from_depot, of_kind(self.home_site, kind), site)
        )

    def pause(self, kind: Kind, reloads: Flag) -> Any:
        """For loading."""
        if reloads is False or self.reload_time is None:
            return 0
        return jnp.where(reloads, of_kind(self.reload_time, kind), 0)

    def legs(
        self, way: Way, kind: Kind, reloads: Flag, ready: Any, rests: list[list[Rest]], **visit: Any
    ) -> list[Leg]:
        """Two where vehicles reload, of which the first may be empty. `rests` are for each."""
        if way.back is None:
            return [Leg(work=way.drive, road=way.road_class, rests=rests[-1], **visit)]
        gate = (0 if ready is None else ready), self.last_reload(kind)
        if self.reload_hours:
            gate = jnp.maximum(gate[0], of_kind(self.reload_hours[0], kind)), gate[1]
        return [
            Leg(way.back.drive, way.back.road_class, self.pause(kind, reloads), rests=rests[0]),
            Leg(
                work=way.drive - way.back.drive,
                road=way.road_class,
                rests=rests[-1],
                gate=[choose(reloads, gate, (0, NEVER))],
                **visit,
            ),
        ]

    def joined(self, stretches: Stretches) -> Self:
        """A stretch has one window for its start, and one stay, with its setups and waits."""
        stop, first, size = stretches.stop, stretches.first, stretches.size
        alone, last = size == 1, first + size - 1
        types = 0 if self.type is None else np.asarray(self.type)[stretches.kind]
        stay = np.array(self.service, np.int64)[types, stop]
        if self.site is not None:
            moved = np.diff(np.asarray(self.site)[stop], prepend=-1) != 0
            moved[first] = True  # A stretch begins where its site does.
            stay += np.array(self.setup)[types, stop] * moved
        busy = stay + np.where(np.isin(np.arange(len(stop)), last), 0, stretches.drive)
        visits = Segment(
            busy=busy, end=self.opens[stop] + busy, latest=self.closes[stop] + 0 * busy
        )
        whole: Any = folded(visits, size)
        opens = np.minimum(whole.end - whole.busy, whole.latest)
        singles = self.each_stop(lambda values: values[stop[first]])

        def each(own: Any, joined: Any) -> Any:
            return np.where(alone, own, np.clip(joined, -1, SPAN))

        fields: dict[str, Any] = {
            "windows": tuple((each(a, opens), each(b, whole.latest)) for a, b in singles.windows),
            "service": tuple(each(own, whole.end - opens) for own in singles.service),
            "setup": tuple(each(own, 0) for own in singles.setup),
        }
        if self.due is not None:  # Until any of its stops is late, or later than it must be.
            punctual: Any = folded(visits._replace(latest=self.due[stop] + 0 * busy), size).latest
            fields["due"] = each(singles.due, np.maximum(punctual, opens))
        if self.late_price is not None:
            fields["late_price"] = stretches.summed(np.asarray(self.late_price))
        if self.site is not None:
            fields["site"] = self.site[stop[last]]
        if self.release is not None:
            fields["release"] = np.maximum.reduceat(self.release[stop], first)
        return self.changed(**fields)


def _windows(context: BuildContext) -> tuple[tuple[Any, Any], ...]:
    instance = context.instance
    dawn, last = instance.opens[0], context.on_clock(deadlines(instance, context.relaxations))
    if instance.windows is None:
        return ((context.opening(instance.opens - dawn), last),)
    return tuple(
        (
            context.opening(opens - dawn),
            np.where(
                closes == instance.closes, last, np.minimum(context.closing(closes - dawn), last)
            ),
        )
        for opens, closes in spans_of(instance.windows)
    )
