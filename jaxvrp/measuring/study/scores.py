"""Score a study's finished runs against one another."""

import csv
import io
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from jaxvrp.formats.results.front_files import as_text, csv_text
from jaxvrp.formats.results.stored import load_result
from jaxvrp.front.choice import fullest
from jaxvrp.front.hypervolume import REFERENCE, hypervolume
from jaxvrp.front.result import Result
from jaxvrp.front.store import non_dominated
from jaxvrp.measuring.study.runs import Job
from jaxvrp.plans.constraints import RELAXING
from jaxvrp.plans.objectives import built_in, shows_fleet, spoken

Row = dict[str, Any]


Compared = dict[str, list[str]]
"""The objectives for each instance: a fleet has other defaults, and only a fleet has a cost."""


def compared_objectives(jobs: Sequence[Job]) -> Compared:
    groups = itertools.groupby(jobs, lambda job: job.label)
    return {label: _compared(list(group)) for label, group in groups}


def _compared(jobs: Sequence[Job]) -> list[str]:
    """Those that all settings share, and any that relaxes a rule; else all that any has."""
    chosen = [job.setting.objectives(job.instance) for job in jobs]
    listed = dict.fromkeys(itertools.chain(*chosen))
    every = [name for name in listed if all(name in built_in(job.instance) for job in jobs)]
    shared = [name for name in every if all(name in each for each in chosen)] or every
    return [name for name in every if name in shared or name in RELAXING]


def method(compared: Compared) -> str:
    labels: dict[str, list[str]] = {}
    for label, objectives in compared.items():
        labels.setdefault(", ".join(map(spoken, objectives)), []).append(label)
    each = [f"{names} for {', '.join(some)}" for names, some in labels.items()]
    over = "; and over ".join(each if len(labels) > 1 else labels)
    return (
        f"Hypervolume is over {over}. Each is scaled so that the"
        " non-dominated plans of all runs of an instance span 0 to 1 (or by its value, if they"
        f" agree in it). The reference point is {REFERENCE} in each, and the whole box counts as 1."
    )


def scored(jobs: Sequence[Job], compared: Compared) -> list[Row]:
    """One row for each run. Runs of one instance follow one another in `jobs`."""
    rows, costs = [], ["cost"] * any(shows_fleet(job.instance) for job in jobs)
    counts = ["routes"] + ["fleet"] * any(job.instance.week for job in jobs)
    shown = dict.fromkeys([*itertools.chain(*compared.values()), *costs, "distance", *counts])
    for label, group in itertools.groupby(jobs, lambda job: job.label):
        results = [(job, load_result(job.folder)) for job in group]
        fronts = [np.stack([r.figures[name] for name in compared[label]], 1) for _, r in results]
        union = np.concatenate(fronts)
        union = union[non_dominated(union)] if len(union) else union
        for (job, result), front in zip(results, fronts, strict=True):
            row = {"instance": label, "setting": job.setting.name, "seed": job.seed}
            row |= {"plans": len(front), "hypervolume": hypervolume(front, union)}
            row |= {f"least_{name}": _least(result, name) for name in shown}
            for name in ("generations", "search_seconds", "compile_seconds", "device"):
                row[name] = getattr(result.run, name)
            rows.append(row)
    return rows


def _least(result: Result, name: str) -> float | None:
    return min(fullest(result, name), default=None) if name in result.figures else None


def runs_csv(rows: Sequence[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(rows[0])
    writer.writerows([as_text(v) if isinstance(v, str) else v for v in r.values()] for r in rows)
    return csv_text(text.getvalue())


def summary(rows: Sequence[Row]) -> tuple[list[str], list[list[str]]]:
    """Headings, and a line for each instance and setting."""
    lines, priced, weeks = [], "least_cost" in rows[0], "least_fleet" in rows[0]
    for key, group in itertools.groupby(rows, lambda row: (row["instance"], row["setting"])):
        runs = list(group)
        volumes = [run["hypervolume"] for run in runs]
        spread = f"{np.std(volumes, ddof=1):.4f}" if len(runs) > 1 else ""
        ends = ["no plan", "", ""]
        if solved := [run for run in runs if run["plans"]]:
            lengths = [run["least_distance"] for run in solved]
            fewest = min(run["least_routes"] for run in solved)
            ends = [f"{min(lengths):.2f}", f"{np.mean(lengths):.2f}", f"{fewest:.0f}"]
        if weeks:
            sizes = [run["least_fleet"] for run in runs if run["least_fleet"] is not None]
            ends.append(f"{min(sizes):.0f}" if sizes else "")
        if priced:
            costs = [run["least_cost"] for run in runs if run["least_cost"] is not None]
            ends += [f"{min(costs):.2f}", f"{np.mean(costs):.2f}"] if costs else ["", ""]
        lines.append([*key, str(len(runs)), f"{np.mean(volumes):.4f}", spread, *ends])
    headings = "instance,setting,runs,hypervolume,sd,shortest,mean,routes"
    headings += ",fleet" * weeks + ",cheapest,mean cost" * priced
    return headings.split(","), lines
