"""Rows of long polynomials in Z[x], where a division would cost as much as five products."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

from flint import fmpz, fmpz_poly


def _packed(coefficients: Sequence[fmpz], bits: int) -> fmpz:
    """The value at 2^bits."""
    if len(coefficients) <= 1:
        return coefficients[0] if coefficients else fmpz(0)
    half = len(coefficients) // 2
    return _packed(coefficients[:half], bits) + (_packed(coefficients[half:], bits) << (bits * half))


def _low(number: fmpz, bits: int) -> fmpz:
    """The residue modulo 2^bits of least absolute value."""
    half = fmpz(1) << (bits - 1)
    return ((number + half) & (2 * half - 1)) - half


def _unpacked(number: fmpz, bits: int, count: int) -> list[fmpz]:
    if count == 1:
        return [number]
    half = count // 2
    low = _low(number, bits * half)
    return _unpacked(low, bits, half) + _unpacked((number - low) >> (bits * half), bits, count - half)


def _inverse(odd: fmpz, bits: int) -> fmpz:
    """Modulo 2^bits, by Newton's iteration."""
    if bits <= 2:
        return _low(odd, 2)
    inverse = _inverse(odd, (bits + 1) // 2)
    return _low(inverse * _low(2 - inverse * _low(odd, bits), bits), bits)


def combined_quotients(
    u: fmpz_poly, first: Sequence[fmpz_poly], v: fmpz_poly, second: Sequence[fmpz_poly], divisor: fmpz_poly
) -> list[fmpz_poly]:
    """(u*first + v*second)/divisor, which the caller knows to lie in Z[x].

    The quotient is exact at x = 2^bits too, and there it follows from the low bits alone. Its coefficients
    fit: for Mahler's measure M, which is multiplicative, |p|/2^degree <= M(p) <= |p| in the 1-norm.
    """
    terms = [(w, p) for w, row in ((u, first), (v, second)) for p in row if w and p]
    degree = max(w.degree() + p.degree() for w, p in terms)
    norm_bits = max(w.height_bits() + p.height_bits() for w, p in terms) + 2 * (degree + 1).bit_length() + 1
    # Past the divisor's own height, 2^bits is no root of it.
    bits = max(norm_bits + degree - divisor.height_bits(), divisor.height_bits()) + 3
    count = max(1, degree - divisor.degree() + 1)
    value = _packed(divisor.coeffs(), bits)
    zeros = (value & -value).bit_length() - 1
    precision = bits * count + zeros
    inverse = _inverse(value >> zeros, precision)
    a, b = (_low(_packed(w.coeffs(), bits) * inverse, precision) for w in (u, v))
    values = (
        a * _packed(p.coeffs(), bits) + b * _packed(q.coeffs(), bits)
        for p, q in zip_longest(first, second, fillvalue=fmpz_poly([]))
    )
    return [fmpz_poly(_unpacked(_low(value, precision) >> zeros, bits, count)) for value in values]


def primitive_row(polys: Sequence[fmpz_poly]) -> list[fmpz_poly]:
    """Polynomials, not all zero, over their gcd in Z[x]."""
    first, *others = sorted(filter(None, polys), key=fmpz_poly.degree)
    # The gcd with one combination of the others is right as a rule, and is a multiple of the true one.
    common = first.gcd(sum((weight * p for weight, p in enumerate(others, 1)), fmpz_poly([])))
    while not common.is_one():
        quotients = [divmod(p, common) for p in polys]
        missed = [p for p, (_, rest) in zip(polys, quotients, strict=True) if rest]
        if not missed:
            return [quotient for quotient, _ in quotients]
        common = common.gcd(missed[0])
    return list(polys)
