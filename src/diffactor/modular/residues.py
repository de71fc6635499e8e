"""Reduction of a field of constants modulo a prime."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import islice
from typing import cast

from flint import fmpq, fmpq_poly, fmpz, nmod, nmod_poly

from diffactor.fields.constants import Field
from diffactor.fields.numbers import Algebraic
from diffactor.fields.polynomials import AlgebraicPoly
from diffactor.fields.protocols import PolyLike, ScalarLike

WORD_PRIMES_START = 2**62
# How many primes that split completely are expected in a field of the degree in question.
SPLITTING_TRIALS = 20


class Residue:
    """The map to F_p that sends the generator of the field to a root of its modulus.

    It is a ring homomorphism on the polynomials in the generator with p-integral coefficients, so it
    extends to a place of the algebraic numbers: any algebraic factor reduces along with the operator.
    A denominator that p divides raises ZeroDivisionError.
    """

    def __init__(self, field: Field, prime: int, root: nmod) -> None:
        self.field, self.prime, self.root = field, prime, root
        self._roots = {field: root}

    def _generator(self, subfield: Field) -> nmod:
        if subfield not in self._roots:
            self._roots[subfield] = self(self.field(subfield.generator))
        return self._roots[subfield]

    def __call__(self, value: ScalarLike) -> nmod:
        if isinstance(value, Algebraic):
            return _reduce(value.value, self.prime)(self._generator(value.field))
        if isinstance(value, fmpq):
            return nmod(value.p, self.prime) / nmod(value.q, self.prime)
        return value if isinstance(value, nmod) else nmod(cast(int, value), self.prime)

    def description(self) -> dict[str, str]:
        """What a proof records. Text, because many readers of JSON round large integers."""
        return {"prime": str(self.prime), "root": str(self.root)}

    def poly(self, source: PolyLike) -> nmod_poly:
        if isinstance(source, nmod_poly):
            return source
        if isinstance(source, fmpq_poly):
            return _reduce(source, self.prime)
        if isinstance(source, AlgebraicPoly):
            root = self._generator(source.field)
            return nmod_poly([_reduce(value, self.prime)(root) for value in source.values], self.prime)
        if isinstance(source, list) and source and isinstance(source[0], nmod):
            return nmod_poly(source, self.prime)
        return nmod_poly([self(c) for c in cast("Sequence[ScalarLike]", source)], self.prime)


def _reduce(poly: fmpq_poly, prime: int) -> nmod_poly:
    reduced, denominator = nmod_poly(poly.numer(), prime), poly.denom()
    return reduced if denominator == 1 else reduced * (1 / nmod(denominator, prime))


def same_residue(first: object, second: object) -> bool:
    """Whether two records hold the description of one residue."""
    if not (isinstance(first, dict) and isinstance(second, dict)):
        return False
    return all(first.get(key) == second.get(key) for key in ("prime", "root", "at"))


def distinct_roots(poly: nmod_poly) -> list[nmod]:
    """Of a monic polynomial, in rising order."""
    if poly.degree() == 1:
        return [-poly[0]]
    variable = nmod_poly([0, 1], poly.modulus())
    linear = poly.gcd(variable.pow_mod(poly.modulus(), poly) - variable)
    return sorted((root for root, _ in linear.roots()), key=int) if linear.degree() > 0 else []


def residues_at(field: Field, prime: int) -> list[Residue]:
    """The reductions of the field to F_p, at one random point if it has parameters; there may be none."""
    if field.parameters:
        from diffactor.modular.points import Points  # most runs have no parameters

        return Points(field, prime).some_residues()
    if field.modulus.denom() % prime == 0:
        return []
    return [Residue(field, prime, root) for root in distinct_roots(_reduce(field.modulus, prime))]


def residues(field: Field, primes: Iterable[int] | None = None) -> Iterator[Residue]:
    """One reduction for each prime that has any; by default the primes just over 2^62."""
    for prime in primes_from(WORD_PRIMES_START) if primes is None else primes:
        yield from residues_at(field, prime)[:1]


def primes_from(start: int) -> Iterator[int]:
    while True:
        yield (start := _next_prime(start))
        start += 1


@cache
def _next_prime(start: int) -> int:
    while not fmpz(start).is_prime():
        start += 1
    return start


def looks_larger(fields: Sequence[Field], base: Field, degree: int) -> bool:
    """A guess at whether the fields together have a normal closure of more than that degree over the base.

    By Chebotarev's theorem, the share of primes that split completely in a field is one over that degree.
    """
    trials = SPLITTING_TRIALS * degree * base.degree
    splitting = sum(
        all(len(residues_at(field, prime)) == field.degree for field in fields)
        for prime in islice(primes_from(1000), trials)
    )
    return splitting * degree * base.degree < trials
