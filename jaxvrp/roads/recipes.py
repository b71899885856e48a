"""The programs that turn an OpenStreetMap extract into each router's graph."""

import copy
import json
import sys
from collections.abc import Callable, Iterator
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

GRAPH, _TILES = "map.osrm", "tiles"
Steps = Iterator[tuple[str, list[str]]]
"""What each does, and its command, which runs in the map's folder."""
_TO_PBF = """
import sys, osmium
reader = osmium.MergeInputReader()
reader.add_file(sys.argv[1])
with osmium.SimpleWriter(sys.argv[2]) as writer:
    reader.apply(writer)
"""
"""Valhalla reads no XML, and needs its input in order."""


class Recipe(NamedTuple):
    packages: tuple[str, ...]
    """The first is the router."""
    steps: Callable[[Path, str, metadata.Distribution], Steps]
    """Of the map, its profile and that package."""
    product: str
    """A pattern of files. Without any, the map had no roads."""


def valhalla_config(folder: Path) -> dict[str, Any]:
    """Silent, and without the files that its defaults name elsewhere on the machine."""
    import valhalla  # noqa: PLC0415 - needs the extra

    config = copy.deepcopy(valhalla.get_config(tile_extract="", tile_dir=""))
    config["mjolnir"]["tile_dir"] = str(folder / _TILES)
    for key in ("tile_extract", "traffic_extract", "admin", "landmarks", "timezone", "transit_dir"):
        config["mjolnir"].pop(key, None)
    config["additional_data"] = {}
    config["loki"]["use_connectivity"] = False  # So that islands give empty cells.
    return config


def _osrm(extract: Path, profile: str, package: metadata.Distribution) -> Steps:
    script = Path(str(package.locate_file("osrm")), "share", "profiles", f"{profile}.lua")
    extracting, contracting = (
        _program(package, "osrm", f"osrm-{name}", name) for name in ("extract", "contract")
    )
    yield "reading its streets", [*extracting, "--profile", str(script), extract.name]
    yield "indexing them", [*contracting, GRAPH]


def _valhalla(extract: Path, _: str, package: metadata.Distribution) -> Steps:
    folder, config = extract.parent, valhalla_config(extract.parent)
    pbf, settings = folder / "map.osm.pbf", folder / "valhalla.json"
    if extract != pbf:
        yield "reading its streets", [sys.executable, "-c", _TO_PBF, extract.name, pbf.name]
    config["logging"]["type"] = "std_err"
    settings.write_text(json.dumps(config), "utf-8")
    building = _program(package, "valhalla", "valhalla_build_tiles", "valhalla_build_tiles")
    yield "indexing its streets", [*building, "--config", settings.name, pbf.name]
    pbf.unlink()
    settings.unlink()


def _program(package: metadata.Distribution, module: str, name: str, alias: str) -> list[str]:
    binary = Path(str(package.locate_file(module)), "bin", name)
    # On Windows only the package's launcher finds the libraries.
    return [str(binary)] if binary.is_file() else [sys.executable, "-m", module, alias]


RECIPES = {
    "osrm": Recipe(packages=("osrm-bindings",), steps=_osrm, product="*.hsgr"),
    "valhalla": Recipe(packages=("pyvalhalla", "osmium"), steps=_valhalla, product="*.gph"),
}
