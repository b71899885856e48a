import math

import jax
import numpy as np
import pytest
from pymoo.algorithms.moo.spea2 import SPEA2Survival
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from jaxvrp import spea2


def naive(points, size):
    members = range(len(points))
    beats = [[(p <= q).all() and (p < q).any() for q in points] for p in points]
    strength = [sum(row) for row in beats]
    raw = [sum(strength[i] for i in members if beats[i][j]) for j in members]

    def gaps(i, others):
        return sorted(((points[i] - points[j]) ** 2).sum() for j in others if j != i)

    density = [1 / (gaps(i, members)[math.isqrt(len(points)) - 1] ** 0.5 + 2) for i in members]
    kept = [i for i in members if not raw[i]]
    while len(kept) > size:
        kept.remove(min(reversed(kept), key=lambda i: gaps(i, kept)))
    ranked = sorted(members, key=lambda i: (i not in kept, raw[i] + density[i]))
    return strength, raw, density, ranked[:size]


@pytest.mark.parametrize("objectives", [1, 2, 4])
@pytest.mark.parametrize("seed", range(12))
def test_matches_the_definition_with_duplicates_and_ties(objectives, seed):
    points = np.random.default_rng(seed).integers(0, 3 + seed, (30, objectives)).astype(np.float32)
    if seed % 3:  # All on one front, so that it must be truncated.
        points[:, -1] = -points[:, :-1].sum(1)
    strength, raw, density, chosen = naive(points, 10)
    assert spea2.strength(points).tolist() == strength
    assert spea2.raw_fitness(points).tolist() == raw
    np.testing.assert_allclose(spea2.density(points), density, rtol=1e-6)
    np.testing.assert_allclose(spea2.fitness(points), np.add(raw, density), rtol=1e-6)
    assert spea2.select(points, 10).tolist() == chosen


@pytest.mark.parametrize("on_one_front", [False, True])
def test_matches_pymoo(on_one_front):
    points = np.random.default_rng(0).random((30, 4)).astype(np.float32)
    if on_one_front:
        points /= points.sum(1, keepdims=True)
    population = Population.new(F=points.astype(float), index=np.arange(30))
    size = 10 if on_one_front else 30
    survivors = SPEA2Survival(normalize=False).do(Problem(n_obj=4), population, n_survive=size)
    assert spea2.raw_fitness(points).tolist() == population.get("SPEA_R").tolist()
    # pymoo counts one neighbour further.
    np.testing.assert_allclose(spea2.density(points, k=6), population.get("SPEA_D"), rtol=1e-5)
    if on_one_front:
        assert set(spea2.select(points, 10).tolist()) == set(survivors.get("index"))


def test_scaling_ignores_units_and_a_constant_objective():
    points = np.random.default_rng(1).random((30, 2))
    widened = np.column_stack([points * [1024, 1], np.full(30, 7)])
    expected = spea2.fitness(points, scaled=True)
    np.testing.assert_allclose(spea2.fitness(widened, scaled=True), expected, rtol=1e-5)


def test_one_member_and_the_callers_vmap():
    assert spea2.fitness(np.ones((1, 3))).tolist() == [0]
    batch = np.array([[[1, 1], [2, 2], [3, 3]], [[3, 3], [2, 2], [1, 1]]])
    assert jax.vmap(lambda points: spea2.select(points, 2))(batch).tolist() == [[0, 1], [2, 1]]
