"""Between the working plan's locks and those of an instance."""

from jaxvrp.formats.changes.earlier import EarlierPlan
from jaxvrp.formats.changes.roster import with_roster
from jaxvrp.formats.results.listed import ListedRoute, ListedVisit
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.known_routes import Lock
from jaxvrp.web.planning.record import Working


def locks_of(instance: Instance) -> dict[str, Lock]:
    routes = instance.roster.routes if instance.roster else ()
    return {str(each.stop): each.lock for route in routes for each in route.listed if each.lock}


def unlocked(instance: Instance) -> Instance:
    if not (instance.roster and any(route.listed for route in instance.roster.routes)):
        return instance
    known = (r for r in instance.roster.routes if r.planned or r.driven or r.out_of_service)
    routes = [route._replace(listed=()) for route in known]
    return instance.replace(roster={"routes": routes, "now": instance.now} if routes else None)


def with_locks(instance: Instance, working: Working) -> Instance:
    """A lock on a stop that the data no longer have, or that is left out, lapses."""
    routes = []
    for route in working.routes:
        place = f"route {route.number}"
        stops = (stop for stop in route.stops if str(stop) in instance.row_of)
        visits = [ListedVisit(stop, place, working.locks.get(str(stop))) for stop in stops]
        routes.append(ListedRoute(route.number, route.vehicle, visits, place, day=route.day))
    if not any(visit.lock for route in routes for visit in route.visits):
        return instance
    return with_roster(instance, lock=EarlierPlan(routes, "the locks"))
