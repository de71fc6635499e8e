"""Sizes of balls. The floats here steer the work and are never part of a bound."""

from __future__ import annotations

import math

from flint import acb, acb_mat, arb

# The precision at which error bounds are computed.
BOUND_BITS = 40
HUGE = 1e300


def log2(value: arb | acb) -> float:
    """About log2 of the largest modulus in the ball, clipped to ±HUGE."""
    if not value.is_finite():
        return HUGE
    mantissa, exponent = value.abs_upper().man_exp()
    if not mantissa:
        return -HUGE
    return math.log2(int(mantissa)) + max(-HUGE, min(HUGE, int(exponent)))


def upper_integer(value: arb) -> int:
    """An integer that no point of a finite ball exceeds."""
    mantissa, exponent = map(int, value.upper().man_exp())
    return mantissa << exponent if exponent >= 0 else -(-mantissa >> -exponent)


def radius_bits(matrix: acb_mat) -> float:
    """About log2 of the sum of the radii of the entries, and not much less."""
    ones = acb_mat(1, matrix.nrows(), [1] * matrix.nrows())
    return log2(sum((ones * (matrix - matrix.mid())).entries(), acb(0)))
