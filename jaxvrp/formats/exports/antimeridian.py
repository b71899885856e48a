"""Cut a line where it crosses 180 degrees, or maps draw it round the world (RFC 7946, 3.1.9)."""

import itertools
import math

Line = list[list[float]]
"""Longitudes from -180 to 180, each with its latitude."""


def cut_at_antimeridian(line: Line) -> list[Line]:
    pieces = [[line[0]]]
    for (start, from_latitude), (end, to_latitude) in itertools.pairwise(line):
        if abs(end - start) > 180:
            edge = math.copysign(180, start)
            span = end + 2 * edge - start
            share = (edge - start) / span if span else 0
            latitude = from_latitude + share * (to_latitude - from_latitude)
            pieces[-1].append([edge, latitude])
            pieces.append([[-edge, latitude]])
        pieces[-1].append([end, to_latitude])
    # A stop on the antimeridian itself leaves a piece of no length.
    return [piece for piece in pieces if any(point != piece[0] for point in piece)] or pieces[:1]
