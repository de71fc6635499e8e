"""From residues modulo several primes back to a field of constants. The results are guesses."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from flint import fmpq, fmpz_mat

from diffactor.fields.constants import Field
from diffactor.fields.protocols import Poly, Scalar
from diffactor.modular.residues import Residue

# A guess must be shorter than the modulus by this many bits, so that chance rarely produces one.
MARGIN_BITS = 20


class Lifter:
    """A vector over a field, known modulo a growing product of primes."""

    def __init__(self, field: Field, size: int) -> None:
        self.field, self.modulus = field, 1
        # The last entry is the generator of the field.
        self._values = [0] * (size + 1)

    def add(self, residue: Residue, values: Sequence[Scalar]) -> None:
        prime, modulus = residue.prime, self.modulus
        inverse = pow(modulus, -1, prime)
        pairs = zip(self._values, (*values, residue(self.field.generator)), strict=True)
        self._values = [old + modulus * ((int(residue(new)) - old) * inverse % prime) for old, new in pairs]
        self.modulus *= prime

    @property
    def cost(self) -> float:
        """Nominal seconds for a reconstruction that fails."""
        words, degree = self.modulus.bit_length() / 64, self.field.degree
        return 1e-5 * words * (1 + words / 30) * (1 if degree == 1 else degree**2)

    def reconstruct(self) -> list[Scalar] | None:
        """The vector of small height with these residues, if there is one."""
        *values, generator = self._values
        modulus, field = self.modulus, self.field
        ideal = _ideal_basis(generator, modulus, field.degree) if field.degree > 1 else None
        # The entries share most of their denominator, so once that is known they need half the bits.
        denominator, vector = 1, []
        for value in values:
            value = value * denominator % modulus
            found = _rational(value, modulus) if ideal is None else _algebraic(value, modulus, ideal)
            if found is None:
                return None
            *numerators, extra = found
            denominator *= extra
            vector.append(field.element([fmpq(c, denominator) for c in numerators]))
        return vector


def flatten(polys: Sequence[Poly]) -> tuple[tuple[int, ...], list[Scalar]]:
    """The lengths of the polynomials and all their terms, from the last and highest down."""
    return tuple(c.length() for c in polys), [term for c in reversed(polys) for term in c.coeffs()[::-1]]


def unflatten(lengths: tuple[int, ...], terms: list[Scalar]) -> list[list[Scalar]]:
    stream = reversed(terms)
    return [list(islice(stream, length)) for length in lengths]


def _rational(value: int, modulus: int) -> list[int] | None:
    """[n, d] with n = d*value: Euclid's algorithm, stopped before its first large quotient."""
    if modulus - value < modulus >> MARGIN_BITS:
        return [value - modulus, 1]
    previous, current, before, cofactor = modulus, value, 0, 1
    while current > previous >> MARGIN_BITS:
        quotient, rest = divmod(previous, current)
        previous, current, before, cofactor = current, rest, cofactor, before - quotient * cofactor
    return [current, cofactor] if abs(cofactor) < modulus >> MARGIN_BITS else None


def _ideal_basis(generator: int, modulus: int, degree: int) -> list[list[int]]:
    """A reduced basis of the coordinate vectors that reduce to zero."""
    rows = [[modulus] + [0] * (degree - 1)]
    rows += [
        [-pow(generator, k, modulus)] + [int(j == k) for j in range(1, degree)] for k in range(1, degree)
    ]
    return [[int(c) for c in row] for row in fmpz_mat(rows).lll().tolist()]


def _algebraic(value: int, modulus: int, ideal: list[list[int]]) -> list[int] | None:
    """The coordinates of n, then d, with n = d*value: a very short vector of the lattice of such pairs."""
    degree = len(ideal)
    lattice = fmpz_mat([*([*row, 0] for row in ideal), [value] + [0] * (degree - 1) + [1]])
    reduced = lattice.lll()
    shortest = [int(reduced[0, k]) for k in range(degree + 1)]
    bits = (degree + 1) * max(map(abs, shortest)).bit_length()
    return shortest if shortest[-1] and bits + MARGIN_BITS < modulus.bit_length() else None
