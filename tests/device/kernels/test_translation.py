"""Each family of primitives as a kernel, against XLA: emulated, and on a GPU where there is one."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import warps
from jax import lax

from jaxvrp.device.arrays import at, between, cheapest, put
from jaxvrp.device.draws import uniform
from jaxvrp.device.kernels import launch

pytestmark = pytest.mark.quick


def whole_numbers(x, table, i):
    odd = x | 1
    shifts = x << 3, x >> 2, lax.shift_right_logical(x, 5), x.astype(jnp.uint32) > 7
    signs = jnp.sign(x), abs(x), -x, ~x ^ i, lax.clamp(-5, x, i)
    return x * i - 3, x // odd[3], 1000 % odd, x**3, shifts, signs


def reals(x, table, i):
    real = x.astype(jnp.float32) / 8
    rounded = jnp.floor(real), jnp.ceil(real), real.astype(jnp.int32), (real * 1e20).astype(int)
    curves = jnp.log(abs(real) + 2), jnp.exp(real / 9), jnp.sqrt(abs(real)), (abs(real) + 1) ** 0.7
    tests = jnp.isfinite(1 / real), real.astype(bool), (real > 0) * real, jnp.sign(real)
    return rounded, curves, tests, jnp.square(real), uniform(i.astype(jnp.uint32), x)


def flags(x, table, i):
    low, even = x < i, x % 2 == 0
    return low == even, jnp.where(low, even, ~even), low[i], jnp.maximum(low, even), low.any()


def reductions(x, table, i):
    grid, real = x[None] * jnp.arange(3)[:, None] + 1, x.astype(jnp.float32)
    sums = (x + 1).sum(), grid.sum(0), grid.sum(1), grid.sum(), real.sum(), x[:3].sum()
    extremes = (abs(x) + 1).min(), (-abs(x) - 1).max(), table[:, :3].min(), (x != 999).all()
    return sums, extremes, cheapest(real, x > 0)


def lookups(x, table, i):
    doubled, index = 2 * x, abs(x) % len(x)
    in_memory = at(x, index), at(table, i), between(table, i, index % 9), table[index, index % 9]
    in_registers = at(doubled, i), at(doubled, index), doubled[-2], at(doubled[:8], index % 8)
    rows = jnp.stack([x, doubled, -x])
    return in_memory, in_registers, rows[i % 3], (rows + 1)[index % 3, index], table[i, i % 9]


def moves(x, table, i):
    doubled, corner = 2 * x, table[:6, 2:8]
    windows = doubled[5:], doubled[1::3], lax.dynamic_slice(doubled, (i,), (20,))
    shapes = corner.reshape(-1), corner.T, doubled[:36].reshape(4, 9), list(corner[:2])
    joined = jnp.concatenate([doubled, x[:7], i[None]]), jnp.stack([x, doubled], 1)
    written = put(x, i, jnp.int32(7)), put(corner, i % 6, x[:6])
    return windows, shapes, joined, written, lax.dynamic_update_slice(x, doubled[:9], (i,))


def control(x, table, i):
    def turn(state):
        count, one, other, untouched = state
        one = lax.cond(count % 3 == 0, lambda: one + table[count, 0], lambda: one * 2 % 101)
        return count + 1, other, one, untouched

    swapped = lax.while_loop(lambda s: s[0] < i, lambda s: (s[0] + 1, s[2], s[1]), (0, x, -x))
    looped = lax.while_loop(lambda state: state[0] < i, turn, (0, x, x + 1, table[0]))
    counted = lax.fori_loop(0, 5, lambda n, y: y + n * x[n], x)
    return swapped, looped, counted, lax.switch(i % 3, [lambda: x, lambda: -x, lambda: x * x])


FAMILIES = whole_numbers, reals, flags, reductions, lookups, moves, control


def assert_as_xla(function, size, device):
    """In a batch of batches, with one argument shared by all, and one by each inner batch."""
    random = np.random.default_rng(size)
    x, table = random.integers(-50, 50, (2, 3, size)), random.integers(99, size=(size, 9))
    arguments = jax.tree.map(np.int32, (x, table, np.array([4, size - 3])))

    def results(function, device):
        batched = jax.vmap(jax.vmap(function, (0, None, None)), (0, None, 0))
        return jax.tree.leaves(jax.jit(batched)(*jax.device_put(arguments, device)))

    found = results(launch.as_kernel(function), device)
    for own, expected in zip(found, results(function, jax.devices("cpu")[0]), strict=True):
        assert own.dtype == expected.dtype
        np.testing.assert_allclose(own, expected, rtol=1e-5 * (own.dtype == np.float32))


@pytest.mark.parametrize("size", [41, 96])
@pytest.mark.parametrize("function", FAMILIES)
def test_an_emulated_kernel_gives_what_xla_does(function, size, monkeypatch):
    monkeypatch.setattr(launch, "launched", warps.launched)
    assert_as_xla(function, size, jax.devices("cpu")[0])


@pytest.mark.gpu
def test_a_kernel_gives_what_xla_does(gpu):
    assert_as_xla(lambda *arguments: [function(*arguments) for function in FAMILIES], 41, gpu)


def test_a_stray_index_stays_within_its_array(monkeypatch):
    monkeypatch.setattr(launch, "launched", warps.launched)
    found = launch.as_kernel(at)(jnp.arange(10, 50), jnp.array([-9, 0, 39, 40, 2**30, -(2**31)]))
    assert found.tolist() == [10, 10, 49, 49, 49, 10]


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (jnp.sort, "has no sort"),
        (lambda x: x.astype(jnp.int8), "has no int8"),
        (lambda x: lax.scan(lambda total, y: (total + y, total), 0, x), "no scan along"),
        (lambda x: x[:, None] * x[None], "does not fit in registers"),
    ],
)
def test_what_cannot_be_translated_is_named(function, words):
    with pytest.raises(NotImplementedError, match=words):
        launch.as_kernel(function)(jnp.arange(128))
