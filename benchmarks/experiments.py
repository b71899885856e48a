"""Repeat the experiments of Marrouche, Harmanani and Chlebková with `jaxvrp study`.

    python benchmarks/experiments.py

It takes an hour, and skips the runs that out/table3 and out/variants already hold. It prints the
tables of docs/experiments.md, and redraws its two pictures.
"""

from pathlib import Path

import moocore
import numpy as np
from harness import print_table
from matplotlib.figure import Figure
from PIL import Image
from quality import table3
from scipy.stats import mannwhitneyu

import jaxvrp
from jaxvrp.cli.app import run
from jaxvrp.formats.bundled import best_known

HERE, TABLE3, VARIANTS = Path(__file__).parent, Path("out/table3"), Path("out/variants")
METHODS = {"paper": "--method paper", "tuned": ""}
SETTINGS = {
    "fixed-point": "--method paper",
    "uniform": "--method paper --recombination uniform",
    "no-climb": "--method paper --climb-rounds 0",
    "two-objectives": "--method paper --objectives distance,routes",
}
REPEATED, SEEDS = ("R108", "R201"), range(1, 19)


def study(out: Path, settings: dict[str, str], *arguments: str) -> None:
    flags = [f"--setting={name}={options}" for name, options in settings.items()]
    assert run(["study", *arguments, *flags, "--out", str(out)]) == 0


def stored(out: Path, setting: str, name: str, seed: int = 1) -> jaxvrp.Result:
    return jaxvrp.load_result(out / "runs" / setting / name / f"seed-{seed}")


def beside_table3() -> None:
    published, cells = table3(), []
    for name, row in published.items():
        ours = [stored(TABLE3, method, name).values[0, :2] for method in METHODS]
        cells.append([row[:2], row[3:], *ours, [best_known()[name].shortest_distance, np.nan]])
    plans = np.array(cells)
    rows = [
        [name, *(f"{d:.2f} / {r:.0f}".removesuffix(" / nan") for d, r in row)]
        for name, row in zip(published, plans, strict=True)
    ]
    lengths = plans[..., 0].round(2)
    gaps = (lengths / lengths[:, -1:] - 1).mean(0)
    rows.append(["Mean gap", *(f"{gap:.2%}" for gap in gaps[:-1]), ""])
    rows.append(["Shorter than the bees", *(lengths < lengths[:, 1:2]).sum(0)])
    headings = ["Table 3", "Bee colony", "`--method paper`", "`--method tuned`", "Shortest known"]
    print_table(["Instance", *headings], rows)


def variants() -> None:
    rows, figure = [], Figure(figsize=(10, 5.5), layout="constrained")
    for name, axes in zip(REPEATED, figure.subplots(2, 2, sharex=True, sharey="row"), strict=True):
        fronts = {s: [stored(VARIANTS, s, name, seed).values for seed in SEEDS] for s in SETTINGS}
        usual = [front[:, 0].min() for front in fronts["fixed-point"]]
        for setting, runs in fronts.items():
            shortest, fewest = np.array([front[:, :2].min(0) for front in runs]).T
            p = "" if setting == "fixed-point" else f"{mannwhitneyu(shortest, usual).pvalue:.1g}"
            spread = f"{shortest.mean():.1f} ± {shortest.std(ddof=1):.1f}"
            rows.append([name, setting, f"{shortest.min():.1f}", spread, p, f"{fewest.mean():.2f}"])
        for ax, setting in zip(axes, ("fixed-point", "uniform"), strict=True):
            ax.boxplot([front[:, 0] for front in fronts[setting]], sym=".", manage_ticks=False)
            ax.set(title=f"{name}, {setting}", xlabel="seed", ylabel="distance", xticks=SEEDS)
            ax.label_outer()
    print_table(["Instance", "Setting", "Shortest", "Mean ± sd", "p", "Fewest routes"], rows)
    save(figure, "boxes.png")


def c201() -> None:
    fronts, rows = {method: stored(TABLE3, method, "C201").values for method in METHODS}, []
    both = moocore.filter_dominated(np.concatenate(list(fronts.values())))
    for method, front in fronts.items():
        spans = zip(front.min(0), front.max(0), "202", strict=True)
        volumes = (
            moocore.hypervolume((front - ends.min(0)) / np.ptp(ends, axis=0) / 1.3, ref=[1] * 3)
            for ends in (front, both)
        )
        ranges = (f"{low:.{digits}f} to {high:.{digits}f}" for low, high, digits in spans)
        rows.append([f"`--method {method}`", len(front), *ranges, *(f"{v:.2f}" for v in volumes)])
    headings = ["Plans", "Distance", "Routes", "Mean time", "Hypervolume", "On one scale"]
    print_table(["C201", *headings], rows)


def surfaces_and_maps() -> None:
    figure = Figure(figsize=(15, 7.6), layout="constrained")
    grid = figure.add_gridspec(2, 4, width_ratios=[1.3, 1, 1, 1])
    for row, method in enumerate(METHODS):
        ax = figure.add_subplot(grid[row, 0], projection="3d")
        jaxvrp.plots.surface(stored(TABLE3, method, "C201"), ax).set_title(f"C201, {method}")
        for column, name in enumerate(("C104", "C201", "R103"), 1):
            result, ax = stored(TABLE3, method, name), figure.add_subplot(grid[row, column])
            jaxvrp.plots.routes(result.instance, result.plans[0], ax)
            ax.set_title(f"{name}, {method}: {result.values[0, 0]:.2f}")
    save(figure, "maps.png")


def save(figure: Figure, name: str) -> None:
    """With few colours, to keep the repository small."""
    path = HERE.parent / "docs" / name
    figure.savefig(path, dpi=80)
    Image.open(path).convert("RGB").quantize(96).save(path, optimize=True)


if __name__ == "__main__":
    study(TABLE3, METHODS, "solomon")
    study(VARIANTS, SETTINGS, *REPEATED, "--seeds", f"{SEEDS[0]}-{SEEDS[-1]}")
    for part in (beside_table3, variants, c201, surfaces_and_maps):
        part()
