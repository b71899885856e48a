"""`load`: recognise a file by its content, and read it."""

import os
from collections.abc import Callable, Mapping
from functools import wraps
from inspect import signature
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, Protocol

from jaxvrp.errors import InputError
from jaxvrp.formats.addresses.grades import warn_of_areas
from jaxvrp.formats.addresses.headings import TELLING, with_addresses
from jaxvrp.formats.assembly import assemble
from jaxvrp.formats.benchmarks import solomon
from jaxvrp.formats.benchmarks.cordeau import is_cordeau, read_cordeau
from jaxvrp.formats.benchmarks.li_lim import is_li_lim, read_li_lim
from jaxvrp.formats.benchmarks.vrplib import is_vrplib, read_vrplib
from jaxvrp.formats.bundled import bundled_path
from jaxvrp.formats.by_profile import with_usual_matrices
from jaxvrp.formats.capacities import name_only_load, wanted_by
from jaxvrp.formats.cells.cell import Row
from jaxvrp.formats.cells.records import is_json, without_comments
from jaxvrp.formats.cells.rows import delimited_rows, limited
from jaxvrp.formats.cells.text import decode, read_bytes
from jaxvrp.formats.cells.workbooks.formats import is_workbook, read_workbook
from jaxvrp.formats.draft import Draft, note
from jaxvrp.formats.fleets.files import find_fleet
from jaxvrp.formats.fleets.tabled import TabledFleet
from jaxvrp.formats.options import FLAGS, ROSTER_OPTIONS, Options, PathLike
from jaxvrp.formats.tables.files import best_delimiter, headed, record_tables, text_table
from jaxvrp.formats.tables.header import score
from jaxvrp.formats.tables.headings import Vocabulary, with_chosen
from jaxvrp.formats.tables.stop_files import no_table, read_tables
from jaxvrp.formats.tables.stop_headings import STOPS
from jaxvrp.formats.tables.wanted import Wanted
from jaxvrp.formats.vroom.problem import is_vroom, read_vroom
from jaxvrp.problem.instance import Instance

if TYPE_CHECKING:
    from jaxvrp.formats.addresses.locator import Locator

Keywords = ParamSpec("Keywords")
Source = PathLike | Mapping[str, Any]


class Loader(Protocol[Keywords]):
    def __call__(
        self, source: Source, *others: Keywords.args, **given: Keywords.kwargs
    ) -> Instance: ...


def _taking(
    declared: Callable[Keywords, Options],
) -> Callable[[Callable[[Source, Options], Instance]], Loader[Keywords]]:
    """Give a function the options as keywords of its own, for `help` and for type checkers."""

    def decorate(read: Callable[[Source, Options], Instance]) -> Loader[Keywords]:
        @wraps(read)
        def loader(source: Source, *others: Keywords.args, **given: Keywords.kwargs) -> Instance:
            return read(source, declared(*others, **given))

        plain = signature(read)
        parameters = [plain.parameters["source"], *signature(declared).parameters.values()]
        loader.__dict__["__signature__"] = plain.replace(parameters=parameters)
        lines = "\n        ".join(f"{name}: {flag.help}" for name, flag in FLAGS.items())
        loader.__doc__ = (read.__doc__ or "").format(options=lines)
        return loader

    return decorate


@_taking(Options)
def load(source: Source, options: Options) -> Instance:
    """Read a bundled instance such as "R101", a benchmark file, a table or VROOM's JSON.

    The options are those of the command. A position may be a tuple, `where` a list, `columns`,
    `capacity` and `service_per_unit` mappings, and `fleet` a list of `Vehicle`, in the instance's
    units. `traffic` may be the rows that `Instance` takes, and `road_classes` an array in the
    file's order of stops. `lock`, `like` and `follow` may be a `Plan`, or lists of ids.

    Args:
        source: A name, a path, or VROOM's input as a dict.
        {options}

    Raises:
        InputError: Naming the place and the cause, or listing all that is missing.
    """
    return as_asked(_read(source, options), {n: getattr(options, n) for n in ROSTER_OPTIONS})


def as_asked(instance: Instance, options: Mapping[str, Any]) -> Instance:
    """With any locks, earlier plan and day so far. The options are `ROSTER_OPTIONS`."""
    if all(value is None for value in options.values()):
        return instance
    from jaxvrp.formats.changes.roster import with_roster  # noqa: PLC0415 - most runs do without

    return with_roster(instance, **options)


def _read(source: Source, options: Options) -> Instance:
    if isinstance(source, Mapping):
        if not is_vroom(source):
            raise InputError("a dict is read as VROOM's input, so it needs jobs or shipments")
        return read_vroom(source, options=options)
    path = Path(source)
    if not os.path.isfile(path) and (bundled := bundled_path(str(source))):
        path = bundled
    elif not os.path.exists(path):
        raise InputError(f"{source} is neither a file nor a bundled instance (C101 to RC208)")
    content, vocabulary = read_bytes(path), with_chosen(STOPS, options.columns)
    locator = _locator(options)
    finding = with_addresses(vocabulary) if locator else vocabulary
    sheets = headed(read_workbook(content, str(path)), finding) if is_workbook(content) else None
    text = decode(content, str(path)) if sheets is None else ""
    if is_vroom(without_comments(text)):
        return _read_json(text, path, options)
    if is_json(text):
        sheets = record_tables(text, str(path), finding)
    elif locator and sheets is None and not is_vrplib(text):
        delimiter, header = best_delimiter(text, str(path), finding)
        if header.fields & {"address", *TELLING}:
            sheets = [text_table(text, str(path), delimiter, finding)]
    fleet, rest = find_fleet(options, sheets or [])
    options = with_usual_matrices(options, fleet)
    wanted = wanted_by(fleet, options)
    if sheets is not None:
        draft = read_tables(rest, str(path), vocabulary, options, wanted, locator)
    else:
        draft = _read_text(text, str(path), vocabulary, options, wanted, locator)
    if not draft.from_table:
        name_only_load(draft, wanted)
        if options.sites:
            note("--sites is not used: it goes with a table of orders")
        if options.where:
            raise InputError(f"--where chooses rows of a table with headings, which {path} is not")
    if isinstance(fleet, TabledFleet):
        warn_of_areas(fleet.table)
    if locator and draft.geographic:
        from jaxvrp.formats.addresses.depots import locate_depots  # noqa: PLC0415 - seldom needed

        options = locate_depots(locator, draft, fleet, options)
    elif locator:
        note("--geocoder is not used: it goes with a table of addresses, not with x and y")
    return assemble(draft, options, fleet)


def _locator(options: Options) -> "Locator | None":
    if options.geocoder is None:
        return None
    from jaxvrp.formats.addresses.locator import Locator  # noqa: PLC0415 - most runs do without
    from jaxvrp.geocoding.geocoder import Geocoder  # noqa: PLC0415

    matrix = (options.distances or options.durations) and not options.roads
    return Locator(Geocoder(options.geocoder, options.request_rate), all_needed=not matrix)


def _read_json(text: str, path: Path, options: Options) -> Instance:
    try:
        return read_vroom(text, path.stem, options)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _read_text(
    text: str,
    source: str,
    vocabulary: Vocabulary,
    options: Options,
    wanted: Wanted,
    locator: "Locator | None",
) -> Draft:
    if is_vrplib(text):
        return read_vrplib(text, source, options.rounding)
    delimiter, header = best_delimiter(text, source, vocabulary)
    known = score(header) >= 2 or (options.sites and header.fields)
    plainly_a_table = known and not delimiter.isspace()
    spaced = [] if plainly_a_table else limited(delimited_rows(text, " ", source), source)
    preamble, stops = _split_at_first_stop([row for row in spaced if row.cells[0][:1] != "#"])
    # Solomon's own headings contain spaces and stand loosely over their columns.
    tabbed = delimiter == "\t" and any(len(row.cells) < 7 for row in stops[:-1])
    loose = delimiter.isspace() and not tabbed and any(map(solomon.has_headings, preamble))
    if known and not (loose and stops and len(stops[0].cells) == 7 and not vocabulary.chosen):
        found = text_table(text, source, delimiter, vocabulary)
        return read_tables([found], source, vocabulary, options, wanted, locator)
    if not stops:
        for other in ";,":
            preamble, stops = _split_at_first_stop(
                limited(delimited_rows(text, other, source), source)
            )
            if stops:
                break
    titled = preamble and len(preamble[-1].cells) >= 5 and not solomon.has_headings(preamble[-1])
    if not stops or titled:
        found = text_table(text, source, delimiter, vocabulary)
        if all(len(row.cells) < 2 for row in found.sheet.rows):
            found = text_table(text, source, " ", vocabulary)
        cause = no_table("As a table, it", found, vocabulary)
        raise InputError(f"{source} is not a Solomon, Cordeau or VRPLIB file.\n{cause}")
    cordeau = is_cordeau(preamble, stops)
    if is_li_lim(preamble, stops) and not (cordeau and preamble):
        return read_li_lim(preamble, stops, source)
    if cordeau:
        return read_cordeau(preamble, stops, source)
    return solomon.read_solomon(preamble, stops, source)


def _split_at_first_stop(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    first = next((index for index, row in enumerate(rows) if solomon.is_stop(row)), len(rows))
    return rows[:first], rows[first:]
