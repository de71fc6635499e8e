"""The inner loop in its second form: each new term is added at once to all the equations that it enters.

For each lane, one integer holds the sums so far of the next `length` equations side by side, the nearest
lowest. That slot gives the term, and one product with a packed column of the recurrence updates the others.
This takes a few operations for each lane, where `blocks` takes a few for each older term.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice, repeat
from operator import add, mul, sub
from typing import NamedTuple

from gmpy2 import f_divmod_2exp, mpz, pack

from diffactor.analytic.series.packing import Slots, largest_bits
from diffactor.analytic.series.recurrence import Recurrence, derivative, values_from

# A solution, a level, and 0 for the real part or 1 for the imaginary part.
Lane = tuple[int, int, int]
# The lanes of a term, and the packed sums once it is added to them.
Stream = Iterator[tuple[list[mpz], list[mpz]]]
ZERO = mpz(0)


class Terms(NamedTuple):
    """New terms, packed in the slots, and a bound on the total norm of the residuals that they leave."""

    slots: Slots
    packed: list[mpz]
    residual: mpz


class Scatter:
    """The series past the last root of the indicial polynomial, with `levels` levels in each solution.

    `sums[k][j]` is what the terms so far contribute to lane k of the equation j places on.
    """

    def __init__(
        self, recurrence: Recurrence, levels: Sequence[int], history: Mapping[Lane, list[mpz]], index: int
    ) -> None:
        self.table, self._levels, parts = recurrence.by_source(), max(levels), range(len(recurrence.parts))
        self.lanes = [
            (g, k, part) for g, count in enumerate(levels) for k in reversed(range(count)) for part in parts
        ]
        # For each level of each solution, how far up the other levels are.
        self._above = [range(1, height + 1) for count in levels for height in range(count)]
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
        self.sums = list(sums.values())
        # What the errors of the table make of the history. 2 exceeds √2.
        self.first_residual = 2 * length * recurrence.error_norm(index + length) * total

    def tail(self) -> mpz:
        """A bound on the residuals of stopping here. 2 exceeds √2."""
        return 2 * sum(max(map(abs, lanes)) for lanes in zip(*self.sums, strict=True))

    def advance(self, start: int, stop: int, size: int, table_bits: int, dropped: int) -> Terms:
        """The terms from `start` on in units of 2^dropped, up to `stop` or until one is not below 2^size.

        The slots hold every sum of terms within that bound. So the first term that breaks it is computed from
        valid slots and is noticed, and the sums from before it are kept.
        """
        table = self.table.shortened(table_bits)
        unit = table.shift + dropped
        sums = [[value >> unit for value in lane] for lane in self.sums] if unit else self.sums
        width = max(size + table.norm(stop).bit_length(), largest_bits(chain(*sums)), stop.bit_length()) + 4
        equations = Slots(table.length, width)
        state = list(map(equations.pack, sums))
        run = self._real if table.is_real else self._complex
        slots = Slots(len(self.lanes), size + 2 + table.order * stop.bit_length())
        lift, lifts, outside, packed = mpz(1) << size, slots.ones << size, slots.outside(size), []
        for lanes, after in islice(run(state, table, width, start), stop - start):
            try:
                lifted = pack([lane + lift for lane in lanes], slots.width)
            except TypeError:  # A lane is negative even so, or too large for its slot.
                break
            if lifted & outside:
                break
            packed.append(lifted - lifts)
            state = after
        self.sums = [[value << unit for value in equations.unpack(lane)] for lane in state]
        # In each part of each level: a division leaves less than its divisor, and drops a borrow of 1.
        last = start + len(packed)
        each = (
            table.lead_norm(last) + 1 + ((table.length + 1) * table.error_norm(last + table.length) << size)
        )
        return Terms(slots, packed, 2 * (len(packed) * each + (table.length if unit else 0)) << unit)

    def _columns(self, part: list[list[mpz]], width: int, start: int) -> Iterator[tuple[mpz, ...]]:
        """For each index m from `start` on: the packed R_1(m + 1), ..., R_s(m + s), then for each t > 0 the
        coefficients of S^t in R_0(m + S), ..., R_s(m + s + S), and last of all -R_0(m)."""
        slots = Slots(len(part[0]) - 1, width)
        later, leads = [slots.pack(row[-2::-1]) for row in part], [row[-1] for row in part]
        streams = [values_from(later, start)]
        if self._levels > 1:
            whole = [(column << width) + lead for column, lead in zip(later, leads, strict=True)]
            streams += [values_from(derivative(whole, t), start) for t in range(1, self._levels)]
        return zip(*streams, values_from([-lead for lead in leads], start), strict=False)

    def _real(self, state: list[mpz], table: Recurrence, width: int, start: int) -> Stream:
        half, full, heights = mpz(1) << (width - 1), mpz(1) << width, self._above
        for columns in self._columns(table.parts[0], width, start):
            column, divisor = columns[0], columns[-1]
            lanes: list[mpz] = []
            after = []
            for sums, above in zip(state, heights):  # noqa: B905
                for t in above:
                    sums += columns[t] * lanes[-t]
                sums, first = f_divmod_2exp(sums, width)
                lane = (first if first < half else first - full) // divisor
                lanes.append(lane)
                after.append(sums + column * lane)
            yield lanes, after
            state = after

    def _complex(self, state: list[mpz], table: Recurrence, width: int, start: int) -> Stream:
        """Three products serve for (a + ib)(u + iv): a(u + v), (a + b)v and (b - a)u."""
        half, full, heights = mpz(1) << (width - 1), mpz(1) << width, self._above
        for a, b in zip(*(self._columns(part, width, start) for part in table.parts), strict=False):
            plus, minus = list(map(add, a, b)), list(map(sub, b, a))
            c, d = a[-1], b[-1]
            divisor = c * c + d * d if d else c
            lanes: list[mpz] = []
            after: list[mpz] = []
            for x, y, above in zip(state[::2], state[1::2], heights):  # noqa: B905
                for t in above:
                    u, v = lanes[-2 * t], lanes[1 - 2 * t]
                    shared = a[t] * (u + v)
                    x, y = x + shared - plus[t] * v, y + shared + minus[t] * u
                (x, p), (y, q) = f_divmod_2exp(x, width), f_divmod_2exp(y, width)
                p, q = p if p < half else p - full, q if q < half else q - full
                if d:
                    p, q = c * p + d * q, c * q - d * p
                u, v = p // divisor, q // divisor
                shared = a[0] * (u + v)
                lanes += u, v
                after += x + shared - plus[0] * v, y + shared + minus[0] * u
            yield lanes, after
            state = after
