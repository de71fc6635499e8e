"""Disjoint balls around the roots of a squarefree polynomial, however close together they are.

FLINT gains a fixed number of bits on a cluster of roots each time that it doubles its precision, so its time
is exponential in the depth of the cluster. PARI splits the polynomial instead, and takes over in that case.
"""

from __future__ import annotations

from functools import cmp_to_key
from itertools import combinations
from math import prod
from typing import Any

from flint import acb, acb_poly, arb, ctx, fmpz_poly

from diffactor.fields.pari_session import pari_session

# Roots that FLINT has not told apart at this precision, and so much more for each of them, are clustered.
PATIENT_BITS, PATIENT_BITS_PER_ROOT = 2048, 16


def are_clustered(poly: fmpz_poly) -> bool:
    try:
        acb_poly(poly).roots(maxprec=PATIENT_BITS + PATIENT_BITS_PER_ROOT * poly.degree())
    except ValueError:
        return True
    return False


def integer_poly_roots(poly: fmpz_poly, bits: int, clustered: bool) -> list[acb]:
    """The roots to `bits` bits: the real ones rising, then the pairs by rising distance from the real axis.

    A real root has an imaginary part that is exactly zero, and the upper root of a pair comes first.
    """
    if not clustered:
        with ctx.workprec(bits):
            pairs: list[Any] = poly.complex_roots()
        return [root for root, _ in pairs]
    work = PATIENT_BITS + 2 * bits
    while True:
        with ctx.workprec(work):
            roots = _enclosed(acb_poly(poly))
            # The mirror image of a root is a root. If the ball is its own image, it is the same one.
            real = [acb(root.real) for root in roots if root.imag.mid().is_zero()]
            upper = sorted((root for root in roots if root.imag > 0), key=cmp_to_key(_compare_upper))
            accurate = all(root.rel_accuracy_bits() >= bits or root.is_zero() for root in roots)
            if accurate and len(real) + 2 * len(upper) == poly.degree():
                real.sort(key=lambda root: root.real.mid())
                return real + [z for root in upper for z in (root, root.conjugate(exact=True))]
        work *= 2


def _compare_upper(a: acb, b: acb) -> int:
    """FLINT's order, which saved results rely on."""
    u, v = (a.real, b.real) if a.imag.overlaps(b.imag) else (a.imag, b.imag)
    return -1 if u < v else 1


def ball_poly_roots(poly: acb_poly, bits: int) -> list[acb]:
    """The roots with radii under 2^-bits, or an empty list if the working precision is too low for that."""
    tolerance = arb((1, -bits))
    try:
        return list(poly.roots(tol=tolerance, maxprec=2 * ctx.prec))
    except ValueError:
        roots = _enclosed(poly) if ctx.prec >= PATIENT_BITS else []
    return roots if all(root.rad() < tolerance for root in roots) else []


def root_discs(poly: acb_poly, centres: list[acb]) -> list[acb]:
    """Balls around as many centres as the degree. If they are finite and disjoint, each holds one root.

    For n distinct centres z, the roots of a monic f of degree n lie in the discs of radius
    n |f(z)| / (product of the distances from z to the other centres), and a disc apart holds just one: they
    contain the discs of Gershgorin's theorem that `balls.clusters` describes.
    """
    degree, balls = poly.degree(), []
    for k, z in enumerate(centres):
        slope = prod((z - other for other in centres[:k] + centres[k + 1 :]), start=poly[degree])
        error = arb(0, (degree * poly(z) / slope).abs_upper())
        balls.append(z + acb(error, error))
    return balls


def _enclosed(poly: acb_poly) -> list[acb]:
    """Disjoint balls with one root in each, or an empty list."""
    if poly[poly.degree()].contains(0) or not all(map(acb.is_finite, poly.coeffs())):
        return []
    balls = root_discs(poly, _approximate_roots(poly))
    apart = all(map(acb.is_finite, balls)) and not any(u.overlaps(v) for u, v in combinations(balls, 2))
    return balls if apart else []


def _approximate_roots(poly: acb_poly) -> list[acb]:
    """The roots of the midpoint, to about the working precision. Nothing here is trusted."""
    with pari_session() as pari:

        def exported(part: arb) -> Any:
            mantissa, exponent = map(int, part.mid().man_exp())
            return pari(mantissa) * pari(2) ** exponent

        def imported(part: Any) -> arb:
            exponent = int(part.exponent()) - ctx.prec if part else 0
            return arb((int((part * pari(2) ** -exponent).truncate(estimate=True)[0]), exponent))

        exact = pari([exported(c.real) + exported(c.imag) * pari("I") for c in poly.coeffs()]).Polrev("x")
        return [acb(imported(z.real()), imported(z.imag())) for z in exact.polroots(precision=ctx.prec)]
