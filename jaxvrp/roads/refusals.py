"""The routers' error replies. Each has a form of its own, which also tells who has sent it."""

from typing import Any, NamedTuple

from jaxvrp.errors import RoadsError

TOO_BIG, NO_ROUTE, OFF_MAP = "too big", "no route", "off the map"
NO_PROFILE, NO_SERVICE = "no such profile", "no such service"
_MEANINGS = {
    "osrm": {
        "TooBig": TOO_BIG,
        "NoRoute": NO_ROUTE,
        "NoSegment": OFF_MAP,
        "InvalidUrl": NO_SERVICE,
        "InvalidQuery": NO_SERVICE,
    },
    "valhalla": {
        "106": NO_SERVICE,
        "107": NO_SERVICE,
        "125": NO_PROFILE,
        "150": TOO_BIG,
        "154": NO_ROUTE,  # Too far, also for the legs of one route together.
        "170": NO_ROUTE,
        "171": OFF_MAP,
        "442": NO_ROUTE,
    },
    "ors": {
        "2004": TOO_BIG,
        "2009": NO_ROUTE,
        "2010": OFF_MAP,
        "6004": TOO_BIG,
        "6010": OFF_MAP,
    },
}


class Refusal(NamedTuple):
    router: str
    code: str
    cause: str

    @property
    def meaning(self) -> str | None:
        if self.router == "ors" and self.code in ("2003", "6003") and "'profile'" in self.cause:
            return NO_PROFILE
        return _MEANINGS[self.router].get(self.code)


class RefusalError(RoadsError):
    """The router has understood the request, and says why it gives no answer."""

    def __init__(self, title: str, refusal: Refusal, meaning: str | None = None) -> None:
        _, self.code, self.cause = refusal
        self.meaning = meaning or refusal.meaning
        super().__init__(f"{title} refuses the request: {self.cause[:200]} ({self.code[:40]})")


def refusal_in(reply: Any) -> Refusal | None:
    match reply:
        case {"error_code": int(code), "error": str(cause)}:
            return Refusal("valhalla", str(code), cause)
        case {"error": {"code": int(code)} as error} if 2000 <= code < 10_000:
            return Refusal("ors", str(code), str(error.get("message", "")))
        case {"code": str(word)} if word != "Ok":
            return Refusal("osrm", word, str(reply.get("message", "")))
    return None
