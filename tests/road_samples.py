"""Seven stops near Munich, and one-way roads between them in every layout."""

import json

import numpy as np

IDS = ["Depot", *"ABCDEF"]
LATITUDES = [48.2, 48.26, 48.12, 48.15, 48.29, 48.22, 48.08]
LONGITUDES = [11.5, 11.58, 11.62, 11.38, 11.42, 11.7, 11.48]
POINTS = np.transpose([LONGITUDES, LATITUDES])
METRES = np.array(
    [
        [0, 19100, 14600, 12500, 23500, 28600, 24700],
        [12800, 0, 28000, 33400, 15700, 15600, 32700],
        [23900, 34800, 0, 30800, 38200, 17600, 12900],
        [11900, 31000, 26300, 0, 33000, 41900, 18500],
        [15800, 13900, 35000, 19800, 0, 48700, 43800],
        [19500, 20700, 24900, 47600, 46400, 0, 44400],
        [20000, 46500, 24400, 13700, 45900, 42600, 0],
    ]
)
KM, SECONDS = METRES / 1000, METRES * 9 // 100
MINUTES = SECONDS / 60
PAIRS = [(i, j) for i in range(7) for j in range(7)]


def table(points=POINTS, ids=IDS, windows=",8:00,18:00"):
    rows = [
        f"{stop},{latitude},{longitude},{int(stop != 'Depot')}{windows and windows + ',0'}\n"
        for stop, (longitude, latitude) in zip(ids, points, strict=True)
    ]
    return "id,lat,lon,demand" + ",opens,closes,service" * bool(windows) + "\n" + "".join(rows)


def lines(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def osrm(order=range(7), across=None, points=POINTS, moved=3.0, **changes):
    across = across or order
    at = np.ix_(order, across)
    sources, destinations = (
        [{"location": list(points[k]), "distance": moved} for k in side] for side in (order, across)
    )
    reply = {"code": "Ok", "distances": METRES[at].tolist(), "durations": SECONDS[at].tolist()}
    return json.dumps(reply | {"sources": sources, "destinations": destinations} | changes)
