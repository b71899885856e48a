import re

import numpy as np
import pytest

from jaxvrp.device.signature import signature_of
from jaxvrp.measuring.audit import checks, days, figures
from jaxvrp.plans.objectives import default_objectives

SMALL = "audit", "--days", "plain", "--seconds", 0.2


@pytest.fixture(autouse=True)
def _small_batches(monkeypatch):
    monkeypatch.setattr(figures, "BATCHES", (64,))


def test_a_cpu_alone_is_measured(command, monkeypatch):
    monkeypatch.setattr("jaxvrp.device.hardware.discovery.gpus", list)
    status, out, _ = command(*SMALL)
    assert status == 0
    assert re.match(r"GPU: none\. CPU: 2 x .+\. JAX \d", out)
    assert re.search(r"(?m)^\| plain \| 64 \| [1-9][\d,]+ \|$", out)
    assert re.search(r"(?m)^\| plain \| CPU \| [1-9][\d,]+ \| \d+ \| 1,\d\d\d\.\d \| \d+ / ", out)


def test_a_device_that_disagrees_fails_the_audit(command, monkeypatch):
    answers = iter([np.array([1.0, 2.0]), np.array([1.0, 2.1])])
    asked = {"Alike": lambda _: np.ones(2), "Unlike": lambda _: next(answers)}
    monkeypatch.setattr(figures, "platforms", lambda: ["cpu", "cpu"])
    monkeypatch.setattr(figures, "CHECKS", asked)
    status, out, err = command(*SMALL)
    assert (status, "results differ" in err) == (1, True)
    assert "| Alike | Yes |\n| Unlike | NO |" in out


def test_no_plan_agrees_with_nothing():
    assert not checks.agree(np.zeros(0), np.zeros(0))
    assert not checks.agree(np.zeros(0), np.ones(1))


@pytest.mark.thorough
@pytest.mark.parametrize("name", checks.CHECKS)
def test_each_check_has_an_answer_that_repeats(name):
    assert checks.agree(*map(checks.CHECKS[name], ["cpu", "cpu"]))


def test_the_days_cover_both_forms_of_the_timetable():
    instances = {name: day() for name, day in days.DAYS.items()}
    needs = {
        name: signature_of(day, 128, default_objectives(day)) for name, day in instances.items()
    }
    assert needs["reloads"].parts >= {"setup", "releases", "reloads"}
    assert [name for name in needs if needs[name].walks] == ["breaks", "traffic"]
