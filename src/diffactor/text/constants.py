"""The algebraic numbers that a text names, and the field that they generate."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cmp_to_key
from typing import cast

from flint import acb, acb_poly, arb, ctx

from diffactor.errors import InputError
from diffactor.fields.constants import QQ, Field, field_of
from diffactor.fields.matrices import charpoly, echelon, kernel
from diffactor.fields.numbers import as_rational
from diffactor.fields.protocols import Poly, Scalar
from diffactor.fields.roots import nearest_index
from diffactor.operators.operator import Operator
from diffactor.text.limits import MAX_FIELD_DEGREE, MAX_ROOT_BITS


@dataclass(frozen=True)
class _Root:
    factor: Poly
    multiplicity: int
    ball: acb

    @property
    def is_real(self) -> bool:
        return bool(self.ball.imag.contains(0))


def height_bits(field: Field, poly: Poly) -> int:
    if field.parameters:
        return field.height(poly)
    return max(p.numer().height_bits() + p.denom().bit_length() for p in field.components(poly))


def clearly_nearest(balls: list[acb], point: acb) -> int:
    """The index of the ball that is at least twice as near to the point as any other."""
    index = nearest_index(balls, point)
    reach = 2 * abs(balls[index] - point)
    if not all(reach < abs(ball - point) for k, ball in enumerate(balls) if k != index):
        raise InputError("the approximation does not single out one root: give more digits")
    return index


def _nearest(roots: list[_Root], point: acb) -> _Root:
    return roots[clearly_nearest([root.ball for root in roots], point)]


def _argument(ball: acb) -> arb:
    """In (-pi, pi]. A real number of a complex field has a ball that straddles the cut."""
    return (acb(ball.real) if ball.imag.contains(0) else ball).arg()


def _counterclockwise(first: _Root, second: _Root) -> int:
    u, v = (a + 2 * arb.pi() if a < 0 else a for a in (_argument(first.ball), _argument(second.ball)))
    if u.overlaps(v):
        u, v = abs(first.ball), abs(second.ball)
    return -1 if u < v else 1


def _numbered(roots: list[_Root], position: int) -> _Root:
    repeated = [root for root in roots for _ in range(root.multiplicity)]
    if not 0 <= position < len(repeated):
        raise InputError("the polynomial has no root with this index")
    return repeated[position]


class Constants:
    """One field that grows with each number named, so that all share a generator."""

    def __init__(self) -> None:
        self.field: Field = QQ
        self._radicals: dict[tuple[Scalar, int], Scalar] = {}

    def _choose(self, poly: Poly, pick: Callable[[list[_Root]], _Root]) -> Scalar:
        field, poly = self.field, self.field.poly(poly)
        if poly.degree() < 1:
            raise InputError("a root needs a polynomial that is not constant")
        too_large = InputError(f"the numbers generate a field past the limit of degree {MAX_FIELD_DEGREE}")
        if poly.degree() > MAX_FIELD_DEGREE:
            raise too_large
        height = height_bits(field, poly) + height_bits(QQ, field.modulus)
        if height * poly.degree() * field.degree > MAX_ROOT_BITS:
            raise InputError("the polynomial of this algebraic number is past the limit on its size")
        factors = field.factor(poly)
        bits = 256 + 4 * height
        while True:
            with ctx.workprec(bits):
                try:
                    roots = [_Root(f, m, ball) for f, m in factors for ball in self._balls(f)]
                except ValueError:  # the roots are too close for this precision
                    bits *= 2
                    continue
                chosen = pick(roots)
                if chosen.factor.degree() * field.degree > MAX_FIELD_DEGREE:
                    raise too_large
                self.field, root = field.extend(chosen.factor, near=chosen.ball)
                return root

    def _balls(self, factor: Poly) -> list[acb]:
        if self.field is QQ:
            return [root for root, _ in cast("list[tuple[acb, int]]", QQ.poly(factor).complex_roots())]
        balls = acb_poly([self.field.ball(c) for c in factor.coeffs()])
        return list(balls.roots(tol=arb(2) ** (-ctx.prec // 2), maxprec=2 * ctx.prec))

    def radical(self, radicand: Scalar, index: int) -> Scalar:
        """The principal root: its argument is that of the radicand, in (-pi, pi], over the index."""
        if not radicand or index == 1:
            return radicand
        if not 1 <= index <= MAX_FIELD_DEGREE:
            raise InputError(f"the index of a radical must be from 1 to the limit of {MAX_FIELD_DEGREE}")

        def principal(roots: list[_Root]) -> _Root:
            ball = field_of(radicand).ball(radicand)
            return _nearest(roots, abs(ball).root(index) * acb(0, _argument(ball) / index).exp())

        if (radicand, index) not in self._radicals:
            poly = self.field.poly([-radicand, *[0] * (index - 1), 1])
            self._radicals[radicand, index] = self._choose(poly, principal)
        root = self._radicals[radicand, index] = self.field(self._radicals[radicand, index])
        return root

    def root_near(self, poly: Poly, point: Scalar) -> Scalar:
        return self._choose(poly, lambda roots: _nearest(roots, field_of(point).ball(point)))

    def root_counterclockwise(self, poly: Poly, position: int | None) -> Scalar:
        """Maple's numbering, from 0: by argument in [0, 2*pi), then by modulus. None is the first."""

        def pick(roots: list[_Root]) -> _Root:
            if position is None and any(root.factor != roots[0].factor for root in roots):
                raise InputError("the polynomial is reducible: choose its root by index= or an approximation")
            return _numbered(sorted(roots, key=cmp_to_key(_counterclockwise)), position or 0)

        return self._choose(poly, pick)

    def root_reals_first(self, poly: Poly, position: int) -> Scalar:
        """The numbering of Mathematica and SymPy, from 0: real roots upwards, then conjugate pairs."""

        def pick(roots: list[_Root]) -> _Root:
            reals = sorted((root for root in roots if root.is_real), key=lambda root: root.ball.real.mid())
            others = sorted((root for root in roots if not root.is_real), key=lambda r: r.ball.imag.mid())
            chosen = _numbered(reals + others, position)
            # The order of several pairs depends on how the system isolates roots.
            if not chosen.is_real and len(others) > 2:
                raise InputError("systems number complex roots differently: write RootOf(p, approximation)")
            return chosen

        return self._choose(poly, pick)


def _own_field(field: Field, scalar: Scalar) -> Field:
    """The field that one scalar generates."""
    multiples = [field.coordinates(scalar * field.generator**k) for k in range(field.degree)]
    ((minimal, _),) = QQ.factor(charpoly(QQ, multiples))
    if minimal.degree() == field.degree:
        return field
    bits = 256
    while True:
        with ctx.workprec(bits):
            own, root = QQ.extend(minimal, near=field.ball(scalar))
        if root == scalar:
            return own
        bits *= 2


def smallest_field(field: Field, scalars: Iterable[Scalar]) -> tuple[Field, Callable[[Scalar], Scalar]]:
    """The subfield that the scalars generate, and the map into it: sqrt(2)*I needs degree 2, not 4."""
    subfield: Field = QQ
    for row in echelon(QQ, [field.coordinates(c) for c in scalars if as_rational(c) is None]):
        subfield = subfield.join(_own_field(field, field.element(row)))
        if subfield.degree == field.degree:
            return field, field
    basis = [field.coordinates(subfield.generator**k) for k in range(subfield.degree)]

    def descend(scalar: Scalar) -> Scalar:
        rows = [list(row) for row in zip(*basis, field.coordinates(-scalar), strict=True)]
        (relation,) = kernel(QQ, rows, subfield.degree + 1)
        return subfield.element(relation[:-1])

    return subfield, descend


def over_smallest_field(operator: Operator) -> Operator:
    if operator.field is QQ or operator.field.parameters:
        return operator
    polys = [poly.coeffs() for poly in (operator.denominator, *operator.numerators)]
    field, descend = smallest_field(operator.field, (c for poly in polys for c in poly))
    if field is operator.field:
        return operator
    denominator, *numerators = ([descend(c) for c in poly] for poly in polys)
    return Operator(numerators, denominator, field, operator.variable)
