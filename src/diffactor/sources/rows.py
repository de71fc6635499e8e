"""Minors and common factors of rows of polynomials in Z[x]."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import combinations

from flint import fmpz, fmpz_poly, nmod_poly

from diffactor.fields.polynomials import TRIAL_PRIME


def cofactors(rows: Sequence[Sequence[fmpz_poly]]) -> list[fmpz_poly]:
    """For one row more than columns, the signed minors. With them as weights the rows add up to zero."""
    minors: dict[tuple[int, ...], fmpz_poly] = {(): fmpz_poly([1])}  # by their rows, in the first columns

    def expanded(chosen: tuple[int, ...], column: int) -> fmpz_poly:
        total = fmpz_poly([])
        for k, i in enumerate(chosen):
            total = rows[i][column] * minors[chosen[:k] + chosen[k + 1 :]] - total
        return total

    for column in range(len(rows) - 1):
        minors = {chosen: expanded(chosen, column) for chosen in combinations(range(len(rows)), column + 1)}
    return [-minor if k % 2 else minor for k, minor in enumerate(reversed(minors.values()))]


def coprime_part(poly: fmpz_poly, other: fmpz_poly) -> fmpz_poly:
    """The greatest primitive factor that has no root in common with the other."""
    while (other := poly.gcd(other)).degree() > 0:
        poly //= other
    return poly // poly.content()


def _combination(polys: Sequence[fmpz_poly]) -> fmpz_poly:
    """Its gcd with one more polynomial is a multiple of that of them all, and as a rule the same."""
    return sum((weight * p for weight, p in enumerate(polys, 1)), fmpz_poly([]))


def without_factors(polys: Sequence[fmpz_poly], factors: Sequence[fmpz_poly]) -> list[fmpz_poly]:
    """Polynomials, not all zero, over their common integer and, as a rule, the powers of these factors.

    One prime suggests the powers. A gcd over Z would need many primes, for the long leading coefficients.
    """
    first, *others = filter(None, polys)
    image = nmod_poly(first, TRIAL_PRIME).gcd(nmod_poly(_combination(others), TRIAL_PRIME))
    common = fmpz_poly([reduce(fmpz.gcd, (p.content() for p in polys))])
    for factor in factors:
        reduced = nmod_poly(factor, TRIAL_PRIME)
        while 0 < reduced.degree() <= image.degree() and not image % reduced:
            image, common = image // reduced, common * factor
    if common.is_one():
        return list(polys)
    quotients = [divmod(p, common) for p in polys]
    return list(polys) if any(rest for _, rest in quotients) else [quotient for quotient, _ in quotients]


def primitive_row(polys: Sequence[fmpz_poly]) -> list[fmpz_poly]:
    """Polynomials, not all zero, over their gcd in Z[x]."""
    first, *others = sorted(filter(None, polys), key=fmpz_poly.degree)
    common = first.gcd(_combination(others))
    while not common.is_one():
        quotients = [divmod(p, common) for p in polys]
        missed = [p for p, (_, rest) in zip(polys, quotients, strict=True) if rest]
        if not missed:
            return [quotient for quotient, _ in quotients]
        common = common.gcd(missed[0])
    return list(polys)
