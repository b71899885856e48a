"""Nothing in an output folder is lost: to a second run, a file that is held open or a full disk."""

import errno
import os
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import filelock
import pytest
from samples import SOLOMON
from support import corner, corner_plans, result_of

import jaxvrp
from jaxvrp import InputError, JaxvrpWarning
from jaxvrp.formats.results.lock import LOCK, locked
from jaxvrp.runs.loop import Loop

IN_USE = "is in use by another run"


@pytest.fixture(autouse=True)
def unsearched(monkeypatch, tmp_path):
    """Runs end with their first plan, and rescue their files into the test's own folder."""

    def search(loop, device):
        loop._save()
        loop._report(compiling=True)
        return "interrupted" if loop.stop.is_set() else "generations"

    monkeypatch.setattr(Loop, "_search", search)
    monkeypatch.setattr("jaxvrp.report.files._pictures", lambda _: iter([("front.png", b"png")]))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def solve(command, write, out):
    return lambda *options: command("solve", write(SOLOMON), "--out", out, *options)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def refuse(monkeypatch, method, names, code):
    """As the system would, when a file of one of these names is moved or replaced."""
    real = getattr(Path, method)

    def refusing(path, target):
        if Path(target).name in names and path.parent.name != "earlier-1":
            raise OSError(code, os.strerror(code), str(path))
        return real(path, target)

    monkeypatch.setattr(Path, method, refusing)


@pytest.mark.parametrize("place", ["out", "resume"])
@pytest.mark.parametrize("threaded", [False, True])
def test_a_second_run_is_refused_while_the_first_keeps_its_folder(out, place, threaded):
    def second():
        before = contents(out)
        with pytest.raises(InputError, match=IN_USE):
            jaxvrp.solve(corner(capacity=9), **{place: out / ".." / "out"})
        refused.append(contents(out) == before)

    def meanwhile(_):
        with ThreadPoolExecutor(1) as thread:
            thread.submit(second).result() if threaded else second()

    refused = []
    first = jaxvrp.solve(corner(), out=out, progress=meanwhile)
    assert refused == [True]
    assert jaxvrp.load_result(out).plans == first.plans == jaxvrp.solve(corner(), resume=out).plans


def test_another_process_holds_the_folder_until_it_is_killed(command, solve, out):
    assert solve()[0] == 0
    code = (
        "import sys, pathlib; from jaxvrp.formats.results.lock import locked\n"
        "with locked(pathlib.Path(sys.argv[1])): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, out], **pipes) as holder:
        assert holder.stdout.readline()
        for status, _, err in (solve(), command("solve", "--resume", out)):
            assert (status, f"error: {out} {IN_USE}" in err) == (2, True)
        assert command("pick", out)[0] == 0
        holder.kill()
    assert command("solve", "--resume", out)[0] == 0


def test_a_second_study_is_refused(command, write, out):
    with locked(out):
        status, _, err = command("study", write(SOLOMON), "--out", out)
    assert (status, IN_USE in err, set(os.listdir(out)) <= {LOCK}) == (2, True, True)


def test_a_run_that_fails_frees_its_folder_and_bad_input_makes_none(out):
    with pytest.raises(InputError, match="seed"):
        jaxvrp.solve(corner(), out=out, seed=-1)
    assert not out.exists()
    with pytest.raises(ZeroDivisionError) as kept:
        jaxvrp.solve(corner(), out=out, progress=lambda _: 1 / 0)
    assert kept.tb
    assert jaxvrp.solve(corner(), resume=out).plans


def test_a_drive_without_locks_can_still_be_used(monkeypatch, out):
    def acquire(_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(filelock.FileLock, "acquire", acquire)
    with pytest.warns(JaxvrpWarning, match="on a drive without locks"):
        assert jaxvrp.solve(corner(), out=out).plans == jaxvrp.load_result(out).plans


def test_a_reader_writes_nothing(command, out):
    result_of(corner(), corner_plans(), folder=out)
    before = contents(out)
    assert (command("pick", out)[0], contents(out)) == (0, before)


@pytest.mark.parametrize(
    ("method", "name", "code", "words"),
    [
        ("rename", "front.csv", errno.EACCES, "error: {} cannot be moved"),
        ("rename", "front.png", errno.EACCES, "error: {} cannot be moved"),
        ("replace", "instance.npz", errno.ENOSPC, "error: cannot write to {}: No space left"),
    ],
)
def test_earlier_results_are_moved_all_or_not_at_all(
    solve, out, monkeypatch, method, name, code, words
):
    solve()
    before = contents(out)
    refuse(monkeypatch, method, [name], code)
    status, _, err = solve()
    assert (status, words.format(out / name) in err, "warning" in err) == (2, True, False)
    assert contents(out) == before


def test_an_export_that_fails_leaves_the_earlier_file_in_its_place(monkeypatch, write):
    result, path = result_of(corner(), corner_plans()), write("mine", "plan.csv")
    refuse(monkeypatch, "replace", ["plan.csv"], errno.ENOSPC)
    with pytest.raises(InputError, match=r"plan\.csv: No space left"):
        jaxvrp.export(result.instance, result.plans[0], path)
    assert contents(path.parent) == {path: b"mine"}


@pytest.mark.parametrize(
    "name", ["front.json", "front.csv", "report.html", "front.png", "checkpoint.npz"]
)
def test_on_a_full_disk_the_file_is_named_and_nothing_points_to_it(solve, out, monkeypatch, name):
    refuse(monkeypatch, "replace", [name], errno.ENOSPC)
    status, said, err = solve()
    assert status == 2
    assert f"error: the results are incomplete: {out / name} could not be written" in err
    assert any(name in line and "No space left" in line for line in err.splitlines())
    shown = {"front.json", "front.csv", "report.html"}
    assert {each for each in shown if each in said} == shown - {name}


def test_python_still_gets_the_plans_that_could_not_be_written(out, monkeypatch):
    refuse(monkeypatch, "replace", ["front.json"], errno.ENOSPC)
    with pytest.warns(JaxvrpWarning, match="front.json cannot be written: .* saved as"):
        result = jaxvrp.solve(corner(), out=out)
    assert (bool(result.plans), result.unwritten) == (True, (out / "front.json",))


@pytest.mark.parametrize("full", [False, True])
def test_an_interrupt_before_any_plan_points_only_to_a_checkpoint(solve, out, monkeypatch, full):
    stopped = threading.Event()
    stopped.set()
    monkeypatch.setattr("jaxvrp.cli.solve.threading", SimpleNamespace(Event=lambda: stopped))
    refuse(monkeypatch, "replace", ["checkpoint.npz"] * full, errno.ENOSPC)
    status, said, err = solve("--vehicles", 1)
    assert (status, "--resume" in err) == ((2, False) if full else (130, True))
    assert "interrupted before any plan was found" in err
    assert "front.json" not in said
    assert full or solve("--vehicles", 1, "--resume", out)[0] == 130
