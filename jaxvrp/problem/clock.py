"""Numbers and times as files and messages have them: exact, and as their user writes them."""

import math
from datetime import datetime, timedelta
from typing import Literal

Clock = Literal["number", "time", "date"]
"""Plain numbers, minutes since midnight, or minutes since `EPOCH`."""

TimeUnit = Literal["seconds", "minutes", "hours"]
MINUTES: dict[str, float] = {"seconds": 1 / 60, "minutes": 1, "hours": 60}

EPOCH = datetime(1970, 1, 1)


def format_number(value: float, decimals: int = 6, separator: str = "") -> str:
    """No exponent and no trailing zeros."""
    text = f"{value:{separator}.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def format_time(value: float, clock: Clock, decimals: int = 6) -> str:
    if clock == "number" or not math.isfinite(value):
        return format_number(value, decimals)
    seconds = round(value * 60)
    if clock == "date":
        moment = EPOCH + timedelta(seconds=seconds)
        return moment.isoformat(" ", "seconds" if moment.second else "minutes")
    text = f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}"
    return f"{text}:{seconds % 60:02d}" if seconds % 60 else text
