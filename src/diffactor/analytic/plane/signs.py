"""Exact answers to questions of position that balls alone cannot settle."""

from __future__ import annotations

from collections.abc import Callable

from flint import arb, ctx, fmpq_mat

from diffactor.analytic.plane.points import Point
from diffactor.fields.constants import field_of
from diffactor.fields.protocols import Scalar
from diffactor.fields.roots import Roots


def is_real(value: Scalar) -> bool:
    field = field_of(value)
    if field.is_real:
        return True
    multiples = [field(value)]
    for _ in range(field.degree - 1):
        multiples.append(multiples[-1] * field.generator)
    roots = Roots(fmpq_mat([field.coordinates(multiple) for multiple in multiples]).minpoly())
    # FLINT gives the real roots of an integer polynomial an imaginary part of exactly zero.
    return roots.isolated[roots.index_of(lambda: field.ball(value))].imag.is_zero()


def _nonzero_sign(enclose: Callable[[], arb]) -> int:
    """The sign of a number that is known not to be zero."""
    bits = 64
    while True:
        with ctx.workprec(bits):
            value = enclose()
        if value > 0 or value < 0:
            return 1 if value > 0 else -1
        bits *= 2


def _on_real_axis(*points: Point) -> bool:
    """A sufficient test, which saves building the field of a singular point."""
    with ctx.workprec(64):
        return all(point.ball().imag.is_zero() for point in points)


def imaginary_sign(a: Point, b: Point) -> int:
    """The sign of the imaginary part of a - b."""
    if _on_real_axis(a, b) or is_real(a.scalar() - b.scalar()):
        return 0
    return _nonzero_sign(lambda: (a.ball() - b.ball()).imag)


def lies_between(point: Point, a: Point, b: Point) -> bool:
    """Whether a point that differs from both a and b is on the segment between them."""
    if not _on_real_axis(point, a, b):
        value = point.scalar()
        if not is_real((value - a.scalar()) / (value - b.scalar())):
            return False
    return _nonzero_sign(lambda: ((point.ball() - a.ball()) / (point.ball() - b.ball())).real) < 0
