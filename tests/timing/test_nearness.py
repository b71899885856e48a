import numpy as np

from jaxvrp.timing.nearness import Call, time_apart


def test_stops_are_apart_by_the_lateness_or_a_fifth_of_the_wait_that_their_windows_force():
    windows = {(0, np.inf): 0, (120, 130): 0, (80, 90): 0, (100, 110): 5, (225, 230): 20}
    others = Call(*np.transpose(list(windows)), service=10)
    apart = time_apart(Call(100, 110, 10), others, np.full(len(windows), 5.0))
    assert apart.tolist() == list(windows.values())
