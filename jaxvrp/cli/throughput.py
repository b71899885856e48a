"""`jaxvrp throughput`."""

import platform
from pathlib import Path
from typing import Annotated

import typer

from jaxvrp.cli.terminal import say, say_table, tell
from jaxvrp.errors import InputError
from jaxvrp.formats.files import set_aside, write_atomically, writing_to
from jaxvrp.measuring.throughput import records
from jaxvrp.problem.validation import check_matrix_size

_FILES = "throughput.json", "throughput.png"


def command(
    *,
    customers: Annotated[str, typer.Option(help="Instance sizes.")] = "25,100,400",
    batches: Annotated[str, typer.Option(help="Batch sizes.")] = "1,16,256,4096",
    seconds: Annotated[float, typer.Option(min=0, help="Time for each measurement.")] = 0.3,
    machine: Annotated[str | None, typer.Option(help="What to call this machine.")] = None,
    merge: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Compare saved results instead; repeat for each."),
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where throughput.json and .png go.")
    ] = Path("out"),
) -> None:
    """Measure evaluations a second on every device, beside a plain Python loop."""
    sizes, batch_sizes = _counts("--customers", customers), _counts("--batches", batches)
    check_matrix_size(max(sizes) + 1, "the evaluator")
    rows = records.merged(merge or [])
    with writing_to(out):
        out.mkdir(parents=True, exist_ok=True)
        write_atomically(out / ".writable", b"")
        (out / ".writable").unlink()
    if not merge:
        from jaxvrp.measuring.throughput.measure import measure  # noqa: PLC0415 - loads JAX

        tell("Compiling and measuring")
        rows = list(measure(machine or platform.node(), sizes, batch_sizes, seconds))

    plain = {(r.machine, r.customers): r.per_second for r in rows if r.device == records.PYTHON}
    table = [
        [
            *map(str, row[:4]),
            f"{row.per_second:,.0f}",
            f"{row.per_second / base:.1f}"
            if (base := plain.get((row.machine, row.customers)))
            else "",
            f"{row.compile_seconds:.2f}" if row.compile_seconds else "",
        ]
        for row in rows
    ]
    headings = ["machine", "device", "customers", "batch", "per second", "x Python", "compile s"]
    say_table(headings, table, words=headings[:2], whole=True)

    from jaxvrp.measuring.throughput.plot import plot_png  # noqa: PLC0415 - loads matplotlib

    with writing_to(out):
        set_aside(out, _FILES)
        write_atomically(out / _FILES[0], records.to_json(rows).encode())
        write_atomically(out / _FILES[1], plot_png(rows))
    say(f"Saved as {out / _FILES[0]} and {out / _FILES[1]}")


def _counts(flag: str, text: str) -> list[int]:
    parts = [part.strip() for part in text.split(",")]
    if not all(part.isdecimal() and int(part) > 0 for part in parts):
        raise InputError(f"{flag} takes whole numbers above 0 with commas between, not {text!r}")
    return sorted(set(map(int, parts)))
