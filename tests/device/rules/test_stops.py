import pytest
from support import four, scattered

import jaxvrp


def test_the_option_reaches_the_plans_the_folder_and_check(command, tmp_path):
    assert command("solve", "C101", "--max-stops", 7, "--generations", 2, "--out", tmp_path)[0] == 0
    result = jaxvrp.load_result(tmp_path)
    assert max(len(route) for plan in result.plans for route in plan.routes) == 7
    assert result.instance.fingerprint == jaxvrp.load("C101", max_stops=7).fingerprint
    assert result.instance.fingerprint != jaxvrp.load("C101").fingerprint
    status, printed, _ = command("check", "C101", tmp_path, "--max-stops", 6)
    assert status == 1
    assert "its 7 stops are more than the limit of 6" in printed


@pytest.mark.thorough
def test_groups_keep_it():
    instance = scattered(2, 260).replace(capacity=999, max_stops=4)
    result = jaxvrp.solve(instance, generations=4)
    assert result.values[:, 1].min() == 65
    assert max(len(route) for plan in result.plans for route in plan.routes) == 4


def test_it_is_refused_by_name_where_it_cannot_be_kept():
    with pytest.raises(jaxvrp.InputError, match="does not have a limit on a route's stops"):
        jaxvrp.solve(four(max_stops=2), method="paper")
    with pytest.raises(jaxvrp.InputError, match="max_stops must be a whole number, 1 or more"):
        four(max_stops=0)
