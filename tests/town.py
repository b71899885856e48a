"""An invented town, a real osrm-routed that serves it, and a stand-in for its faults.

The town is a grid of 200 m blocks, whose southern street is one-way, eastwards. An island lies
1 km to the east of that street's end, and only a footbridge leads there.
"""

import json
import math
import socket
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import jaxvrp
from jaxvrp.problem.geometry import great_circle

BLOCK, SIDE = 200, 5
_NORTH = BLOCK / 111_195
_EAST = _NORTH / math.cos(math.radians(50))


def place(east, north):
    """The longitude and latitude, so many blocks from the south-western corner."""
    return [round(10 + east * _EAST, 6), round(50 + north * _NORTH, 6)]


STOPS = {
    "Yard": place(0.5, 2),
    "West": place(1.25, 0),
    "East": place(1.75, 0),
    "Mill": place(4, 3.5),
    "Farm": place(2.5, 4),
    "Inn": place(3, 1.5),
    "Shop": place(0, 0.5),
}
ISLAND = place(9.5, 0)


def street_map(side=SIDE, island=True):
    nodes = {n + 1: place(n % side, n // side) for n in range(side**2)}
    street = {"highway": "residential"}
    ways = [(range(1 + k, 1 + side**2, side), street) for k in range(side)]
    for k in range(side):
        ways.append(
            (range(1 + k * side, 1 + (k + 1) * side), street | {"oneway": "no" if k else "yes"})
        )
    if island:
        shore = side**2 + 1
        nodes |= {shore: place(side + 4, 0), shore + 1: place(side + 5, 0)}
        ways += [([shore, shore + 1], street), ([side, shore], {"highway": "footway"})]
    return osm(nodes, ways)


def two_ways(**tags):
    """A road of 2 km with these tags on its middle, and a way round of 8.7 km."""
    easts, road = (10.0, 10.005, 10.025, 10.03), {"highway": "primary"}
    nodes = {n: [east, 50.0] for n, east in enumerate(easts, 1)}
    nodes |= {5: [10.005, 50.03], 6: [10.025, 50.03]}
    return osm(nodes, [([1, 2], road), ([2, 3], road | tags), ([3, 4], road), ([2, 5, 6, 3], road)])


def errand(**van):
    """VROOM's input for a drive from one end of `two_ways` to the other."""
    job = {"id": 1, "location": [10.029, 50.0]}
    return {"vehicles": [{"id": 1, "start": [10.001, 50.0], **van}], "jobs": [job]}


def metres_along(shape):
    return 1000 * great_circle(shape[:-1], shape[1:]).sum()


def osm(nodes, ways):
    """Positions by id, and each way's nodes and tags."""
    lines = [f'<node id="{n}" lon="{lon}" lat="{lat}"/>' for n, (lon, lat) in nodes.items()]
    for number, (members, tags) in enumerate(ways, 1):
        parts = [f'<nd ref="{n}"/>' for n in members]
        parts += [f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()]
        lines.append(f'<way id="{number}">{"".join(parts)}</way>')
    return "\n".join(['<?xml version="1.0"?>', '<osm version="0.6">', *lines, "</osm>"])


def table(stops=STOPS):
    rows = [
        f"{name},{lat},{lon},{int(k > 0)}" for k, (name, (lon, lat)) in enumerate(stops.items())
    ]
    return "\n".join(["id,latitude,longitude,demand", *rows])


def program(name):
    return Path(find_spec("osrm").origin).parent / "bin" / f"osrm-{name}"


def prepare(extract, profile="car", last="contract"):
    """As a user would for a server of their own."""
    script = program("extract").parent.parent / "share" / "profiles" / f"{profile}.lua"
    graph = extract.with_name(extract.name.split(".")[0] + ".osrm")
    for command in ([program("extract"), "-p", script, extract], [program(last), graph]):
        subprocess.run(command, check=True, capture_output=True)
    return graph


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def listening(command, port):
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            while True:
                assert process.poll() is None, f"{command[0]} has ended"
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


def routed(graph, *options, port=None):
    port = port or free_port()
    command = [program("routed"), "-i", "127.0.0.1", "-p", str(port), *options, graph]
    return listening(command, port)


def crow_flies(path):
    """The reply to a table request, on roads that are straight and driven at 10 m/s."""
    url = urlsplit(path)
    points = [list(map(float, pair.split(","))) for pair in url.path.split("/")[-1].split(";")]
    query = parse_qs(url.query)
    ends = [
        [points[int(k)] for k in query[key][0].split(";")] if key in query else points
        for key in ("sources", "destinations")
    ]
    metres = [[round(1e5 * math.dist(a, b)) for b in ends[1]] for a in ends[0]]
    return {
        "code": "Ok",
        "distances": metres,
        "durations": [[each / 10 for each in row] for row in metres],
        "sources": [{"location": point} for point in ends[0]],
    }


@contextmanager
def mock(answer):
    """`answer` takes the request, and gives JSON, (status, body, headers), or None to hang up."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self)
            if (reply := answer(self)) is None:
                return
            status, body, headers = (
                reply if isinstance(reply, tuple) else (200, json.dumps(reply), {})
            )
            with suppress(OSError):
                self.send_response(status)
                for header in headers.items():
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(body.encode())

        def do_POST(self):
            self.json = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            self.do_GET()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", requests
        finally:
            server.shutdown()


def write_folder(out):
    with tempfile.TemporaryDirectory() as scratch:
        extract, stops = Path(scratch, "town.osm"), Path(scratch, "town.csv")
        extract.write_text(street_map())
        stops.write_text(table())
        with routed(prepare(extract)) as url:
            jaxvrp.solve(jaxvrp.load(stops, capacity=3, roads=url), generations=2, out=out)
