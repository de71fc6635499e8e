"""Several signed integers side by side in one, so that one multiplication serves them all."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import repeat
from math import perm
from operator import add, lshift, mul, sub

from gmpy2 import mpz, pack, unpack

# The weights of the moments are kept up to this index.
TABULATED = 768


class Slots:
    """The map from `count` integers v_i, each below 2^(width-1) in size, to the sum of v_i 2^(i width).

    It is linear, and `unpack` inverts it modulo 2^(count width): a left shift drops the last slots.
    """

    def __init__(self, count: int, width: int) -> None:
        self.count, self.width = count, width
        self.half = mpz(1) << (width - 1)
        self.ones = pack([1] * count, width)
        self.bias = self.ones << (width - 1)
        self.mask = (mpz(1) << (count * width)) - 1

    def pack(self, values: Iterable[mpz]) -> mpz:
        return pack(list(map(add, values, repeat(self.half))), self.width) - self.bias

    def unpack(self, packed: mpz) -> list[mpz]:
        return list(map(sub, unpack((packed + self.bias) & self.mask, self.width), repeat(self.half)))

    def pack_each(self, lanes: Sequence[Iterable[mpz]]) -> list[mpz]:
        """The packed terms that have these lanes."""
        terms = lanes[-1]
        for lane in reversed(lanes[:-1]):
            terms = map(add, map(lshift, terms, repeat(self.width)), lane)
        return list(terms)

    def outside(self, size: int) -> mpz:
        """The bits that are set only if some slot is not in [0, 2^(size+1))."""
        return self.mask - ((self.ones << (size + 1)) - self.ones)

    def moments(self, terms: list[mpz], start: int, order: int, period: int) -> list[list[mpz]]:
        """The moments below the order of packed terms from index `start` on, for each residue apart."""
        weights = [_falling_factorials(i, start, start + len(terms)) for i in range(1, order)]
        sums = []
        for residue in range(period):
            first = (residue - start) % period
            some = terms[first::period]
            sums += [sum(some), *(sum(map(mul, some, factors[first::period])) for factors in weights)]
        return list(map(self.unpack, sums))


@cache
def _first_falling_factorials(count: int) -> list[mpz]:
    lower = _first_falling_factorials(count - 1) if count > 1 else repeat(mpz(1))
    return list(map(mul, lower, range(1 - count, TABULATED + 1 - count)))


def _falling_factorials(count: int, start: int, stop: int) -> Sequence[mpz | int]:
    """n(n-1)...(n-count+1) for n from `start` to `stop`."""
    if stop <= TABULATED:
        return _first_falling_factorials(count)[start:stop]
    return list(map(perm, range(start, stop), repeat(count)))


def largest_bits(values: Iterable[mpz]) -> int:
    """The least b with every value below 2^b in size."""
    return int(max(map(mpz.bit_length, values), default=0))
