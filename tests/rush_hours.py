"""Random fleets in traffic. `days` has the slow but obvious answers for them."""

from day_times import placements, walk
from days import naive_day, naive_legs, naive_loads, random_traffic, true_day_front
from fleets import random_fleet

naive_trip = naive_day


def in_traffic(seed, customers=5, features=("depots", "costs", "hourly", "windows"), changes=4):
    """With three classes of road for an odd seed."""
    instance = random_fleet(seed, customers, features)
    return instance.replace(**random_traffic(seed, len(instance.ids), changes))


def route_time(instance, route, vehicle, leaving):
    """Infinite where it is late."""
    day = naive_legs(instance, route, vehicle, naive_loads(instance, route))
    return walk(day, placements(day), [leaving]).back.min() - leaving


def least(instance, name):
    """By trying every plan with every choice of vehicles."""
    return min(true_day_front(instance, [name])[:, 0], default=None)
