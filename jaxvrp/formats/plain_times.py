"""What windows in plain numbers mean: minutes, Unix times, or times of day without a colon."""

import math
import re
import statistics
from collections.abc import Callable, Collection, Iterable, Sequence

from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.times import DAY
from jaxvrp.formats.cells.workbooks.grid import EPOCHS
from jaxvrp.formats.draft import Draft, note
from jaxvrp.formats.options import Options
from jaxvrp.problem.clock import EPOCH, MINUTES

_UNIX_SECONDS = 1e9, 5e9
"""From 2001 to 2128."""
_SERIAL_DAYS = 40_000, 60_000
"""From 2009 to 2064, as spreadsheets count."""
_ENDLESS = {2**31 - 1, 1e9, math.inf, *(10**digits - 1 for digits in range(4, 12))}
_ROUND_MINUTES = {0, 15, 30, 45, 59}
_SERVICE_IN_MILLISECONDS = 30_000
"""As seconds, this would be a working day."""
LATEST_HOUR = 48
CLOCK_OR_MINUTES = "--window-unit clock if 900 is 9:00, or --time-unit minutes"


def is_unix_time(times: Iterable[float]) -> bool:
    """A closing time of 2147483647 alone only says that there is none."""
    limits = [time for time in times if time and math.isfinite(time)]
    within = all(_UNIX_SECONDS[0] <= time < _UNIX_SECONDS[1] for time in limits)
    return within and any(time != 2**31 - 1 for time in limits)


def is_endless(time: float) -> bool:
    """Infinite, or a number such as 9999 that stands for no limit."""
    return abs(time) in _ENDLESS


def limits_of(draft: Draft) -> list[float]:
    times = (*draft.values.get("opens", []), *draft.values.get("closes", []))
    return [time for time in times if math.isfinite(time)]


def bounds_of(draft: Draft) -> set[float]:
    """The limits, but for 0 and for numbers such as 9999 that stand for none."""
    return set(limits_of(draft)) - _ENDLESS - {0}


def settle_plain_windows(draft: Draft, options: Options) -> None:
    """Rewrite them as Unix seconds or on a clock, where the option or they themselves say so."""
    bounds = bounds_of(draft)
    if draft.clock != "number" or not bounds:
        if options.window_unit:
            note("--window-unit is not used, since no window is in plain numbers")
        return
    headings = " ".join(draft.headings.get(name, "") for name in ("opens", "closes", "window"))
    if is_unix_time(time / 1000 for time in bounds):
        _from_milliseconds(draft)
    elif is_unix_time(bounds):
        return
    elif options.window_unit == "clock" or (not options.window_unit and "hhmm" in headings.lower()):
        _to_clock(draft)
    elif options.window_unit:
        draft.window_unit = options.time_unit or "minutes"
        minutes = MINUTES.get(options.window_unit, MINUTES["seconds"] / 1000)
        _rewrite(draft, lambda time: round(time * minutes / MINUTES[draft.window_unit or ""], 9))
    elif not (options.time_unit or draft.window_unit) and _is_real(draft, options):
        _guess(draft, bounds)


def clock_likeness(draft: Draft) -> float:
    """Whether numbers such as 900 are times of day: 1 for likely, 0.5 for possibly, or 0."""
    bounds = bounds_of(draft)
    valid = all(time % 1 == 0 and time % 100 < 60 and time <= 2400 for time in bounds)
    if not (draft.from_table and valid and len(bounds) > 1 and statistics.median(bounds) >= 600):
        return 0
    round_times = all(time % 100 in _ROUND_MINUTES for time in bounds)
    round_minutes = all(time % 15 == 0 for time in bounds)
    # By chance, a dozen different counts of minutes never all end below 60.
    if max(bounds) > DAY or (round_times and not round_minutes) or len(bounds) >= 12:
        return 1
    return 0.5 if round_times else 0


def clock_minutes(times: Sequence[float], cells: Sequence[Cell]) -> list[float]:
    """Minutes since midnight for 8, 8.30, 830 or 83000."""
    latest = max((time for time in times if time not in _ENDLESS), default=0)
    scale = 100 if latest <= LATEST_HOUR else 1 if latest <= LATEST_HOUR * 100 else 0.01
    minutes = []
    for time, cell in zip(times, cells, strict=True):
        if time in _ENDLESS or not math.isfinite(time):
            minutes.append(math.copysign(math.inf, time))
            continue
        hour, minute = divmod(round(time * scale, 2), 100)
        if minute >= 60 or not 0 <= hour <= LATEST_HOUR:
            raise cell.error(f"{cell.text} is not a time of day")
        minutes.append(hour * 60 + minute // 1 + round(minute % 1 * 100) / 60)
    return minutes


def counts_days(times: Collection[float]) -> bool:
    """As a spreadsheet shows times that have lost their format."""
    whole_minutes = all(abs(time * DAY - round(time * DAY)) < 0.1 for time in times)
    return whole_minutes and any(time % 1 for time in times)


def _is_real(draft: Draft, options: Options) -> bool:
    return draft.from_table and (draft.geographic or options.speed is not None)


def _guess(draft: Draft, bounds: set[float]) -> None:
    texts = [cell.text for name in ("opens", "closes") for cell in draft.cells[name]]
    dotted = r"([01]?[0-9]|2[0-4])[.,](00|15|30|45)|0|\D*"
    if all(re.fullmatch(dotted, text) for text in texts):
        _to_clock(draft)
    elif counts_days(bounds) and max(bounds) <= 1:
        _rewrite(draft, lambda time: float(round(time * DAY)))
        draft.clock = "time"
        note(f"{draft.source}: the windows are read as fractions of a day, so 0.5 is 12:00")
    elif counts_days(bounds) and _SERIAL_DAYS[0] < min(bounds) <= max(bounds) < _SERIAL_DAYS[1]:
        days = (EPOCH - EPOCHS[False]).days
        _rewrite(draft, lambda time: float(round((time - days) * DAY)) if time else 0.0)
        draft.clock = "date"
        note(f"{draft.source}: the windows are read as a spreadsheet's count of days")


def _to_clock(draft: Draft) -> None:
    opens, closes = draft.values["opens"], draft.values["closes"]
    cells = [
        cell
        for name in ("opens", "closes")
        for cell in draft.cells.get(name, [Cell("a window", draft.source)] * len(opens))
    ]
    minutes = clock_minutes(opens + closes, cells)
    opens[:], closes[:] = minutes[: len(opens)], [time or DAY for time in minutes[len(opens) :]]
    draft.clock = "time"


def _from_milliseconds(draft: Draft) -> None:
    _rewrite(draft, lambda time: time / 1000)
    draft.window_unit = "seconds"
    service = draft.values.get("service", [])
    plain = [
        time
        for time, unit in zip(service, draft.service_units or [], strict=False)
        if time and not unit
    ]
    if plain and statistics.median(plain) >= _SERVICE_IN_MILLISECONDS:
        units = draft.service_units or []
        service[:] = [
            time if unit else time / 1000 for time, unit in zip(service, units, strict=True)
        ]


def _rewrite(draft: Draft, convert: Callable[[float], float]) -> None:
    draft.rewritten = convert
    for name in ("opens", "closes"):
        draft.values[name] = [
            math.copysign(math.inf, time) if abs(time) in _ENDLESS else convert(time)
            for time in draft.values[name]
        ]
