"""Balls as tuples of integers, because python-flint's own cannot be pickled."""

from __future__ import annotations

from flint import acb, acb_mat, arb

# The mantissas and exponents of the real midpoint and radius, then of the imaginary ones.
Saved = tuple[tuple[int, int], ...]


def saved(ball: acb) -> Saved:
    parts = (number for part in (ball.real, ball.imag) for number in (part.mid(), part.rad()))
    return tuple((int(mantissa), int(exponent)) for mantissa, exponent in map(arb.man_exp, parts))


def restored(data: Saved) -> acb:
    return acb(_real(*data[:2]), _real(*data[2:]))


def _real(midpoint: tuple[int, int], radius: tuple[int, int]) -> arb:
    # FLINT rounds a new radius up, even one that fits. One that is a hair smaller comes out as it was.
    mantissa, exponent = radius
    ball = arb(midpoint, ((mantissa << 64) - 1, exponent - 64) if mantissa else 0)
    return ball if ball.rad() >= arb(radius) else arb(midpoint, radius)


def saved_matrix(matrix: acb_mat) -> list[list[Saved]]:
    return [list(map(saved, row)) for row in matrix.tolist()]


def restored_matrix(rows: list[list[Saved]]) -> acb_mat:
    return acb_mat([list(map(restored, row)) for row in rows])
