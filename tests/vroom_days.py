"""Seeded problems in VROOM's JSON that mix all that it can say, and pyvroom's answers to them."""

import json
import math
import tempfile
from pathlib import Path

import numpy as np

from jaxvrp import Plan

FEATURES = (
    *("loads", "collections", "shipments", "windows", "breaks", "max_load", "skills"),
    *("priorities", "setup", "types", "profiles", "distances", "costs", "prices", "speeds"),
    *("limits", "ends", "depots", "places", "unix"),
)
HOUR, MORNING, MIDNIGHT = 3600, 8 * 3600, 1_767_225_600
TASKS_A_VEHICLE = 12
"""So many leave the fleet some room."""


def some_features(seed):
    random = np.random.default_rng([seed, 1])
    share = random.choice([0.3, 0.6, 0.9])
    return {feature for feature in FEATURES if random.random() < share}


def day(seed, tasks, features=FEATURES, vehicles=None):
    """A town of 30 km, with clusters. Every problem has all its matrices."""
    random, has = np.random.default_rng(seed), set(features).__contains__
    depots = 3 if has("depots") else 1
    centres = random.uniform(3_000, 27_000, (6, 2))
    clustered = centres[random.integers(6, size=tasks)] + random.normal(0, 1_500, (tasks, 2))
    spread = random.uniform(0, 30_000, (tasks, 2))
    points = np.where(random.random((tasks, 1)) < 0.5, clustered, spread)
    points = np.vstack([random.uniform(8_000, 22_000, (depots, 2)), points])
    maker = _Maker(random, has, points, depots)
    shipments = tasks // 6 if has("shipments") else 0
    fleet = range(vehicles or math.ceil(tasks / TASKS_A_VEHICLE))
    problem = {
        "vehicles": [maker.vehicle(number + 1) for number in fleet],
        "jobs": [maker.job(number + 1) for number in range(tasks - 2 * shipments)],
        "shipments": [maker.shipment(number + 1) for number in range(shipments)],
        "matrices": {"car": maker.matrices(10.0, False)},
    }
    if has("profiles"):
        problem["matrices"]["truck"] = maker.matrices(8.0, has("costs"))
    return problem


class _Maker:
    def __init__(self, random, has, points, depots):
        self.random, self.has, self.points, self.depots = random, has, points, depots
        self.dawn, self.used = MORNING + MIDNIGHT * has("unix"), depots

    def maybe(self, feature, chance):
        return self.has(feature) and self.random.random() < chance

    def whole(self, least, most):
        return int(self.random.integers(least, most + 1))

    def place(self, key, index):
        lon, lat = (self.points[index] / [73_000, 111_000] + [2.2, 48.7]).round(6).tolist()
        return {f"{key}_index": index} | ({key: [lon, lat]} if self.has("places") else {})

    def amount(self):
        return [self.whole(1, 20), self.whole(0, 4)]

    def matrices(self, speed, priced):
        crow = np.linalg.norm(self.points[:, None] - self.points[None], axis=2)
        metres = crow * self.random.uniform(1.25, 1.35, crow.shape)
        matrices = {"durations": metres / speed}
        if self.has("distances"):
            matrices["distances"] = metres
        if priced:
            toll = 200 * np.diff(np.meshgrid(*[self.points[:, 0] > 15_000] * 2), axis=0)[0]
            matrices["costs"] = metres / 9 + toll
        return {name: matrix.round().astype(int).tolist() for name, matrix in matrices.items()}

    def visit(self, number, earliest=0, latest=7):
        """Its first window opens between these hours of the day."""
        shared = self.maybe("setup", 0.15)
        index = self.whole(0, self.used - 1) if shared else self.used
        self.used += not shared
        visit = {"id": number, **self.place("location", index), "service": 60 * self.whole(2, 10)}
        if self.maybe("places", 0.5):
            visit["description"] = f"door {index}"
        if self.maybe("setup", 0.6):
            visit["setup"] = self.whole(30, 300)
        for key in ("setup_per_type", "service_per_type"):
            if self.maybe("types", 0.25):
                visit[key] = {"heavy": self.whole(60, 900)}
        if self.maybe("windows", 0.7):
            opens = self.dawn + self.whole(earliest * HOUR, latest * HOUR)
            visit["time_windows"] = []
            for _ in range(self.random.choice([1, 1, 2, 3])):
                closes = opens + self.whole(HOUR // 2, 2 * HOUR)
                visit["time_windows"].append([opens, closes])
                opens = closes + self.whole(HOUR // 2, 2 * HOUR)
        return visit

    def order(self):
        order = {"skills": [self.whole(1, 2)]} if self.maybe("skills", 0.2) else {}
        return order | ({"priority": self.whole(1, 100)} if self.maybe("priorities", 0.3) else {})

    def job(self, number):
        job = self.visit(number) | self.order()
        if self.has("loads") and self.maybe("collections", 0.35):
            job["pickup"] = self.amount()
        if self.maybe("loads", 0.5 if "pickup" in job else 1):
            job["delivery"] = self.amount()
        return job

    def shipment(self, number):
        ends = {"pickup": self.visit(number, 0, 3), "delivery": self.visit(number, 4, 7)}
        return ends | self.order() | ({"amount": self.amount()} if self.has("loads") else {})

    def vehicle(self, number):
        heavy, home = number % 3 == 0, self.whole(0, self.depots - 1)
        vehicle = {"id": number}
        if not self.maybe("ends", 0.15):
            vehicle |= self.place("start", home)
        if len(vehicle) == 1 or not self.maybe("ends", 0.2):
            away = self.maybe("depots", 0.2)
            vehicle |= self.place("end", self.whole(0, self.depots - 1) if away else home)
        opens = self.dawn + HOUR * self.whole(-1, 1)
        optional = {
            ("loads", 1, "capacity"): [180, 40] if heavy else [110, 24],
            ("places", 0.5, "description"): f"van {number}",
            ("types", 1, "type"): "heavy" if heavy else "light",
            ("profiles", 1, "profile"): "truck" if heavy else "car",
            ("skills", 0.8, "skills"): [[1], [2], [1, 2]][self.whole(0, 2)],
            ("windows", 1, "time_window"): [opens, opens + 9 * HOUR],
            ("speeds", 0.4, "speed_factor"): [0.7, 0.9, 1.15, 1.3][self.whole(0, 3)],
            ("limits", 0.3, "max_tasks"): self.whole(8, 16),
            ("limits", 0.3, "max_travel_time"): self.whole(2 * HOUR, 4 * HOUR),
            ("breaks", 0.7, "breaks"): self.breaks(opens),
            ("prices", 1, "costs"): self.prices(heavy),
        }
        if self.has("distances"):
            optional["limits", 0.3, "max_distance"] = self.whole(80_000, 150_000)
        return vehicle | {
            key: value for (*odds, key), value in optional.items() if self.maybe(*odds)
        }

    def breaks(self, opens):
        lunch = {"id": 1, "service": 1800, "time_windows": [[opens + 3 * HOUR, opens + 5 * HOUR]]}
        if self.has("loads") and self.maybe("max_load", 0.3):
            lunch["max_load"] = [80, 20]
        if self.maybe("places", 0.5):
            lunch["description"] = "lunch"
        windows = [[opens + start * HOUR, opens + start * HOUR + 1800] for start in (6, 7)]
        tea = {"id": 2, "service": 600, "time_windows": windows}
        return [tea, lunch] if self.maybe("breaks", 0.4) else [lunch]

    def prices(self, heavy):
        prices = {"fixed": 3000 if heavy else 1500, "per_task_hour": 900 * self.whole(0, 1)}
        if not (heavy and self.has("profiles") and self.has("costs")):
            prices["per_hour"] = 4200 if heavy else 3000
        return prices | ({"per_km": 35 if heavy else 20} if self.has("distances") else {})


def pyvroom_answer(problem, exploration=5, threads=2, choose_eta=False):
    """As VROOM's command writes it."""
    import vroom  # noqa: PLC0415 - loads pandas

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "problem.json"
        path.write_text(json.dumps(problem))
        given = vroom.Input.from_json(path)
        solution = given.check() if choose_eta else given.solve(exploration, threads)
    # pyvroom does not notice distances that come from a file.
    solution._distances = any("distances" in each for each in problem.get("matrices", {}).values())
    return solution.to_dict()


def plan_of(answer):
    routes = [
        [
            step["id"] if step["type"] == "job" else f"{step['type']} {step['id']}"
            for step in route["steps"]
            if step["type"] in ("job", "pickup", "delivery")
        ]
        for route in answer["routes"]
    ]
    return Plan(routes, {}, [route["vehicle"] for route in answer["routes"]])


def rank(answer):
    """Lower is better."""
    summary = answer["summary"]
    return -summary["priority"], summary["unassigned"], summary["cost"], summary["routes"]


def small():
    """One vehicle, two jobs and a shipment, on a street of four doors 100 seconds apart."""
    return {
        "vehicles": [{"id": 7, "start_index": 0, "end_index": 0, "capacity": [4]}],
        "jobs": [
            {"id": 1, "location_index": 1, "delivery": [2]},
            {"id": 2, "location_index": 3, "pickup": [1], "service": 60},
        ],
        "shipments": [
            {
                "pickup": {"id": 1, "location_index": 2},
                "delivery": {"id": 1, "location_index": 1},
                "amount": [3],
            }
        ],
        "matrices": {
            "car": {"durations": [[100 * abs(a - b) for a in range(4)] for b in range(4)]}
        },
    }
