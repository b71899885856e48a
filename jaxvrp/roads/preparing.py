"""Turn an OpenStreetMap extract into a router's graph, once for each content and profile."""

import json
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
from jaxvrp.roads.recipes import RECIPES
from jaxvrp.roads.sources import PRODUCTS

_OLDEST_PYTHON = 3, 12
_SUFFIXES = {
    rb"(?s).{4,8}OSMHeader": ".osm.pbf",
    rb"BZh": ".osm.bz2",
    rb"(?s)(\xef\xbb\xbf)?\s*(<.*)?<osm[\s>]": ".osm",
}
"""Routers tell the format by the name, and we by how the content begins."""
_SECONDS_BETWEEN_SIGNS = 5
_SIZES = "sizes.json"
_NO_ROADS = "it holds no road that this profile may use"


def prepared(extract: Path, digest: str, router: str, profile: str) -> Path:
    """A folder gets its name only when it is complete, so an interrupted one is never found."""
    suffix = _suffix(extract)
    package, *_ = (_package(name, router) for name in RECIPES[router].packages)
    folder = cache.folder() / f"map-{cache.key(digest, profile, package.version)}"
    if _is_whole(folder):
        cache.mark_used(folder)
        return folder
    try:
        cache.tidy()
        with tempfile.TemporaryDirectory(cache.PARTIAL, dir=folder.parent) as scratch:
            work = Path(scratch, "map")
            work.mkdir()
            _build(extract, work / f"map{suffix}", router, profile, package)
            if not _is_whole(folder):  # Or another run has been quicker.
                shutil.rmtree(folder, ignore_errors=True)
                work.rename(folder)
    except OSError as error:
        if not _is_whole(folder):
            raise RoadsError(
                f"{extract.name} cannot be prepared in {folder.parent}: {error.strerror}."
                " JAXVRP_CACHE names another folder"
            ) from None
    return folder


def _package(name: str, router: str) -> metadata.Distribution:
    with suppress(metadata.PackageNotFoundError):
        return metadata.distribution(name)
    advice = f"pip install {name}, which is the extra jaxvrp[roads]"
    if sys.version_info < _OLDEST_PYTHON:
        advice = (
            f"it has no build for Python {sys.version_info.major}.{sys.version_info.minor}, so"
            " install jaxvrp[roads] under Python 3.12 or later"
        )
    raise RoadsError(
        f"roads from a file need the package {name}: {advice}. Or name a server that runs"
        f" {PRODUCTS[router]}, with --roads URL"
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


def _build(
    extract: Path, link: Path, router: str, profile: str, package: metadata.Distribution
) -> None:
    try:
        link.symlink_to(extract)
    except OSError:  # Windows lets few users make links.
        shutil.copyfile(extract, link)
    recipe, work = RECIPES[router], link.parent
    title = f"Preparing {extract.name} for {profile}, once"
    for step, command in recipe.steps(link, profile, package):
        if cause := _run(command, work, Task(f"{title}: {step}"), PRODUCTS[router]):
            break
    else:
        cause = None if any(work.rglob(recipe.product)) else _NO_ROADS
    if cause:
        raise RoadsError(f"{extract.name} cannot be prepared for {profile}: {cause}")
    link.unlink(missing_ok=True)
    (work / _SIZES).write_text(json.dumps(_sizes(work)), "utf-8")


def _run(command: list[str], folder: Path, task: Task, product: str) -> str | None:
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
                except subprocess.TimeoutExpired:  # It can be silent for minutes.
                    task.say(f"{time.monotonic() - began:.0f} s so far")
        finally:
            process.kill()
    if not process.returncode:
        return None
    plain = re.sub(r"\x1b\[[0-9;]*m|\[[^]\n]*\] ", "", output[-2000:])
    last = [words for line in plain.splitlines() if (words := line.strip(" ."))]
    # Valhalla misses the file of its edges.
    if any(re.search(r"(?i)no edges|edge_shapes\.bin: No such", line) for line in last):
        return _NO_ROADS
    if process.returncode < 0 and not any("what()" in line for line in last):
        return f"{product} was stopped, perhaps for lack of memory. Cut out a smaller area"
    return f"it may be damaged or cut short. {product} says: {last[-1] if last else 'nothing'}"


def _sizes(folder: Path) -> dict[str, int]:
    files = (file for file in folder.rglob("*") if file.is_file() and file.name != _SIZES)
    return {file.relative_to(folder).as_posix(): file.stat().st_size for file in files}


def _is_whole(folder: Path) -> bool:
    """Cleaners of caches remove single files."""
    try:
        return json.loads((folder / _SIZES).read_text("utf-8")) == _sizes(folder)
    except (OSError, ValueError):
        return False
