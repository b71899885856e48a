"""Turn an OpenStreetMap extract into OSRM's graph, once for each content and profile."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from jaxvrp.errors import RoadsError
from jaxvrp.roads import cache
from jaxvrp.roads.progress import Task

_PACKAGE, _OLDEST_PYTHON = "osrm-bindings", (3, 12)
_PROFILES = {
    "car": "car driving auto van",
    "bicycle": "bicycle bike cycling",
    "foot": "foot walking pedestrian",
}
"""Those that OSRM ships, each with what users call it."""
_SUFFIXES = {
    rb"(?s).{4,8}OSMHeader": ".osm.pbf",
    rb"BZh": ".osm.bz2",
    rb"(?s)(\xef\xbb\xbf)?\s*(<.*)?<osm[\s>]": ".osm",
}
"""OSRM tells the format by the name, and we by how the content begins."""
_SECONDS_BETWEEN_SIGNS = 5
_GRAPH, _SIZES = "map.osrm", "sizes.json"


def shipped_profile(name: str) -> str:
    for profile, words in _PROFILES.items():
        if name.casefold() in words.split():
            return profile
    raise RoadsError(
        f"an extract has the profiles {', '.join(_PROFILES)}, but not {name}. For another, run a"
        f" server and give --roads {name}=URL"
    )


def prepared(extract: Path, digest: str, profile: str) -> Path:
    """A folder gets its name only when it is complete, so an interrupted one is never found."""
    suffix, package = _suffix(extract), _package()
    folder = cache.folder() / f"map-{cache.key(digest, profile, package.version)}"
    if _is_whole(folder):
        cache.mark_used(folder)
        return folder / _GRAPH
    try:
        cache.tidy()
        with tempfile.TemporaryDirectory(cache.PARTIAL, dir=folder.parent) as scratch:
            work = Path(scratch, "map")
            work.mkdir()
            _build(extract, work / f"map{suffix}", profile, Path(str(package.locate_file("osrm"))))
            if not _is_whole(folder):  # Or another run has been quicker.
                shutil.rmtree(folder, ignore_errors=True)
                work.rename(folder)
    except OSError as error:
        if not _is_whole(folder):
            raise RoadsError(
                f"{extract.name} cannot be prepared in {folder.parent}: {error.strerror}."
                " JAXVRP_CACHE names another folder"
            ) from None
    return folder / _GRAPH


def _package() -> metadata.Distribution:
    with suppress(metadata.PackageNotFoundError):
        return metadata.distribution(_PACKAGE)
    advice = f"pip install {_PACKAGE}, which is the extra jaxvrp[roads]"
    if sys.version_info < _OLDEST_PYTHON:
        advice = (
            f"it has no build for Python {sys.version_info.major}.{sys.version_info.minor}, so"
            " install jaxvrp[roads] under Python 3.12 or later"
        )
    raise RoadsError(
        f"roads from a file need the package {_PACKAGE}: {advice}. Or name an OSRM server, with"
        " --roads URL"
    )


def _suffix(extract: Path) -> str:
    with extract.open("rb") as file:
        head = file.read(4096)
    for pattern, suffix in _SUFFIXES.items():
        if re.match(pattern, head):
            return suffix
    raise RoadsError(
        f"{extract.name} is not an OpenStreetMap extract, as .osm.pbf, .osm or .osm.bz2. A saved"
        " matrix goes with --distances"
    )


def _build(extract: Path, link: Path, profile: str, package: Path) -> None:
    try:
        link.symlink_to(extract)
    except OSError:  # Windows lets few users make links.
        shutil.copyfile(extract, link)
    script, work = package / "share" / "profiles" / f"{profile}.lua", link.parent
    title = f"Preparing {extract.name} for {profile}, once"
    steps = {
        "reading its streets": ["extract", "--profile", str(script), link.name],
        "indexing them": ["contract", _GRAPH],
    }
    for step, (program, *arguments) in steps.items():
        binary = package / "bin" / f"osrm-{program}"
        # On Windows only the package's launcher finds the libraries.
        start = [str(binary)] if binary.is_file() else [sys.executable, "-m", "osrm", program]
        if cause := _run([*start, *arguments], work, Task(f"{title}: {step}")):
            raise RoadsError(f"{extract.name} cannot be prepared for {profile}: {cause}")
    link.unlink()
    (work / _SIZES).write_text(json.dumps(_sizes(work)), "utf-8")


def _run(command: list[str], folder: Path, task: Task) -> str | None:
    """Why it failed, if it did."""
    began, output = time.monotonic(), None
    with subprocess.Popen(
        command,
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            while output is None:
                try:
                    output = process.communicate(timeout=_SECONDS_BETWEEN_SIGNS)[0]
                except subprocess.TimeoutExpired:  # OSRM can be silent for minutes.
                    task.say(f"{time.monotonic() - began:.0f} s so far")
        finally:
            process.kill()
    if not process.returncode:
        return None
    plain = re.sub(r"\x1b\[[0-9;]*m|\[[^]\n]*\] ", "", output[-2000:])
    last = [words for line in plain.splitlines() if (words := line.strip(" ."))]
    if any("no edges" in line.lower() for line in last):
        return "it holds no road that this profile may use"
    if process.returncode < 0 and not any("what()" in line for line in last):
        return "OSRM was stopped, perhaps for lack of memory. Cut out a smaller area"
    return f"it may be damaged or cut short. OSRM says: {last[-1] if last else 'nothing'}"


def _sizes(folder: Path) -> dict[str, int]:
    return {file.name: file.stat().st_size for file in os.scandir(folder) if file.name != _SIZES}


def _is_whole(folder: Path) -> bool:
    """Cleaners of caches remove single files."""
    try:
        return json.loads((folder / _SIZES).read_text("utf-8")) == _sizes(folder)
    except (OSError, ValueError):
        return False
