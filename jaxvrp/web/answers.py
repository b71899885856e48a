"""Answers as vroom-express gives them: VROOM's JSON, under a status that follows its code."""

import json
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from starlette.responses import Response

from jaxvrp.runs.vroom import INPUT_ERROR, INTERNAL_ERROR

TOO_LARGE = 4
_STATUS_OF = {
    0: HTTPStatus.OK,
    INPUT_ERROR: HTTPStatus.BAD_REQUEST,
    TOO_LARGE: HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
}
_RETRY_SECONDS = 1
"""Most searches take less, and a refusal costs next to nothing."""


class RefusalError(Exception):
    """The request is not solved, for a reason that VROOM itself has no code for."""

    def __init__(
        self,
        message: str,
        code: int,
        status: int | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(message)
        self.code, self.status, self.headers = code, status, headers


def too_large(message: str) -> RefusalError:
    return RefusalError(message, TOO_LARGE)


def too_busy(message: str) -> RefusalError:
    retry = {"Retry-After": str(_RETRY_SECONDS)}
    return RefusalError(message, INTERNAL_ERROR, HTTPStatus.SERVICE_UNAVAILABLE, retry)


def response(
    result: Mapping[str, Any], status: int | None = None, headers: Mapping[str, str] | None = None
) -> Response:
    """In ASCII, since a description may hold half a surrogate pair, which UTF-8 cannot."""
    return Response(
        json.dumps(result, separators=(",", ":"), check_circular=False),
        status or _STATUS_OF.get(result["code"], HTTPStatus.INTERNAL_SERVER_ERROR),
        headers,
        "application/json",
    )
