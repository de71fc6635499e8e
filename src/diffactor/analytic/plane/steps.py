"""Cover a polygonal line by ordinary steps.

A step is a diameter of a disc, and a larger disc around the same centre holds no singular point. That
larger disc also holds the part of the line that the step replaces, and the segments that join their
ends: so the steps are homotopic to the line. The tests use floats, with margins of several per cent.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from diffactor.analytic.plane.grid import Grid, Position, between, distance, divide
from diffactor.analytic.plane.points import Point

# Half a step over the distance from its middle to the nearest singular point. For a given length of
# path the cost is least, and flat, between 0.4 and 0.5; a longer last step saves a whole one.
RATIO, ROUNDED_RATIO, LAST_RATIO = 0.5, 0.54, 0.6
# The share of that distance within which the line must stay.
INSIDE = 0.9
# What stands for the decay of the terms of an entire function.
ENTIRE_DECAY = 2.0
# The bits, below the length of a step, of the first approximation to a long end, and their growth.
FIRST_BURST_BITS, BURST_FACTOR = 16, 3


class Step(NamedTuple):
    """`decay` is log2 of the distance from the middle to the nearest singular point, in half steps."""

    start: Point
    end: Point
    decay: float


class Surroundings:
    """The plane seen from a position, in floats, with the nearest singular point at distance 1."""

    def __init__(self, grid: Grid, origin: Position) -> None:
        self.origin, self.unit = origin, grid.clearance(origin)
        # No admissible disc reaches a singular point that is farther than this.
        limit, (x, y) = 5 * self.unit, origin
        near = (p for p in grid.positions.values() if abs(p[0] - x) < limit and abs(p[1] - y) < limit)
        self._points = list(map(self.offset, near))

    def offset(self, position: Position) -> complex:
        """Exact to rounding near the origin, and merely far for a position that is far."""
        dx, dy = position[0] - self.origin[0], position[1] - self.origin[1]
        if max(abs(dx), abs(dy)) > 32 * self.unit:
            return complex(32, 32)
        return complex(dx / self.unit, dy / self.unit)

    def room(self, centre: complex) -> float:
        """The distance to the nearest singular point."""
        return min([abs(point - centre) for point in self._points])

    def admits(self, end: complex, passed: Sequence[complex], ratio: float) -> bool:
        """Whether a step to `end` is short enough, and its disc holds the `passed` corners of the line."""
        centre = end / 2
        room = self.room(centre)
        return abs(centre) <= ratio * room and all(abs(z - centre) <= INSIDE * room for z in passed)


def follow(grid: Grid, start: Point, corners: Sequence[Position], end: Point) -> list[Step]:
    """Steps from `start` to `end`, which are at the first and the last of the corners."""
    if not grid.singularities:
        points = [start, end]
    else:
        points, here, ahead = [start], corners[0], list(corners)
        while not (view := Surroundings(grid, here)).admits(
            view.offset(ahead[-1]), list(map(view.offset, ahead)), LAST_RATIO
        ):
            here, ahead = _next_stop(view, ahead)
            points.append(grid.point(here))
        points.append(end)
    return [step for a, b in pairwise(points) if a != b for step in _steps(grid, a, b)]


def _samples(line: Sequence[Position], spacing: int) -> Iterator[tuple[int, Position]]:
    """Points along a line, each with the index of the first corner that is still to come."""
    for k in range(1, len(line)):
        length = distance(line[k - 1], line[k])
        for travelled in range(spacing, length, spacing):
            yield k, between(line[k - 1], line[k], travelled, length)
        yield k, line[k]


def _next_stop(view: Surroundings, line: list[Position]) -> tuple[Position, list[Position]]:
    """The end of the next step, and the rest of the line from a point near that end."""
    passed, reached = [view.offset(line[0])], (1, line[0])
    for index, sample in _samples(line, view.unit // 8):
        if len(passed) < index:
            passed.append(view.offset(line[index - 1]))
        if not view.admits(view.offset(sample), passed, RATIO):
            break
        reached = index, sample
    index, sample = reached
    target, rest = view.offset(sample), [sample, *line[index:]]
    passed = [*passed[:index], target]
    # Few bits in the ends of the steps make for short coefficients in the recurrences.
    for shift in range(view.unit.bit_length(), 0, -1):
        stop = divide(sample[0], 1 << shift) << shift, divide(sample[1], 1 << shift) << shift
        end = view.offset(stop)
        close = abs(end - target) <= min(0.15 * abs(target) + 0.01, 0.25 * view.room(end))
        if close and view.admits(end, passed, ROUNDED_RATIO):
            return stop, rest
    return sample, rest


def _steps(grid: Grid, start: Point, end: Point) -> list[Step]:
    """One step, or two if its ends might be one number written twice.

    The detour is as short as the grid allows, as the solutions may change fast.
    """
    a, b = grid.position(start), grid.position(end)
    room, length = grid.clearance(between(a, b, 1, 2)), distance(a, b)
    if length < 16 and start.anchor is not end.anchor:
        aside = grid.point((a[0] + 64, a[1]))
        return _steps(grid, start, aside) + _steps(grid, aside, end)
    decay = math.log2(room) - math.log2(max(length, 1)) + 1
    return [Step(start, end, max(0.7 if grid.singularities else ENTIRE_DECAY, decay))]


def subdivide(grid: Grid, step: Step, count: int) -> list[Step]:
    """About `count` equal steps along one step. Their ends stay well within its disc."""
    a, b = grid.position(step.start), grid.position(step.end)
    shift = (distance(a, b) // count).bit_length() - 3
    if shift < 6:
        return [step]
    stops = [between(a, b, k, count) for k in range(1, count)]
    inner = [grid.point((divide(x, 1 << shift) << shift, divide(y, 1 << shift) << shift)) for x, y in stops]
    points = [step.start, *inner, step.end]
    return [piece for u, v in pairwise(points) for piece in _steps(grid, u, v)]


def burst(grid: Grid, step: Step, last_bits: int) -> list[Step]:
    """The bit-burst method: reach an end that has many bits through ever better roundings of it.

    The longer the ends of a step, the shorter the step, and so the fewer its terms. The finest rounding has
    about `last_bits` bits. All are within 2^-14 of the length of the step from its ends, so well in its disc.
    """
    length = distance(grid.position(step.start), grid.position(step.end))
    if length < 16:
        return [step]
    scale = grid.bits - length.bit_length()

    def roundings(point: Point) -> list[tuple[Point, int]]:
        """Points that lead to this one, each with the bits to which it agrees with the next."""
        height = math.inf if point.anchor else max(point.real.height_bits(), point.imag.height_bits())
        found, bits = [], FIRST_BURST_BITS
        while bits <= last_bits and BURST_FACTOR * bits + abs(scale) < height:
            fine = Grid([], max(0, scale + bits))
            found.append((fine.point(fine.position(point)), bits))
            bits *= BURST_FACTOR
        return [*found, (point, bits)]

    def approach(chain: list[tuple[Point, int]]) -> list[Step]:
        return [Step(a, b, step.decay + bits - 2) for (a, bits), (b, _) in pairwise(chain) if a != b]

    first, last = roundings(step.start), roundings(step.end)
    departure = [Step(b, a, decay) for a, b, decay in reversed(approach(first))]
    return [*departure, Step(first[0][0], last[0][0], step.decay), *approach(last)]
