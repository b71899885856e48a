"""The folder's pictures, read back pixel by pixel."""

import io
import threading

import numpy as np
import pytest
from matplotlib.tri import Triangulation
from PIL import Image, ImageColor
from support import corner, corner_plans, result_of

from jaxvrp.report import files
from jaxvrp.report.charts.chart import Axis, Boxes, Chart, Dots, Line, Steps, Strokes, Surface
from jaxvrp.report.pictures.flat import flat_png
from jaxvrp.report.pictures.solid import solid_png
from jaxvrp.report.pictures.ticks import ticks_of
from jaxvrp.report.pictures.triangles import triangles_of

TEN = Axis(limits=(0, 10))


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)))


def extent(image, colour):
    """Left, top, right and bottom."""
    ys, xs = np.nonzero((image == ImageColor.getrgb(colour)).all(2))
    return np.array([xs.min(), ys.min(), xs.max() + 1, ys.max() + 1])


@pytest.mark.parametrize(
    "mark",
    [
        Boxes(np.array([[(2.0, 1), (6, 4)]]), "red", 0, "box"),
        Strokes(np.array([[(2.0, 1), (6, 4)]]), "red", 2, "stroke"),
        Steps(np.array([(2.0, 2), (3, 4), (6, 9)]), 1, "red", "red", 1),
        *(Line(np.array([(2.0, 1), (6, 4)]), "red", way) for way in ("solid", "dashed", "dotted")),
        *(Line(np.array([(2.0, 1), (6, 4)]), "red", marker=shape, size=4) for shape in "o.s^vDx"),
    ],
)
def test_a_mark_lies_where_the_axes_say(mark):
    ground = Boxes(np.array([[(0.0, 0), (10, 10)]]), "blue", 0, "all")
    image = pixels(flat_png(Chart([ground, mark], TEN, TEN)))
    left, top, right, bottom = extent(image, "blue")
    found = (extent(image, "red").reshape(2, 2) - [left, bottom]) / [right - left, top - bottom]
    assert 10 * found.ravel() == pytest.approx([2, 4, 6, 1], abs=0.15)


def test_a_map_has_one_scale():
    box = Boxes(np.array([[(0.0, 0), (1, 2)]]), "red", 0, "box")
    image = pixels(flat_png(Chart([box], Axis(), Axis(), equal=True)))
    left, top, right, bottom = extent(image, "red")
    assert bottom - top == pytest.approx(2 * (right - left), abs=3)


@pytest.mark.parametrize("value", [0, 1e-9, -3, 1e15])
def test_one_point_of_any_size_under_any_name_is_drawn(value):
    name, points = "a\n\udc80\x00東京" + "long" * 200, np.full((2, 3), float(value))
    dots = Dots(points[:, :2], np.ones(2), key=name)
    chart = Chart([dots], Axis(name), Axis(name), name, places=[(name, points[0, :2])])
    assert len(extent(pixels(flat_png(chart)), "#21918c"))
    assert len(extent(pixels(solid_png(Surface(points, [Axis(name)] * 3, name))), "#333333"))


def test_ticks_are_round():
    def words(axis, *limits):
        return " ".join(words for _, words in ticks_of(axis, limits, 5))

    assert words(Axis(), -0.25, 0.65) == "−0.2 0.0 0.2 0.4 0.6"
    assert words(Axis(), 1630, 1860) == "1650 1700 1750 1800 1850"
    assert words(Axis(whole=25), 2.9, 0.5) == "1 2"
    assert words(Axis(step=60, words=lambda t: f"{t / 60:.0f}h"), 470, 610) == "8h 9h 10h"


def test_the_triangles_are_delaunays():
    points = np.vstack(
        [np.random.default_rng(1).random((80, 2)), np.indices((2, 2)).T.reshape(4, 2)]
    )
    theirs = Triangulation(*points.T).triangles
    assert set(map(frozenset, triangles_of(points))) == set(map(frozenset, theirs))


@pytest.mark.parametrize("side", [5, 60])
def test_triangles_cover_a_grid_once(side):
    points = np.indices((side, side)).T.reshape(-1, 2) / (side - 1)
    corners = points[triangles_of(np.vstack([points, points])) % len(points)]
    area = abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / 2
    assert 0.9 < area < 1 + 1e-9
    assert not len(triangles_of(points[:side]))


def test_a_stop_leaves_whole_files_and_the_page(tmp_path, monkeypatch):
    stop = threading.Event()
    monkeypatch.setattr(files, "flat_png", lambda chart: stop.set() or flat_png(chart))
    files.write_until(stop, result_of(corner(), corner_plans()), tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"report.html", "front.png"}
