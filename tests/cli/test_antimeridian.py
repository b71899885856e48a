import json

import pytest
from support import result_of

import jaxvrp
from jaxvrp.formats.exports.geojson import cut_at_antimeridian


def test_a_route_across_it_is_exported_in_pieces(tmp_path):
    points = [(179, -16), (-177, -20), (178, -17)]
    instance = jaxvrp.Instance(capacity=9, demands=[0, 1, 1], coordinates=points, geographic=True)
    jaxvrp.export(instance, result_of(instance, [[[1], [2]]]).plans[0], tmp_path / "p.geojson")
    features = json.loads((tmp_path / "p.geojson").read_text())["features"]
    across, beside = (feature["geometry"] for feature in features[:2])
    assert (across["type"], beside["type"]) == ("MultiLineString", "LineString")
    assert across["coordinates"] == [
        [[179, -16], [180, -17]],
        [[-180, -17], [-177, -20], [-180, -17]],
        [[180, -17], [179, -16]],
    ]


@pytest.mark.parametrize("edge", [180, -180])
def test_a_stop_on_it_keeps_the_line_on_its_side(edge):
    pieces = cut_at_antimeridian([[179, 0], [edge, 1], [179, 0]])
    assert {tuple(point) for piece in pieces for point in piece} == {(179, 0), (180, 1)}
