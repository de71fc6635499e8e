"""The inner loop: a block of terms of several series at once, in fixed point.

The lanes of a term lie side by side in one integer, the highest level first, so that S is a left shift.

Every division is off by less than one in each lane. Nothing else is rounded.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, repeat
from operator import floordiv, mul

from gmpy2 import mpz, pack, unpack

from diffactor.analytic.series.packing import Slots
from diffactor.analytic.series.recurrence import Recurrence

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


def _division(slots: Slots, size: int, exact: bool = False) -> Callable[[mpz, mpz], mpz]:
    """Minus the lanes over one divisor, rounded down. Lanes and divisor 2^size must be below 2^(width-3).

    A quotient outside [-2^size, 2^size) raises ValueError. `exact` promises that no lane leaves a remainder.
    """
    width, half, lift, too_large = slots.width, slots.half, slots.ones << size, slots.outside(size)

    def divide_whole(packed: mpz, divisor: mpz) -> mpz:
        quotient = -packed // divisor
        if (quotient + lift) & too_large:
            raise ValueError
        return quotient

    def divide_two(packed: mpz, divisor: mpz) -> mpz:
        high = (half - packed) >> width
        quotient = (high // divisor << width) + (packed + (high << width)) // -divisor
        if (quotient + lift) & too_large:
            raise ValueError
        return quotient

    def divide_each(packed: mpz, divisor: mpz) -> mpz:
        if divisor < 0:
            packed, divisor = -packed, -divisor
        lifted = pack(list(map(floordiv, unpack(divisor * lift - packed, width), repeat(divisor))), width)
        if lifted & too_large:
            raise ValueError
        return lifted - lift

    return divide_whole if exact or slots.count == 1 else divide_two if slots.count == 2 else divide_each


def solve_levels(sums: list[mpz], lead: list[list[mpz]], stride: int) -> list[mpz]:
    """The lanes of the u with lead(S) u + sums nearly zero. S moves a lane `stride` places on.

    `lead` holds the real parts of the coefficients, then the imaginary ones unless they are zero.
    """
    a, *real = lead[0]
    if len(lead) == 1:
        divisor = -a
        found = list(map(floordiv, sums[:stride], repeat(divisor)))
        for above, lane in enumerate(sums[stride:]):
            found.append(sum(map(mul, real, found[above::-stride]), lane) // divisor)
        return found
    b, *imag = lead[1]
    divisor, found = -(a * a + b * b), []
    for k in range(0, len(sums), 2):
        x, y = sums[k], sums[k + 1]
        for c, d, above in zip(real, imag, range(k - stride, -1, -stride), strict=False):
            u, v = found[above], found[above + 1]
            x, y = x + c * u - d * v, y + c * v + d * u
        found += (a * x + b * y) // divisor, (a * y - b * x) // divisor
    return found


class Block:
    """The terms from index `start` on, for as long as they stay at most 2^size in every lane.

    The history must obey that bound. The slots then hold every sum that is unpacked, as
    `Recurrence.norm` bounds the sum of the multipliers. The first lane that breaks the bound is
    itself exact and fits in its slot, and carries go only to later lanes: so it is always noticed.
    """

    def __init__(self, recurrence: Recurrence, layout: Layout, size: int, start: int, stop: int) -> None:
        self.recurrence, self.layout, self.start, self.stop = recurrence, layout, start, stop
        self._size = size
        multipliers = recurrence.norm(stop) * (1 if recurrence.has_real_lead else recurrence.lead_norm(stop))
        self.slots = Slots(layout.count, size + multipliers.bit_length() + 3)

    def run(self, past: list[mpz], divisible: bool = False) -> list[mpz]:
        """The next terms, packed like those in `past`. Fewer than asked if one is too large.

        `divisible` promises that no lane leaves a remainder, so that one division serves them all.
        """
        levels = self.layout.levels
        bias, rows = self.recurrence.biased_rows(self.start, self.stop, levels)
        if levels == 1:
            divide = _division(self.slots, self._size, divisible)
            stream = self._plain(past, bias, divide, *(part[0] for part in rows))
        elif levels == 2 and self.recurrence.has_real_lead:
            stream = self._with_one_logarithm(past, bias, *chain(*rows))
        else:
            stream = self._with_logarithms(past, bias, rows)
        terms: list[mpz] = []
        with suppress(ValueError):
            terms.extend(stream)
        return terms

    def _plain(
        self,
        past: list[mpz],
        bias: int,
        divide: Callable[[mpz, mpz], mpz],
        real: Rows,
        imag: Rows | None = None,
    ) -> Iterator[mpz]:
        row_bias = mpz(1) << bias
        times_i = _rotation(self.slots)
        # `window` is minus the sum of the history, and takes the bias of the rows out again.
        history, window = deque(past, len(past)), -sum(past)
        for row in real:
            excess = window << bias
            total, divisor = sum(map(mul, row, history), excess), row[-1] - row_bias
            if imag:
                row = next(imag)
                total += times_i(sum(map(mul, row, history), excess))
                if other := row[-1] - row_bias:
                    total, divisor = divisor * total - other * times_i(total), divisor**2 + other**2
            term = divide(total, divisor)
            window += history[0] - term
            history.append(term)
            yield term

    def _with_one_logarithm(
        self, past: list[mpz], bias: int, real: Rows, slopes: Rows, *imag: Rows
    ) -> Iterator[mpz]:
        """The terms of `_with_logarithms` in its commonest case, for a real R_0, in fewer operations.

        The few lanes of the upper level are found first. With their share added to the lower level, one
        division gives the whole term.
        """
        slots, row_bias = self.slots, mpz(1) << bias
        upper, shift = Slots(slots.count - self.layout.stride, slots.width), self.layout.stride * slots.width
        divide, divide_upper, times_i = (
            _division(slots, self._size),
            _division(upper, self._size),
            _rotation(slots),
        )
        upper_bias, upper_mask = upper.bias, upper.mask
        history = deque(past, len(past))
        uppers = deque([((term + upper_bias) & upper_mask) - upper_bias for term in past], len(past))
        window, upper_window = -sum(history), -sum(uppers)
        for row, slope in zip(real, slopes, strict=True):
            excess, upper_excess = window << bias, upper_window << bias
            total = sum(map(mul, row, history), excess)
            share = sum(map(mul, slope, uppers), upper_excess)
            if imag:
                other = sum(map(mul, next(imag[1]), uppers), upper_excess) << shift
                total += times_i(sum(map(mul, next(imag[0]), history), excess) + other)
            divisor = row[-1] - row_bias
            top = divide_upper(((total + upper_bias) & upper_mask) - upper_bias, divisor)
            term = divide(total + ((share + (slope[-1] - row_bias) * top) << shift), divisor)
            window += history[0] - term
            upper_window += uppers[0] - top
            history.append(term)
            uppers.append(top)
            yield term

    def _with_logarithms(self, past: list[mpz], bias: int, rows: list[list[Rows]]) -> Iterator[mpz]:
        slots, layout, row_bias = self.slots, self.layout, mpz(1) << bias
        shifts = [t * layout.stride * slots.width for t in range(1, layout.levels)]
        # S^t drops the last t levels, so they are cut before they are multiplied.
        masks = [slots.mask >> shift for shift in shifts]
        history = deque(past, len(past))
        cuts = [deque([term & mask for term in past], len(past)) for mask in masks]
        times_i, complex_lead = _rotation(slots), not self.recurrence.has_real_lead

        def applied(taylor: Sequence[list[mpz]], excess: mpz) -> mpz:
            total = sum(map(mul, taylor[0], history), excess)
            for row, cut, mask, shift in zip(taylor[1:], cuts, masks, shifts, strict=False):
                total += sum(map(mul, row, cut), excess & mask) << shift
            return total

        imag = zip(*rows[1], strict=True) if len(rows) == 2 else None
        window = -sum(past, mpz(0))
        for taylor in zip(*rows[0], strict=True):
            excess = window << bias
            total, lead = applied(taylor, excess), [[row[-1] - row_bias for row in taylor]]
            if imag:
                taylor = next(imag)
                total += times_i(applied(taylor, excess))
                if complex_lead:
                    lead.append([row[-1] - row_bias for row in taylor])
            lanes = solve_levels(slots.unpack(total), lead, layout.stride)
            if max(map(mpz.bit_length, lanes)) > self._size:
                return
            term = slots.pack(lanes)
            window += history[0] - term
            history.append(term)
            for cut, mask in zip(cuts, masks, strict=False):
                cut.append(term & mask)
            yield term
