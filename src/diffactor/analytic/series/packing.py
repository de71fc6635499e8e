"""Several signed integers side by side in one, so that one multiplication serves them all."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import repeat
from operator import add, sub

from gmpy2 import mpz, pack, unpack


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


def largest_bits(values: Iterable[mpz]) -> int:
    """The least b with every value below 2^b in size."""
    return int(max(map(mpz.bit_length, values), default=0))
