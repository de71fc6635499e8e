"""The eigenring: the operators of lower order than L that send its solutions to its solutions.

Let y_a be a basis of solutions of L and w_b one of the adjoint. Lagrange's identity makes each w_b an
operator Z_b that sends solutions of L to constants. Every linear map on the solutions is therefore a sum
of C_ab y_a Z_b with constants C_ab, and it is in the eigenring when its coefficients are rational.
"""

from __future__ import annotations

from collections.abc import Generator
from math import prod

from flint import fmpq, nmod_mat, nmod_poly

from diffactor.fields.matrices import Matrix
from diffactor.fields.protocols import Poly
from diffactor.local.analysis import LocalData
from diffactor.local.exponents import capped
from diffactor.local.places import Place, ordinary_point
from diffactor.local.series import taylor_basis
from diffactor.modular.lifting import Lifter, flatten, unflatten
from diffactor.modular.residues import Residue, residues
from diffactor.operators import skew
from diffactor.operators.operator import Operator


def _pole_bound(place: Place) -> int:
    """A bound on the pole order of the coefficients, in θ-form, of an element T of the eigenring.

    They are the row of the T(y_a) times the inverse of the matrix of the θ^j y_a. T keeps a formal solution
    in its class, so it lowers the exponent e_a by at most the spread of the class. By Cramer's rule, row a
    of the inverse has valuation at least -e_a, less the steepest slope for each of at most r - 1 raised rows.
    """
    parts = place.part.walk()
    spread = max(fmpq(group.spread, part.ramification) for part in parts for group in part.classes)
    slope = place.part.branches[-1].slope if place.part.branches else 0
    return int((spread + (place.operator.order - 1) * slope).floor())


class _System:
    """The conditions on C, modulo a prime, that the coefficients times the denominator are polynomials."""

    def __init__(self, local: LocalData) -> None:
        self._operator, self._adjoint = local.operator, local.adjoint.operator
        self._point = ordinary_point(local.operator)
        *finite, infinity = local.places
        self._poles: list[tuple[Poly, int]] = [
            (place.finite_polynomial, _pole_bound(place)) for place in finite
        ]
        # The coefficient of D^j grows at infinity like x^j times a coefficient in θ-form.
        self._degree = sum(poly.degree() * pole for poly, pole in self._poles) + _pole_bound(infinity)
        self.window = 2 * local.operator.order + 4

    @property
    def _length(self) -> int:
        return int(self._degree + 2 * self._operator.order + self.window)

    @property
    def cost(self) -> float:
        order, length = self._operator.order, capped(self._length)
        return 3e-4 + order * length * 1e-5 + order**3 * (length * 3e-7 + self.window * 3e-7)

    def _basis(self, operator: Operator, residue: Residue) -> list[nmod_poly]:
        return [residue.poly(terms) for terms in taylor_basis(operator, self._point, self._length, residue)]

    def solve(self, residue: Residue) -> list[list[nmod_poly]]:
        """An echelon basis, each element as its numerators and then its denominator.

        Every element of the eigenring has a nonzero reduction in the span, so this is never too small.
        """
        order, length, prime = self._operator.order, self._length, residue.prime
        position = residue.poly([self._point, 1])
        coefficients = [residue.poly(c)(position) for c in self._operator.numerators]
        denominator = prod((residue.poly(q)(position) ** pole for q, pole in self._poles), start=position**0)
        solutions = [denominator.mul_low(y, length) for y in self._basis(self._operator, residue)]
        maps = []
        for w in self._basis(self._adjoint, residue):
            lagrange = [coefficients[order].mul_low(w, length)]
            for j in range(order - 1, 0, -1):
                lagrange.insert(0, coefficients[j].mul_low(w, length) - lagrange[0].derivative())
            maps += [[y.mul_low(z, length) for z in lagrange] for y in solutions]
        ends = [self._degree + j + 1 for j in range(order)]
        conditions = [
            [c[end + n] for c, end in zip(m, ends, strict=True) for n in range(self.window)] for m in maps
        ]
        kernel, dimension = nmod_mat(conditions, prime).transpose().nullspace()
        elements, back = [], residue.poly([-self._point, 1])
        for weights in kernel.transpose().tolist()[:dimension]:
            terms = [(weight, m) for weight, m in zip(weights, maps, strict=True) if weight]
            numerators = [
                sum((m[j].truncate(end) * weight for weight, m in terms), 0 * back)
                for j, end in enumerate(ends)
            ]
            elements.append([c(back) for c in skew.without_content([*numerators, denominator])])
        return elements


def eigenring_basis(local: LocalData) -> Generator[float, None, list[Operator]]:
    """A basis of the eigenring over the operator's field, and so over C. Yields the cost of each step.

    It is proved: its elements are checked exactly, and are as many as the dimension modulo a prime.
    """
    operator, system = local.operator, _System(local)
    lifters: dict[tuple[int, ...], Lifter] = {}
    for number, residue in enumerate(residues(operator.field), 1):
        yield system.cost
        try:
            elements = system.solve(residue)
        except ZeroDivisionError:
            continue
        if len(elements) == 1:
            return [operator.like([1])]
        lengths, terms = flatten([c for element in elements for c in element])
        lifter = lifters.setdefault(lengths, Lifter(operator.field, len(terms)))
        lifter.add(residue, terms)
        yield lifter.cost
        if found := lifter.reconstruct():
            polys, width = unflatten(lengths, found), operator.order + 1
            basis = [
                operator.like(polys[k : k + width - 1], polys[k + width - 1])
                for k in range(0, len(polys), width)
            ]
            # The guesses reduce to independent elements, so they are independent.
            if not any((operator * element).remainder(operator) for element in basis):
                return basis
        # Too few conditions leave false elements, which never lift: add more as the primes go by.
        if number & (number - 1) == 0:
            system.window += operator.order * (1 + number // 4)
    raise AssertionError("there are infinitely many primes")


def action_matrix(operator: Operator, element: Operator, point: fmpq) -> Matrix:
    """How an element of the eigenring acts on the columns (y, y', ...) at an ordinary point."""
    rows, derivation = [], operator.like([0, 1])
    for _ in range(operator.order):
        scale = 1 / element.denominator(point)
        row = [c(point) * scale for c in element.numerators]
        rows.append(row + [operator.field(0)] * (operator.order - len(row)))
        element = (derivation * element).remainder(operator)
    return rows
