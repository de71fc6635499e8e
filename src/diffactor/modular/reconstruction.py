"""From residues modulo several primes back to Q or a number field. The results are guesses."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from flint import fmpq, fmpq_poly, fmpz, fmpz_mat, fmpz_poly, nmod_poly

from diffactor.fields.constants import QQ, Field
from diffactor.fields.protocols import Poly
from diffactor.modular.residues import Residue
from diffactor.scheduling import costs
from diffactor.scheduling.steps import Steps

# A guess must be shorter than chance would make it by this many bits.
MARGIN_BITS = 20
# A denominator that n fractions share shows after (1 + 1/n) times their bits, but the lattice grows with n.
FRACTIONS_TOGETHER = 3
# A new factor of the denominator is often so small that a few steps of Euclid's algorithm show it.
SMALL_DENOMINATOR_BITS = 40

ENTRIES_PER_STEP = 128

# The coordinates of a numerator, and a denominator.
Fraction = tuple[list[fmpz], fmpz]


class Remainders:
    """Polynomials of fixed lengths over a field, known modulo a growing product of primes."""

    def __init__(self, field: Field, lengths: Sequence[int]) -> None:
        self.field, self._lengths, self.modulus = field, lengths, fmpz(1)
        # The image of the field's generator, and then all the coefficients, side by side in one polynomial.
        self._packed = fmpz_poly([])
        # The entries that are found so far, from the last. A reconstruction goes on where the last one
        # stopped.
        self._fractions: list[Fraction] = []
        self._restart_bits = 0

    def add(self, residue: Residue, polys: Sequence[nmod_poly]) -> None:
        packed, prime = residue.poly([]), residue.prime
        for poly, length in zip(reversed(polys), reversed(self._lengths), strict=True):
            packed = packed.left_shift(length) + poly
        packed = packed.left_shift(1) + residue(self.field.generator)
        digits = (packed - nmod_poly(self._packed, prime)) * (1 / residue(self.modulus))
        self._packed += fmpz_poly(list(map(int, digits.coeffs()))) * self.modulus
        self.modulus *= prime

    @property
    def cost(self) -> float:
        """Nominal seconds for a reconstruction that fails."""
        bits, degree = self.modulus.bit_length(), self.field.degree
        return costs.lattice(FRACTIONS_TOGETHER + 1, bits) if degree == 1 else 2 * costs.lattice(degree, bits)

    def reconstruct(self) -> Steps[list[Poly] | None]:
        """The polynomials of small height with these residues, if there are any."""
        yield self.cost
        ideal = _Ideal(self._packed[0], self.modulus, self.field.degree)
        fractions, bits = self._fractions, self.modulus.bit_length()
        if bits >= 2 * self._restart_bits:  # in case chance has let in a false entry
            fractions.clear()
            self._restart_bits = bits
        # The entries share most of their denominator, so once that is known they need fewer bits. The last
        # polynomial is monic as a rule, and the terms next to its top have the least height.
        for index in range(sum(self._lengths) - len(fractions), 0, -1):
            fraction = self._fraction(ideal, index, fractions[-1][1] if fractions else fmpz(1))
            if fraction is None:
                return None
            fractions.append(fraction)
            if len(fractions) % ENTRIES_PER_STEP == 0:
                yield costs.fractions(ENTRIES_PER_STEP, bits, self.field.degree)
        yield costs.fractions(len(fractions), bits, self.field.degree) / 2
        self._fractions, stream = [], reversed(fractions)
        return [self._poly(list(islice(stream, length))) for length in self._lengths]

    def _fraction(self, ideal: _Ideal, index: int, denominator: fmpz) -> Fraction | None:
        """The coordinates of one entry's numerator, and a multiple of the denominator to go with them."""
        value = self._packed[index] * denominator % self.modulus
        if (numerator := ideal.small_integer(value)) is not None:
            return numerator, denominator
        found = None
        if self.field.degree == 1:
            found = _small_denominator(value, self.modulus)
        others = (self._packed[k] * denominator % self.modulus for k in range(index - 1, 0, -1))
        count = FRACTIONS_TOGETHER - 1 if self.field.degree == 1 else 0
        found = found or ideal.small_fraction([value, *islice(filter(None, others), count)])
        return None if found is None else (found[0], denominator * found[1])

    def _poly(self, fractions: list[Fraction]) -> Poly:
        if self.field is QQ and fractions:
            denominator = fractions[0][1]
            scaled = [n if d is denominator else n * (denominator // d) for (n,), d in fractions]
            return fmpq_poly(fmpz_poly(scaled), denominator)
        return self.field.poly([self.field.element([fmpq(c, d) for c in n]) for n, d in fractions])


def _small_denominator(value: fmpz, modulus: fmpz) -> Fraction | None:
    """The convergent of value/modulus before a large quotient, if one comes early."""
    previous, current, before, cofactor = modulus, value, fmpz(0), fmpz(1)
    while current > previous >> MARGIN_BITS + 8:
        if cofactor.bit_length() > SMALL_DENOMINATOR_BITS:
            return None
        quotient, rest = divmod(previous, current)
        previous, current, before, cofactor = current, rest, cofactor, before - quotient * cofactor
    if cofactor.bit_length() + MARGIN_BITS + 8 > modulus.bit_length():
        return None
    return ([current], cofactor) if cofactor > 0 else ([-current], -cofactor)


class _Ideal:
    """The integer combinations of the powers of the generator that reduce to zero: a lattice."""

    def __init__(self, generator: fmpz, modulus: fmpz, degree: int) -> None:
        self._modulus, self._degree = modulus, degree
        rows = [[modulus] + [fmpz(0)] * (degree - 1)]
        rows += [
            [-pow(generator, k, modulus)] + [fmpz(j == k) for j in range(1, degree)] for k in range(1, degree)
        ]
        self._basis = fmpz_mat(rows).lll()
        # The coordinates of 1 on that basis, times the modulus.
        self._unit = [(c * modulus).p for c in self._basis.inv().tolist()[0]]
        self._small_bits = (modulus.bit_length() - MARGIN_BITS) // degree - 1

    def small_integer(self, value: fmpz) -> list[fmpz] | None:
        """Small coordinates with this residue, by Babai's rounding."""
        modulus = self._modulus
        if self._degree == 1:
            coordinates = [value if 2 * value < modulus else value - modulus]
        else:
            nearest = fmpz_mat([[(2 * value * c + modulus) // (2 * modulus) for c in self._unit]])
            coordinates = (-nearest * self._basis).entries()
            coordinates[0] += value
        return coordinates if all(c.bit_length() <= self._small_bits for c in coordinates) else None

    def small_fraction(self, values: list[fmpz]) -> Fraction | None:
        """A small d for which each d*value has small coordinates: those of the first, and d.

        They form a vector of a lattice that is far shorter than its neighbours.
        """
        degree, width, zero = self._degree, self._degree * len(values), [fmpz(0)]
        rows = [
            zero * start + row + zero * (width - start - degree + 1)
            for start in range(0, width, degree)
            for row in self._basis.tolist()
        ]
        rows.append([c for value in values for c in [value] + zero * (degree - 1)] + [fmpz(1)])
        shortest, following, *_ = fmpz_mat(rows).lll().tolist()
        bits = _bits(shortest)
        is_rare = (width + 1) * (bits + 1) + MARGIN_BITS < len(values) * self._modulus.bit_length()
        if not (shortest[-1] and is_rare and _bits(following) - bits >= MARGIN_BITS // degree):
            return None
        sign = 1 if shortest[-1] > 0 else -1
        return [sign * c for c in shortest[:degree]], sign * shortest[-1]


def _bits(vector: list[fmpz]) -> int:
    return max(c.bit_length() for c in vector)
