"""Continuation along a polygonal path with algebraic vertices, whose ends may be regular singular points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cmp_to_key
from itertools import pairwise

from flint import acb, acb_mat, arb, ctx, fmpq

from diffactor.analytic.continuation.costs import Estimates
from diffactor.analytic.continuation.transport import GUARD_BITS, Transition, Transport
from diffactor.analytic.plane.grid import CLEARANCE_BITS, Grid, Position, argument, distance, passes_within
from diffactor.analytic.plane.points import Point
from diffactor.analytic.plane.routes import SingularEnd, plan
from diffactor.analytic.plane.shortcuts import shortcut
from diffactor.analytic.plane.signs import imaginary_sign, lies_between
from diffactor.analytic.plane.singularities import Singularity
from diffactor.analytic.series.equation import Equation
from diffactor.analytic.series.frobenius import Member, members
from diffactor.errors import InputError
from diffactor.fields.constants import common_field, field_of

# Irrational exponents whose real parts agree to this many bits are ordered as if they were equal.
TIE_BITS = 256


class Continuation:
    """A path, checked and planned. `start` and `end` are its singular ends, or None where it is ordinary."""

    def __init__(self, equation: Equation, vertices: Sequence[Point], bits: int, jobs: int = 1) -> None:
        self.equation, grid = equation, Grid.separating(equation.singularities)
        vertices = _without_repeats(grid, vertices)
        singularities = [singularity_at(equation, grid, vertex) for vertex in vertices]
        for singularity in filter(None, singularities[1:-1]):
            raise InputError(f"the path goes through the singular point {describe(singularity.point)}")
        self.start, self.end = singularities[0], singularities[-1]
        singular_ends = [singularity for singularity in (self.start, self.end) if singularity is not None]
        for singularity in singular_ends:
            _require_expandable(singularity)
        vertices = [
            singularity.point if singularity else vertex
            for singularity, vertex in zip(singularities, vertices, strict=True)
        ]
        grid = _clear_grid(grid, vertices, singularities)
        corners = list(map(grid.position, vertices))
        estimates = Estimates(equation, grid, bits)
        grid.place_ports(
            [vertices[k] for k in (0, -1) if singularities[k] is None], corners, estimates.radius
        )
        self._transport = Transport(estimates, singular_ends, jobs)
        self.transitions: list[Transition] = []
        if len(vertices) > 1 and equation.order:
            start = _singular_end(self.start, vertices[1], corners[:2]) if self.start else vertices[0]
            end = _singular_end(self.end, vertices[-2], corners[:-3:-1]) if self.end else vertices[-1]
            self.transitions = self._transport.transitions(plan(grid, start, corners, end))
            if len(self.transitions) > 1 and (short := shortcut(grid, start, corners, end)) is not None:
                rival = self._transport.transitions(short)
                self.transitions = min(
                    self.transitions, rival, key=lambda transitions: self._transport.cost(transitions, bits)
                )

    def matrix(self, bits: int) -> acb_mat:
        """The transition matrix, from steps that each have about `bits` bits of relative accuracy."""
        transitions, order = self._transport.prepare(self.transitions, bits), self.equation.order
        with ctx.workprec(bits + GUARD_BITS):
            matrix = self._transport.product(transitions)
        rows, columns = (
            dominance_order(singularity) if singularity else range(order)
            for singularity in (self.end, self.start)
        )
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


def singularity_at(equation: Equation, grid: Grid, point: Point) -> Singularity | None:
    """The singular point that a point is, decided exactly."""
    x, y = grid.position(point)
    for singularity, (u, v) in grid.positions.items():
        if abs(u - x) < 4 and abs(v - y) < 4:
            value = point.scalar()
            field = common_field(equation.field, field_of(value))
            # If it is a root at all, it is the only one so close.
            return None if field.poly(singularity.place.finite_polynomial)(field(value)) else singularity
    return None


def _without_repeats(grid: Grid, vertices: Sequence[Point]) -> list[Point]:
    kept = [vertices[0]]
    for a, b in pairwise(vertices):
        if distance(grid.position(a), grid.position(b)) > 4 or a.scalar() - b.scalar():
            kept.append(b)
    return kept


def _require_expandable(singularity: Singularity) -> None:
    if not singularity.place.regular:
        raise InputError(f"the path ends at the irregular singular point {describe(singularity.point)}")
    if not singularity.expandable:
        raise InputError(
            f"the exponents at the singular point {describe(singularity.point)} are too far apart"
        )


def _clear_grid(grid: Grid, vertices: Sequence[Point], singularities: Sequence[Singularity | None]) -> Grid:
    """A grid on which the path keeps clear of the singular points, other than at its ends."""
    clearance = 1 << CLEARANCE_BITS
    for k, (a, b) in enumerate(pairwise(vertices)):
        ends = grid.position(a), grid.position(b)
        for singularity in grid.singularities:
            if singularity in singularities[k : k + 2] or not passes_within(
                *ends, grid.positions[singularity], clearance
            ):
                continue
            if lies_between(singularity.point, a, b):
                raise InputError(f"the path goes through the singular point {describe(singularity.point)}")
            while passes_within(*ends, grid.positions[singularity], clearance):
                grid = Grid(grid.singularities, 2 * grid.bits)
                ends = grid.position(a), grid.position(b)
    for vertex, singular in zip(vertices, singularities, strict=True):
        while not singular and grid.singularities and grid.clearance(grid.position(vertex)) < clearance:
            grid = Grid(grid.singularities, 2 * grid.bits)
    return grid


def _singular_end(singularity: Singularity, neighbour: Point, positions: Sequence[Position]) -> SingularEnd:
    """A singular end, with the principal argument of the segment as seen from there."""
    (x, y), (u, v) = positions
    if u < x and abs(v - y) < 4:
        # On the cut or too near it for the grid.
        return SingularEnd(
            singularity, math.pi if imaginary_sign(neighbour, singularity.point) >= 0 else -math.pi
        )
    return SingularEnd(singularity, argument(u - x, v - y))


def dominance_order(singularity: Singularity) -> list[int]:
    """The columns of the Frobenius basis by rising real part of the exponent, then falling power of the
    logarithm, then rising imaginary part."""
    basis = members(singularity)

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
