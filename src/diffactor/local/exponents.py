"""The roots of an indicial polynomial, grouped in classes modulo the integers."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq

from diffactor.fields.constants import Field
from diffactor.fields.numbers import as_integer
from diffactor.fields.polynomials import monic
from diffactor.fields.protocols import Poly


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

    def reflected(self, total: int) -> ExponentClass:
        """The class of the exponents total - e."""
        shifts = tuple((self.spread - shift, multiplicity) for shift, multiplicity in reversed(self.shifts))
        polynomial = monic(self.polynomial(total - self.spread - (self.polynomial**0).left_shift(1)))
        return ExponentClass(polynomial, shifts, total - self.spread - self.mean)


def _factors(field: Field, poly: Poly) -> list[tuple[Poly, int]]:
    """Rational roots, the usual case, need no factoring over the field."""
    rational, *others = field.components(poly := monic(poly))
    if not any(others):
        factors = field.ground.factor(rational)
        if field.degree == 1 or all(factor.degree() == 1 for factor, _ in factors):
            return factors
    return field.factor(poly)


def exponent_classes(field: Field, indicial: Poly, known: int = 0) -> list[ExponentClass]:
    """The classes of the roots of the polynomial together with 0, 1, ..., known - 1."""
    groups: list[tuple[Poly, fmpq, dict[int, int]]] = []
    if known:
        groups.append((field.poly([0, 1]), fmpq(0), dict.fromkeys(range(known), 1)))
    for factor, multiplicity in _factors(field, indicial):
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
