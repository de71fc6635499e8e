"""Raise the working precision until every radius is as small as was asked."""

from __future__ import annotations

from collections.abc import Callable
from math import ceil

from flint import acb_mat, arb

from diffactor.analytic.series.equation import OutOfReach
from diffactor.balls.magnitudes import HUGE, radius_bits
from diffactor.errors import PrecisionError

# From here on a first pass at low precision, to measure the loss, costs less than a wrong guess.
PILOT_FROM_BITS, PILOT_BITS = 2500, 64
LARGEST_LOSS = 1 << 21


def to_accuracy(compute: Callable[[int], list[acb_mat]], bits: int, expected_loss: int) -> list[acb_mat]:
    """Call `compute` with ever more bits, until no radius in its matrices exceeds 2^-bits."""
    work = PILOT_BITS + expected_loss if bits >= PILOT_FROM_BITS else bits + bits // 24 + expected_loss
    limit = arb((1, -bits))
    while True:
        try:
            matrices = compute(work)
        except OutOfReach:
            raise
        except PrecisionError:
            width = HUGE
        else:
            parts = (part for matrix in matrices for z in matrix.entries() for part in (z.real, z.imag))
            if all(part.is_finite() and part.rad() <= limit for part in parts):
                return matrices
            width = max(map(radius_bits, matrices))
        # Radii above 1 multiply one another, and say too much.
        missing = bits + ceil(min(width, 3 * work)) if width < HUGE else work
        work += max(0, missing) + 32 + bits // 256
        if work > bits + bits // 8 + LARGEST_LOSS:
            raise OutOfReach("the solutions grow too large")
