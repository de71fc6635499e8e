"""The inner loop: a block of terms of several series at once, in fixed point.

A lane is one sequence of integers: the real or imaginary part of the coefficient of one power of the
logarithm in one solution. The lanes of a term lie side by side in one integer, the highest power of
the logarithm first, so that S is a left shift.

Every division is off by less than one in each lane. Nothing else is rounded.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice, repeat
from operator import and_, floordiv, lshift, mul

from gmpy2 import mpz, pack, unpack

from diffactor.analytic.packing import Slots
from diffactor.analytic.recurrence import Recurrence

Rows = Iterator[list[mpz]]


@dataclass(frozen=True)
class Layout:
    """`levels` powers of the logarithm of `stride` lanes each, less `skipped` empty lanes at the start."""

    levels: int
    stride: int
    skipped: int

    @property
    def count(self) -> int:
        return self.levels * self.stride - self.skipped


def _rotation(slots: Slots) -> Callable[[mpz], mpz]:
    """Multiplication by i, for lanes that alternate between real and imaginary parts."""
    width, bias = slots.width, slots.bias
    even_ones = pack([1] * (slots.count // 2), 2 * width)
    even = (even_ones << width) - even_ones
    rotated_bias = even << (width - 1)

    def times_i(packed: mpz) -> mpz:
        packed += bias
        return ((packed & even) << width) - ((packed >> width) & even) - rotated_bias

    return times_i


def _division(slots: Slots) -> Callable[[mpz, mpz], mpz]:
    """Division, rounding down, of lanes below 2^(width-2) by one integer that is below it too."""
    width, ones, mask = slots.width, slots.ones, slots.mask

    def divide(packed: mpz, divisor: mpz) -> mpz:
        if divisor < 0:
            packed, divisor = -packed, -divisor
        # A multiple of the divisor between 2^(width-2) and 2^(width-1) makes every lane positive.
        bias = ones << (width - 1 - divisor.bit_length())
        quotients = map(floordiv, unpack((packed + bias * divisor) & mask, width), repeat(divisor))
        return pack(list(quotients), width) - bias

    return divide if slots.count > 1 else floordiv


class Block:
    """The terms from index `start` on, for as long as they stay at most 2^size in every lane.

    The history must obey that bound. The slots then hold every sum that is unpacked, as
    `Recurrence.norm` bounds the sum of the multipliers. The first lane that breaks the bound is
    itself exact and fits in its slot, and carries go only to later lanes: so it is always noticed.
    """

    def __init__(self, recurrence: Recurrence, layout: Layout, size: int, start: int, stop: int) -> None:
        self.recurrence, self.layout, self.start, self.stop = recurrence, layout, start, stop
        multipliers = recurrence.norm(stop) * (1 if recurrence.has_real_lead else recurrence.lead_norm(stop))
        self.slots = Slots(layout.count, size + multipliers.bit_length() + 3)
        # Every lane is in [-2^size, 2^size) exactly when adding `_lift` sets no bit of `_too_large`.
        self._lift = self.slots.ones << size
        self._too_large = self.slots.mask - ((self._lift << 1) - self.slots.ones)

    def run(self, past: list[mpz]) -> list[mpz]:
        """The next terms, packed like those in `past`. Fewer than asked if one is too large."""
        bias, rows = self.recurrence.biased_rows(self.start, self.stop, self.layout.levels)
        if self.layout.levels > 1:
            return self._with_logarithms(past, bias, rows)
        return self._plain(past, bias, *(part[0] for part in rows))

    def _plain(self, past: list[mpz], bias: int, real: Rows, imag: Rows | None = None) -> list[mpz]:
        lift, too_large, row_bias = self._lift, self._too_large, mpz(1) << bias
        divide, times_i = _division(self.slots), _rotation(self.slots)
        # `window` is minus the sum of the history, and takes the bias of the rows out again.
        history, window, terms = deque(past, len(past)), -sum(past), []
        for row in islice(real, self.stop - self.start):
            excess = window << bias
            total, divisor = sum(map(mul, row, history), excess), row[-1] - row_bias
            if imag:
                row = next(imag)
                total += times_i(sum(map(mul, row, history), excess))
                if other := row[-1] - row_bias:
                    total, divisor = divisor * total - other * times_i(total), divisor**2 + other**2
            term = divide(-total, divisor)
            if (term + lift) & too_large:
                break
            window += history[0] - term
            history.append(term)
            terms.append(term)
        return terms

    def _with_logarithms(self, past: list[mpz], bias: int, rows: list[list[Rows]]) -> list[mpz]:
        slots, layout, row_bias = self.slots, self.layout, mpz(1) << bias
        shifts = [t * layout.stride * slots.width for t in range(layout.levels)]
        # S^t drops the last t levels, so they are cut before they are multiplied.
        masks = [slots.mask >> shift for shift in shifts]
        histories = [deque([term & mask for term in past], len(past)) for mask in masks]
        times_i, solve, skipped = _rotation(slots), self._triangular_solver(), layout.skipped * slots.width
        imag = zip(*rows[1], strict=True) if len(rows) == 2 else None
        window, terms, other = -sum(histories[0]), [], []
        for taylor in islice(zip(*rows[0], strict=True), self.stop - self.start):
            excesses = list(map(and_, masks, repeat(window << bias)))
            products = map(sum, map(map, repeat(mul), taylor, histories), excesses)
            total, lead = sum(map(lshift, products, shifts)), [row[-1] - row_bias for row in taylor]
            if imag:
                taylor = next(imag)
                products = map(sum, map(map, repeat(mul), taylor, histories), excesses)
                total += times_i(sum(map(lshift, products, shifts)))
                other = [] if self.recurrence.has_real_lead else [row[-1] - row_bias for row in taylor]
            term = sum(map(lshift, solve(total << skipped, lead, other), shifts)) >> skipped
            if (term + self._lift) & self._too_large:
                break
            window += histories[0][0] - term
            for history, mask in zip(histories, masks, strict=False):
                history.append(term & mask)
            terms.append(term)
        return terms

    def _triangular_solver(self) -> Callable[[mpz, list[mpz], list[mpz]], list[mpz]]:
        """The levels of the u with (real(S) + i imag(S)) u + total nearly zero, from the top."""
        level = Slots(self.layout.stride, self.slots.width)
        bias, mask, bits = level.bias, level.mask, level.count * level.width
        full_bias = Slots(self.layout.levels * level.count, level.width).bias
        divide, times_i = _division(level), _rotation(level)

        def solve(total: mpz, real: list[mpz], imag: list[mpz]) -> list[mpz]:
            total += full_bias
            found: deque[mpz] = deque()
            divisor, *rest = real
            for _ in real:
                known = sum(map(mul, rest, found), (total & mask) - bias)
                if imag:
                    known += times_i(sum(map(mul, imag[1:], found)))
                    known, divisor = real[0] * known - imag[0] * times_i(known), real[0] ** 2 + imag[0] ** 2
                found.appendleft(divide(-known, divisor))
                total >>= bits
            return list(reversed(found))

        return solve

    def moments(self, terms: list[mpz], period: int) -> list[list[mpz]]:
        """The lanes of sum n(n-1)...(n-i+1) u_n over each residue of n, for each i below the order."""
        order, sums = self.recurrence.order, []
        stop = self.start + len(terms)
        for residue in range(period):
            first = (residue - self.start) % period
            weighted = terms[first::period]
            for i in range(order):
                if i:
                    factors = range(self.start + first - i + 1, stop, period)
                    weighted = list(map(mul, weighted, factors))
                sums.append(self.slots.unpack(sum(weighted)))
        return sums
