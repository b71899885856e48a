"""The checks that CI adds to pytest can fail."""

from pathlib import Path

import pytest

SKIPS = """
import pytest
from skips import NO_GPU, NO_OSRM

@pytest.mark.gpu
def test_without_a_gpu(): pytest.skip(NO_GPU)

@pytest.mark.osrm
def test_without_osrm(): pytest.skip(NO_OSRM)

@pytest.mark.gpu
def test_another_reason(): pytest.skip("the time is up")

def test_without_its_marker(): pytest.skip(NO_GPU)

@pytest.mark.skipif(True, reason="needs a browser")
def test_before_it_starts(): pass
"""
PACKAGE = """
import numpy as np
from jaxtyping import Array, Float, Int

def priced(legs: Float[Array, " leg"], rates: Float[Array, " leg"] | None) -> Float[Array, ""]:
    return (legs * (1 if rates is None else rates)).sum(-1)

def halves(rows: Int[Array, " row"]) -> tuple[Int[Array, " row"], Int[Array, " row"]]:
    return rows, rows[1:]
"""
CALLS = """
import numpy as np
from jaxvrp import halves, priced

def test_right(): assert priced(np.ones(3), np.ones(3)) == priced(np.ones(3), None) == 3
def test_size(): assert priced(np.ones(3), np.ones(1)) == 3
def test_dtype(): assert priced(np.ones(3, int), None) == 3
def test_result(): assert halves(np.arange(3))
"""


@pytest.fixture
def run(pytester, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent))
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    pytester.makeini("[pytest]\nmarkers = gpu\n    osrm\n    nominatim")
    return pytester.runpytest_subprocess


def test_only_the_expected_skips_pass(pytester, run):
    pytester.makepyfile(test_a=SKIPS, test_b="import pytest; pytest.importorskip('not_there')")
    run("-p", "skips").assert_outcomes(skipped=6)
    result = run("-p", "skips", "--strict-skips", "--continue-on-collection-errors")
    result.assert_outcomes(skipped=2, failed=2, errors=2)
    result.stdout.fnmatch_lines(["unexpected skip: the time is up"])
    assert result.ret == pytest.ExitCode.TESTS_FAILED


def test_a_missing_program_is_a_failure_where_it_is_required(pytester, run, monkeypatch):
    monkeypatch.setenv("PATH", "")
    pytester.makepyfile("import pytest\n@pytest.mark.nominatim\ndef test_it(): pass")
    run("-p", "skips", "--strict-skips").assert_outcomes(skipped=1)
    run("-p", "skips", "--require-nominatim").assert_outcomes(errors=1)


def test_a_wrong_shape_or_dtype_is_caught(pytester, run):
    pytester.makepyfile(jaxvrp=PACKAGE, test_calls=CALLS)
    run("-p", "shapes").assert_outcomes(passed=4)
    result = run("-p", "shapes", "--check-shapes")
    result.assert_outcomes(passed=1, failed=3)
    for words in ("priced, rates: float64[1]", "priced, legs: int64[3]", "halves, return"):
        assert f"wrong annotation: jaxvrp.{words}" in result.stdout.str()
