from functools import cache, partial

import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import scattered

import jaxvrp
from jaxvrp.device.building import device_problem
from jaxvrp.device.draws import fork
from jaxvrp.device.forms import Form
from jaxvrp.plans.constraints import drivable
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tours import to_tours
from jaxvrp.search.paper import operators
from jaxvrp.search.paper.generation import Rates, Shape, climb_round
from jaxvrp.search.paper.moves import apply
from jaxvrp.search.paper.problem import NEEDED, PaperProblem
from jaxvrp.search.paper.start import greedy_start
from jaxvrp.search.paper.summary import summarise

SEEDS = np.arange(200, dtype=np.uint32) * 7919
OPERATORS = ("tweak", "fixed-point", "uniform", "fuse", "climb")
start = jax.jit(greedy_start)
OPEN = jaxvrp.Instance(
    capacity=99, demands=[1] * 11, coordinates=np.random.default_rng(0).random((11, 2))
)


def grid_of(instance):
    return device_problem(instance, 32, (), NEEDED)


@cache
def operate(form):
    """Every operator under many seeds: the new tours, and the moves that made them."""

    def all_operators(whole, tour, seeds, trials):
        grid = PaperProblem.of(whole)
        plan = summarise(form, grid, tour)
        shape = Shape(form, ("distance",), False, 9, 32, 5, 3)
        rates = Rates(np.ones(3, np.float32), np.float32(0.8), np.int32(1), np.int32(2))

        def once(seed):
            common = form, grid, plan, seed
            moves = [
                operators.tweak(*common, trials),
                operators.recombine(*common, rates.bias, 32, mix=False),
                operators.recombine(*common, rates.bias, 32, mix=True),
                operators.fuse(*common, rates.bias, 32),
                climb_round(shape, grid, rates, plan, seed),
            ]
            moves = jax.tree.map(lambda *fields: jax.numpy.stack(fields), *moves)
            return jax.vmap(partial(apply, grid, plan))(moves), moves

        return jax.lax.map(once, seeds)

    return jax.jit(partial(all_operators, trials=1))


def outcomes(instance, routes, operator):
    tours, _ = operate(Form.SERIAL)(grid_of(instance), to_tours(instance, [routes], 64)[0], SEEDS)
    plans = jaxvrp.decode(instance, tours[:, OPERATORS.index(operator)])
    return {frozenset(map(tuple, plan)) for plan in plans}


@given(st.integers(0, 10**6), st.integers(1, 20), st.booleans())
def test_operators_keep_plans_whole_and_feasible_and_price_them(seed, customers, roads):
    instance = scattered(seed, customers, roads)
    grid = grid_of(instance)
    tour = np.asarray(start(grid, np.uint32(seed)))
    before = drive(instance, tour[None])
    assert drivable(before).all()
    tours, moves = jax.device_get(operate(Form.SERIAL)(grid, tour, SEEDS))
    tours = tours.reshape(-1, 64)
    after = drive(instance, tours)
    assert drivable(after).all()
    assert not ((tours[:, :-2] == 0) & (tours[:, 1:-1] == 0) & (tours[:, 2:] > 0)).any()
    added = np.where(moves.feasible, moves.added, 0) * grid.distance_unit
    lengths = after.over_visits(after.leg) - before.over_visits(before.leg)
    np.testing.assert_allclose(lengths, added.ravel(), atol=1e-3)
    assert (added[:, -1] <= 0).all()


@given(st.integers(0, 10**6), st.booleans())
def test_a_tweak_refuses_only_what_the_checker_refuses(seed, roads):
    instance = scattered(seed, 14, roads)
    grid = grid_of(instance)
    tour = np.asarray(start(grid, np.uint32(seed)))
    moves = jax.device_get(operate(Form.SERIAL)(grid, tour, SEEDS))[1]
    tried = []
    for i, j, j_end in zip(
        moves.first[:, 0], moves.second[:, 0], moves.second_end[:, 0], strict=True
    ):
        changed = tour.tolist()
        if j < j_end:
            changed[i], changed[j] = changed[j], changed[i]
        else:
            changed.insert(j - (i < j), changed.pop(i))
        tried.append(changed)
    assert drivable(drive(instance, np.array(tried))).tolist() == moves.feasible[:, 0].tolist()


def test_the_papers_recombination_example():
    parents = [[6, 7, 3, 2, 8, 10], [4, 1, 5, 9]]
    assert outcomes(OPEN, parents, "fixed-point") == {
        frozenset({(6, 7, 3, 5, 9), (4, 1, 2, 8, 10)})
    }
    mixed = outcomes(OPEN, parents, "uniform")
    assert frozenset({(4, 7, 2, 5, 10), (6, 1, 3, 8, 9)}) in mixed
    assert len(mixed) == 2**5 / 2


def test_fuse_appends_either_route_to_the_other():
    a, b = (1, 2, 3), (4, 5, 6, 7, 8, 9, 10)
    assert outcomes(OPEN, [a, b], "fuse") == {frozenset({a + b}), frozenset({b + a})}


@pytest.mark.thorough
@pytest.mark.parametrize("roads", [False, True])
def test_the_gpu_form_gives_the_same_tours(roads):
    grid = grid_of(scattered(5, 20, roads))
    tour = start(grid, fork(np.uint32(0), 0))
    serial, parallel = (operate(form)(grid, tour, SEEDS)[0] for form in Form)
    assert (serial != tour[None, None]).any()
    np.testing.assert_array_equal(serial, parallel)


def test_auto_chooses_the_preset_by_route_count():
    auto = jaxvrp.PaperSettings()
    assert [(auto.preset_for(n), auto.bias_for(n)) for n in (8, 9)] == [("long", 10), ("short", 0)]
    assert jaxvrp.PaperSettings(preset="short", bias=3).bias_for(2) == 3
    with pytest.raises(jaxvrp.InputError, match="fuse_rate must be between 0 and 1"):
        jaxvrp.PaperSettings(fuse_rate=2)
