"""The inner loop in its second form: each new term is added at once to all the equations that it enters.

For each lane, one integer holds the sums so far of the next `length` equations side by side, the nearest
lowest. That slot gives the term, and one product with a packed column of the recurrence updates the others.
This takes a few operations for each lane, where `blocks` takes a few for each older term. The lanes are run
one after another, and a level gets from those above it an `inflow` that is known by then.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice, repeat
from operator import add, mul, rshift, sub
from typing import NamedTuple

from gmpy2 import mpz, xmpz

from diffactor.analytic.series.packing import Slots, largest_bits
from diffactor.analytic.series.recurrence import Recurrence, derivative, values_from

# A solution, a level, and 0 for the real part or 1 for the imaginary part.
Lane = tuple[int, int, int]
# One integer for each index of a run.
Run = list[mpz]
ZERO = mpz(0)
# A run holds all its columns at once, and is wasted from its first term that is too large.
RUN_BITS, SHORTEST_RUN, LONGEST_RUN = 1 << 23, 4, 256


class Terms(NamedTuple):
    """New terms, packed in the slots, and a bound on the total norm of the residuals that they leave."""

    slots: Slots
    packed: list[mpz]
    residual: mpz


class Scatter:
    """The series past the last root of the indicial polynomial, with `levels` levels in each solution.

    `sums[k][j]` is what the terms so far contribute to lane k of the equation j places on, over 2^_unit.
    """

    def __init__(
        self, recurrence: Recurrence, levels: Sequence[int], history: Mapping[Lane, list[mpz]], index: int
    ) -> None:
        self.table, self._levels, parts = recurrence.by_source, max(levels), range(len(recurrence.parts))
        self.lanes = [
            (g, k, part) for g, count in enumerate(levels) for k in reversed(range(count)) for part in parts
        ]
        # For each level of each solution, how many levels are above it.
        self._heights = [height for count in levels for height in range(count)]
        length = recurrence.length
        sums = {lane: [ZERO] * length for lane in self.lanes}
        total = ZERO
        for age in range(1, min(length, index) + 1):
            term = {lane: past[-age] for lane, past in history.items() if past[-age]}
            taylor = self.table.taylor(index - age, self._levels) if term else []
            total += max(map(abs, term.values()), default=0)
            for (g, level, part), value in term.items():
                for t in range(level + 1):
                    for other in parts:
                        # The factors R_age, ..., R_s of this term in the equations to come.
                        factors = chain(taylor[other][t][length - age :: -1], repeat(ZERO))
                        lane, signed = (g, level - t, part ^ other), -value if part and other else value
                        sums[lane] = list(map(add, sums[lane], map(mul, factors, repeat(signed))))
        self.sums, self._unit = list(sums.values()), 0
        # What the errors of the table make of the history. 2 exceeds √2.
        self.first_residual = 2 * length * recurrence.error_norm(index + length) * total

    def tail(self) -> mpz:
        """A bound on the residuals of stopping here. 2 exceeds √2."""
        return 2 * sum(map(max, repeat(ZERO), *(map(abs, lane) for lane in self.sums))) << self._unit

    def advance(self, start: int, stop: int, size: int, table_bits: int, dropped: int) -> Terms:
        """The terms from `start` on in units of 2^dropped, up to `stop` or until one is not below 2^size.

        The slots hold every sum of terms within that bound. So all the terms up to the first that breaks it
        are computed from valid slots, and that one is noticed.
        """
        table = self.table.shortened(table_bits)
        unit, sums = table.shift + dropped, self.sums
        if coarser := max(0, unit - self._unit):
            sums = [list(map(rshift, lane, repeat(coarser))) for lane in sums]
        elif unit < self._unit:
            sums = [[value << (self._unit - unit) for value in lane] for lane in sums]
        width = max(size + table.norm(stop).bit_length(), largest_bits(chain(*sums)), stop.bit_length()) + 4
        equations = Slots(table.length, width)
        slots = Slots(len(self.lanes), size + 2 + table.order * stop.bit_length())
        state, packed = list(map(equations.pack, sums)), list[mpz]()
        streams = [self._columns(part, equations, start) for part in table.parts]
        run = self._real if table.is_real else self._complex
        longest = RUN_BITS // (width * table.length * self._levels * len(streams))
        last, limit = start, mpz(1) << size
        while count := min(stop - last, max(SHORTEST_RUN, longest), LONGEST_RUN):
            columns = [[list(islice(stream, count)) for stream in part] for part in streams]
            lanes, after = run(state, width, *columns)
            if max(map(max, lanes)) >= limit or min(map(min, lanes)) <= -limit:
                terms = enumerate(zip(*lanes, strict=True))
                count = next(k for k, term in terms if max(map(abs, term)) >= limit)
                lanes, after = run(state, width, *([values[:count] for values in part] for part in columns))
                stop = last + count
            state, last = after, last + count
            packed += slots.pack_each(lanes)
        self.sums, self._unit = list(map(equations.unpack, state)), unit
        # In each part of each level: a division leaves less than its divisor, and drops a borrow of 1.
        each = (
            table.lead_norm(last) + 1 + ((table.length + 1) * table.error_norm(last + table.length) << size)
        )
        return Terms(slots, packed, 2 * ((last - start) * each + (table.length if coarser else 0)) << unit)

    def _columns(self, part: list[list[mpz]], slots: Slots, start: int) -> list[Iterator[mpz]]:
        """As functions of the index m from `start` on: the packed R_1(m + 1), ..., R_s(m + s), then for each
        t > 0 the coefficients of S^t in R_0(m + S), ..., R_s(m + s + S), and last of all -R_0(m)."""
        later, leads = [slots.pack(row[-2::-1]) for row in part], [row[-1] for row in part]
        streams = [values_from(later, start)]
        if self._levels > 1:
            whole = [(column << slots.width) + lead for column, lead in zip(later, leads, strict=True)]
            streams += [values_from(derivative(whole, t), start) for t in range(1, self._levels)]
        return [*streams, values_from([-lead for lead in leads], start)]

    def _real(self, state: list[mpz], width: int, *parts: list[Run]) -> tuple[list[Run], list[mpz]]:
        """The lanes of the terms of one run, and the packed sums after them."""
        (columns,), lanes, after = parts, list[Run](), []
        half, full, mask = mpz(1) << (width - 1), mpz(1) << width, (mpz(1) << width) - 1
        for sums, height in zip(map(xmpz, state), self._heights, strict=True):  # these change in place
            inflows, lane = _total(map(mul, columns[t], lanes[-t]) for t in range(1, height + 1)), []
            for column, divisor in zip(columns[0], columns[-1], strict=True):
                if height:
                    sums += next(inflows)
                first = sums & mask
                term = (first if first < half else first - full) // divisor
                lane.append(term)
                sums >>= width
                sums += column * term
            lanes.append(lane)
            after.append(mpz(sums))
        return lanes, after

    def _complex(self, state: list[mpz], width: int, *parts: list[Run]) -> tuple[list[Run], list[mpz]]:
        """Like `_real`. Three products serve for (a + ib)(u + iv): a(u + v), (a + b)v and (b - a)u."""
        (real, imag), lanes, after = parts, list[Run](), list[mpz]()
        half, full, mask = mpz(1) << (width - 1), mpz(1) << width, (mpz(1) << width) - 1
        pairs = list(zip(real[:-1], imag[:-1], strict=True))
        plus, minus = [list(map(add, a, b)) for a, b in pairs], [list(map(sub, b, a)) for a, b in pairs]
        for x, y, height in zip(map(xmpz, state[::2]), map(xmpz, state[1::2]), self._heights, strict=True):
            to_x, to_y, us, vs = [], [], Run(), Run()
            for t in range(1, height + 1):
                above_u, above_v = lanes[-2 * t], lanes[1 - 2 * t]
                common = list(map(mul, real[t], map(add, above_u, above_v)))
                to_x.append(map(sub, common, map(mul, plus[t], above_v)))
                to_y.append(map(add, common, map(mul, minus[t], above_u)))
            x_inflows, y_inflows = _total(to_x), _total(to_y)
            for a, a_plus_b, b_minus_a, c, d in zip(
                real[0], plus[0], minus[0], real[-1], imag[-1], strict=True
            ):
                if height:
                    x += next(x_inflows)
                    y += next(y_inflows)
                p, q = x & mask, y & mask
                p, q = p if p < half else p - full, q if q < half else q - full
                if d:
                    p, q, c = c * p + d * q, c * q - d * p, c * c + d * d
                u, v = p // c, q // c
                us.append(u)
                vs.append(v)
                shared = a * (u + v)
                x >>= width
                x += shared
                x -= a_plus_b * v
                y >>= width
                y += shared
                y += b_minus_a * u
            lanes += us, vs
            after += mpz(x), mpz(y)
        return lanes, after


def _total(streams: Iterable[Iterator[mpz]]) -> Iterator[mpz]:
    """The sum of some sequences, term by term."""
    total, *rest = list(streams) or [repeat(ZERO)]
    for stream in rest:
        total = map(add, total, stream)
    return total
