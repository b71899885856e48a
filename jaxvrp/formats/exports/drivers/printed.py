"""The drivers' lists as a web page, which prints one to a sheet and fits a phone."""

from functools import partial
from pathlib import Path

from jaxvrp.formats.exports.drivers.lists import amounts, driver_lists, place_of
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.instance import Instance

TEMPLATES = Path(__file__).parent


def lists_html(instance: Instance, trips: list[Trip], unserved: list[int]) -> str:
    import jinja2  # noqa: PLC0415 - only this export needs it

    loader = jinja2.FileSystemLoader(TEMPLATES)
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    return pages.get_template("lists.html").render(
        name=instance.name,
        lists=driver_lists(instance, trips),
        unserved=[place_of(instance, row) for row in unserved],
        amounts=partial(amounts, instance),
    )
