"""A plugin of pytest: with `--strict-skips`, a skip is a failure unless CI expects it."""

from importlib.util import find_spec

import pytest

NO_GPU = "there is no GPU"
NO_OSRM = "needs the extra roads, and so Python 3.12 or later"
EXPECTED = {"gpu": NO_GPU, "osrm": NO_OSRM}
"""The one reason for which a test with each marker may be skipped."""


def pytest_addoption(parser):
    parser.addoption("--strict-skips", action="store_true", help="fail on an unexpected skip")
    parser.addoption("--require-osrm", action="store_true", help="fail, not skip, without it")


def pytest_runtest_setup(item):
    if item.get_closest_marker("osrm") and not find_spec("osrm"):
        (pytest.fail if item.config.getoption("require_osrm") else pytest.skip)(NO_OSRM)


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
