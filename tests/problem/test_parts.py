"""What the parts of an instance work out by themselves."""

import pickle

import numpy as np
import pytest

from jaxvrp import InputError, Instance
from jaxvrp.formats.versions import format_of, stored_format
from jaxvrp.problem.traffic import Traffic

NEVER = 1e30


def line(demands, **more):
    points = [(x, 0) for x in range(len(demands))]
    return Instance(capacity=10, demands=demands, coordinates=points, **more)


@pytest.mark.parametrize(
    ("delivered", "collected", "pieces", "fitting", "trips"),
    [
        (20, 8, 4, 2, 2),  # Whole in both: 5 and 2.
        (8, 20, 4, 2, 2),  # The collection fills the vehicle.
        (0, 25, 25, 10, 3),
        (21, 5, 21, 10, 3),  # No common divisor, so whole in the delivery.
        (3, 25, 3, 1, 3),
        (7, 5, 1, 1, 1),
    ],
)
def test_a_lot_is_a_share_of_both_delivery_and_collection(
    delivered, collected, pieces, fitting, trips
):
    lots = line([0, delivered], collections=[0, collected], split_deliveries=True).lots
    assert (lots.pieces[1], lots.fitting[1, 0], lots.trips[1]) == (pieces, fitting, trips)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"picked_up_at": [None, None, 1]}, "shipments: a shipment is one load on one vehicle"),
        ({"priorities": [0, 1, 2]}, "priorities: priorities rank plans by whole stops"),
    ],
)
def test_a_refusal_gives_its_reason(more, words):
    with pytest.raises(InputError, match=f"split deliveries cannot be combined with {words}"):
        line([0, 0, 5], split_deliveries=True, **more)


def test_work_is_the_driving_that_fits_between_two_moments():
    traffic = Traffic([(10, 0.5), (20, 2)], None, [0], np.zeros(1))
    begin = np.array([0, 0, 15, 12, NEVER, -NEVER, 0])
    end = np.array([5, 30, 16, 12, NEVER, 0, NEVER])
    work = traffic.work(begin, end, road := np.zeros((), int))
    assert work.tolist() == [5, 35, 0.5, 0, 0, NEVER, 2 * NEVER]
    assert traffic.arrival(begin[:5], work[:5], road).tolist() == end[:5].tolist()
    assert traffic.departure(end[:6], work[:6], road).tolist() == begin[:6].tolist()


def test_a_source_is_read_once_and_keeps_its_users_keys():
    source = {"details": {"1": {"phone": "12"}}, "roads": {"car": "map.osrm"}, "mine": [1]}
    instance = line([0, 1], source=source).replace(capacity=3)
    assert instance.source == source
    assert instance.provenance.details(1) == ("", "12", "")
    assert (instance.provenance.roads, instance.provenance.vroom) == ({"car": "map.osrm"}, None)


def test_a_users_own_key_needs_the_format_that_stores_sources():
    own, details = (line([0, 1], source=given) for given in ({"roads": "A1"}, {"details": {}}))
    assert own.provenance.roads is None
    assert [format_of(own), format_of(details), stored_format(details)] == [3, 1, 3]


def test_an_instance_can_be_sent_to_another_process():
    instance = line([0, 1], max_stops=3)
    before = instance.fingerprint, [rule.name for rule in instance.rules]
    copy = pickle.loads(pickle.dumps(instance))
    assert (copy.fingerprint, [rule.name for rule in copy.rules]) == before
