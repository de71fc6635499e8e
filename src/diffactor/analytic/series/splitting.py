"""Binary splitting: many terms of an exact recurrence at once, as a product of integer matrices."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain
from math import prod

from flint import fmpz, fmpz_mat
from gmpy2 import gcd, mpz

from diffactor.analytic.series.blocks import Block, Layout
from diffactor.analytic.series.recurrence import Recurrence

# A matrix over Z[i][S]/(S^levels). The key (t, part) holds the coefficient of S^t i^part.
Matrix = dict[tuple[int, int], fmpz_mat]

# A range whose denominator has fewer bits is left to the packed kernel.
LEAF_BITS = 1200
# `benchmarks/numerics.py --crossover` measures this.
SPLITTING_BITS = 3000


def product(left: Matrix, right: Matrix) -> Matrix:
    """Both have the same keys."""
    result: Matrix = {}
    for (t, a), first in left.items():
        for (u, b), second in right.items():
            if (key := (t + u, (a + b) % 2)) in left:
                term = -(first * second) if a and b else first * second
                result[key] = result[key] + term if key in result else term
    return result


@dataclass(frozen=True)
class Jump:
    """The maps from the last terms before a range to its own last terms and to its moments.

    Both are to be divided by the denominator.
    """

    history: Matrix
    moments: Matrix
    denominator: fmpz

    def then(self, later: Jump) -> Jump:
        moments = product(later.moments, self.history)
        return Jump(
            product(later.history, self.history),
            {key: part + self.moments[key] * later.denominator for key, part in moments.items()},
            self.denominator * later.denominator,
        )


def splitting_threshold(recurrence: Recurrence, levels: int) -> float:
    """The size of the terms, in bits, above which a jump is faster than the kernel."""
    return float(SPLITTING_BITS * (recurrence.length * levels) ** 1.5)


def bits_per_term(recurrence: Recurrence, levels: int, n: int) -> int:
    """About the bits that one more term adds to the denominator of a jump."""
    return int(recurrence.lead_norm(n).bit_length()) * levels * (1 if recurrence.has_real_lead else 2)


def jump(recurrence: Recurrence, levels: int, period: int, start: int, stop: int) -> Jump:
    """The jump over the indices from `start` to `stop`, where the indicial polynomial has no root."""
    if stop - start < 2 or (stop - start) * bits_per_term(recurrence, levels, stop) <= 2 * LEAF_BITS:
        return _leaf(recurrence, levels, period, start, stop)
    middle = (start + stop) // 2
    return jump(recurrence, levels, period, start, middle).then(
        jump(recurrence, levels, period, middle, stop)
    )


def _leaf(recurrence: Recurrence, levels: int, period: int, start: int, stop: int) -> Jump:
    """Run the kernel on the unit vectors times a common denominator: all its divisions are then exact."""
    length, parts = recurrence.length, len(recurrence.parts)
    denominator = prod(recurrence.divisors(start, stop), start=mpz(1)) ** levels
    layout, headroom = Layout(levels, length * parts, 0), 64
    while True:
        block = Block(recurrence, layout, denominator.bit_length() + headroom, start, stop)
        past = [denominator << (j * parts * block.slots.width) for j in range(length)]
        terms = block.run(past, divisible=True)
        if len(terms) == stop - start:
            break
        headroom *= 4

    def matrix(rows: list[list[mpz]]) -> Matrix:
        lanes = {
            (t, part): slice(t * layout.stride + part, (t + 1) * layout.stride, parts)
            for t in range(levels)
            for part in range(parts)
        }
        return {
            key: fmpz_mat([[int(c // content) for c in row[span]] for row in rows])
            for key, span in lanes.items()
        }

    history, moments = (
        list(map(block.slots.unpack, (past + terms)[-length:])),
        block.slots.moments(terms, start, recurrence.order, period),
    )
    # Much of the denominator cancels as a rule, and would be carried through the whole tree.
    content = gcd(denominator, *chain(*history, *moments))
    return Jump(matrix(history), matrix(moments), fmpz(int(denominator // content)))
