"""A routing server, and what its refusals mean."""

from typing import Any

from jaxvrp.errors import RoadsError
from jaxvrp.roads.refusals import NO_SERVICE, TOO_BIG, Refusal, RefusalError, refusal_in
from jaxvrp.roads.server import Server
from jaxvrp.roads.sources import PRODUCTS, Source

_NOT_SERVED = 404, 405, 501


class NotServedError(RoadsError):
    """The server has nothing at that path."""


class RoutingServer(Server):
    def __init__(self, source: Source, *others: Any, **given: Any) -> None:
        super().__init__(source, PRODUCTS[source.router], *others, **given)

    def refusal(self, status: int, reply: Any) -> RoadsError | None:
        if not (refusal := refusal_in(reply)):
            return None
        if refusal.router != self.source.router:
            return RoadsError(
                f"{self.title} is not {self.product}: it answers as {PRODUCTS[refusal.router]}"
                f" does. Give --router {refusal.router}"
            )
        cause = self.without_secrets(refusal.cause)
        if refusal.meaning == NO_SERVICE:  # OSRM's own words would quote the request.
            cause = "check the address's path"
            cause += "; OSRM must be 5.18 or later" * (refusal.router == "osrm")
        return RefusalError(self.title, refusal._replace(cause=cause))

    def too_big(self, cause: str) -> RefusalError:
        return RefusalError(self.title, Refusal(self.source.router, TOO_BIG, cause), TOO_BIG)

    def foreign(self, status: int) -> RoadsError:
        return (NotServedError if status in _NOT_SERVED else RoadsError)(
            f"{self.title} is not {self.product}: it answers HTTP {status} without its JSON. Check"
            " the address's path, and --router"
        )
