"""Shapes and words on a white image. Places are in pixels from the top left, sizes in points."""

import struct
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from jaxtyping import Float
from PIL import Image, ImageDraw, ImageFont

from jaxvrp.report.charts.chart import WIDTH, Line, Points

DPI = 110
POINT = DPI / 72
TEXT, TITLE = 10, 12
_FINE = 2
"""Pillow smooths no edges, so shapes are drawn at this many times their size, and then reduced."""
_FONT = "DejaVuSans.ttf"
_DASHES = {"solid": (np.inf, 0), "dashed": (3.7, 1.6), "dotted": (1, 1.65)}
"""On and off, in widths of the line."""
_POLYGONS: dict[str, list[tuple[float, float]]] = {
    "s": [(-1, -1), (1, -1), (1, 1), (-1, 1)],
    "^": [(-1, 1), (0, -1), (1, 1)],
    "v": [(-1, -1), (0, 1), (1, -1)],
    "D": [(-1.4, 0), (0, -1.4), (1.4, 0), (0, 1.4)],
}
_VIRIDIS = "440154 472d7b 3b528b 2c728e 21918c 28ae80 5ec962 addc30 fde725"

Colour = str | tuple[int, ...]


@cache
def font(size: float) -> Any:
    """The one that Matplotlib brings along, or the system's where a distribution took that out."""
    spec = find_spec("matplotlib")
    brought = Path((spec and spec.origin) or "").parent / "mpl-data" / "fonts" / "ttf" / _FONT
    with suppress(OSError):  # Pillow looks for a missing file's name among the system's fonts.
        return ImageFont.truetype(brought, size * POINT)
    return ImageFont.load_default(size * POINT)


def width_of(words: str, size: float = TEXT) -> float:
    return max(map(font(size).getlength, _printable(words).split("\n")))


def height_of(words: str, size: float = TEXT) -> float:
    return 1.25 * size * POINT * len(words.splitlines())


def viridis(shares: Float[np.ndarray, " value"], opacity: float = 1) -> list[Colour]:
    anchors = np.frombuffer(bytes.fromhex(_VIRIDIS), np.uint8).reshape(-1, 3)
    parts = [np.interp(shares, np.linspace(0, 1, len(anchors)), part) for part in anchors.T]
    on_white = 255 + (np.stack(parts, axis=1) - 255) * opacity
    return list(map(tuple, on_white.round().astype(int).tolist()))


class Canvas:
    """Words lie above all shapes, whichever came first."""

    def __init__(self, inches_high: float) -> None:
        self.width, self.height = round(WIDTH * DPI), round(inches_high * DPI)
        self._image = Image.new("RGB", (self.width * _FINE, self.height * _FINE), "white")
        self._pen = ImageDraw.Draw(self._image)
        self._texts: list[Callable[[Image.Image], None]] = []

    def boxes(self, corners: Any, colour: Colour, outline: float = 0) -> None:
        """Each by two opposite corners."""
        ends = np.sort(np.reshape(corners, (-1, 2, 2)), axis=1).reshape(-1, 4)
        ends = ends + np.array([-1, -1, 1, 1]) * outline * POINT / 2
        fine = (ends * _FINE).round() - [0, 0, 1, 1]
        fine[:, 3] = np.maximum(fine[:, 1], fine[:, 3])  # Or some of a thousand rows would vanish.
        for box in fine[(fine[:, 2:] >= fine[:, :2]).all(1)].tolist():
            self._pen.rectangle(box, colour)

    def polygons(self, corners: Any, colours: list[Colour]) -> None:
        for polygon, colour in zip(_fine(corners), colours, strict=True):
            self._pen.polygon(polygon, colour)

    def strokes(self, paths: Any, colour: Colour, width: float = 0.8) -> None:
        for path in _fine(paths):
            self._pen.line(path, colour, _thickness(width))

    def frame(self, left: float, top: float, right: float, bottom: float, colour: str) -> None:
        corners = np.array([left, top, right, bottom]) * _FINE + [-1, -1, 0, 0]
        self._pen.rectangle(corners.round().tolist(), outline=colour, width=_FINE)

    def discs(self, centres: Points, size: float, colours: list[Colour]) -> None:
        for box, colour in zip(_squares(centres, size), colours, strict=True):
            self._pen.ellipse(box, colour)

    def line(self, line: Line) -> None:
        if line.dashes and len(line.points):
            self._trace(line.points * _FINE, line, *_DASHES[line.dashes])
        if line.marker:
            self._markers(line.points if line.marked is None else line.points[line.marked], line)

    def text(
        self, x: float, y: float, words: str, anchor: str, size: float = TEXT, halo: int = 0
    ) -> None:
        """`anchor` is Pillow's, such as "ma" for the middle of the top."""
        if words:
            self._texts.append(partial(_write, (x, y), words, anchor, size, halo))

    def upright(self, x: float, y: float, words: str) -> None:
        """Read from below, around this point."""
        if words:
            self._texts.append(partial(_write_upright, (x, y), words))

    def png(self) -> bytes:
        image = self._image.reduce(_FINE)
        for write in self._texts:
            write(image)
        return _encoded(image)

    def _trace(self, path: Points, line: Line, on: float, off: float) -> None:
        """Pixel by pixel in one call, since a large map has a million dashes."""
        thickness = _thickness(line.width)
        along = np.append(0, np.hypot(*np.diff(path, axis=0).T).cumsum())
        steps, unit = np.arange(along[-1]), max(thickness, _FINE)
        steps = steps[steps % ((on + off) * unit) < on * unit - thickness + 1]
        centres = np.stack([np.interp(steps, along, part) for part in path.T], axis=1)
        nib = np.indices((thickness, thickness)).reshape(2, -1).T - (thickness - 1) / 2
        pixels: Any = (centres[:, None] + nib).astype(np.float32).tobytes()
        self._pen.point(pixels, line.colour)

    def _markers(self, centres: Points, line: Line) -> None:
        face = None if line.face == "none" else line.face or line.colour
        edge, radius = _thickness(line.edge), line.size * POINT / 2
        if line.marker == "x":
            for arm in np.array([[(-1, -1), (1, 1)], [(-1, 1), (1, -1)]]):
                self.strokes(centres[:, None] + arm * radius, line.colour, line.edge)
        elif line.marker in _POLYGONS:
            for corners in _fine(centres[:, None] + np.multiply(_POLYGONS[line.marker], radius)):
                self._pen.polygon(corners, face)
                self._pen.line(corners + corners[:2], line.colour, edge)
        else:
            for box in _squares(centres, line.size / (1 + (line.marker == ".")) + line.edge):
                self._pen.ellipse(box, face, line.colour, edge)


def _fine(paths: Any) -> list[list[float]]:
    return (np.reshape(paths, (len(paths), -1)) * _FINE).tolist() if len(paths) else []


def _thickness(width: float) -> int:
    return max(round(width * POINT * _FINE), 1)


def _squares(centres: Points, size: float) -> list[list[float]]:
    corner = (centres * _FINE - (_thickness(size) - 1) / 2).round()
    return np.hstack([corner, corner + _thickness(size) - 1]).tolist()


def _printable(words: str) -> str:
    """A file's name may hold lone surrogates."""
    return words.encode(errors="replace").decode()


def _write(
    at: tuple[float, float], words: str, anchor: str, size: float, halo: int, image: Image.Image
) -> None:
    style: Any = {"align": "center", "stroke_width": halo, "stroke_fill": "white"}
    place = round(at[0]), round(at[1])
    ImageDraw.Draw(image).text(place, _printable(words), "black", font(size), anchor, **style)


def _write_upright(at: tuple[float, float], words: str, image: Image.Image) -> None:
    long, short = round(width_of(words)) + 2, round(height_of(words)) + 2
    mask = Image.new("L", (long, short))
    ImageDraw.Draw(mask).text((long // 2, short // 2), _printable(words), 255, font(TEXT), "mm")
    corner = round(at[0] - short / 2), round(at[1] - long / 2)
    image.paste("black", corner, mask.transpose(Image.Transpose.ROTATE_90))


def _encoded(image: Image.Image) -> bytes:
    """Pillow's encoder tries filters on every row, which triples the time and saves nothing."""
    rows = np.zeros((image.height, 1 + 3 * image.width), np.uint8)  # Each begins with its filter.
    rows[:, 1:] = np.frombuffer(image.tobytes(), np.uint8).reshape(image.height, -1)
    per_metre = round(DPI / 0.0254)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", *image.size, 8, 2, 0, 0, 0),  # Eight bits of RGB.
        b"pHYs" + struct.pack(">IIB", per_metre, per_metre, 1),
        b"IDAT" + zlib.compress(rows.data, 1),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
