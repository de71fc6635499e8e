"""Rational solutions, from the integer exponents."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

from diffactor.fields.constants import Field
from diffactor.fields.polynomials import power_series
from diffactor.fields.protocols import Poly, Ring
from diffactor.local.exponents import ExponentClass
from diffactor.local.frames import Frame, normal_form, reversal
from diffactor.local.places import Place
from diffactor.local.series import Expansion
from diffactor.modular.lifting import Problem, lift
from diffactor.modular.residues import Residue, residues
from diffactor.operators import division, skew
from diffactor.operators.operator import Operator
from diffactor.scheduling import costs
from diffactor.scheduling.steps import Steps, Undecided, limited


class RationalAnsatz:
    """The shape that every rational solution has: a polynomial times known powers of the singular factors.

    The valuation of a solution at a point is one of the integer exponents there, so at least the lowest.
    `length` is the number of coefficients of the polynomial, at most 0 when there is no solution, and
    `size` bounds the degrees of a solution.
    """

    def __init__(self, operator: Operator, places: Sequence[Place]) -> None:
        self.operator, self._infinity = operator, places[-1]
        groups = [group for group in map(_integer_class, places) if group is not None]
        self.length = self.size = 0
        if len(groups) == len(places):
            *lowest, self._start = (int(group.mean) for group in groups)
            self._powers = [(p.finite_polynomial, e) for p, e in zip(places, lowest, strict=False) if e]
            self._roots = frozenset(shift for shift, _ in groups[-1].shifts)
            degrees = [poly.degree() * exponent for poly, exponent in self._powers]
            self.length = 1 - self._start - sum(degrees)
            self.size = self.length + sum(map(abs, degrees))

    def polynomials(self, ring: Ring, window: int) -> list[Poly]:
        """An echelon basis of a space that holds the polynomial parts, or modulo a prime their reductions.

        A solution at infinity, divided by the known powers, must be a series in 1/x that stops. The space is
        cut out by the `window` terms after that.
        """
        length, end = self.length, self.length + window
        form = normal_form(self.operator.numerators, Frame(None), self._infinity.part.valuation, ring)
        divisor = ring.poly([1])
        for poly, exponent in self._powers:
            reverse = reversal(ring, ring.poly(poly), poly.degree())
            divisor = divisor.mul_low(power_series(reverse, -exponent, end), end)
        solutions = Expansion(form, ring(self._start), self._roots).extend(end)
        series = [ring.poly(terms).mul_low(divisor, end) for terms in solutions]
        for power in range(length, end):
            series = _without_term(series, power)
        return _echelon([reversal(ring, f, length - 1) for f in series if f])

    def function(self, polynomial: Poly, ring: Ring) -> tuple[Poly, Poly]:
        """The numerator and denominator that go with a polynomial part."""
        one = ring.poly([1])
        top = prod((ring.poly(poly) ** e for poly, e in self._powers if e > 0), start=polynomial)
        return top, prod((ring.poly(poly) ** -e for poly, e in self._powers if e < 0), start=one)

    def is_solution(self, polynomial: Poly, ring: Ring) -> bool:
        annihilator = _annihilator(*self.function(polynomial, ring))
        operator = [ring.poly(c) for c in self.operator.numerators]
        return not division.remainder(operator, annihilator).numerators


def _integer_class(place: Place) -> ExponentClass | None:
    return next((group for group in place.part.classes if group.integer is not None), None)


def _without_term(series: list[Poly], power: int) -> list[Poly]:
    """A basis of the combinations that lack that power."""
    pivot = next((f for f in reversed(series) if f[power]), None)
    if pivot is None:
        return series
    return [f - pivot * (f[power] / pivot[power]) for f in series if f is not pivot]


def _echelon(polys: list[Poly]) -> list[Poly]:
    """The monic basis, by rising degree, in which none has the leading power of another. Degrees differ."""
    basis: list[Poly] = []
    for poly in sorted(polys, key=lambda poly: poly.degree()):
        for lower in reversed(basis):
            poly = poly - lower * poly[lower.degree()]
        basis.append(poly * (1 / poly.leading_coefficient()))
    return basis


def _annihilator(top: Poly, bottom: Poly) -> list[Poly]:
    return skew.without_content([top * bottom.derivative() - top.derivative() * bottom, top * bottom])


def first_order_annihilator(function: Operator) -> Operator:
    """The operator of order 1 that kills a nonzero rational function."""
    return function.like(_annihilator(function.numerators[0], function.denominator))


def rational_basis(ansatz: RationalAnsatz, jobs: int = 1) -> Steps[list[Operator]]:
    """A basis of the rational solutions, as operators of order 0.

    It is proved: its elements are checked exactly, and are as many as the candidates modulo a prime.
    """
    operator, window = ansatz.operator, ansatz.operator.order + 4
    if ansatz.length <= 0:
        return []
    for residue in residues(operator.field):
        yield _modular_cost(ansatz, window)
        try:
            candidates = ansatz.polynomials(residue, window)
            if not candidates:
                return []
            yield costs.division(costs.Size(operator.order, operator.degree + ansatz.size, 0), 1)
            is_tight = ansatz.is_solution(sum(candidates[1:], candidates[0]), residue)
        except ZeroDivisionError:
            continue
        found = (yield from _lifted(ansatz, window, residue, candidates, jobs)) if is_tight else None
        if found is not None:
            functions = (ansatz.function(poly, operator.field) for poly in found)
            return [operator.like([top], bottom) for top, bottom in functions]
        window *= 2
    raise AssertionError("there are infinitely many primes")


def _modular_cost(ansatz: RationalAnsatz, window: int) -> float:
    size, terms = ansatz.operator.size, ansatz.length + window
    products = 10 * costs.modular_product(costs.capped(terms))
    return costs.local_form(size) + costs.series(size, terms, 1 + size.order // 4) + products


def _lifted(
    ansatz: RationalAnsatz, window: int, residue: Residue, candidates: list[Poly], jobs: int
) -> Steps[list[Poly] | None]:
    """From primes while they cost less than the exact recurrence, which suits a long solution."""
    operator, size = ansatz.operator, ansatz.operator.size

    def check(field: Field, polys: list[Poly]) -> Steps[list[Poly] | None]:
        height = max([size.height, *map(field.height, polys)])
        yield len(polys) * costs.division(costs.Size(size.order, size.degree + ansatz.size, height), 1)
        return polys if all(ansatz.is_solution(poly, field) for poly in polys) else None

    def solve(other: Residue) -> list[Poly] | None:
        polys = ansatz.polynomials(other, window)
        return polys if len(polys) == len(candidates) else None

    problem = Problem(operator.field, solve, _modular_cost(ansatz, window))
    exact_cost = costs.exact_series(size, ansatz.length + window, len(candidates))
    found = yield from limited(lift(problem, check, (residue, candidates), jobs=jobs), exact_cost)
    if not isinstance(found, Undecided):
        return found
    yield exact_cost
    polys = ansatz.polynomials(operator.field, window)
    return (yield from check(operator.field, polys))
