"""Nominal times, predicted from sizes alone. They order the work and choose the base point."""

from __future__ import annotations

import math
from collections.abc import Sequence

from flint import fmpq

from diffactor.analytic.plane.grid import Grid, Position, between, distance
from diffactor.analytic.plane.merging import Prices
from diffactor.analytic.plane.points import Point, gaussian_point
from diffactor.analytic.plane.singularities import Singularity
from diffactor.analytic.series.discs import Disc, OrdinaryDisc
from diffactor.analytic.series.equation import Equation
from diffactor.analytic.series.frobenius import SingularDisc

# Seconds for one operation of the interpreter, and for the product of two machine words in GMP.
OPERATION, WORD_PRODUCT = 1.4e-7, 8e-10
# The precision at which loops are compared.
TYPICAL_BITS = 128
# The factors by which the disc around a singular point may be made smaller: each is one more step.
SHRINKS = (1, 3, 8, 22, 64, 180)
# Bits of working precision for each unit of order times rate.
GROWTH_BITS = 6
# Rates are cut off here, far beyond reach, so that costs stay finite.
RATE_BITS = 40
# Solutions that change by a factor e^rate over half a step need some e rate terms of some rate more bits.
# Past this rate, plus a share of the precision, shorter steps are cheaper.
CALM_RATE = 60
# From this precision on, steps with exact recurrences repay the extra discs of the bit-burst method.
BURST_FROM_BITS = 3000


def series_cost(
    equation: Equation, bits: float, decay: float, lanes: int, levels: int, exact: bool, real: bool
) -> float:
    """One run of the kernel with `lanes` real or complex series, each `levels` logarithms deep."""
    order, length, parts = equation.order, equation.length, 1 if real else 2
    size = bits + 12 * order
    height = min(size, equation.height + 4 * length) if exact else size
    words = (height + 8 * order) / 64 * (size / 2 + height + 8 * order) / 64
    product = 3 * OPERATION + words * WORD_PRODUCT * lanes * parts * (levels + 1) / 2
    term = length * levels * parts * product + (3 * order + 4 * lanes * levels * parts + 10) * OPERATION
    # The tables and the bounds, whose entries grow longer with the recurrence.
    setup = 5000 + (200 + 2 * length) * (order + 1) * (length + order)
    return size / decay * term + setup * OPERATION


def ordinary_cost(equation: Equation, bits: float, decay: float, real: bool) -> float:
    return series_cost(equation, bits, decay, equation.order, 1, True, real)


def singular_cost(equation: Equation, xi: Singularity, bits: float, decay: float, real: bool) -> float:
    total = 0.0
    for group in xi.classes:
        levels = min(group.multiplicity, xi.place.multiplicity + 1)
        rational = isinstance(group.lowest, fmpq)
        exact, lanes = rational and xi.point.anchor is None, group.multiplicity - levels + 1
        total += series_cost(equation, bits + xi.spread, decay, lanes, levels, exact, real and rational)
    return total


def piece_count(disc: OrdinaryDisc, bits: int) -> int:
    """Into how many steps to cut one, for the rate at which the solutions change there."""
    count = disc.amplification.rate // (CALM_RATE + bits // 2)
    return min(count, 1 << RATE_BITS) if count > 1 else 1


def suits_long_step(disc: OrdinaryDisc, bits: int) -> bool:
    """Its legs are cheaper where the solutions change fast, and where their exact recurrences count."""
    return bits < BURST_FROM_BITS and disc.amplification.rate < CALM_RATE + bits // 4


def burst_bits(equation: Equation, bits: int) -> int:
    """The bits of the longest point at which the recurrence is still short and exact, or 0 for none."""
    if bits < BURST_FROM_BITS or gaussian_point(equation.field.generator) is None:
        return 0
    return max(0, bits // 4 - equation.height) // max(1, equation.length)


def prices(equation: Equation, bits: int) -> Prices | None:
    """What the devices of long steps add to the cost of a term, or None at a precision that suits none."""
    if bits >= BURST_FROM_BITS:
        return None
    # A pole lengthens the recurrence by the order, where the rest of a term costs as much as a length of 4.
    # It also gathers the far singular points near one place, and each of them then costs about a bit.
    lengthened, gathered = equation.order / (equation.length + 4), equation.length / (bits + 100)
    pole = 1.03 + lengthened + 2 * gathered if equation.regular_at_infinity else math.inf
    exact = gaussian_point(equation.field.generator) is not None
    height = min(bits, equation.height + 6 * equation.length) if exact else bits
    return Prices(pole, ((200 + bits) / (200 + height)) ** 0.7, equation.field.is_real)


class Estimates:
    """What the parts of routes should cost at one precision, from the positions of the points alone."""

    def __init__(self, equation: Equation, grid: Grid, bits: int = TYPICAL_BITS) -> None:
        self.equation, self.grid, self._bits = equation, grid, bits
        self.prices = prices(equation, bits)
        self._circles: dict[Singularity, tuple[float, int]] = {}
        self._rates: dict[tuple[Singularity, int], float] = {}

    def _rate(self, xi: Singularity, radius: int) -> float:
        """The solutions change by about e^rate over the radius, at that distance from a singular point."""
        if (xi, radius) not in self._rates:
            x, y = self.grid.positions[xi]
            self._rates[xi, radius] = self._rate_at((x + radius, y), radius)
        return self._rates[xi, radius]

    def _rate_at(self, position: Position, length: int) -> float:
        logarithm = self.equation.wave_number(self.grid.point(position)) + math.log2(length) - self.grid.bits
        return float(max(0.0, 2 ** min(logarithm, RATE_BITS) - self.equation.order / 2))

    def rate(self, xi: Singularity) -> float:
        return self._rate(xi, self.grid.gaps[xi] // 2)

    def _growth(self, xi: Singularity, rate: float) -> float:
        """The bits that growth costs in Frobenius' series, which the powers of x - ξ take no part in."""
        powers = 2.0 ** min(xi.exponent_bits - 3, RATE_BITS) if xi.expandable else 0
        return GROWTH_BITS * self.equation.order * max(0, rate - powers)

    def _step(self, rate: float, real: bool) -> float:
        """An ordinary step of the usual length, in as many pieces as the rate asks for."""
        pieces = max(1.0, rate / (CALM_RATE + self._bits / 2))
        real = real and self.equation.field.is_real
        return pieces * ordinary_cost(self.equation, self._bits + 4 * rate / pieces, 1, real)

    def _widest(self, xi: Singularity) -> int:
        """The largest radius. The terms feel only true singular points, but the bounds feel them all."""
        gap = self.grid.gaps[xi]
        if self.prices is None or not xi.expandable:
            return gap // 2
        return min(self.grid.true_gap(xi) // 2, gap * 3 // 4)

    def _best_circle(self, xi: Singularity) -> tuple[float, int]:
        """The cost of an expansion at a singular point, from halfway to the next one, and the best radius.

        Where the solutions change fast, their sizes differ by about e^(2 order rate) on the circle. A
        smaller disc is then far cheaper, and ordinary steps lead to it.
        """
        if xi not in self._circles:
            equation, half = self.equation, self._widest(xi)
            on_axis, options = self.grid.positions[xi][1] == 0, list[tuple[float, int]]()
            rate, approach = self.rate(xi), 0.0
            for shrink in SHRINKS if xi.expandable else SHRINKS[:1]:
                if shrink > 1:
                    approach += self._step(rate, on_axis) * (1.5 if xi.point.anchor else 1)
                    if approach > min(options)[0]:
                        break
                    rate = rate and self._rate(xi, half // shrink)
                bits = self._bits + self._growth(xi, rate)
                real = on_axis and equation.field.is_real
                decay = 1 + math.log2(shrink)
                cost = (
                    singular_cost(equation, xi, bits, decay, real)
                    if xi.expandable
                    else 8 * self._step(rate, False)
                )
                # The approach may be needed on both sides, and it costs accuracy.
                options.append((cost + 2 * approach, half // shrink))
            self._circles[xi] = min(options)
        return self._circles[xi]

    def circle(self, xi: Singularity) -> float:
        return self._best_circle(xi)[0]

    def radius(self, xi: Singularity) -> int:
        return self._best_circle(xi)[1]

    def edge(self, origin: Position, room: int, xi: Singularity, rate: float = 0) -> float:
        """From a position, with that much room around it, to half a gap from a singular point."""
        target, half = self.grid.positions[xi], self.grid.gaps[xi] // 2
        length = distance(origin, target)
        # A step changes the distance to a singular point by a factor of 3 at most.
        inward = abs(math.log2(length) - math.log2(half))
        outward = max(0.0, math.log2(length) - math.log2(room) - 1)
        count = 0 if inward + outward < 0.27 else 0.5 + (inward + outward) / 1.3
        return count * self._step(max(rate, self.rate(xi)), origin[1] == target[1] == 0)

    def edge_between(self, origin: Singularity, xi: Singularity) -> float:
        return self.edge(self.grid.positions[origin], self.grid.gaps[origin] // 2, xi, self.rate(origin))

    def midway(self, origin: Position, xi: Singularity) -> float:
        """What an edge costs beyond `edge` if the solutions change fast in its middle, unlike at its ends."""
        middle = between(origin, self.grid.positions[xi], 1, 2)
        half, room = distance(origin, middle), self.grid.clearance(middle)
        # Next to a singular point the rate says nothing about the rest of the edge.
        if 16 * room < half:
            return 0.0
        rate = self._rate_at(middle, min(half, room))
        return self._step(rate, middle[1] == 0) * half / min(half, room) if rate > 4 * CALM_RATE else 0.0

    def scale(self, bits: int) -> float:
        """The factor from the costs here to those at another precision."""
        return ordinary_cost(self.equation, bits, 1, True) / ordinary_cost(self.equation, self._bits, 1, True)

    def disc(self, disc: Disc, bits: int) -> float:
        equation = self.equation
        real = equation.field.is_real and disc.form.on_real_axis()
        if not isinstance(disc, SingularDisc):
            return ordinary_cost(equation, bits, disc.decay, real)
        growth = self._growth(disc.singularity, self._rate(disc.singularity, self.radius(disc.singularity)))
        return singular_cost(equation, disc.singularity, bits + growth, disc.decay, real)


def choose_base(grid: Grid, singularities: Sequence[Singularity], estimates: Estimates) -> Point:
    """A rational point of small height from which a few of the `singularities` are cheap to reach."""
    best, least = Point(fmpq(0), fmpq(0)), math.inf
    for value in _candidates(grid, singularities or grid.singularities):
        point = Point(value, fmpq(0))
        position = grid.position(point)
        room = grid.clearance(position)
        near = min(grid.singularities, key=lambda xi: distance(position, grid.positions[xi]))
        if 4 * room < grid.gaps[near]:
            continue
        score = _first_loops(estimates, position, room, singularities) * (1 + value.height_bits() / 12)
        if score < least:
            best, least = point, score
    return best


def _first_loops(
    estimates: Estimates, base: Position, room: int, singularities: Sequence[Singularity]
) -> float:
    """The cost of the loops that factoring will ask for: two at least, and enough to fill the space.

    A loop moves no more dimensions than the multiplicity of its point.
    """
    order, positions, loops = estimates.equation.order, estimates.grid.positions, []
    # On the real axis the way to a point leads past those that are nearer.
    passed: dict[bool | None, tuple[float, Singularity]] = {}
    for xi in sorted(singularities, key=lambda xi: abs(positions[xi][0] - base[0])):
        side = positions[xi][0] > base[0] if positions[xi][1] == 0 else None
        if side is not None and side in passed:
            cost = passed[side][0] + estimates.edge_between(passed[side][1], xi)
        else:
            cost = estimates.edge(base, room, xi)
        passed[side] = cost + estimates.circle(xi), xi
        loops.append((passed[side][0], min(xi.place.multiplicity, order)))
    total, moved = OPERATION, 0
    for k, (cost, rank) in enumerate(sorted(loops, key=lambda loop: loop[0] / loop[1])):
        if k > 1 and moved > order:
            return total + cost / 5
        total, moved = total + cost, moved + rank
    return total


def _candidates(grid: Grid, singularities: Sequence[Singularity]) -> list[fmpq]:
    """Simple rationals beside each point, and one beyond them all, which is always far enough from them."""
    if not singularities:
        return []
    windows = []
    for xi in singularities:
        (x, y), gap = grid.positions[xi], grid.gaps[xi]
        if y == 0:
            windows += [(x + gap * 2 // 5, x + gap * 3 // 5), (x - gap * 3 // 5, x - gap * 2 // 5)]
        else:
            windows.append((x - abs(y) // 3, x + abs(y) // 3))
    beyond = max(x + grid.gaps[xi] for xi, (x, _) in grid.positions.items())
    windows.append((beyond, beyond + max(grid.gaps.values())))
    return list(dict.fromkeys(simplest_between(low, high, 1 << grid.bits) for low, high in windows))


def simplest_between(low: int, high: int, denominator: int) -> fmpq:
    """The rational of least height from low/denominator to high/denominator, by continued fractions."""
    if low <= 0 <= high:
        return fmpq(0)
    if high < 0:
        return -simplest_between(-high, -low, denominator)
    (a, b), (c, d), (p, q), (r, s) = (low, denominator), (high, denominator), (1, 0), (0, 1)
    while (ceiling := -(-a // b)) * d > c:
        whole = ceiling - 1
        (a, b), (c, d) = (d, c - whole * d), (b, a - whole * b)
        (p, q), (r, s) = (whole * p + r, whole * q + s), (p, q)
    return fmpq(ceiling * p + r, ceiling * q + s)
