"""A plugin of pytest: with `--strict-skips`, a skip is a failure unless CI expects it."""

from importlib.util import find_spec
from shutil import which

import pytest

NO_GPU = "there is no GPU"
NO_OSRM = NO_VALHALLA = "needs the extra roads, and so Python 3.12 or later"
NO_NOMINATIM = "needs Nominatim's programs on the path; .ci/nominatim installs them"
EXPECTED = {"gpu": NO_GPU, "osrm": NO_OSRM, "valhalla": NO_VALHALLA, "nominatim": NO_NOMINATIM}
"""The one reason for which a test with each marker may be skipped."""
FINDERS = {"osrm": find_spec, "valhalla": find_spec, "nominatim": which}
"""For the markers that are named after a module or a program that their tests need."""


def pytest_addoption(parser):
    parser.addoption("--strict-skips", action="store_true", help="fail on an unexpected skip")
    for name in FINDERS:
        parser.addoption(f"--require-{name}", action="store_true", help="fail without it")


def pytest_runtest_setup(item):
    for name, find in FINDERS.items():
        if item.get_closest_marker(name) and not find(name):
            required = item.config.getoption(f"require_{name}")
            (pytest.fail if required else pytest.skip)(EXPECTED[name])


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _judged(item, (yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _judged(collector, (yield))


def _judged(node, report):
    if report.skipped and node.config.getoption("strict_skips") and not hasattr(report, "wasxfail"):
        reason = report.longrepr[2].removeprefix("Skipped: ")
        if not any(EXPECTED.get(marker.name) == reason for marker in node.iter_markers()):
            report.outcome, report.longrepr = "failed", f"unexpected skip: {reason}"
    return report
