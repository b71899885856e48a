"""What a route is given, and what it gives back."""

import json
import math
import reprlib
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any, NamedTuple, TypeVar

from jaxvrp.errors import InputError

Json = dict[str, Any]
Value = TypeVar("Value")
LONGEST_TEXT = 2_000
_WORDS = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}


class PageError(Exception):
    """A refusal whose status is not that of bad input."""

    def __init__(self, message: str, status: HTTPStatus, **facts: Any) -> None:
        super().__init__(message)
        self.status, self.facts = status, facts


class Download(NamedTuple):
    content: bytes
    media_type: str = "application/octet-stream"
    name: str | None = None
    """Without one, the browser shows it."""


class Given:
    """A JSON object from the page, whose values are checked as they are taken."""

    def __init__(self, values: object) -> None:
        if not isinstance(values, dict):
            raise InputError(f"expected a JSON object, not {reprlib.repr(values)}")
        self.values: Mapping[str, Any] = values

    @classmethod
    def parsed(cls, body: bytes) -> "Given":
        try:
            return cls(json.loads(body or "{}"))
        except (json.JSONDecodeError, UnicodeError, RecursionError):
            raise InputError("the request is not JSON") from None

    def need(self, key: str, kind: type[Value]) -> Value:
        return checked(key, self.values.get(key), kind)

    def get(self, key: str, kind: type[Value]) -> Value | None:
        return None if self.values.get(key) is None else self.need(key, kind)

    def each(self, key: str, kind: type[Value]) -> list[Value]:
        return [checked(key, value, kind) for value in self.get(key, list) or ()]


def checked(name: str, value: Any, kind: type[Value]) -> Value:
    if kind is float and type(value) is int and value.bit_length() < 64:
        value = float(value)
    if type(value) is not kind or (isinstance(value, float) and not math.isfinite(value)):
        words = _WORDS.get(kind, "a list" if kind is list else "an object")
        raise InputError(f"{name} must be {words}, not {reprlib.repr(value)}")
    if isinstance(value, str):
        if len(value) > LONGEST_TEXT:
            raise InputError(f"{name} is longer than the limit of {LONGEST_TEXT:,} characters")
        value = value.encode(errors="replace").decode()  # No file can hold half a character.
    return value
