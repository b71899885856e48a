"""`jaxvrp vroom`. However it ends, its output is one JSON object, whose code is the exit status."""

import json
import math
import re
import signal
import sys
import threading
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperCommand

from jaxvrp.cli import launch
from jaxvrp.cli.launched import remaining
from jaxvrp.cli.terminal import INTERRUPTED, messages, tell
from jaxvrp.cli.vroom_servers import RATE_HELP, REFRESH_HELP, ROUTER_HELP, router_of, servers_of
from jaxvrp.errors import InputError, RoadsError
from jaxvrp.formats.options import FLAGS
from jaxvrp.roads.progress import reporting_to
from jaxvrp.roads.sources import sources_of
from jaxvrp.runs.interrupts import stop_on
from jaxvrp.runs.vroom import FULL_EXPLORATION, ROUTING_ERROR, failure, solve_vroom
from jaxvrp.search.settings import Device
from jaxvrp.version import __version__

# Click's, which some versions of typer import and others copy.
_UsageError: Any = typer.BadParameter.__base__
_SWITCHED = re.compile(r"(--[a-z-]+)=(?:([tT](?:rue)?|1)|[fF](?:alse)?|0)")


class Command(TyperCommand):
    """Takes what VROOM's parser, cxxopts, takes."""

    allow_extra_args = True

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, self._with_bare_switches(ctx, args))
        except _UsageError as error:
            _finish(failure(InputError(error.format_message())), ctx.params.get("output"))

    def _with_bare_switches(self, ctx: Any, args: list[str]) -> list[str]:
        """--geometry=true is --geometry, and --geometry=false takes an earlier one back."""
        switches = [each.opts for each in self.get_params(ctx) if getattr(each, "is_flag", False)]
        names_of = {name: names for names in switches for name in names}
        bare: list[str] = []
        for word in args:
            if not ((match := _SWITCHED.fullmatch(word)) and match[1] in names_of):
                bare.append(word)
            elif match[2]:
                bare.append(match[1])
            else:
                bare = [earlier for earlier in bare if earlier not in names_of[match[1]]]
        return bare


def _seconds(text: str) -> float | None:
    """A script whose variable is empty sets no limit."""
    return float(text) if text else None


def _count(text: str | int) -> int:
    count = int(text, 16) if isinstance(text, str) and text.startswith("0x") else int(text)
    if count < 0:
        raise typer.BadParameter(f"{count} is below 0.")
    return count


def _option(names: str, text: str, metavar: str | None = None, **others: Any) -> Any:
    return typer.Option(*names.split(), help=text, metavar=metavar, show_default=False, **others)


def _unlisted(names: str) -> Any:
    return typer.Option(*names.split(), hidden=True)


def command(
    inline: Annotated[str | None, typer.Argument(metavar="[JSON]", help="The problem.")] = None,
    *,
    source: Annotated[str, _option("-i --input", "Default: standard input.", "FILE")] = "",
    # Read first, so that a fault in another option is reported there.
    output: Annotated[
        str, _option("-o --output", "Default: standard output.", "FILE", is_eager=True)
    ] = "",
    limit: Annotated[
        float | None,
        _option(
            "-l --limit",
            "Seconds of search, compiling apart. By default the search stops when more time is"
            " unlikely to pay.",
            "S",
            parser=_seconds,
        ),
    ] = None,
    deadline: Annotated[
        float | None,
        _option("--deadline", "The answer is there within S seconds of the launch.", "S"),
    ] = None,
    threads: Annotated[
        int | None, _option("-t --threads", "The most cores to search on.", "N", parser=_count)
    ] = None,
    explore: Annotated[
        int, _option("-x --explore", "Below 5, shortens the default time.", "0..5", parser=_count)
    ] = FULL_EXPLORATION,
    host: Annotated[
        list[str] | None, _option("-a --host", "A profile's routing server.", "PROFILE:HOST")
    ] = None,
    port: Annotated[
        list[str] | None, _option("-p --port", "Its port. Default: 5000.", "PROFILE:PORT")
    ] = None,
    roads: Annotated[list[str] | None, _option("--roads", FLAGS["roads"].help, "URL|FILE")] = None,
    router: Annotated[str, _option("-r --router", ROUTER_HELP, "KIND")] = "",
    request_rate: Annotated[float | None, _option("--request-rate", RATE_HELP, "N")] = None,
    refresh_roads: Annotated[bool, _option("--refresh-roads", REFRESH_HELP)] = False,
    geometry: Annotated[bool, _option("-g --geometry", "Add each route's polyline.")] = False,
    choose_eta: Annotated[
        bool, _option("-c --choose-eta", "Plan mode: time the given steps, and list what breaks.")
    ] = False,
    seed: Annotated[int | None, _option("--seed", "Default: 1.", "N")] = None,
    device: Annotated[Device, _option("--device", "Default: whichever is quicker.")] = "auto",
    version: Annotated[bool, _unlisted("-v --version")] = False,
    named_inline: Annotated[str, _unlisted("--stdin")] = "",
    # These tune VROOM's own heuristics, and so mean nothing here.
    apply_tsp_fix: Annotated[bool, _unlisted("-f --apply-tsp-fix")] = False,
    heuristic_param: Annotated[str, _unlisted("-e --heuristic-param")] = "",
) -> None:
    """Stand in for VROOM's command: its JSON in, and its answer out."""
    if version:
        typer.echo(f"jaxvrp {__version__}")
        return
    stop = threading.Event()
    try:
        # Services pass these with every problem, so another router's matter only if it is needed.
        known = router_of(router)
        servers = servers_of(host or [], port or []) if known else {}
        problem = _read(source, named_inline or inline)
        _write(output, "", "a")  # Better to fail now than after the search.
        launch.confine_to(device)
        launch.use_at_most(threads)
        listener = tell if messages.is_terminal else None
        sources = sources_of(servers) | sources_of(roads or [])
        # Fetching roads does not heed `stop`. The search takes the signal itself.
        signals = [] if sources else [signal.SIGINT]
        with redirect_stdout(sys.stderr), reporting_to(listener), stop_on(stop, *signals):
            result = solve_vroom(
                problem,
                time_limit=None if limit is None or limit == math.inf else max(limit, 0),
                exploration=explore,
                roads=sources,
                router=known,
                request_rate=request_rate,
                refresh_roads=refresh_roads,
                geometry=geometry,
                choose_eta=choose_eta,
                seed=seed,
                device=device,
                stop=stop,
                deadline=remaining(deadline),
            )
        if result["code"] == ROUTING_ERROR and not known:
            result["error"] += f" -a is used with -r osrm, valhalla or ors, but not with {router}."
    except KeyboardInterrupt:
        stop.set()
        result = failure(RoadsError("Interrupted before there was a plan."))
    except Exception as error:  # noqa: BLE001 - callers parse the answer, whatever went wrong
        result = failure(error)
    _finish(result, output, stop.is_set())


def _read(source: str, inline: str | None) -> str | bytes:
    try:
        return Path(source).read_bytes() if source else inline or sys.stdin.buffer.read()
    except OSError as error:
        raise InputError(f"Can't read {source or 'standard input'}: {error.strerror}.") from None


def _write(output: str | None, text: str, mode: str = "w") -> None:
    """In place, as VROOM does: the file may be a pipe, or one that the caller holds open."""
    if not output:
        sys.stdout.write(text)
    elif text or not Path(output).is_fifo():  # Closing a pipe would end its reader's input.
        try:
            with open(output, mode) as file:
                file.write(text)
        except OSError as error:
            raise InputError(f"Can't write to {output}: {error.strerror}.") from None


def _finish(result: dict[str, Any], output: str | None, interrupted: bool = False) -> NoReturn:
    try:
        _write(output, json.dumps(result, separators=(",", ":")) + "\n")
    except InputError as error:
        _finish(failure(error), None)
    if result["code"]:
        tell(f"[Error] {result['error']}")
    raise typer.Exit(INTERRUPTED if interrupted else result["code"])
