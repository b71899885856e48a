import numpy as np
import pytest

from jaxvrp.search.control.directions import lags


def test_only_a_cost_above_the_line_between_its_neighbours_lags():
    costs = np.array([[100, 100], [80, 95], [70, 70], [65, 65]], float)
    expected = [[0, 0], [0, 10 / 95], [0, 0], [0, 0]]
    assert lags(np.arange(4, 8), costs) == pytest.approx(np.array(expected))


def test_a_gap_in_the_route_counts_is_no_lag():
    assert not lags(np.array([4, 5, 8]), np.array([[100.0], [90], [60]])).any()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("costs", [[5], [5, 9], [0, 0, 0], [-9, -1, -9]])
def test_short_and_costless_fronts_have_no_lag(costs):
    counts = 1 + np.arange(len(costs))
    assert not lags(counts, np.array(costs, float)[:, None]).any()
