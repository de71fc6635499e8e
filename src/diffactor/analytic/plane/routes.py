"""Deform a polygonal path so that it goes round singular points from port to port.

Each change is made inside a disc that holds one singular point, and keeps the angle swept around it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from diffactor.analytic.plane.grid import Grid, Position, argument, between, passes_within, squared_distance
from diffactor.analytic.plane.points import Point
from diffactor.analytic.plane.singularities import Singularity

QUARTER = math.pi / 2
# A path that sweeps less than this around a singular point gets past in an ordinary step or two.
LEAST_SWEEP = 2.5


class Polyline(NamedTuple):
    """A polygonal line between ordinary points. The first and last corners are their positions."""

    start: Point
    corners: list[Position]
    end: Point


class Turn(NamedTuple):
    """The arc from one port to another. None in place of a port stands for the singular point itself."""

    singularity: Singularity
    enter: int | None
    leave: int | None


Route = list[Polyline | Turn]


@dataclass(frozen=True)
class SingularEnd:
    """A singular end of a path, with the argument that the path has as seen from there."""

    singularity: Singularity
    angle: float


def plan(
    grid: Grid, start: Point | SingularEnd, corners: Sequence[Position], end: Point | SingularEnd
) -> Route:
    """A route that is homotopic to the line through the corners, from `start` to `end`."""
    line = list(corners)
    before: Route = []
    after: Route = []
    if isinstance(start, SingularEnd):
        direction, line = _leave(grid, start, line)
        before, start = (
            [Turn(start.singularity, None, direction)],
            grid.port(start.singularity, direction)[0],
        )
    if isinstance(end, SingularEnd):
        direction, line = _leave(grid, end, line[::-1])
        after, end, line = (
            [Turn(end.singularity, direction, None)],
            grid.port(end.singularity, direction)[0],
            line[::-1],
        )
    route: Route = [Polyline(start, line, end)]
    left, right = min(x for x, _ in line), max(x for x, _ in line)
    low, high = min(y for _, y in line), max(y for _, y in line)
    for xi, (x, y) in grid.positions.items():
        gap = grid.gaps[xi]
        if left - gap < x < right + gap and low - gap < y < high + gap:
            route = [
                new
                for part in route
                for new in (_capture(grid, xi, part) if isinstance(part, Polyline) else [part])
            ]
    return before + route + after


def _radius(grid: Grid, xi: Singularity) -> int:
    """The radius of the disc where a path may be changed: at most 15/16 of the way to the next point."""
    return grid.units(grid.port_radius(xi)) * 5 // 4


def _crossings(a: Position, b: Position, centre: Position, radius: int) -> tuple[Position, Position]:
    """Where the line from a to b enters and leaves a disc that it meets."""
    dx, dy, px, py = b[0] - a[0], b[1] - a[1], centre[0] - a[0], centre[1] - a[1]
    along, length = dx * px + dy * py, dx * dx + dy * dy
    half = math.isqrt(max(0, radius * radius * length - (dx * py - dy * px) ** 2))
    return between(a, b, along - half, length), between(a, b, along + half, length)


def swept_angle(centre: Position, line: Sequence[Position]) -> float:
    rays = [(x - centre[0], y - centre[1]) for x, y in line]
    return sum(argument(a * c + b * d, a * d - b * c) for (a, b), (c, d) in pairwise(rays))


def _inside(line: list[Position], centre: Position, radius: int) -> tuple[list[Position], list[Position]]:
    """Cut a line that starts in a disc where it first leaves. Both parts have the cut."""
    for k in range(1, len(line)):
        if squared_distance(line[k], centre) >= radius * radius and line[k] != line[k - 1]:
            cut = _crossings(line[k - 1], line[k], centre, radius)[1]
            return [*line[:k], cut], [cut, *line[k:]]
    return line, line[-1:]


def _leave(grid: Grid, end: SingularEnd, line: list[Position]) -> tuple[int, list[Position]]:
    """The port by which a line leaves the singular point where it starts, and the line from that port."""
    centre = grid.positions[end.singularity]
    inside, rest = _inside(line, centre, _radius(grid, end.singularity))
    direction = round((end.angle + swept_angle(centre, inside[1:])) / QUARTER)
    return direction, [grid.port(end.singularity, direction)[1], *rest]


def _capture(grid: Grid, xi: Singularity, polyline: Polyline) -> Route:
    """Replace each part of a polyline that goes well round a singular point by a turn."""
    centre, line = grid.positions[xi], polyline.corners
    if not any(passes_within(a, b, centre, grid.gaps[xi]) for a, b in pairwise(line)):
        return [polyline]
    radius, route, start, done = _radius(grid, xi), Route(), polyline.start, [line[0]]
    while len(line) > 1:
        a, b = line[:2]
        if a == b or not passes_within(a, b, centre, radius):
            done, line = [*done, b], line[1:]
            continue
        entry = a if squared_distance(a, centre) < radius * radius else _crossings(a, b, centre, radius)[0]
        inside, rest = _inside([entry, *line[1:]], centre, radius)
        sweep = swept_angle(centre, inside)
        if abs(sweep) < LEAST_SWEEP:
            done += inside[1:-1] if len(rest) > 1 else inside[1:]
        else:
            angle = argument(entry[0] - centre[0], entry[1] - centre[1])
            enter, leave = round(angle / QUARTER), round((angle + sweep) / QUARTER)
            point, position = grid.port(xi, enter)
            route += [Polyline(start, [*done, entry, position], point), Turn(xi, enter, leave)]
            start, position = grid.port(xi, leave)
            done = [position, rest[0]]
        # From the cut to the next corner the line is outside, as a disc is convex.
        done, line = [*done, *rest[1:2]], rest[1:]
    return [*route, Polyline(start, done, polyline.end)]


def arc(grid: Grid, turn: Turn) -> list[Polyline]:
    """A turn between two ports as ordinary polylines, a quarter each."""
    assert turn.enter is not None and turn.leave is not None
    sense, (x, y), quarters = 1 if turn.leave > turn.enter else -1, grid.positions[turn.singularity], []
    for direction in range(turn.enter, turn.leave, sense):
        (start, a), (end, b) = (
            grid.port(turn.singularity, direction),
            grid.port(turn.singularity, direction + sense),
        )
        middle = between((x, y), (a[0] + b[0] - x, a[1] + b[1] - y), 3, 4)
        quarters.append(Polyline(start, [a, middle, b], end))
    return quarters
