"""Continuation along a polygonal path, whose ends may be regular singular points."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cmp_to_key

from flint import acb, acb_mat, arb, ctx, fmpq

from diffactor.analytic.continuation.costs import Estimates
from diffactor.analytic.continuation.one_disc import within_one_disc
from diffactor.analytic.continuation.transport import GUARD_BITS, Transition, Transport
from diffactor.analytic.plane.paths import Path, Side
from diffactor.analytic.plane.points import Ball, Point
from diffactor.analytic.plane.routes import SingularEnd, plan
from diffactor.analytic.plane.shortcuts import shortcut
from diffactor.analytic.plane.singularities import Singularity
from diffactor.analytic.series.equation import Equation
from diffactor.analytic.series.frobenius import Member, members
from diffactor.analytic.series.nearby import transitions_within
from diffactor.errors import InputError

# Irrational exponents whose real parts agree to this many bits are ordered as if they were equal.
TIE_BITS = 256


class Continuation:
    """A path, checked and planned. `start` and `end` are its singular ends, or None where it is ordinary."""

    def __init__(
        self, equation: Equation, balls: Sequence[Ball], bits: int, jobs: int = 1, side: Side | None = None
    ) -> None:
        self.equation, path = equation, Path(equation.grid(), balls, side)
        grid, ends = path.grid, (path.start, path.end)
        self.start, self.end = (end.singularity if isinstance(end, SingularEnd) else None for end in ends)
        self._first, self._last = (
            None if ball.is_exact or len(balls) == 1 else transitions_within(equation, ball, grid.bits)
            for ball in (balls[0], balls[-1])
        )
        estimates = Estimates(equation, grid, bits)
        grid.place_ports([end for end in ends if isinstance(end, Point)], path.corners, estimates.radius)
        self._transport = Transport(estimates, [xi for xi in (self.start, self.end) if xi], jobs)
        self.transitions = self._cheapest(path, bits) if equation.order and not path.is_trivial else []

    def _cheapest(self, path: Path, bits: int) -> list[Transition]:
        transport, line = self._transport, (path.grid, path.start, path.corners, path.end)
        chosen = transport.transitions(plan(*line))
        if len(chosen) > 1 and (short := shortcut(*line)) is not None:
            chosen = min(chosen, transport.transitions(short), key=lambda chain: transport.cost(chain, bits))
        return within_one_disc(self.equation, path, chosen, bits) or chosen

    def matrix(self, bits: int, wide: bool = True) -> acb_mat:
        """The transition matrix, from steps that each have about `bits` bits of relative accuracy.

        It holds for all ends in the first and the last ball, or unless `wide` only for their centres.
        """
        transitions = self._transport.prepare(self.transitions, bits)
        with ctx.workprec(bits + GUARD_BITS):
            matrix = self._transport.product(transitions)
            if wide and self._first is not None:
                matrix += matrix * self._first
            if wide and self._last is not None:
                matrix += self._last * matrix
        return in_dominance_order(matrix, self.end, self.start)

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
                raise InputError(f"some solutions have no limit at the singular point {self.end.point}")
        return row


def in_dominance_order(matrix: acb_mat, end: Singularity | None, start: Singularity | None) -> acb_mat:
    """The matrix with its rows and its columns in the order of the local bases at singular ends."""
    order = matrix.nrows()
    rows, columns = (dominance_order(xi) if xi else range(order) for xi in (end, start))
    return acb_mat(order, order, [matrix[i, j] for i in rows for j in columns])


def dominance_order(xi: Singularity) -> list[int]:
    """The columns of the Frobenius basis by rising real part of the exponent, then falling power of the
    logarithm, then rising imaginary part."""
    basis = members(xi)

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
