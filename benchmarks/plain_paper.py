"""One generation of the published method in plain Python, as a yardstick.

Like a careful scalar program, it rechecks only the routes that a trial changes, and leaves a
route at its first violation.
"""

import math
import random

import jaxvrp

Route = list[int]
Plan = list[Route]
Change = tuple[float, dict[int, Route]]
"""Added distance, and the new routes by their places."""


class PlainPaper:
    def __init__(self, instance: jaxvrp.Instance, bias: int) -> None:
        self.distances, self.durations = instance.distances.tolist(), instance.durations.tolist()
        self.opens, self.closes = instance.opens.tolist(), instance.closes.tolist()
        self.demands, self.service = instance.demands.tolist(), instance.service.tolist()
        self.capacity, self.bias, self.random = instance.capacity, bias, random.Random(1)

    def drive(self, route: Route) -> tuple[float, float] | None:
        """Distance and time, if the route is feasible."""
        last, time, load, distance = 0, self.opens[0], 0.0, 0.0
        for stop in (*route, 0):
            time = max(time + self.durations[last][stop], self.opens[stop])
            load += self.demands[stop]
            if time > self.closes[stop] or load > self.capacity:
                return None
            last, time, distance = (
                stop,
                time + self.service[stop],
                distance + self.distances[last][stop],
            )
        return distance, time - self.opens[0]

    def judge(self, plan: Plan, routes: dict[int, Route]) -> Change | None:
        added = 0.0
        for route in routes.values():
            if (driven := self.drive(route)) is None:
                return None
            added += driven[0]
        return added - sum(self.drive(plan[place])[0] for place in routes), routes

    def tweak(self, plan: Plan, places: list[tuple[int, int]]) -> Change | None:
        for _ in range(9):
            (a, i), (b, j) = self.random.sample(places, 2)
            source, target = plan[a].copy(), plan[b].copy()
            if a == b:
                target[i], target[j] = target[j], target[i]
            else:
                target.insert(j + 1, source.pop(i))
            if change := self.judge(plan, {b: target} if a == b else {b: target, a: source}):
                return change
        return None

    def join(self, plan: Plan, fuse: bool) -> Change | None:
        for _ in range((len(plan) + self.bias) * (len(plan) > 1)):
            a, b = self.random.sample(range(len(plan)), 2)
            i, j = (len(plan[a]), 0) if fuse else (len(plan[a]) // 2, len(plan[b]) // 2)
            if change := self.judge(
                plan, {a: plan[a][:i] + plan[b][j:], b: plan[b][:j] + plan[a][i:]}
            ):
                return change
        return None

    def child(self, plan: Plan) -> Plan:
        def places() -> list[tuple[int, int]]:
            return [(a, i) for a, route in enumerate(plan) for i in range(len(route))]

        def after(change: Change | None) -> Plan:
            routes = change[1] if change else {}
            return [new for place, old in enumerate(plan) if (new := routes.get(place, old))]

        chance = self.random.random
        plan = after(self.tweak(plan, places()) if chance() < 0.8 else None)
        plan = after(self.join(plan, fuse=False) if chance() < 0.4 else None)
        plan = after(self.join(plan, fuse=True) if chance() < 0.1 else None)
        for _ in range(25):
            where = places()
            tried = (
                self.tweak(plan, where) if chance() < 0.8 else self.join(plan, False)
                for _ in range(25)
            )
            best = min(filter(None, tried), key=lambda change: change[0], default=None)
            plan = after(best if best and best[0] < 0 else None)
        return plan

    def generation(self, archive: list[Plan]) -> list[Plan]:
        """The archive is sorted, fittest first."""
        size = len(archive)
        parents = [min(self.random.choices(range(size), k=3)) for _ in archive]
        pool = archive + [self.child(archive[parent]) for parent in parents]
        sums = [[sum(part) for part in zip(*map(self.drive, plan), strict=True)] for plan in pool]
        points = [
            (d, len(plan), time / len(plan)) for plan, (d, time) in zip(pool, sums, strict=True)
        ]
        return [pool[member] for member in select(points, size)]


def select(points: list[tuple[float, ...]], size: int) -> list[int]:
    members = range(len(points))
    beats = [[p != q and all(map(lambda a, b: a <= b, p, q)) for q in points] for p in points]
    strength = list(map(sum, beats))
    raw = [sum(strength[i] for i in members if beats[i][j]) for j in members]
    spans = [max(column) - min(column) or 1 for column in zip(*points, strict=True)]
    scaled = [[value / span for value, span in zip(p, spans, strict=True)] for p in points]
    gaps = [[math.dist(p, q) for q in scaled] for p in scaled]
    fitness = [raw[i] + 1 / (sorted(gaps[i])[math.isqrt(len(points))] + 2) for i in members]
    front = [i for i in members if not raw[i]]
    ranked = {i: sorted(gaps[i][j] for j in front) for i in front}
    while len(ranked) > size:
        del ranked[dropped := min(ranked, key=ranked.__getitem__)]
        for i, row in ranked.items():
            row.remove(gaps[i][dropped])
    return sorted(members, key=lambda i: (i not in ranked, fitness[i]))[:size]
