"""A study's folder: one output folder for each run, and a record of what each setting means."""

import itertools
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.text import decode, parse_json, read_bytes
from jaxvrp.formats.files import write_atomically, writing_to
from jaxvrp.formats.loading import load
from jaxvrp.formats.results.folder import FRONT_JSON
from jaxvrp.formats.results.stored import load_result
from jaxvrp.plans.diagnosis import require_servable
from jaxvrp.plans.objectives import default_objectives, require_priceable
from jaxvrp.problem.instance import Instance
from jaxvrp.search.settings import Settings

FORMAT = 1
RECORD = "study.json"


@dataclass(frozen=True)
class Setting:
    name: str
    reading: Mapping[str, Any]
    """Arguments for `load`."""
    searching: Mapping[str, Any]
    """Arguments for `solve`."""
    flags: Mapping[str, str]
    """The options that were given, to compare with those of a restart."""

    def objectives(self, instance: Instance) -> tuple[str, ...]:
        given: dict[str, Any] = {"objectives": default_objectives(instance), **self.searching}
        return Settings(**given).objectives


@dataclass(frozen=True)
class Job:
    label: str
    instance: Instance
    setting: Setting
    seed: int
    folder: Path

    @property
    def done(self) -> bool:
        return (self.folder / FRONT_JSON).exists()


def plan_jobs(
    sources: Sequence[str], settings: Sequence[Setting], seeds: Sequence[int], out: Path
) -> list[Job]:
    """What can be wrong with the input or the finished runs is found here, before the first run."""
    labels = [_folder_name(Path(source).stem) for source in sources]
    _require_distinct("instances", labels)
    _require_distinct("settings", (setting.name for setting in settings))
    jobs = []
    for (label, source), setting in itertools.product(zip(labels, sources, strict=True), settings):
        instance = load(source, **setting.reading)
        objectives = setting.objectives(instance)
        require_priceable(instance, objectives, ())
        require_servable(instance, objectives)
        for seed in seeds:
            folder = out / "runs" / setting.name / label / f"seed-{seed}"
            job = Job(label, instance, setting, seed, folder)
            if job.done and load_result(folder).instance.fingerprint != instance.fingerprint:
                raise InputError(f"{folder} holds a run of another {label}; choose another --out")
            jobs.append(job)
    return jobs


def record_settings(settings: Sequence[Setting], out: Path) -> None:
    """For whoever has `locked` the folder."""
    path, known = out / RECORD, {}
    if path.exists():
        content = parse_json(decode(read_bytes(path), str(path)), str(path))
        if not isinstance(content, dict) or not isinstance(content.get("settings"), dict):
            raise InputError(f"{path} is not a record of a study")
        if content.get("format") != FORMAT:
            raise InputError(f"{path} has format {content.get('format')}; this reads {FORMAT}")
        known = content["settings"]
    for setting in settings:
        before = known.get(setting.name, setting.flags)
        if before != setting.flags and (out / "runs" / setting.name).exists():
            raise InputError(
                f"{out} has runs of a setting {setting.name} with other options ({before});"
                " choose another name or another --out"
            )
        known[setting.name] = setting.flags
    with writing_to(out):
        write_atomically(path, json.dumps({"format": FORMAT, "settings": known}, indent=1).encode())


def _folder_name(text: str) -> str:
    return re.sub(r"[^\w-]", "_", text)


def _require_distinct(what: str, names: Iterable[str]) -> None:
    seen = set()
    for name in names:
        if name.casefold() in seen:
            raise InputError(f"two {what} are called {name}")
        seen.add(name.casefold())
