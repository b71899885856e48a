"""What differs on Windows and macOS, as far as Linux can play their part."""

import errno
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from jaxvrp.cli import study
from jaxvrp.formats.files import write_atomically

WITHOUT_POSIX = """
import os, sys
import filelock, platformdirs  # They go by sys.platform, which stays.
for name in "geteuid getuid sched_getaffinity sysconf".split():
    delattr(os, name)
sys.modules.update(dict.fromkeys(["grp", "pwd", "resource"]))
from jaxvrp.cli.app import main
main()
"""


def test_a_day_is_planned_without_posix_or_utf_8(write, tmp_path):
    stops = write("id,x,y,demand\nyard,0,0,0\nŁódź,3,4,1\n", "stops.csv")
    legacy = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    environment = os.environ | legacy | {"PYTHONIOENCODING": "cp1252"}

    def command(*words):
        start = [sys.executable, "-c", WITHOUT_POSIX, *words]
        done = subprocess.run(start, env=environment, capture_output=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    out = tmp_path / "out"
    command("solve", stops, "--capacity", "1", "--deadline", "0.01", "--out", out)
    assert "ód".encode("cp1252") in command("pick", out, "--out", out / "drivers.html")
    for name in ("front.csv", "drivers.html"):
        assert "Łódź" in (out / name).read_text("utf-8")


@pytest.mark.parametrize(
    ("platform", "given", "path"),
    [
        ("win32", r"C:\data\vans#2.csv", r"C:\data\vans#2.csv"),
        ("win32", r'"\\depot\my data\vans.csv"', r"\\depot\my data\vans.csv"),
        ("linux", r"my\ vans.csv", "my vans.csv"),
    ],
)
def test_a_studys_setting_keeps_the_backslashes_of_windows(monkeypatch, platform, given, path):
    monkeypatch.setattr(study, "sys", SimpleNamespace(platform=platform))
    assert str(study._setting(f"a=--fleet {given}").reading["fleet"]) == path


def test_a_file_that_is_open_for_a_moment_is_still_replaced(monkeypatch, write):
    path, real, tries = write("old"), Path.replace, []

    def held(file, target):
        tries.append(target)
        if len(tries) < 3:
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        return real(file, target)

    monkeypatch.setattr(Path, "replace", held)
    write_atomically(path, b"new")
    assert path.read_bytes() == b"new"
