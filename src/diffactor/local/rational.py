"""Rational solutions, from the integer exponents."""

from __future__ import annotations

from collections.abc import Sequence

from diffactor.fields.protocols import Poly, Ring
from diffactor.local.exponents import ExponentClass, capped
from diffactor.local.frames import Frame, normal_form
from diffactor.local.places import Place
from diffactor.local.series import Expansion
from diffactor.operators import skew
from diffactor.operators.operator import Operator


class RationalAnsatz:
    """The shape that every rational solution has: a polynomial times known powers of the singular factors.

    The valuation of a solution at a point is one of the integer exponents there, so at least the lowest.
    `length` is the number of coefficients of the polynomial, at most 0 when there is no solution, and
    `size` bounds the degrees of a solution.
    """

    def __init__(self, operator: Operator, places: Sequence[Place]) -> None:
        self._operator, self._places = operator, places
        groups = [_integer_class(place) for place in places]
        self._lowest = [int(group.mean) for group in groups if group is not None]
        self._at_infinity = groups[-1]
        self.length = self.size = 0
        if len(self._lowest) == len(places):
            degrees = [place.degree * e for place, e in zip(places, self._lowest, strict=True)]
            self.length, self.size = 1 - sum(degrees), 1 - sum(degrees) + sum(map(abs, degrees[:-1]))

    @property
    def modular_cost(self) -> float:
        """Nominal seconds for `polynomials` modulo a prime."""
        return 1e-5 * self._operator.order * capped(self.length)

    @property
    def exact_cost(self) -> float:
        """Nominal seconds for `solutions`, whose numbers grow as long as their degree."""
        return 3e-8 * self._operator.order * (1 + self._operator.degree) * capped(self.size) ** 2

    def _powers(self) -> list[tuple[Poly, int]]:
        pairs = zip(self._places[:-1], self._lowest, strict=False)
        return [(place.finite_polynomial, exponent) for place, exponent in pairs if exponent]

    def polynomials(self, ring: Ring) -> list[Poly]:
        """A basis of the polynomial parts. Modulo a prime it may be too large, but never too small."""
        if self.length <= 0 or self._at_infinity is None:
            return []
        top, bottom = ring.poly([]), ring.poly([1])
        for poly, exponent in self._powers():
            poly = ring.poly(poly)
            top, bottom = top * poly - exponent * poly.derivative() * bottom, bottom * poly
        twisted = skew.twist([ring.poly(c) for c in self._operator.numerators], top, bottom)
        # A polynomial is a series in 1/x that stops. The twist moved every exponent by the same amount.
        valuation = self._places[-1].part.valuation - self._operator.order * bottom.degree()
        form = normal_form(twisted, Frame(None), valuation, ring)
        expansion = Expansion(form, ring(1 - self.length), dict(self._at_infinity.shifts))
        expansion.extend(self.length)
        return [ring.poly(terms[::-1]) for terms in expansion.terminating()]

    def solutions(self) -> list[Operator]:
        """A basis of the rational solutions, as operators of order 0."""
        solutions = [self._operator.like([poly]) for poly in self.polynomials(self._operator.field)]
        for poly, exponent in self._powers() if solutions else []:
            power = self._operator.like([poly]) ** exponent
            solutions = [solution * power for solution in solutions]
        return solutions[::-1]


def _integer_class(place: Place) -> ExponentClass | None:
    return next((group for group in place.part.classes if group.integer is not None), None)


def first_order_annihilator(function: Operator) -> Operator:
    """The operator of order 1 that kills a nonzero rational function."""
    top, bottom = function.numerators[0], function.denominator
    return function.like([top * bottom.derivative() - top.derivative() * bottom, top * bottom])
