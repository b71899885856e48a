"""What a planner does on the page, in a tab of Chromium."""

import re

from page_server import PATIENCE
from playwright.sync_api import expect

STOPS = """Order,Customer,Latitude,Longitude,Weight (kg),From,Until,Service (min)
D,Yard,52.20,0.10,,6:00,16:00,
A,<b>Ash</b>,52.21,0.12,30,7:00,8:00,10
B,Birch,52.23,0.11,30,7:00,15:00,10
C,Cedar,52.22,0.07,30,9:00,15:00,10
E,Elm,52.18,0.08,30,7:00,15:00,10
F,Fir,52.17,0.13,30,11:00,12:00,10
G,Gum,52.19,0.15,30,11:00,15:00,10
"""
VANS = {"capacity": "100", "speed": "30"}
COMPILING = 1000 * PATIENCE
"""Milliseconds to wait for a search."""


def day_of(app, stops=STOPS, **options):
    day = app.day(name="Monday")
    day.upload(stops, "orders.csv")
    day.set(options=VANS | options)
    return day


def press(tab, name):
    tab.get_by_role("button", name=name, exact=True).click()


def go_to(tab, step):
    tab.get_by_role("navigation").get_by_role("link", name=step).click()


def type_in(tab, label, text):
    field = tab.get_by_label(label, exact=True).first
    field.fill(text)
    field.press("Enter")


def drop(tab, name, text):
    make = """([name, text]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([text], name));
        return transfer;
    }"""
    files = tab.evaluate_handle(make, [name, text])
    tab.locator(".drop").dispatch_event("drop", {"dataTransfer": files})


def card(tab, name):
    return tab.locator(".card", has_text=name)


def routes(day):
    return [route["stops"] for route in day.get("plan")["routes"]]


def assert_board(tab, wanted):
    """The ids on each route."""
    lists = tab.locator(".list:not(.spare)")
    expect(lists).to_have_count(len(wanted))
    for each, stops in zip(lists.all(), wanted, strict=True):
        expect(each.locator(".card > bdi")).to_have_text([re.compile(f"^{s} ") for s in stops])
