"""Which servers are paced, and how."""

from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from jaxvrp import InputError
from jaxvrp.roads import pacing


@pytest.fixture
def naps(monkeypatch):
    """Time passes only in sleep."""
    slept = []
    monkeypatch.setattr(pacing, "_last_asked", {})
    monkeypatch.setattr(pacing.time, "sleep", slept.append)
    monkeypatch.setattr(pacing.time, "monotonic", lambda: sum(slept))
    return slept


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:80", "127.0.0.1", "127.8.0.1", "[::1]:5"])
def test_loopback(host):
    assert pacing.is_loopback(f"http://{host}/route")


@pytest.mark.parametrize("host", ["localhost.example", "127.example", "192.0.2.1", "localhost@a.b"])
def test_other_machines(host):
    assert not pacing.is_loopback(f"http://{host}/route")


def test_one_host_is_asked_once_a_second_by_all_together(naps):
    for url in ("https://a.example/car", "https://a.example:8/bike", "https://b.example") * 2:
        pacing.Pace(url).wait()
    assert naps == [1, 1, 1]


@pytest.mark.parametrize(("rate", "expected"), [(None, []), (4, [0.25, 0.25])])
def test_loopback_is_paced_only_on_request(naps, rate, expected):
    for _ in range(3):
        pacing.Pace("http://localhost", rate).wait()
    assert naps == expected


@pytest.mark.parametrize("rate", [0, -1, float("nan"), "fast"])
def test_a_rate_is_above_zero(rate):
    with pytest.raises(InputError, match="--request-rate"):
        pacing.Pace("http://localhost", rate)


def test_retry_after():
    later = format_datetime(datetime.now(UTC) + timedelta(hours=1), usegmt=True)
    assert 3000 < pacing.retry_after(later) <= 3600
    texts = "7", " 0.5 ", "Sun, 06 Nov 1994 08:49:37 GMT", "soon", "-1", "", None
    assert list(map(pacing.retry_after, texts)) == [7, 0.5, 0, None, None, None, None]
