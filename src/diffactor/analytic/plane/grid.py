"""The plane on a grid that is fine enough for integers to settle every question of topology."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property

from flint import arb, ctx, fmpq

from diffactor.analytic.plane.points import Point, Symmetry, Vertex
from diffactor.analytic.plane.singularities import Singularity
from diffactor.balls.magnitudes import log2

# A point in units of the grid. A position is off by less than 2 units.
Position = tuple[int, int]

# Any two singular points, and a path and a singular point, are at least 2^CLEARANCE_BITS units apart.
CLEARANCE_BITS = 24


def squared_distance(a: Position, b: Position) -> int:
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2


def distance(a: Position, b: Position) -> int:
    return math.isqrt(squared_distance(a, b))


def divide(numerator: int, denominator: int) -> int:
    """The nearest integer, with ties away from zero so that mirror images stay mirror images."""
    size = (2 * abs(numerator) + denominator) // (2 * denominator)
    return size if numerator >= 0 else -size


def between(a: Position, b: Position, numerator: int, denominator: int) -> Position:
    return (
        a[0] + divide((b[0] - a[0]) * numerator, denominator),
        a[1] + divide((b[1] - a[1]) * numerator, denominator),
    )


def argument(x: int, y: int) -> float:
    """The argument of x + iy in (-π, π], for integers of any size."""
    scale = 1 << max(0, max(abs(x), abs(y)).bit_length() - 60)
    return math.copysign(math.atan2(abs(y) / scale, x / scale), -1 if y < 0 else 1)


def side_of(a: Position, b: Position, point: Position) -> int:
    """1 if the point is on the left of the way from a to b, else -1."""
    return 1 if (b[0] - a[0]) * (point[1] - a[1]) > (b[1] - a[1]) * (point[0] - a[0]) else -1


def passes_within(a: Position, b: Position, point: Position, radius: int) -> bool:
    """Whether the segment from a to b comes closer to the point than the radius."""
    dx, dy, px, py = b[0] - a[0], b[1] - a[1], point[0] - a[0], point[1] - a[1]
    along, length = dx * px + dy * py, dx * dx + dy * dy
    if along <= 0 or along >= length:
        return squared_distance(a if along <= 0 else b, point) < radius * radius
    return (dx * py - dy * px) ** 2 < radius * radius * length


class Grid:
    """The singular points on the grid of the multiples of 2^-bits."""

    def __init__(self, singularities: Sequence[Singularity], bits: int) -> None:
        self.singularities, self.bits, self._work = singularities, bits, max(64, bits + 16)
        self.positions = {xi: self.position(xi.point) for xi in singularities}
        self._port_radii: dict[Singularity, fmpq] = {}
        self._ports: dict[Singularity, list[tuple[Point, Position]]] = {}
        self._vertices: dict[Position, Vertex] = {}

    @staticmethod
    def separating(singularities: Sequence[Singularity], bits: int = 40) -> Grid:
        """A grid with at least `bits` bits that keeps the singular points well apart."""
        while True:
            grid = Grid(singularities, bits)
            if all(gap >> (CLEARANCE_BITS + 4) for gap in grid.gaps.values()):
                return grid
            bits += max(32, bits // 2)

    def finer(self) -> Grid:
        return Grid(self.singularities, 2 * self.bits)

    def position(self, point: Point) -> Position:
        if point.anchor is None:
            x, y = (divide(int(part.p) << self.bits, int(part.q)) for part in (point.real, point.imag))
            return x, y
        while True:
            with ctx.workprec(self._work):
                ball = point.ball()
                if log2(ball.rad()) < -self.bits - 2:
                    return self._round(ball.real), self._round(ball.imag)
            self._work *= 2

    def _round(self, value: arb) -> int:
        mantissa, exponent = map(int, value.mid().man_exp())
        exponent += self.bits
        return mantissa << exponent if exponent >= 0 else divide(mantissa, 1 << -exponent)

    def point(self, position: Position) -> Point:
        return Point(fmpq(position[0], 1 << self.bits), fmpq(position[1], 1 << self.bits))

    def vertex(self, position: Position) -> Vertex:
        if position not in self._vertices:
            self._vertices[position] = Vertex(*(Fraction(part, 1 << self.bits) for part in position))
        return self._vertices[position]

    def units(self, length: fmpq) -> int:
        return divide(int(length.p) << self.bits, int(length.q))

    @cached_property
    def gaps(self) -> dict[Singularity, int]:
        """The distance from each singular point to the next, or its own scale when there is no other."""
        if len(self.singularities) == 1:
            return {self.singularities[0]: self.units(2 * self.singularities[0].scale)}
        ordered = sorted(self.positions.items(), key=lambda pair: pair[1])
        gaps = {}
        for k, (xi, (x, y)) in enumerate(ordered):
            least = squared_distance((x, y), ordered[k - 1][1])
            for side in (ordered[k + 1 :], reversed(ordered[:k])):
                for _, (u, v) in side:
                    if (u - x) ** 2 >= least:
                        break
                    least = min(least, (u - x) ** 2 + (v - y) ** 2)
            gaps[xi] = math.isqrt(least)
        return gaps

    def true_gap(self, xi: Singularity) -> int:
        """Like its gap, but a true singular point looks past removable ones, up to four times as far."""
        gap, here = self.gaps[xi], self.positions[xi]
        if len(self.singularities) == 1 or xi.place.apparent:
            return gap
        near = ((squared_distance(here, p), other) for other, p in self.positions.items() if other is not xi)
        limit = 16 * gap * gap
        return math.isqrt(min([limit, *(d for d, other in near if d < limit and not other.removable)]))

    def clearance(self, position: Position) -> int:
        """The distance to the nearest singular point, or 1 when there is none."""
        x, y = position
        squares = [(u - x) ** 2 + (v - y) ** 2 for u, v in self.positions.values()]
        return math.isqrt(min(squares)) if squares else 1 << self.bits

    def pair_images(self, symmetries: Sequence[Symmetry]) -> None:
        """Tell each singular point its images under the symmetries of the operator, which are singular."""
        exact = {position: xi for xi, position in self.positions.items()}

        def at(position: Position) -> Singularity:
            return exact.get(position) or min(
                self.singularities, key=lambda xi: squared_distance(self.positions[xi], position)
            )

        for xi, (x, y) in self.positions.items():
            if Symmetry.CONJUGATION in symmetries:
                xi.mirror = at((x, -y))
            if Symmetry.NEGATION in symmetries:
                xi.opposite = at((-x, -y))

    def place_ports(
        self, ends: Sequence[Point], corners: Sequence[Position], radius: Callable[[Singularity], int]
    ) -> None:
        """Prepare `port_radius` for routes that start or stop at the ordinary `ends` and go by the `corners`.

        `radius` gives the cheapest radius for a point on its own, at most 3/4 of its gap.
        """
        self._radius = radius
        self._ends, self._corners = [end for end in ends if end.anchor is None], corners

    def port_radius(self, xi: Singularity) -> fmpq:
        """The distance from a singular point to its ports: at most 3/4 of the way to the next one."""
        if xi not in self._port_radii:
            self._port_radii[xi] = self._choose_port_radius(xi)
        return self._port_radii[xi]

    def port(self, xi: Singularity, direction: int) -> tuple[Point, Position]:
        if xi not in self._ports:
            (x, y), step = self.positions[xi], self.port_radius(xi)
            d = self.units(step)
            positions = (x + d, y), (x, y + d), (x - d, y), (x, y - d)
            self._ports[xi] = [(xi.point.moved(step, k), position) for k, position in enumerate(positions)]
        return self._ports[xi][direction % 4]

    def _choose_port_radius(self, xi: Singularity) -> fmpq:
        radius, centre, here = self._radius(xi), xi.point, self.positions[xi]
        # There is no use in going farther out than the whole path does.
        farthest = max(distance(corner, here) for corner in self._corners)
        wanted = min(radius, farthest or radius)
        most = min(wanted * 6 // 5, self.gaps[xi] * 3 // 4) + 4
        if centre.anchor is None:
            # A port on an end of the route, or on a port of the neighbour, saves a step.
            for end in self._ends:
                dx, dy = abs(end.real - centre.real), abs(end.imag - centre.imag)
                if not (dx and dy) and wanted // 2 <= self.units(dx + dy) <= most:
                    return dx + dy
            for other in self.singularities:
                if other.point.anchor is None and other.point.imag == centre.imag:
                    half = abs(other.point.real - centre.real) / 2
                    if abs(self.units(half) - wanted) <= 4 and half.height_bits() <= 24:
                        return half
        shift = wanted.bit_length() - (5 if centre.anchor else 3)
        return fmpq(wanted >> shift << shift, 1 << self.bits)
