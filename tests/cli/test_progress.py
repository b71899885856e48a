"""The line about compiling, which a start that only loads its program does not show."""

import threading

import pytest

from jaxvrp.cli import progress
from jaxvrp.runs.loop import Progress


def report(compiling):
    unknown = dict.fromkeys(("seconds_left", "shortest_distance", "fewest_routes"))
    return Progress(compiling=compiling, generation=0, seconds=0, plans=1, **unknown)


@pytest.mark.parametrize(("patience", "slow"), [(0, True), (30, False)])
def test_only_a_slow_start_is_called_compiling(monkeypatch, capsys, patience, slow):
    monkeypatch.setattr(progress, "LOADING_SECONDS", patience)
    before = set(threading.enumerate())
    with progress.progress_display(quiet=False) as show:
        show(report(compiling=True))
        if not slow:
            show(report(compiling=False))
        for timer in set(threading.enumerate()) - before:
            timer.join()
    assert ("Compiling (`jaxvrp prepare`" in capsys.readouterr().err) == slow
