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
from itertools import repeat
from operator import floordiv, mul

from gmpy2 import mpz, pack, unpack

from diffactor.analytic.packing import Slots, largest_bits
from diffactor.analytic.recurrence import Recurrence


@dataclass(frozen=True)
class Layout:
    """`levels` powers of the logarithm of `stride` lanes each, less `skipped` empty lanes at the start."""

    levels: int
    stride: int
    skipped: int

    @property
    def count(self) -> int:
        return self.levels * self.stride - self.skipped


def solve_real(sums: list[mpz], lead: list[mpz], stride: int) -> list[mpz]:
    """The u with lead(S) u + sums nearly zero, level by level from the top."""
    divisor, rest = -lead[0], lead[1:]
    terms = list(sums)
    for lane in range(stride):
        found: list[mpz] = []
        for total in sums[lane::stride]:
            found.insert(0, sum(map(mul, rest, found), total) // divisor)
        terms[lane::stride] = found[::-1]
    return terms


def solve_complex(sums: list[mpz], real: list[mpz], imag: list[mpz], stride: int) -> list[mpz]:
    """Like `solve_real`, for a complex `lead` and lanes that alternate between the two parts."""
    a, b = real[0], imag[0]
    divisor = -(a * a + b * b)
    terms: list[mpz] = []
    for lane in range(0, len(sums), 2):
        x, y = sums[lane], sums[lane + 1]
        for t in range(1, lane // stride + 1):
            u, v = terms[lane - t * stride], terms[lane - t * stride + 1]
            x, y = x + real[t] * u - imag[t] * v, y + real[t] * v + imag[t] * u
        terms += ((a * x + b * y) // divisor, (a * y - b * x) // divisor)
    return terms


class Block:
    """The terms from index `start` on, for as long as they stay at most 2^size in every lane.

    The history must obey that bound. The slots then hold every sum that is unpacked, as
    `Recurrence.norm` bounds the sum of the multipliers.
    """

    def __init__(self, recurrence: Recurrence, layout: Layout, size: int, start: int, stop: int) -> None:
        self.recurrence, self.layout, self.size = recurrence, layout, size
        self.start, self.stop = start, stop
        self.slots = Slots(layout.count, size + recurrence.norm(stop).bit_length() + 3)

    def run(self, history: list[mpz]) -> list[mpz]:
        """The next terms, packed like the last ones in `history`. Fewer than asked if one is too large."""
        recurrence = self.recurrence
        bias, rows = recurrence.biased_rows(self.start, self.stop, self.layout.levels)
        if self.layout.levels == 1 and recurrence.has_real_lead:
            return self._run_plain(history, bias, rows)
        return self._run_general(history, bias, rows)

    def _times_i(self) -> Callable[[mpz], mpz]:
        slots, width = self.slots, self.slots.width
        even_ones = pack([1] * (slots.count // 2), 2 * width)
        even, bias = (even_ones << width) - even_ones, slots.bias
        correction = even << (width - 1)  # what the rotation makes of the bias

        def times_i(packed: mpz) -> mpz:
            packed += bias
            return ((packed & even) << width) - ((packed >> width) & even) - correction

        return times_i

    def _run_plain(self, past: list[mpz], bias: int, rows: list[list[Iterator[list[mpz]]]]) -> list[mpz]:
        """No logarithm and a real divisor: the lanes are divided without removing their bias."""
        slots, width, half, ones = self.slots, self.slots.width, self.slots.half, self.slots.ones
        offset, row_bias = slots.bias, mpz(1) << bias
        # A packed term lies in [-2^size, 2^size) lane by lane exactly when this test passes.
        lift = ones << self.size
        too_large = slots.mask - ((lift << 1) - ones)
        times_i, imag_rows = (self._times_i(), rows[1][0]) if len(rows) == 2 else (None, rows[0][0])
        history, window = deque(past, len(past)), sum(past)
        terms, single = [], slots.count == 1
        for _, row in zip(range(self.start, self.stop), rows[0][0], strict=False):
            excess = -window << bias
            total = sum(map(mul, row, history), excess)
            if times_i:
                total += times_i(sum(map(mul, next(imag_rows), history), excess))
            divisor = row[-1] - row_bias
            if single:
                term = -total // divisor
            else:
                if divisor < 0:
                    divisor, total = -divisor, -total
                quotients = map(floordiv, unpack(offset - total, width), repeat(divisor))
                term = pack(list(quotients), width) - half // divisor * ones
            if (term + lift) & too_large:
                break
            window += term - history[0]
            history.append(term)
            terms.append(term)
        return terms

    def _run_general(self, past: list[mpz], bias: int, rows: list[list[Iterator[list[mpz]]]]) -> list[mpz]:
        slots, layout, row_bias = self.slots, self.layout, mpz(1) << bias
        shifts = [t * layout.stride * slots.width for t in range(layout.levels)]
        # S^t drops the last t levels, so they are cut before they are multiplied.
        masks = [slots.mask >> shift for shift in shifts]
        histories = [deque([term & mask for term in past], len(past)) for mask in masks]
        times_i = self._times_i() if len(rows) == 2 else None
        real_lead, padding = self.recurrence.has_real_lead, [mpz(0)] * layout.skipped
        window, terms = sum(histories[0]), []
        for _ in range(self.start, self.stop):
            excess = -sum([window << (shift + bias) for shift in shifts])
            totals, leads = [], []
            for streams in rows:
                total, lead = excess, []
                for stream, history, shift in zip(streams, histories, shifts, strict=True):
                    row = next(stream)
                    total += sum(map(mul, row, history)) << shift
                    lead.append(row[-1] - row_bias)
                totals.append(total)
                leads.append(lead)
            sums = padding + slots.unpack(totals[0] + times_i(totals[1]) if times_i else totals[0])
            if real_lead:
                lanes = solve_real(sums, leads[0], layout.stride)
            else:
                lanes = solve_complex(sums, leads[0], leads[1], layout.stride)
            if largest_bits(lanes) > self.size:
                break
            term = slots.pack(lanes[layout.skipped :])
            window += term - histories[0][0]
            for history, mask in zip(histories, masks, strict=True):
                history.append(term & mask)
            terms.append(term)
        return terms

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
