"""Nominal times, predicted from sizes alone. They order the work and choose the base point."""

from __future__ import annotations

import math
from collections.abc import Sequence

from flint import fmpq

from diffactor.analytic.chart import Chart, Position, distance
from diffactor.analytic.equation import Equation
from diffactor.analytic.points import Point
from diffactor.analytic.sites import Site

# Seconds for one operation of the interpreter, and for the product of two machine words in GMP.
OPERATION, WORD_PRODUCT = 8e-8, 7e-10
# The precision at which loops are compared.
TYPICAL_BITS = 128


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
    return size / decay * term + 200 * (order + 1) * (length + order) * OPERATION


def ordinary_cost(equation: Equation, bits: float, decay: float, exact: bool, real: bool) -> float:
    return series_cost(equation, bits, decay, equation.order, 1, exact, real)


def singular_cost(equation: Equation, site: Site, bits: float, decay: float, real: bool) -> float:
    if not site.expandable:
        return 8 * ordinary_cost(equation, bits, 1.2, True, False)
    total = 0.0
    for group in site.classes:
        levels = min(group.multiplicity, site.place.multiplicity + 1)
        rational = isinstance(group.lowest, fmpq)
        exact, lanes = rational and site.point.anchor is None, group.multiplicity - levels + 1
        total += series_cost(equation, bits + 2 * site.spread, decay, lanes, levels, exact, real and rational)
    return total


class Estimates:
    """What the parts of loops should cost, from the positions of the points and without routes."""

    def __init__(self, equation: Equation, chart: Chart) -> None:
        self._equation, self._chart, self._real = equation, chart, equation.field.is_real
        self._circles: dict[Site, float] = {}
        self._steps = [
            ordinary_cost(equation, TYPICAL_BITS, 1, True, real and self._real) for real in (False, True)
        ]

    def circle(self, site: Site) -> float:
        if site not in self._circles:
            real = self._real and self._chart.positions[site][1] == 0
            self._circles[site] = singular_cost(self._equation, site, TYPICAL_BITS, 1, real)
        return self._circles[site]

    def edge(self, origin: Position, room: int, site: Site) -> float:
        """From a position, with that much room around it, to a port of a singular point."""
        target, half = self._chart.positions[site], self._chart.gaps[site] // 2
        length = distance(origin, target)
        # A step changes the distance to a singular point by a factor of 3 at most.
        inward = abs(math.log2(length) - math.log2(half))
        outward = max(0.0, math.log2(length) - math.log2(room) - 1)
        count = 0 if inward + outward < 0.27 else 0.5 + (inward + outward) / 1.3
        return count * self._steps[origin[1] == target[1] == 0]


def choose_base(chart: Chart, sites: Sequence[Site], estimates: Estimates) -> Point:
    """A rational point of small height from which a few of the `sites` are cheap to reach."""
    best, least = Point(fmpq(0), fmpq(0)), math.inf
    for value in _candidates(chart, sites or chart.sites):
        point = Point(value, fmpq(0))
        position = chart.position(point)
        room = chart.clearance(position)
        near = min(chart.sites, key=lambda site: distance(position, chart.positions[site]))
        if 4 * room < chart.gaps[near]:
            continue
        costs = sorted(estimates.circle(site) + estimates.edge(position, room, site) for site in sites)
        total = sum(weight * cost for weight, cost in zip((1, 1, 0.5), costs, strict=False)) + OPERATION
        score = total * (1 + value.height_bits() / 12)
        if score < least:
            best, least = point, score
    return best


def _candidates(chart: Chart, sites: Sequence[Site]) -> list[fmpq]:
    """Simple rationals beside each point, and one beyond them all, which is always far enough from them."""
    if not sites:
        return []
    windows = []
    for site in sites:
        (x, y), gap = chart.positions[site], chart.gaps[site]
        if y == 0:
            windows += [(x + gap * 2 // 5, x + gap * 3 // 5), (x - gap * 3 // 5, x - gap * 2 // 5)]
        else:
            windows.append((x - abs(y) // 3, x + abs(y) // 3))
    beyond = max(x + chart.gaps[site] for site, (x, _) in chart.positions.items())
    windows.append((beyond, beyond + max(chart.gaps.values())))
    return list(dict.fromkeys(simplest_between(low, high, 1 << chart.bits) for low, high in windows))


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
