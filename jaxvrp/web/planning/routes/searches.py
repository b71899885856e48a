"""Routes that start, steer and stop a search, and show its front."""

from jaxvrp.web.planning.calls import Json
from jaxvrp.web.planning.earlier import take_back
from jaxvrp.web.planning.routes.call import Call
from jaxvrp.web.planning.searching import Search
from jaxvrp.web.planning.starting import new_search, resumed_search, seconds_in, turn_of
from jaxvrp.web.planning.views import day_view, front_view

_PATIENCE = 0.7
"""Seconds for which an answer waits for the search, which spares the page from asking again."""


def solve(call: Call) -> Json:
    call.day.require_idle()
    return _started(call, new_search(call.day, call.record, call.given))


def steer(call: Call) -> Json:
    day, seconds = call.day, seconds_in(call.given)
    search, shown = day.search if day.busy else None, day.any_front()
    if search:
        instance, last = search.instance, day.record.search
        before = tuple(last.get("objectives", ("distance",))), last.get("at_most", {})
    else:
        result = (shown := day.front()).result
        instance, before = result.instance, (result.objectives, result.at_most)
    turn = turn_of(call.given, instance, *before, shown)
    day.note(search=day.record.search | {"objectives": before[0], "at_most": before[1]} | turn)
    if search:
        if search.steer(seconds, turn):
            return day_view(day)
        search.ended.wait()
    return _started(call, resumed_search(day, day.front(), seconds, turn))


def stop(call: Call) -> Json:
    if search := call.day.search:
        search.stop()
        search.ended.wait(_PATIENCE)
    return day_view(call.day)


def back(call: Call) -> Json:
    take_back(call.day, call.record)
    return day_view(call.day)


def front(call: Call) -> Json:
    return front_view(call.day.front(), call.day.desk)


def _started(call: Call, search: Search) -> Json:
    with call.day.lock:
        call.day.require_idle()
        call.day.search = search
    call.enqueue(search.run)
    search.shown.wait(_PATIENCE)
    return day_view(call.day)
