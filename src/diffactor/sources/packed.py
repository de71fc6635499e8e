"""Exact quotients of long polynomials in Z[x], from their values at a power of 2.

A division of such polynomials would cost as much as five products. Here it costs nothing beside them.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

from flint import acb, arb, ctx, fmpz, fmpz_poly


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


def _on_circle(polys: Sequence[fmpz_poly], count: int, precision: int) -> list[list[acb]]:
    """The values at the roots of x^(count/2) = i. At the other roots of x^count + 1 they are conjugate."""
    half, modulus = count // 2, fmpz_poly([1]).left_shift(count) + 1
    with ctx.workprec(precision):
        turns = [(acb(k) / count).exp_pi_i() for k in range(half)]
        folded = (poly % modulus for poly in polys)
        return [acb.dft([acb(p[k], p[k + half]) * turns[k] for k in range(half)]) for p in folded]


def _bits(exact: arb) -> int:
    """The b with 2^(b-1) <= exact < 2^b, or 0 for zero."""
    mantissa, exponent = exact.man_exp()
    return mantissa.bit_length() + int(exponent)


def _ratio_bits(weights: Sequence[fmpz_poly], base: fmpz_poly, power: int, count: int) -> list[int]:
    """At the roots of x^count + 1, each |weight/base^power| is below 2 to these.

    The count is a power of 2 above the degree of the base. So x^count + 1 is irreducible, the base vanishes
    at none of its roots, and the loop ends.
    """
    precision = 2 * base.degree() + 64
    while True:
        sizes = [value.abs_lower() for value in _on_circle([base], count, precision)[0]]
        if all(size > 0 for size in sizes):
            break
        precision *= 2
    floors = [_bits(size) - 1 for size in sizes]
    # The terms of a weight cancel as those of the power do. Less precision would only raise the bound.
    lost = max(0, base.height_bits() - min(floors))
    return [
        max(_bits(value.abs_upper()) - power * floor for value, floor in zip(values, floors, strict=True))
        for values in _on_circle(weights, count, power * lost + 64)
    ]


def combined_quotients(
    weights: Sequence[fmpz_poly], rows: Sequence[Sequence[fmpz_poly]], base: fmpz_poly, power: int
) -> list[fmpz_poly]:
    """The sum of the weights times the rows, over base^power, which the caller knows to lie in Z[x].

    The quotient is exact at x = 2^bits too, and there it follows from the low bits alone. Its coefficients
    fit: each is a mean of its values at the points of a circle, times roots of unity, if these points
    outnumber its degree. There a polynomial is at most its length times its height.
    """
    degree = max(w.degree() + p.degree() for w, row in zip(weights, rows, strict=True) for p in row)
    count = max(1, degree - power * base.degree() + 1)
    ratios = _ratio_bits(weights, base, power, 1 << max(count, base.degree()).bit_length())
    term_bits = max(
        ratio + p.height_bits() + p.length().bit_length()
        for ratio, row in zip(ratios, rows, strict=True)
        for p in row
    )
    # Past the height of the base, 2^bits is no root of it.
    bits = max(term_bits + len(rows).bit_length(), base.height_bits()) + 2
    value = _packed(base.coeffs(), bits)
    zeros = (value & -value).bit_length() - 1
    precision = bits * count + power * zeros
    inverse = _inverse(_low(value >> zeros, precision) ** power, precision)
    factors = [_low(_low(_packed(w.coeffs(), bits), precision) * inverse, precision) for w in weights]
    values = (
        sum((factor * _packed(p.coeffs(), bits) for factor, p in zip(factors, column, strict=True)), fmpz(0))
        for column in zip_longest(*rows, fillvalue=fmpz_poly([]))
    )
    return [fmpz_poly(_unpacked(_low(value, precision) >> (power * zeros), bits, count)) for value in values]
