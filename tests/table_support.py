"""Load a table as its user would: hear the warnings, and follow the advice."""

import re
import shlex
import warnings

from jaxvrp import InputError, load

STOPS = [("A", 48.26, 11.58, 4), ("B", 48.12, 11.62, 3), ("C", 48.15, 11.38, 5)]
NO_SERVICE = "gives no service time, so every stop takes 0 minutes"


def table(extra="", *cells, depot="Depot"):
    """A depot and three stops, with further columns whose cells are given row by row."""
    rows = [("id", "lat", "lon", "demand"), (depot, 48.2, 11.5, 0), *STOPS]
    tails = [f",{text}" if extra else "" for text in (extra, *cells, *cells[-1:] * 4, *[""] * 4)]
    return "".join(
        ",".join(map(str, row)) + f"{tail}\n" for row, tail in zip(rows, tails, strict=False)
    )


def everything_heard(path, **options):
    """Each warning by itself."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = load(path, **{"capacity": 30, "speed": 30} | options)
    return instance, [str(warning.message) for warning in caught]


def heard(path, **options):
    """But for `NO_SERVICE`, since most tables here leave out what they do not test."""
    instance, said = everything_heard(path, **options)
    return instance, "\n".join(message for message in said if NO_SERVICE not in message)


def quietly(path, **options):
    instance, said = heard(path, **options)
    assert not said, said
    return instance


def only_orders_nothing(stop, said):
    return bool(re.fullmatch(f".*: {stop} orders nothing.*", said))


def refusal(path, **options):
    try:
        heard(path, **options)
    except InputError as error:
        return str(error)
    raise AssertionError(f"{path} was read")


def advised(message, flag):
    """The first use of this flag in a message, as a keyword of `load`."""
    value = re.search(rf"--{flag} ('[^']*'|\S*[^\s,.;])", message)[1]
    return {flag.replace("-", "_"): float(value) if flag == "speed" else shlex.split(value)[0]}


def hours(instance):
    return [
        (first / 60, last / 60) for first, last in zip(instance.opens, instance.closes, strict=True)
    ]
