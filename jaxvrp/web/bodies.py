"""A request's body: read up to a limit, and let go of in such a way that the answer arrives."""

import asyncio
import zlib
from contextlib import suppress
from http import HTTPStatus

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from jaxvrp.errors import InputError
from jaxvrp.runs.vroom import INPUT_ERROR
from jaxvrp.web.answers import RefusalError, too_large
from jaxvrp.web.settings import Limits

_LINGERING_SECONDS = 2
_GZIP_OR_ZLIB = 32 + zlib.MAX_WBITS


async def body_of(request: Request, limits: Limits) -> bytes:
    """The limit holds for what is announced, for what is sent, and for what that unpacks to."""

    def within_limit(size: int) -> None:
        if size > limits.body:
            raise too_large(f"The body is past the limit of {limits.body:,} bytes (--max-body).")

    within_limit(int(request.headers.get("content-length", 0)))
    body = bytearray()
    try:
        async with asyncio.timeout(limits.seconds):
            async for chunk in request.stream():
                body += chunk
                within_limit(len(body))
    except TimeoutError:
        message = f"The body did not arrive within {limits.seconds:g} seconds (--timeout)."
        raise RefusalError(message, INPUT_ERROR, HTTPStatus.REQUEST_TIMEOUT) from None
    encoding = request.headers.get("content-encoding", "identity").lower()
    if encoding == "identity":
        return bytes(body)
    try:
        unpacked = zlib.decompressobj(_GZIP_OR_ZLIB).decompress(body, limits.body + 1)
    except zlib.error:
        raise InputError("The body has a Content-Encoding, but is not gzip or deflate.") from None
    within_limit(len(unpacked))
    return unpacked


def lingering(app: ASGIApp) -> ASGIApp:
    """After an early answer, discard the rest of the body for a while, and then hang up.

    Most clients read nothing until they have sent all, and would see only a broken connection.
    """

    async def wrapped(scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        unread = "transfer-encoding" in headers or int(headers.get("content-length", 0)) > 0

        async def receiving() -> Message:
            nonlocal unread
            message = await receive()
            unread = message.get("more_body", False)
            return message

        async def sending(message: Message) -> None:
            if unread and message["type"] == "http.response.start":
                MutableHeaders(scope=message)["connection"] = "close"
            elif unread and not message.get("more_body"):
                await send({**message, "more_body": True})
                with suppress(TimeoutError):
                    async with asyncio.timeout(_LINGERING_SECONDS):
                        while unread:
                            await receiving()
                message = {"type": "http.response.body"}
            await send(message)

        await app(scope, receiving, sending)

    return wrapped
