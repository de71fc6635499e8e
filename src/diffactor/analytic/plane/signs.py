"""Exact answers to questions of position that balls alone cannot settle."""

from __future__ import annotations

from collections.abc import Callable

from flint import arb, ctx, fmpq_mat

from diffactor.analytic.plane.points import Point
from diffactor.fields.constants import field_of
from diffactor.fields.protocols import Scalar


def is_real(value: Scalar) -> bool:
    """Decided by enclosures alone: isolating the conjugates is slow when they are close together."""
    field, bits = field_of(value), 64
    if field.is_real:
        return True
    multiples = [field(value)]
    for _ in range(field.degree - 1):
        multiples.append(multiples[-1] * field.generator)
    minimal = fmpq_mat([field.coordinates(multiple) for multiple in multiples]).minpoly().numer()
    # The number and its complex conjugate are roots of this squarefree polynomial. By Mahler's bound, two
    # different roots are more than d^-(d+2)/2 |minimal|^-(d-1) apart, for the degree d and the 2-norm.
    degree = minimal.degree()
    separation = (degree + 2) * degree.bit_length() + (degree - 1) * int(minimal.height_bits())
    while True:
        with ctx.workprec(bits):
            imaginary = field.ball(value).imag
        if not imaginary.contains(0):
            return False
        if imaginary.abs_upper() < arb((1, -separation - 1)):
            return True
        bits *= 2


def _nonzero_sign(enclose: Callable[[], arb]) -> int:
    """The sign of a number that is known not to be zero."""
    bits = 64
    while True:
        with ctx.workprec(bits):
            value = enclose()
        if value > 0 or value < 0:
            return 1 if value > 0 else -1
        bits *= 2


def imaginary_sign(a: Point, b: Point) -> int:
    """The sign of the imaginary part of a - b."""
    if (a.is_real and b.is_real) or is_real(a.scalar() - b.scalar()):
        return 0
    return _nonzero_sign(lambda: (a.ball() - b.ball()).imag)


def turn_sign(centre: Point, a: Point, b: Point) -> int:
    """1 if b is counterclockwise from a as seen from the centre, -1 if clockwise, 0 if they are in line."""
    if centre.is_real and a.is_real and b.is_real:
        return 0
    value = centre.scalar()
    if is_real((b.scalar() - value) / (a.scalar() - value)):
        return 0
    return _nonzero_sign(lambda: ((b.ball() - centre.ball()) / (a.ball() - centre.ball())).imag)


def lies_between(point: Point, a: Point, b: Point) -> bool:
    """Whether a point that differs from both a and b is on the segment between them."""
    if turn_sign(point, a, b):
        return False
    return _nonzero_sign(lambda: ((point.ball() - a.ball()) / (point.ball() - b.ball())).real) < 0
