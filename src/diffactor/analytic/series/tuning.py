"""The choice of the inner loop and of the blocks, from nominal costs. No bound depends on them."""

from __future__ import annotations

from collections.abc import Sequence
from math import sqrt

from diffactor.analytic.series.recurrence import Recurrence

# With an exact table, `scatter` is the faster loop only for logarithms, and for terms shorter than this.
SCATTER_BITS = 800
# Nanoseconds for one operation on integers, and for the product of two bits in a long multiplication.
OPERATION, BIT_PRODUCT = 33.0, 2e-4
# The operations that start and end a block, whatever its sizes.
BLOCK_OPERATIONS = 2000


def prefers_scatter(recurrence: Recurrence, levels: Sequence[int], size: int) -> bool:
    """Whether `scatter` beats `blocks` for terms of `size` bits, with `levels` levels in each solution."""
    return _is_rounded(recurrence, size) or (max(levels) > 1 and size < SCATTER_BITS)


def _is_rounded(recurrence: Recurrence, size: int) -> bool:
    return bool(recurrence.error) or recurrence.lead_bits > size + 64


def bits_worth_a_block(recurrence: Recurrence, levels: Sequence[int], size: int) -> float:
    """How many bits a new block must save, over all its terms together, to repay its start."""
    parts, order, length, rounded = (
        len(recurrence.parts),
        recurrence.order,
        recurrence.length,
        _is_rounded(recurrence, size),
    )
    lanes, table = sum(levels) * parts, parts * length * (6 if rounded else 2)
    block = OPERATION * (BLOCK_OPERATIONS + 8 * lanes * length + (order + 1) * (table + 12 * lanes))
    # A table that is rounded grows with the terms, and the slots grow with both. In `blocks`, the sums and
    # the divisions cost as much as 200 more bits in the table.
    factor = (
        3 * size
        if rounded
        else size
        if prefers_scatter(recurrence, levels, size)
        else recurrence.lead_bits + 200
    )
    return block / (BIT_PRODUCT * length * lanes * parts * (factor + 10 * order + 100))


def block_length(worth: float, rate: float) -> float:
    """The terms in a block whose wasted bits, `rate` more with each term, are just `worth` a new block."""
    return max(4.0, sqrt(2 * worth / rate))
