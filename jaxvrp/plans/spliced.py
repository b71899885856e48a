"""A replan's times: the past as it was driven, and then those of the rest of the day."""

import numpy as np
from jaxtyping import Bool, Int

from jaxvrp.plans.halts import Halts
from jaxvrp.plans.legs import Amounts, Legs
from jaxvrp.plans.times import Record, Times
from jaxvrp.problem.known_routes import HALT, Driven
from jaxvrp.problem.vehicle_types import NOWHERE
from jaxvrp.timing.pauses import Stint


class SplicedTimes:
    """It has what a `Schedule` reads of `Times`. The rest of the day says what is feasible."""

    def __init__(self, legs: Legs, known: Int[np.ndarray, " route"], rest: Times) -> None:
        """Both have the same routes, and after each one's past the same legs."""
        day, later = legs.instance, rest.legs
        assert day.roster is not None
        self.legs, self._dawn = legs, day.opens[0]
        shift, index = later.instance.opens[0] - self._dawn, np.arange(len(legs.stop))
        source = np.maximum(index + (later.last - legs.last)[legs.route], later.first[legs.route])
        self.leaves, self.finish = rest.leaves + shift, rest.finish + shift
        self.lateness: Amounts = rest.lateness[source]
        self.restless: Bool[np.ndarray, " route"] = rest.restless
        self.shut_in: Bool[np.ndarray, " leg"] = rest.shut_in[source]
        self.earliest: Amounts = rest.earliest[source] + shift
        own = rest.record
        self.record = Record(
            departure=own.departure[source] + shift,
            arrival=own.arrival[source] + shift,
            start=own.start[source] + shift,
            leave=own.leave[source] + shift,
            driving=own.driving[source],
            pauses=np.full((3, max(map(len, day.kinds.breaks)), len(index)), np.nan),
        )
        for pause, leg in np.argwhere(~np.isnan(own.pauses[1])).tolist():
            route = later.route[leg]
            owed = len(later.instance.kinds.breaks[later.kind[leg]])
            if pause < owed:
                behind = len(day.kinds.breaks[legs.kind[legs.first[route]]]) - owed
                place = leg + legs.last[route] - later.last[route]
                self.record.pauses[:, behind + pause, place] = own.pauses[:, pause, leg] + shift
        self._halts = list[tuple[int, float, float]]()
        if halts := own.halts:
            places = halts.leg + (legs.last - later.last)[later.route[halts.leg]]
            self._halts += zip(places, halts.start + shift, halts.end + shift, strict=True)
        for route, place in enumerate(known.tolist()):
            if place >= 0 and (driven := day.roster.routes[place].driven):
                self._put(route, driven)
        if halts:
            leg, start, end = np.reshape(sorted(self._halts), (-1, 3)).T
            stint = Stint(*(each[source] for each in halts.stint))  # It says nothing of the past.
            self.record = self.record._replace(halts=Halts(leg.astype(int), start, end, stint))

    def _after_breaks(self, leg: int, reached: float) -> float:
        """The arrival at a depot where it then takes breaks. Those lie before a leg's arrival."""
        pauses = self.record.pauses[:, :, leg]
        own = [at for at, halt in enumerate(self._halts) if halt[0] == leg]
        times = [*pauses[0][~np.isnan(pauses[0])], *(self._halts[at][1] for at in own)]
        if not times:
            return reached
        pauses[0][pauses[0] == min(times)] = reached
        for at in (at for at in own if self._halts[at][1] == min(times)):
            self._halts[at] = leg, reached, self._halts[at][2]
        return float(self.record.arrival[leg])

    def _put(self, route: int, driven: Driven) -> None:
        legs, record, day = self.legs, self.record, self.legs.instance
        first, last = legs.first[route], legs.last[route]
        past = slice(first, end := first + len(driven.legs))
        arrival, start, leave, driving = np.array([leg[1:] for leg in driven.legs]).T
        arrival, start, leave = (times - self._dawn for times in (arrival, start, leave))
        if driven.onward == "reload" and end <= last:
            start[-1], leave[-1] = record.start[end - 1], record.leave[end - 1]
            arrival[-1] = self._after_breaks(end - 1, arrival[-1])
        elif driven.onward == "reload":
            onward = record.driving[last]  # To an end that is not where it was to reload.
            start[-1] = leave[-1] = arrival[-1] = record.arrival[last] if onward else arrival[-1]
            driving[-1] += onward
        elif end <= last and legs.target[end] != NOWHERE:
            leave[-1] = driven.free - self._dawn  # It may have waited for orders until now.
        record.departure[past] = [driven.leaves - self._dawn, *leave[:-1]]
        record.arrival[past], record.start[past], record.leave[past] = arrival, start, leave
        record.driving[past], self.earliest[past] = driving, start
        closes = np.where(legs.stop[past] > 0, day.closes[legs.stop[past]] - self._dawn, np.inf)
        self.lateness[past] = np.maximum(start - closes, 0)
        stays_there = end == last and legs.target[last] == NOWHERE
        if stays_there and np.isnan(record.pauses[1, :, last]).all():
            over = max([leave[-1], *(pause.end - self._dawn for pause in driven.breaks)])
            record.departure[last] = leave[-1]
            record.arrival[last] = record.start[last] = record.leave[last] = over
            self.finish[route] = over
        elif end > last:
            self.finish[route] = start[-1]
        for pause in driven.breaks:
            times = np.array(pause[2:]) - self._dawn
            if pause.which == HALT:
                self._halts.append((first + pause.leg, times[0], times[2]))
            else:
                record.pauses[:, pause.which, first + pause.leg] = times
