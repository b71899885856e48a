import pytest

from jaxvrp.cli import progress
from jaxvrp.runs.loop import Progress


@pytest.mark.parametrize("waits", [True, False])
def test_a_start_that_only_loads_its_program_is_not_called_compiling(capsys, waits):
    unknown = dict.fromkeys(("seconds_left", "shortest_distance", "fewest_routes"))
    start = {"compiling": True, "generation": 0, "seconds": 0, "plans": 1}
    with progress.progress_display(quiet=False) as show:
        show(Progress(**start, **unknown, waits_for_compiler=waits))
    assert ("Compiling (`jaxvrp prepare`" in capsys.readouterr().err) == waits
