"""The recurrence on the coefficients of a series solution, with integer coefficients.

A solution sum u_n z^(λ+n) satisfies sum_j R_j(n) u_(n-j) = 0, for polynomials R_0, ..., R_s in n.
With logarithms, u_n is a vector and n becomes n + S, where S lowers the power of the logarithm.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, islice, repeat
from math import comb
from operator import add, mul, sub

from flint import acb, acb_mat, acb_poly, arb, arb_mat, fmpq
from gmpy2 import gcd, mpz, unpack

from diffactor.analytic.series.packing import Slots
from diffactor.balls.magnitudes import upper_integer

# table[i] holds the coefficients of n^i in R_s, ..., R_1, R_0: the oldest term comes first.
Table = list[list[mpz]]

# Multiplying by the conjugate of the leading coefficient lengthens the table and simplifies the
# divisions. That pays while the interpreter costs more than the arithmetic.
SHORT_WORK = 800_000


class Recurrence:
    """A multiple of the recurrence: each coefficient, times 2^shift, within `error` 2^shift of the truth.

    `parts` is the real table, then the imaginary one unless it is zero.
    """

    def __init__(self, parts: list[Table], error: mpz, shift: int = 0) -> None:
        self.parts, self.error, self.shift = parts, error, shift
        self.order, self.length = len(parts[0]) - 1, len(parts[0][0]) - 1
        self.is_real = len(parts) == 1
        self.has_real_lead = self.is_real or not any(row[-1] for row in parts[1])
        self._sizes = [list(map(abs, row)) for row in parts[0]]
        if not self.is_real:
            self._sizes = [list(map(add, a, map(abs, b))) for a, b in zip(self._sizes, parts[1], strict=True)]
        self._norms = [sum(row) for row in self._sizes]
        self._packed: tuple[Slots, list[list[mpz]], list[mpz]] | None = None

    @staticmethod
    def of(coefficients: Sequence[acb_poly], exponent: fmpq | acb, bits: int) -> Recurrence:
        """The recurrence of sum_k P_k(z) z^k D^k at an exponent, exact if it fits in `bits` bits."""
        table = _ball_table(coefficients, exponent)
        lead = table[table.nrows() - 1, table.ncols() - 1]
        if table == table.mid():
            exact = _rounded(table, None)
            size = exact.lead_bits
            if exact.has_real_lead and size <= bits:
                return exact
            if 3 * size <= 2 * bits:
                return exact._with_real_lead() if size * bits * exact.length <= SHORT_WORK else exact
        return _rounded(table * (1 / lead), -bits)

    def _with_real_lead(self) -> Recurrence:
        real, imag = self.parts
        a, b = real[-1][-1], imag[-1][-1]
        pairs = [list(zip(x, y, strict=True)) for x, y in zip(real, imag, strict=True)]
        parts = [
            [[a * x + b * y for x, y in row] for row in pairs],
            [[a * y - b * x for x, y in row] for row in pairs],
        ]
        return Recurrence(parts, mpz(0))

    @property
    def lead_bits(self) -> int:
        return int(self._sizes[-1][-1].bit_length())

    def lead(self) -> arb:
        """An enclosure of the modulus of the true coefficient of n^order in R_0."""
        value = abs(acb(*(int(part[-1][-1]) for part in self.parts)))
        return (value + arb(0, int(self.error))) * arb((1, self.shift))

    def shortened(self, bits: int) -> Recurrence:
        """The recurrence with a leading coefficient of about `bits` bits, if that is much shorter."""
        drop = self.lead_bits - bits
        if drop < (16 if self.error else 64 + bits // 8):
            return self
        parts = [[[c >> drop for c in row] for row in part] for part in self.parts]
        # One unit for rounding the old error, and √2 for rounding the coefficients.
        return Recurrence(parts, (self.error >> drop) + 3, self.shift + drop)

    def by_source(self) -> Recurrence:
        """The table of the R_j(m + j): polynomials in the index m of the term that they multiply.

        Its `error_norm` holds only at an index `length` further on.
        """
        parts, offsets = [], range(self.length, -1, -1)
        for part in self.parts:
            rows = list(part)
            for done in range(self.order):
                for i in range(self.order - 1, done - 1, -1):
                    rows[i] = list(map(add, rows[i], map(mul, rows[i + 1], offsets)))
            parts.append(rows)
        return Recurrence(parts, self.error, self.shift)

    def norm(self, n: int) -> mpz:
        """A bound on the sum of all the Taylor coefficients of all the R_j, at any index up to n."""
        return _horner(self._norms, n + 1)

    def error_norm(self, n: int) -> mpz:
        """A bound on the sum of the errors of the Taylor coefficients of one R_j, up to index n."""
        return _horner([self.error] * (self.order + 1), n + 1)

    def column_norms(self, n: int) -> list[mpz]:
        """Like `norm`, for each of R_s, ..., R_0 apart."""
        slots, _, sizes = self._pack(n)
        return slots.unpack(_horner(sizes, n + 1))

    def lead_norm(self, n: int) -> mpz:
        return _horner([row[-1] for row in self._sizes], n + 1)

    def divisors(self, start: int, stop: int) -> Iterator[mpz]:
        """The integers by which the kernel divides: R_0(n) if it is real, else its squared modulus."""
        real, *imag = (values_from([row[-1] for row in part], start) for part in self.parts)
        if not self.has_real_lead:
            real = (a * a + b * b for a, b in zip(real, imag[0], strict=True))
        return islice(real, stop - start)

    def _pack(self, n: int) -> tuple[Slots, list[list[mpz]], list[mpz]]:
        """The tables with each row in one integer, in slots that hold the values up to index n."""
        if self._packed is None or self._packed[0].width < self.norm(n).bit_length() + 2:
            slots = Slots(self.length + 1, self.norm(2 * n).bit_length() + 2)
            parts = [list(map(slots.pack, part)) for part in self.parts]
            self._packed = slots, parts, list(map(slots.pack, self._sizes))
        return self._packed

    def taylor(self, n: int, count: int) -> list[list[list[mpz]]]:
        """For each part and each t below `count`, the coefficient of S^t in R_s, ..., R_0 at n + S."""
        slots, parts, _ = self._pack(n)
        return [[slots.unpack(_horner(derivative(part, t), n)) for t in range(count)] for part in parts]

    def biased_rows(self, start: int, stop: int, count: int) -> tuple[int, list[list[Iterator[list[mpz]]]]]:
        """A number b, and the values of `taylor` plus 2^b for each n from `start` to `stop`.

        Packing makes a whole row cost `order` additions, and the bias saves a subtraction for each entry.
        """
        slots, parts, _ = self._pack(stop)

        def rows(polynomial: list[mpz]) -> Iterator[list[mpz]]:
            constant, *higher = polynomial or [mpz(0)]
            values = values_from([constant + slots.bias, *higher], start)
            return map(unpack, islice(values, stop - start), repeat(slots.width))

        return slots.width - 1, [[rows(derivative(part, t)) for t in range(count)] for part in parts]


def _horner(coefficients: Sequence[mpz], point: int) -> mpz:
    value = mpz(0)
    for coefficient in reversed(coefficients):
        value = value * point + coefficient
    return value


def values_from(coefficients: Sequence[mpz], start: int) -> Iterator[mpz]:
    """The values of a polynomial at start, start + 1, ..., by finite differences."""
    values, differences = [_horner(coefficients, start + k) for k in range(len(coefficients))], []
    while values:
        differences.append(values[0])
        values = list(map(sub, values[1:], values))
    stream: Iterator[mpz] = repeat(differences.pop())
    for first in reversed(differences):
        stream = accumulate(stream, initial=first)
    return stream


def derivative(coefficients: list[mpz], t: int) -> list[mpz]:
    """The t-th derivative over t!."""
    return [comb(i, t) * c for i, c in enumerate(coefficients) if i >= t] if t else coefficients


def _ball_table(coefficients: Sequence[acb_poly], exponent: fmpq | acb) -> acb_mat:
    """R_j(n) = sum_k P_(k,j) (λ+n-j)(λ+n-j-1)...(λ+n-j-k+1), cleared of the denominator of λ."""
    order, length = len(coefficients) - 1, max(2, *map(len, coefficients))
    numerator, denominator = (exponent.p, int(exponent.q)) if isinstance(exponent, fmpq) else (exponent, 1)
    origins = [acb(numerator - denominator * j) for j in range(1 - order, length + order)]
    table: list[list[acb]] = []
    for k in range(order, -1, -1):
        column = (coefficients[k] * denominator ** (order - k)).coeffs()
        column += [acb(0)] * (length - len(column))
        # Horner's rule in the falling factorials: multiply by λ+n-j-k, then add P_k.
        roots = origins[order - 1 + k : order - 1 + k + length]
        raised = table if denominator == 1 else [[c * denominator for c in row] for row in table]
        lower = [column, *raised]
        table = [list(map(add, low, map(mul, row, roots))) for low, row in zip(lower, table, strict=False)]
        table.append(lower[-1])
    return acb_mat(order + 1, length, [c for row in table for c in reversed(row)])


def _rounded(table: acb_mat, unit: int | None) -> Recurrence:
    """The table in multiples of 2^unit, or, for None, an exact table in coprime integers."""
    halves = [table.real] if table.imag == arb_mat(table.nrows(), table.ncols()) else [table.real, table.imag]
    floats = [[(mpz(int(m)), int(e)) for m, e in map(arb.man_exp, half.mid().entries())] for half in halves]
    width = table.ncols()
    low = min(e for m, e in chain(*floats) if m) if unit is None else unit
    parts = [[m << (e - low) if e >= low else m >> (low - e) for m, e in half] for half in floats]
    if unit is None:
        content, error = gcd(*chain(*parts)), mpz(0)
        if content > 1:
            parts = [[c // content for c in part] for part in parts]
    else:
        radii = acb_mat(1, table.nrows(), [1] * table.nrows()) * (table - table.mid())
        radius = abs(sum(radii.entries(), acb(0))) * arb((1, -unit))
        error = mpz(upper_integer(radius)) + 2
        # An imaginary part no larger than the error is cheaper as error, in all the R_j or in R_0.
        if len(parts) == 2 and max(map(abs, parts[1])) <= error:
            parts, error = parts[:1], 2 * error
        elif len(parts) == 2 and max(map(abs, parts[1][width - 1 :: width])) <= error:
            parts[1][width - 1 :: width], error = [mpz(0)] * table.nrows(), 2 * error
    return Recurrence([[part[i : i + width] for i in range(0, len(part), width)] for part in parts], error)
