"""Cordeau's periodic instances and solutions."""

import pytest

from jaxvrp import InputError, check, load
from jaxvrp.formats.results.plans import plan_in, read_cost, read_listed
from tests.week_tables import wishes

PERIODIC = """1 2 3 3
25 10
25 10
25 10
0 0 0 0 0 0 0
1 3 4 2 6 2 2 6 3
2 6 8 1 4 1 1 4
3 0 -5 0 5 1 3 1 2 4
"""
SOLUTION = """40.00
1 1 23.00 10.00 0 1 2 0
1 2 -0.00 0.00 0 0
2 1 12.00 6.00 0 1 0
3 1 10.00 5.00 0(0.00) 3(5.00) 0(10.00)
"""


def judged(write, text, solution=SOLUTION):
    instance, path = load(write(text)), write(solution, "plan.res")
    return check(instance, plan_in(read_listed(path, instance)[0]))


@pytest.mark.parametrize(
    "text",
    [
        PERIODIC,
        PERIODIC + "\n\nEOF\n",
        PERIODIC.replace("\n", " \r\n"),
        *(
            PERIODIC.replace("0 0 0 0 0 0 0", row)
            for row in ("0 0 0", "0 0 0 0 0 3 1", "0 0 0 0 0")
        ),
    ],
)
def test_the_first_day_is_the_highest_bit(write, text):
    instance = load(write(text))
    assert (instance.days, wishes(instance)) == ((1, 2, 3), ["1+2 2+3", "1", "1 2 3"])
    assert (instance.vehicles, instance.capacity, instance.max_route_time) == (2, 10, 25)


def test_a_solution_gives_its_stated_cost(write):
    verdict = judged(write, PERIODIC)
    assert verdict.feasible
    assert verdict.objectives["distance"] == float(read_cost(write(SOLUTION, "plan.res")))


@pytest.mark.parametrize(("limit", "feasible"), [("22", False), ("23", True), ("0", True)])
def test_the_limit_counts_driving_and_service(write, limit, feasible):
    assert judged(write, PERIODIC.replace("25 10", f"{limit} 10")).feasible == feasible


def test_the_limit_counts_waiting_but_not_a_later_start(write):
    lines = PERIODIC.replace("1 2 3 3", "5 2 3 3").splitlines()

    def with_windows(second):
        ends = [""] * 4 + [" 0 200", " 100 110", second, " 0 200"]
        return "\n".join(map(str.__add__, lines, ends))

    assert judged(write, with_windows(" 119 130")).feasible
    assert not judged(write, with_windows(" 120 130")).feasible


def test_vehicles_are_counted_for_each_day(write):
    one = PERIODIC.replace("1 2 3 3", "1 1 3 3")
    assert judged(write, one).feasible
    assert not judged(write, one, SOLUTION.replace("3 1 10.00", "2 2 10.00")).feasible


def test_days_may_differ_in_their_limits(write):
    assert judged(write, PERIODIC.replace("25 10\n0", "25 5\n0")).feasible
    assert not judged(write, PERIODIC.replace("25 10\n0", "9 5\n0")).feasible


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("1 1 4\n", "1 1 8\n", "line 7, column 8 .* 8 is not the code of a set of 3 days"),
        ("2 2 6 3", "2 3 6 3", "line 6, column 7 .* 9 values, where Cordeau's layout has 10"),
        ("1 2 3 3", "1 2 3 99", "limit of 31, not 99"),
        ("3 1 10.00", "4 1 10.00", "line 5: there is no day 4"),
        ("3 1 10.00", "3 one", "line 5: a route is written as"),
    ],
)
def test_faults_name_their_line(write, old, new, said):
    with pytest.raises(InputError, match=said):
        judged(write, PERIODIC.replace(old, new), SOLUTION.replace(old, new))
