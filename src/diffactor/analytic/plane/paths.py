"""A polygonal path as the user gives it: checked exactly, and laid on a grid."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

from diffactor.analytic.plane.grid import CLEARANCE_BITS, Grid, Position, argument, distance, passes_within
from diffactor.analytic.plane.points import Ball, Point
from diffactor.analytic.plane.routes import QUARTER, SingularEnd
from diffactor.analytic.plane.signs import imaginary_sign, lies_between, turn_sign
from diffactor.analytic.plane.singularities import Singularity
from diffactor.analytic.plane.widths import require_one_class
from diffactor.errors import InputError
from diffactor.fields.constants import common_field, field_of

# The side to which a path swerves at a singular point in its way, as seen by one who travels along it.
Side = Literal["left", "right"]

CLEARANCE = 1 << CLEARANCE_BITS


class Path:
    """A path through the centres of some balls, as a line of `corners` that keeps clear of singular points.

    Every path through the balls is homotopic to it, once joined to it within the first and the last ball.
    """

    def __init__(self, grid: Grid, balls: Sequence[Ball], side: Side | None = None) -> None:
        centres = [ball.centre for ball in balls]
        singular = [singularity_at(grid, centre) for centre in centres]
        points = [xi.point if xi else centre for xi, centre in zip(singular, centres, strict=True)]
        kept = [0, *(k for k in range(1, len(points)) if _differ(grid, points[k - 1], points[k]))]
        self._vertices, self._singular = [points[k] for k in kept], [singular[k] for k in kept]
        self.grid = grid
        self._separate_vertices()
        self._crossed = [self._clear_segment(k) for k in range(len(kept) - 1)]
        require_one_class(self.grid, balls, singular)
        self.is_trivial = len(kept) == 1
        self.corners = self._corners(side)
        self.start, self.end = self._end(0, 1), self._end(-1, -2)

    def _separate_vertices(self) -> None:
        """Refine the grid until it tells ordinary vertices from singular points, and from one another.

        The solutions may change fast enough for the shortest segment to count.
        """
        vertices = self._vertices
        for vertex, xi in zip(vertices, self._singular, strict=True):
            while not xi and self.grid.clearance(self.grid.position(vertex)) < CLEARANCE:
                self.grid = self.grid.finer()
        ends = [(vertices[0], vertices[-1])] if _differ(self.grid, vertices[0], vertices[-1]) else []
        for a, b in [*pairwise(vertices), *ends]:
            while distance(self.grid.position(a), self.grid.position(b)) < CLEARANCE:
                self.grid = self.grid.finer()

    def _clear_segment(self, k: int) -> list[Singularity]:
        """The singular points within segment k. The grid is refined until it keeps clear of the others."""
        (a, b), crossed = self._vertices[k : k + 2], []
        ends = self.grid.position(a), self.grid.position(b)
        for xi in self.grid.singularities:
            if xi in self._singular[k : k + 2] or not passes_within(
                *ends, self.grid.positions[xi], CLEARANCE
            ):
                continue
            if lies_between(xi.point, a, b):
                crossed.append(xi)
                continue
            while passes_within(*ends, self.grid.positions[xi], CLEARANCE):
                self.grid = self.grid.finer()
                ends = self.grid.position(a), self.grid.position(b)
        return sorted(crossed, key=lambda xi: distance(ends[0], self.grid.positions[xi]))

    def _corners(self, side: Side | None) -> list[Position]:
        vertices, corners = self._vertices, [self.grid.position(self._vertices[0])]
        for k, crossed in enumerate(self._crossed, 1):
            for passed in crossed:
                corners += self._swerve(passed, vertices[k - 1], vertices[k], side)
            xi = self._singular[k]
            if xi and k + 1 < len(vertices):
                corners += self._swerve(xi, vertices[k - 1], vertices[k + 1], side)
            else:
                corners.append(self.grid.position(vertices[k]))
        return corners

    def _swerve(self, xi: Singularity, before: Point, after: Point, side: Side | None) -> list[Position]:
        """The corners of a small arc that takes the place of a singular point on the path."""
        if side is None and not xi.place.apparent:
            raise InputError(
                f"the path goes through the singular point {xi.point}: "
                'go round it, or pass it with side="left" or side="right"'
            )
        x, y = self.grid.positions[xi]
        enter, leave = (argument(u - x, v - y) for u, v in map(self.grid.position, (before, after)))
        # To swerve to the right is to go counterclockwise.
        sense = 1 if side == "right" else -1
        sweep = sense * (leave - enter) % math.tau
        if min(sweep, math.tau - sweep) < 1e-3:
            # The path turns back. Whether it goes round the point is too close a call for the grid.
            sweep = math.remainder(sweep, math.tau)
            sweep += 0 if turn_sign(xi.point, before, after) == sense else math.tau
        count = int(sweep / QUARTER) + 1
        angles = (enter + sense * sweep * k / count for k in range(count + 1))
        return [
            (x + round(2 * CLEARANCE * math.cos(t)), y + round(2 * CLEARANCE * math.sin(t))) for t in angles
        ]

    def _end(self, index: int, next_index: int) -> Point | SingularEnd:
        """An ordinary end, or a singular one with the principal argument of its segment."""
        xi = self._singular[index]
        if xi is None:
            return self._vertices[index]
        require_expandable(xi)
        if self.is_trivial:
            return SingularEnd(xi, 0.0)
        neighbour = self._vertices[next_index]
        (x, y), (u, v) = self.grid.positions[xi], self.grid.position(neighbour)
        if u < x and abs(v - y) < 4:
            # On the cut or too near it for the grid.
            return SingularEnd(xi, math.pi if imaginary_sign(neighbour, xi.point) >= 0 else -math.pi)
        return SingularEnd(xi, argument(u - x, v - y))


def singularity_at(grid: Grid, point: Point) -> Singularity | None:
    """The singular point that a point is, decided exactly."""
    x, y = grid.position(point)
    for xi, (u, v) in grid.positions.items():
        if abs(u - x) < 4 and abs(v - y) < 4:
            value = point.scalar()
            field = common_field(xi.place.operator.field, field_of(value))
            # If it is a root at all, it is the only one so close.
            return None if field.poly(xi.place.finite_polynomial)(field(value)) else xi
    return None


def _differ(grid: Grid, a: Point, b: Point) -> bool:
    if a.anchor is b.anchor:
        return a != b
    return distance(grid.position(a), grid.position(b)) > 4 or bool(a.scalar() - b.scalar())


def require_expandable(xi: Singularity) -> None:
    if not xi.place.regular:
        raise InputError(f"the path ends at the irregular singular point {xi.point}")
    if not xi.expandable:
        raise InputError(f"the exponents at the singular point {xi.point} are too far apart")
