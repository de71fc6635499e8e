"""Replace several short steps by a long one, where that costs less.

A long step is still the diameter of a disc, in the variable w that is -1 at its start and 1 at its end. Two
things let its series converge fast all the same:

- The series may be in z = (gw - 1)/(g - w), for a real number g, the `pole`. This keeps the disc and its
  diameter, and moves away the singular points that are beyond one end. Infinity comes to z = -g.
- One apparent singular point may be `removed` from the equation, and others need only be outside the disc.

The tests use floats, with margins of several per cent.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from diffactor.analytic.plane.grid import Grid, Position, distance
from diffactor.analytic.plane.points import Point
from diffactor.analytic.plane.routes import Turn
from diffactor.analytic.plane.singularities import Singularity
from diffactor.analytic.plane.steps import INSIDE, Step

# The sizes of the poles that are tried. They have few bits, so that exact recurrences stay short.
POLES = (5.0, 3.0, 2.5)
# The least |z| of a true singular point, of an apparent one, and from a removed one to any other.
LEAST_TRUE, LEAST_APPARENT, LEAST_GAP = 1.5, 1.25, 0.25
MOST_LEGS, FASTEST_DECAY = 6, 4.0
# Costs are in units of the terms of a real step of decay 1: the set-up of a disc and of a singular one,
# and the factors for complex terms and for removing a point.
SETUP, SINGULAR_SETUP, COMPLEX, REMOVAL = 0.4, 1.0, 2.2, 1.1
# A point that is this many times farther than the end of a step is as good as infinity.
FAR_BITS = 40

Leg = Step | Turn


class LongStep(NamedTuple):
    """A step that is homotopic to its `legs`, but for apparent singular points. A `pole` of 0 means z = w."""

    start: Point
    end: Point
    decay: float
    pole: float
    removed: Singularity | None
    legs: Sequence[Leg]


@dataclass(frozen=True)
class Prices:
    """The factors on the cost of a term for a pole, infinite if none is allowed, and for a rounded table."""

    pole: float
    rounding: float
    real_coefficients: bool


class _Shape(NamedTuple):
    cost: float
    decay: float
    pole: float = 0.0
    removed: Singularity | None = None


def merged(grid: Grid, legs: Sequence[Leg], prices: Prices | None) -> list[Leg | LongStep]:
    """The cheapest way along the legs, by dynamic programming."""
    if not (legs and prices and grid.singularities):
        return list(legs)
    if len(legs) == 1 and isinstance(legs[0], Step) and legs[0].decay >= 1:
        return list(legs)  # To find out which points are apparent can cost more than this step.
    stops = [_ends(grid, legs[0])[0], *(_ends(grid, leg)[1] for leg in legs)]
    positions = list(map(grid.position, stops))
    # For each stop: the least cost to get there, and the last move of that way, with the stop before it.
    costs, moves = [0.0] + [math.inf] * len(legs), dict[int, tuple[int, Leg | LongStep]]()
    for first in range(len(legs)):
        ahead = slice(first, first + MOST_LEGS + 1)
        view = _View(grid, stops[ahead], positions[ahead], prices)
        for count, cost, move in view.moves(legs[first : first + MOST_LEGS]):
            if costs[first] + cost < costs[first + count]:
                costs[first + count], moves[first + count] = costs[first] + cost, (first, move)
    way, stop = [], len(legs)
    while stop:
        stop, move = moves[stop]
        way.append(move)
    return way[::-1]


def _ends(grid: Grid, leg: Leg) -> tuple[Point, Point]:
    if isinstance(leg, Step):
        return leg.start, leg.end
    assert leg.enter is not None and leg.leave is not None
    return grid.port(leg.singularity, leg.enter)[0], grid.port(leg.singularity, leg.leave)[0]


def _in_z(points: list[complex], pole: float) -> list[complex]:
    return [(pole * w - 1) / (pole - w) if w != pole else complex(2**FAR_BITS) for w in points]


class _View:
    """The next few stops and the singular points, in floats, as seen from the first stop."""

    def __init__(
        self, grid: Grid, stops: Sequence[Point], positions: Sequence[Position], prices: Prices
    ) -> None:
        self._grid, self._stops, self._prices = grid, stops, prices
        (x, y), unit = positions[0], max(1, *(distance(positions[0], other) for other in positions))
        self._on_axis = [prices.real_coefficients and v == 0 for _, v in positions]
        self._offsets = [complex((u - x) / unit, (v - y) / unit) for u, v in positions]
        # A shorter step would feel the errors of the grid, or the points that are left out.
        self._shortest = max(2.0**-20, (1 << 12) / max(unit, 1 << 12))
        self._true: list[complex] = []
        self._apparent: dict[Singularity, complex] = {}
        far = unit << FAR_BITS
        for xi, (u, v) in grid.positions.items():
            if abs(u - x) < far and abs(v - y) < far:
                offset = complex((u - x) / unit, (v - y) / unit)
                if xi.place.analytic:
                    self._apparent[xi] = offset
                else:
                    self._true.append(offset)

    def moves(self, legs: Sequence[Leg]) -> Iterator[tuple[int, float, Leg | LongStep]]:
        """The first leg as it is, and the long steps, each with the number of its legs and its cost."""
        yield 1, self._cost(legs[0]), legs[0]
        for count in range(1, len(legs) + 1):
            shape = self._best_shape(count)
            if shape is None and count > 1:
                return
            if shape and (count > 1 or shape.pole or shape.removed):
                yield (
                    count,
                    shape.cost,
                    LongStep(self._stops[0], self._stops[count], *shape[1:], legs[:count]),
                )

    def _weight(self, count: int, anchored: bool) -> float:
        rounded = anchored or self._stops[0].anchor or self._stops[count].anchor
        return (self._prices.rounding if rounded else 1) * (
            1 if self._on_axis[0] and self._on_axis[count] else COMPLEX
        )

    def _cost(self, leg: Leg) -> float:
        if isinstance(leg, Turn):
            return SINGULAR_SETUP + self._weight(1, False)
        half = self._offsets[1] / 2
        room = min([abs(point - half) for point in self._true], default=math.inf)
        decay = math.log2(room / abs(half)) if half and room else FASTEST_DECAY
        return SETUP + self._weight(1, False) / max(leg.decay, min(decay, FASTEST_DECAY))

    def _best_shape(self, count: int) -> _Shape | None:
        """The best single step for so many legs, if there is one."""
        half = self._offsets[count] / 2
        if abs(half) < self._shortest:
            return None
        true = [point / half - 1 for point in self._true]
        apparent = [point / half - 1 for point in self._apparent.values()]
        passed = [point / half - 1 for point in self._offsets[1:count]]
        shapes = [self._shape(count, 0.0, true, apparent, passed)]
        if self._prices.pole < math.inf:
            nearest = min([*true, *(w for w in apparent if abs(w) > 1)], key=abs, default=1j)
            for pole in (math.copysign(size, nearest.real) for size in POLES):
                images = (_in_z(points, pole) for points in (true, apparent, passed))
                shapes.append(self._shape(count, pole, *images))
        return min(filter(None, shapes), key=lambda shape: shape.cost, default=None)

    def _shape(
        self, count: int, pole: float, true: list[complex], apparent: list[complex], passed: list[complex]
    ) -> _Shape | None:
        """The step with this pole, given the points in its variable z.

        The stops that it skips must lie in a disc of the z plane without true singular points or infinity.
        That is a disc of the w plane too, and so convex.
        """
        room = min([abs(pole) or 2**FASTEST_DECAY, *map(abs, true)])
        if room < LEAST_TRUE or any(abs(z) > INSIDE * room for z in passed):
            return None
        inside = [k for k, z in enumerate(apparent) if abs(z) < LEAST_APPARENT]
        removed, weight = None, self._prices.pole if pole else 1.0
        if inside:
            removed, place = list(self._apparent)[inside[0]], apparent[inside[0]]
            crowded = sum(abs(z - place) < LEAST_GAP for z in (*true, *apparent)) > 1
            if inside[1:] or crowded or not removed.removable:
                return None
            off_axis = self._on_axis[0] and self._on_axis[count] and self._grid.positions[removed][1]
            weight *= REMOVAL * (COMPLEX if off_axis else 1)
        decay = math.log2(room)
        setup = SETUP * (1 + (bool(pole) + bool(removed)) / 3)
        return _Shape(setup + weight * self._weight(count, bool(removed)) / decay, decay, pole, removed)
