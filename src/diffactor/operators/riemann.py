"""Fuchsian operators with given exponents."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import prod

from flint import fmpq, fmpq_poly

from diffactor.operators.operator import Operator


def _on_falling_factorials(roots: Sequence[fmpq]) -> list[fmpq]:
    """The monic polynomial with these roots, on the basis 1, θ, θ(θ-1), ..."""
    coordinates = [fmpq(1)]
    for root in roots:
        # θ times the k-th falling factorial is the next one plus k times itself.
        padded = [fmpq(0), *coordinates, fmpq(0)]
        coordinates = [padded[k] + (k - root) * padded[k + 1] for k in range(len(padded) - 1)]
    return coordinates


def from_riemann_scheme(
    points: Sequence[fmpq], exponents: Sequence[Sequence[fmpq]], accessory: Callable[[], fmpq]
) -> Operator:
    """The operator with a row of exponents for each point, then one for infinity. They obey Fuchs' relation.

    With P the product of the x - s, a monic Fuchsian operator of order r has N_m/P^m as its coefficient of
    D^(r-m), where deg N_m <= m(ν - 1). The indicial polynomial at s has N_m(s)/P'(s)^m on the falling
    factorial of degree r - m; at infinity, with the exponents negated, it has the top coefficient of N_m.
    The other coefficients are accessory parameters. For m = 1, Fuchs' relation supplies the top one.
    """
    order, linear = len(exponents[0]), [fmpq_poly([-point, 1]) for point in points]
    vanishing = prod(linear, start=fmpq_poly([1]))
    local = [_on_falling_factorials(row) for row in exponents[:-1]]
    at_infinity = _on_falling_factorials([-e for e in exponents[-1]])
    coefficients = [vanishing**order]
    for m in range(1, order + 1):
        numerator = fmpq_poly([])
        for point, factor, indicial in zip(points, linear, local, strict=True):
            cofactor = vanishing // factor
            numerator += cofactor * indicial[order - m] * cofactor(point) ** (m - 1)
        if (free := m * (len(points) - 1) - len(points)) >= 0:
            numerator += vanishing * fmpq_poly([*(accessory() for _ in range(free)), at_infinity[order - m]])
        coefficients.append(numerator * vanishing ** (order - m))
    return Operator(coefficients[::-1]).primitive()
