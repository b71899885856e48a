"""Stand-ins for geocoders on loopback, which know the towns of `address_town`.

Photon's answers follow its docs/api-v1.md, and Pelias's its response.md and result_quality.md.
Like the real ones, Photon offers its nearest guess, and Pelias falls back to a street or a town.
"""

import json
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

from address_town import HOUSES, TOWNS, door


def places_for(text):
    """A town, a street or None, and a number or None, for each."""
    text = text.casefold()
    towns = [name for name, t in TOWNS.items() if name.casefold() in text or t.postcode in text]
    number = next(map(int, re.findall(r"\b[0-9]{1,3}\b", text)), 0)
    streets = [
        (town, street, number if 0 < number <= HOUSES else None)
        for town in towns or TOWNS
        for street in TOWNS[town].streets
        if street.casefold() in text
    ]
    return streets or [(town, None, None) for town in towns]


def position(town, street, number):
    return door(town, street, number or HOUSES / 2) if street else TOWNS[town][1:3]


def _feature(place, properties):
    geometry = {"type": "Point", "coordinates": position(*place)[::-1]}
    filled = {key: value for key, value in properties.items() if value}
    return {"type": "Feature", "geometry": geometry, "properties": filled}


def photon(query):
    features = []
    for town, street, known in places_for(query["q"]):
        # A number that the street lacks gets a house that it has.
        number = known or (1 if street and re.search(r"\b[0-9]{2,3}\b", query["q"]) else None)
        kind = "house" if number else "street" if street else "city"
        properties = {
            "type": kind,
            "name": None if number else street or town,
            "housenumber": number and str(number),
            "street": number and street,
            "city": street and town,
            "postcode": TOWNS[town].postcode,
            "country": "Deutschland",
            "countrycode": "DE",
            "osm_key": "highway" if kind == "street" else "place",
        }
        features.append(_feature((town, street, number), properties))
    return {"type": "FeatureCollection", "features": features}


def pelias(query):
    features = []
    for town, street, number in places_for(query["text"]):
        name = f"{street} {number}" if number else street or town
        properties = {
            "layer": "address" if number else "street" if street else "locality",
            "name": name,
            "housenumber": number and str(number),
            "street": street,
            "postalcode": street and TOWNS[town].postcode,
            "locality": town,
            "country": "Germany",
            "country_a": "DEU",
            "match_type": "exact" if number else "fallback",
            "accuracy": "point" if number else "centroid",
            "label": ", ".join(dict.fromkeys([name, town, "Germany"])),
        }
        features.append(_feature((town, street, number), properties))
    return {"geocoding": {"query": query}, "type": "FeatureCollection", "features": features}


_PATHS = {"photon": ("/api", photon), "pelias": ("/v1/search", pelias)}


@contextmanager
def stand_in(kind):
    """`script` holds what it does to the next requests: a status, headers and a body; or None."""
    path, answer = _PATHS[kind]
    log = SimpleNamespace(asked=[], requests=[], script=[], released=threading.Event())

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            query = dict(parse_qsl(url.query))
            log.asked.append(query.get("q") or query.get("text"))
            log.requests.append(SimpleNamespace(query=query, headers=dict(self.headers)))
            scripted = log.script.pop(0) if log.script else None
            if scripted == "silence":
                log.released.wait()
                return
            usual = (200, {}, answer(query)) if url.path == path else (404, {}, "Not found")
            status, headers, body = scripted or usual
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.005], daemon=True).start()
        log.url = f"http://127.0.0.1:{server.server_port}"
        log.option = f"{kind}={log.url}"
        try:
            yield log
        finally:
            log.released.set()
            server.shutdown()
