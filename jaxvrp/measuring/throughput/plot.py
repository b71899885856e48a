"""Evaluations a second against batch size, one panel for each instance size."""

import io
from collections.abc import Sequence

from matplotlib.figure import Figure

from jaxvrp.measuring.throughput.records import PYTHON, Measurement


def plot_png(rows: Sequence[Measurement]) -> bytes:
    sizes = sorted({row.customers for row in rows})
    series = list(dict.fromkeys(row[:2] for row in rows))
    figure = Figure(figsize=(1 + 3.2 * len(sizes), 3.6), layout="constrained")
    axes = figure.subplots(1, len(sizes), sharey=True, squeeze=False)[0]
    lines = {}
    for ax, size in zip(axes, sizes, strict=True):
        for index, (machine, device) in enumerate(series):
            points = [row for row in rows if row[:3] == (machine, device, size)]
            rates, label = [row.per_second for row in points], f"{machine}: {device}"
            if points and device == PYTHON:
                lines[label] = ax.axhline(rates[0], color=f"C{index}", linestyle="--")
            elif points:
                batches = [row.batch for row in points]
                (lines[label],) = ax.plot(batches, rates, color=f"C{index}", marker="o")
        ax.set(title=f"{size} customers", xlabel="batch size", xscale="log", yscale="log")
        ax.grid(alpha=0.3)
    axes[0].set_ylabel("evaluations a second")
    labels = [label.replace("$", r"\$") for label in lines]
    figure.legend(lines.values(), labels, loc="outside lower center", ncols=2, frameon=False)
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110)
    return image.getvalue()
