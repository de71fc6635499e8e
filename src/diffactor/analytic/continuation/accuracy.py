"""Raise the working precision until every radius is as small as was asked."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import ceil

from flint import acb_mat, arb

from diffactor.analytic.series.discs import margin
from diffactor.analytic.series.equation import OutOfReach
from diffactor.balls.magnitudes import HUGE, log2, radius_bits
from diffactor.errors import PrecisionError

# From here on a first pass at low precision, to measure the loss, costs less than a wrong guess.
PILOT_FROM_BITS, PILOT_BITS = 2500, 64
LARGEST_LOSS = 1 << 21


def is_tight(matrices: Iterable[acb_mat], bits: int) -> bool:
    """Whether no radius exceeds 2^-bits."""
    limit = arb((1, -bits))
    parts = (part for matrix in matrices for z in matrix.entries() for part in (z.real, z.imag))
    return all(part.is_finite() and part.rad() <= limit for part in parts)


def expected_loss(order: int, transitions: int) -> int:
    """A guess at the bits that a product of so many transitions loses."""
    return 18 + order * (2 + 2 * transitions.bit_length())


def to_accuracy(compute: Callable[[int], list[acb_mat]], bits: int, loss: int) -> list[acb_mat]:
    """Call `compute` with ever more bits, until no radius in its matrices exceeds 2^-bits."""
    work = PILOT_BITS + loss if bits >= PILOT_FROM_BITS else bits + 2 * margin(bits) + loss
    while True:
        try:
            matrices = compute(work)
        except OutOfReach:
            raise
        except PrecisionError:
            width, size = HUGE, 0.0
        else:
            if is_tight(matrices, bits):
                return matrices
            width = max(map(radius_bits, matrices))
            size = max(
                (log2(z.abs_lower()) for m in matrices for z in m.entries() if z.is_finite()), default=0
            )
        # Radii above 1 multiply one another, and say too much unless the entries are sure to be as large.
        missing = bits + ceil(min(width, max(3 * work, size))) if width < HUGE or size >= HUGE else work
        work += max(0, missing) + 32 + bits // 256
        if work > bits + bits // 8 + LARGEST_LOSS:
            raise OutOfReach("the solutions grow too large")
