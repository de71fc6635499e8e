"""The roots of an indicial polynomial, grouped in classes modulo the integers."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq

from diffactor.algebra.fields import QQ, Field
from diffactor.algebra.numbers import as_integer
from diffactor.algebra.polynomials import Poly, monic


@dataclass(frozen=True)
class ExponentClass:
    """The exponents root + shift, for each root of a monic irreducible polynomial.

    `shifts` pairs each integer shift, from 0 upwards, with its multiplicity. `mean` is the mean of all
    the conjugates over Q of such a root: it stands in for the root wherever only sums matter.
    """

    polynomial: Poly
    shifts: tuple[tuple[int, int], ...]
    mean: fmpq

    @property
    def multiplicity(self) -> int:
        return sum(multiplicity for _, multiplicity in self.shifts)

    @property
    def spread(self) -> int:
        return self.shifts[-1][0]

    @property
    def integer(self) -> int | None:
        """The lowest exponent, if it is an integer."""
        return as_integer(-self.polynomial[0]) if self.polynomial.degree() == 1 else None

    def means(self) -> list[fmpq]:
        """The means of the exponents that go with one root, rising, with repetition."""
        return [self.mean + shift for shift, multiplicity in self.shifts for _ in range(multiplicity)]

    def reflected(self, field: Field, total: int) -> ExponentClass:
        """The class of the exponents total - e."""
        shifts = tuple((self.spread - shift, multiplicity) for shift, multiplicity in reversed(self.shifts))
        polynomial = monic(self.polynomial(field.poly([total - self.spread, -1])))
        return ExponentClass(polynomial, shifts, total - self.spread - self.mean)


def _rational_shadow(field: Field, poly: Poly) -> Poly:
    """A rational polynomial of the same degree: one coordinate of each coefficient."""
    if field is QQ:
        return poly
    index = poly.leading_coefficient().value.degree()
    return QQ.poly([c.value[index] for c in poly.coeffs()])


def exponent_classes(field: Field, indicial: Poly, known: int = 0) -> list[ExponentClass]:
    """The classes of the roots of the polynomial together with 0, 1, ..., known - 1."""
    # Most indicial polynomials are multiples of rational ones, and then need no work in a large field.
    rational = monic(_rational_shadow(field, indicial))
    factors = QQ.factor(rational)
    if field is not QQ and (
        any(factor.degree() > 1 for factor, _ in factors)
        or field.poly(rational) * indicial.leading_coefficient() != indicial
    ):
        factors = field.factor(indicial)
    groups: list[tuple[Poly, fmpq, dict[int, int]]] = []
    if known:
        groups.append((field.poly([0, 1]), fmpq(0), dict.fromkeys(range(known), 1)))
    for factor, multiplicity in factors:
        degree = factor.degree()
        mean = -field.mean(factor[degree - 1]) / degree
        # Two factors with roots an integer apart become equal when their means are moved into [0, 1).
        offset = int(mean.floor())
        centred = field.poly(factor)(field.poly([offset, 1]))
        offsets = next((found for other, _, found in groups if other == centred), None)
        if offsets is None:
            offsets = {}
            groups.append((centred, mean - offset, offsets))
        offsets[offset] = offsets.get(offset, 0) + multiplicity
    classes = []
    for centred, mean, offsets in groups:
        lowest = min(offsets)
        shifts = tuple(sorted((offset - lowest, count) for offset, count in offsets.items()))
        classes.append(ExponentClass(centred(field.poly([-lowest, 1])), shifts, mean + lowest))
    return sorted(classes, key=lambda group: (group.polynomial.degree(), group.mean))
