"""Continuation along a polygonal path with algebraic vertices, whose ends may be regular singular points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cmp_to_key
from itertools import pairwise

from flint import acb, acb_mat, arb, ctx, fmpq

from diffactor.analytic.continuation.costs import Estimates
from diffactor.analytic.continuation.transport import GUARD_BITS, Leg, Transport
from diffactor.analytic.plane.chart import CLEARANCE_BITS, Chart, Position, argument, distance, passes_within
from diffactor.analytic.plane.points import Point
from diffactor.analytic.plane.routes import Terminal, plan
from diffactor.analytic.plane.signs import imaginary_sign, lies_between
from diffactor.analytic.plane.sites import Site
from diffactor.analytic.plane.taut import taut_plan
from diffactor.analytic.series.equation import Equation
from diffactor.analytic.series.frobenius import Member, members
from diffactor.errors import InputError
from diffactor.fields.constants import common_field, field_of

# Irrational exponents whose real parts agree to this many bits are ordered as if they were equal.
TIE_BITS = 256


class Continuation:
    """A path, checked and planned. `start` and `end` are its singular ends, or None where it is ordinary."""

    def __init__(self, equation: Equation, vertices: Sequence[Point], bits: int, jobs: int = 1) -> None:
        self.equation, chart = equation, Chart.separating(equation.sites)
        vertices = _without_repeats(chart, vertices)
        sites = [site_at(equation, chart, vertex) for vertex in vertices]
        for site in filter(None, sites[1:-1]):
            raise InputError(f"the path goes through the singular point {describe(site.point)}")
        self.start, self.end = sites[0], sites[-1]
        terminals = [site for site in (self.start, self.end) if site is not None]
        for site in terminals:
            _require_expandable(site)
        vertices = [site.point if site else vertex for site, vertex in zip(sites, vertices, strict=True)]
        chart = _clear_chart(chart, vertices, sites)
        corners = list(map(chart.position, vertices))
        estimates = Estimates(equation, chart, bits)
        chart.choose_steps([vertices[k] for k in (0, -1) if sites[k] is None], corners, estimates.radius)
        self._transport = Transport(estimates, terminals, jobs)
        self.legs: list[Leg] = []
        if len(vertices) > 1 and equation.order:
            start = _terminal(self.start, vertices[1], corners[:2]) if self.start else vertices[0]
            end = _terminal(self.end, vertices[-2], corners[:-3:-1]) if self.end else vertices[-1]
            self.legs = self._transport.legs(plan(chart, start, corners, end))
            if len(self.legs) > 1 and (taut := taut_plan(chart, start, corners, end)) is not None:
                rival = self._transport.legs(taut)
                self.legs = min(self.legs, rival, key=lambda legs: self._transport.cost(legs, bits))

    def matrix(self, bits: int) -> acb_mat:
        """The transition matrix, from steps that each have about `bits` bits of relative accuracy."""
        legs, order = self._transport.prepare(self.legs, bits), self.equation.order
        with ctx.workprec(bits + GUARD_BITS):
            matrix = self._transport.product(legs)
        rows, columns = (dominance_order(site) if site else range(order) for site in (self.end, self.start))
        return acb_mat(order, order, [matrix[i, j] for i in rows for j in columns])

    def value_row(self) -> int | None:
        """The row of the matrix that gives the value at the end, or None if that is always zero."""
        if self.end is None:
            return 0 if self.equation.order else None
        row, basis = None, members(self.end)
        for position, index in enumerate(dominance_order(self.end)):
            member = basis[index]
            with ctx.workprec(TIE_BITS):
                exponent = acb(member.group.value() + member.shift)
            if exponent.is_zero() and member.power == 0:
                row = position
            elif not exponent.real > 0:
                raise InputError(
                    f"some solutions have no limit at the singular point {describe(self.end.point)}"
                )
        return row


def describe(point: Point) -> str:
    if point.anchor is None:
        return str(point.vertex())
    with ctx.workprec(64):
        return "near " + point.ball().mid().str(10, radius=False).replace("j", "*I")


def site_at(equation: Equation, chart: Chart, point: Point) -> Site | None:
    """The singular point that a point is, decided exactly."""
    x, y = chart.position(point)
    for site, (u, v) in chart.positions.items():
        if abs(u - x) < 4 and abs(v - y) < 4:
            value = point.scalar()
            field = common_field(equation.field, field_of(value))
            # If it is a root at all, it is the only one so close.
            return None if field.poly(site.place.finite_polynomial)(field(value)) else site
    return None


def _without_repeats(chart: Chart, vertices: Sequence[Point]) -> list[Point]:
    kept = [vertices[0]]
    for a, b in pairwise(vertices):
        if distance(chart.position(a), chart.position(b)) > 4 or a.scalar() - b.scalar():
            kept.append(b)
    return kept


def _require_expandable(site: Site) -> None:
    if not site.place.regular:
        raise InputError(f"the path ends at the irregular singular point {describe(site.point)}")
    if not site.expandable:
        raise InputError(f"the exponents at the singular point {describe(site.point)} are too far apart")


def _clear_chart(chart: Chart, vertices: Sequence[Point], sites: Sequence[Site | None]) -> Chart:
    """A chart on which the path keeps clear of the singular points, other than at its ends."""
    clearance = 1 << CLEARANCE_BITS
    for k, (a, b) in enumerate(pairwise(vertices)):
        ends = chart.position(a), chart.position(b)
        for site in chart.sites:
            if site in sites[k : k + 2] or not passes_within(*ends, chart.positions[site], clearance):
                continue
            if lies_between(site.point, a, b):
                raise InputError(f"the path goes through the singular point {describe(site.point)}")
            while passes_within(*ends, chart.positions[site], clearance):
                chart = Chart(chart.sites, 2 * chart.bits)
                ends = chart.position(a), chart.position(b)
    for vertex, singular in zip(vertices, sites, strict=True):
        while not singular and chart.sites and chart.clearance(chart.position(vertex)) < clearance:
            chart = Chart(chart.sites, 2 * chart.bits)
    return chart


def _terminal(site: Site, neighbour: Point, positions: Sequence[Position]) -> Terminal:
    """A singular end, with the principal argument of the segment as seen from there."""
    (x, y), (u, v) = positions
    if u < x and abs(v - y) < 4:
        # On the cut or too near it for the grid.
        return Terminal(site, math.pi if imaginary_sign(neighbour, site.point) >= 0 else -math.pi)
    return Terminal(site, argument(u - x, v - y))


def dominance_order(site: Site) -> list[int]:
    """The columns of the Frobenius basis by rising real part of the exponent, then falling power of the
    logarithm, then rising imaginary part."""
    basis = members(site)

    def compare(i: int, j: int) -> int:
        gap = exponent_gap(basis[i], basis[j])
        return _sign(gap.real) or basis[j].power - basis[i].power or _sign(gap.imag)

    with ctx.workprec(TIE_BITS):
        return sorted(range(len(basis)), key=cmp_to_key(compare))


def exponent_gap(a: Member, b: Member) -> acb:
    """The exponent of one less that of the other. Its sign is certain if both are rational."""
    u, v = (fmpq(0), fmpq(0)) if a.group is b.group else (a.group.value(), b.group.value())
    if isinstance(u, fmpq) and isinstance(v, fmpq):
        return acb(u - v + a.shift - b.shift)
    return acb(u) - acb(v) + (a.shift - b.shift)


def _sign(value: arb) -> int:
    return (value > 0) - (value < 0)
