"""An invented town on a river, and a real Valhalla that serves it, or any other map.

Three roads cross between the two banks, 1 km apart. The southern one passes under a bridge of
3 m, the middle one bears 7.5 t, and the northern one is free. On the eastern bank, a lane leads
through an arch of 2.8 m to a mews.
"""

import json
import subprocess
import tempfile
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from urllib.request import urlopen

import town
from town import place

STOPS = {"Yard": place(0, -1), "Mill": place(5, -1), "Farm": place(5, 0.5)}
MEWS, UNDER_THE_BRIDGE = place(8.5, 2), place(2.5, 0)
KM_TO_THE_MILL = {"south": 1.4, "middle": 3.4, "north": 5.4}


def street_map():
    norths = -2, 0, 2, 5, 10
    points = [(east, north) for east in (0, 5) for north in norths] + [(6, 2), (7, 2), (9, 2)]
    ids = {point: number for number, point in enumerate(points, 1)}
    roads = [([(east, north) for north in norths], {}) for east in (0, 5)] + [
        ([(0, 0), (5, 0)], {"maxheight": "3"}),
        ([(0, 5), (5, 5)], {"maxweight": "7.5"}),
        ([(0, 10), (5, 10)], {}),
        ([(5, 2), (6, 2)], {}),
        ([(6, 2), (7, 2)], {"maxheight": "2.8"}),
        ([(7, 2), (9, 2)], {}),
    ]
    ways = [([ids[p] for p in along], {"highway": "secondary"} | tags) for along, tags in roads]
    return town.osm({number: place(*point) for point, number in ids.items()}, ways)


@contextmanager
def valhalla(extract, **limits):
    """Built and started as a user would, with the default limits but for those given."""
    import osmium  # noqa: PLC0415 - needs the extra
    import valhalla  # noqa: PLC0415

    with tempfile.TemporaryDirectory() as scratch:
        pbf, settings, port = (
            Path(scratch, "map.osm.pbf"),
            Path(scratch, "c.json"),
            town.free_port(),
        )
        with osmium.SimpleWriter(pbf) as writer:
            for each in osmium.FileProcessor(extract):
                writer.add(each)
        config = deepcopy(valhalla.get_config(tile_extract="", tile_dir=scratch))
        config["service_limits"]["auto"] |= limits
        # Its parts talk through sockets, which by default all Valhallas on a machine would share.
        for part in ("loki", "thor", "odin", "meili"):
            config[part]["service"]["proxy"] = f"ipc://{scratch}/{part}"
        service = config["httpd"]["service"]
        service |= {name: f"ipc://{scratch}/{name}" for name in ("loopback", "interrupt")}
        service["listen"] = f"tcp://127.0.0.1:{port}"
        settings.write_text(json.dumps(config))
        programs = valhalla.PYVALHALLA_DIR / "bin"
        building = [programs / "valhalla_build_tiles", "-c", settings, pbf]
        subprocess.run(building, check=True, capture_output=True)
        with town.listening([programs / "valhalla_service", settings, "1"], port) as url:
            yield url


def own_table(url, points, costing="auto", **options):
    """Kilometres and seconds, in the long form that VROOM reads."""
    places = [{"lon": east, "lat": north} for east, north in points]
    request = {"sources": places, "targets": places, "costing": costing}
    request["costing_options"] = {costing: options}
    with urlopen(f"{url}/sources_to_targets", json.dumps(request).encode()) as response:
        rows = json.load(response)["sources_to_targets"]
    return [[[cell[key] for cell in row] for row in rows] for key in ("distance", "time")]
