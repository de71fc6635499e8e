"""Linear differential operators with rational function coefficients."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeAlias, cast

from flint import fmpq, fmpz

from diffactor.errors import InputError
from diffactor.fields.constants import QQ, Field, field_of
from diffactor.fields.numbers import RATIONAL_TYPES, Algebraic
from diffactor.fields.polynomials import gcd_of
from diffactor.fields.protocols import Poly, PolyLike, ScalarLike
from diffactor.operators import skew
from diffactor.printing import render

Coefficient: TypeAlias = PolyLike | ScalarLike


class Operator:
    """An immutable operator (1/denominator) * sum of numerators[k] * D^k, in lowest terms.

    Operators come from `parse` or from `generators`. They add, multiply (compose) and take powers, mix with
    integers and fractions, and compare and hash by value. A rational function is an operator of order 0.
    """

    __slots__ = ("denominator", "field", "numerators", "variable")

    numerators: tuple[Poly, ...]
    denominator: Poly
    field: Field
    variable: str

    def __init__(
        self,
        numerators: Sequence[Coefficient],
        denominator: Coefficient = 1,
        field: Field = QQ,
        variable: str = "x",
    ) -> None:
        polys, common = skew.trimmed(_as_poly(field, c) for c in numerators), _as_poly(field, denominator)
        if not common:
            raise InputError("division by zero")
        if not common.is_one():
            divisor = gcd_of([common, *polys])
            if divisor.degree() > 0:
                polys, common = [c // divisor for c in polys], common // divisor
            unit = 1 / common.leading_coefficient()
            polys, common = [c * unit for c in polys], common * unit
        for name, value in zip(self.__slots__, (common, field, tuple(polys), variable), strict=True):
            object.__setattr__(self, name, value)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("operators are immutable")

    def like(self, numerators: Sequence[Coefficient], denominator: Coefficient = 1) -> Operator:
        """An operator with this one's field and variable."""
        return Operator(numerators, denominator, self.field, self.variable)

    @property
    def order(self) -> int:
        """The highest power of D; -1 for the zero operator."""
        return len(self.numerators) - 1

    @property
    def degree(self) -> int:
        """The highest degree of a numerator."""
        return max((int(c.degree()) for c in self.numerators), default=-1)

    def coefficient(self, k: int) -> Operator:
        """The rational function that multiplies D^k."""
        return self.like(self.numerators[k : k + 1] if k >= 0 else (), self.denominator)

    def over(self, field: Field) -> Operator:
        """The same operator over a field that contains its own, or over Q if its coefficients allow."""
        if field is self.field:
            return self
        return Operator(self.numerators, self.denominator, field, self.variable)

    def _is_constant(self) -> bool:
        return self.order <= 0 and self.degree <= 0 and self.denominator.degree() == 0

    def _align(self, other: object) -> tuple[Operator, Operator]:
        """Both operands with one field and one variable."""
        if isinstance(other, Fraction):
            other = fmpq(other.numerator, other.denominator)
        if isinstance(other, (Algebraic, *RATIONAL_TYPES)):
            other = Operator([other], 1, field_of(other), self.variable)
        if not isinstance(other, Operator):
            raise TypeError(f"an operator does not combine with {type(other).__name__}: use exact numbers")
        if other.variable != self.variable:
            if other._is_constant():
                return self._align(Operator(other.numerators, 1, other.field, self.variable))
            if self._is_constant():
                return Operator(self.numerators, 1, self.field, other.variable)._align(other)
            raise InputError(f"the operators have different variables, {self.variable} and {other.variable}")
        field = self.field if self.field is other.field else self.field.join(other.field)
        return self.over(field), other.over(field)

    def __add__(self, other: Operator | ScalarLike) -> Operator:
        a, b = self._align(other)
        common = a.denominator.gcd(b.denominator)
        u, v = b.denominator // common, a.denominator // common
        return a.like(skew.combine(u, a.numerators, v, b.numerators), u * a.denominator)

    __radd__ = __add__

    def __neg__(self) -> Operator:
        return self.like([-c for c in self.numerators], self.denominator)

    def __pos__(self) -> Operator:
        return self

    def __sub__(self, other: Operator | ScalarLike) -> Operator:
        return self + -other

    def __rsub__(self, other: ScalarLike) -> Operator:
        return (-self).__add__(other)

    def __mul__(self, other: Operator | ScalarLike) -> Operator:
        a, b = self._align(other)
        if not a or not b:
            return a.like([])
        numerators, denominator = skew.multiply(a.numerators, b.numerators, b.denominator)
        return a.like(numerators, a.denominator * denominator)

    def __rmul__(self, other: ScalarLike) -> Operator:
        a, b = self._align(other)
        return b * a

    def _inverse(self) -> Operator:
        if self.order != 0:
            raise InputError("division by zero" if not self else "division by a differential operator")
        return self.like([self.denominator], self.numerators[0])

    def __truediv__(self, other: Operator | ScalarLike) -> Operator:
        """self * (1/other), for a number or a rational function."""
        a, b = self._align(other)
        return a * b._inverse()

    def __rtruediv__(self, other: ScalarLike) -> Operator:
        return self._inverse().__rmul__(other)

    def __pow__(self, exponent: int) -> Operator:
        if exponent < 0:
            return self._inverse() ** -exponent
        if self.order == 0:
            return self.like([self.numerators[0] ** exponent], self.denominator**exponent)
        result = self.like([1])
        for _ in range(exponent):
            result = self * result
        return result

    def __bool__(self) -> bool:
        return bool(self.numerators)

    def __eq__(self, other: object) -> bool:
        try:
            a, b = self._align(other)
        except TypeError:
            return NotImplemented
        except InputError:
            return False
        return a.numerators == b.numerators and bool(a.denominator == b.denominator)

    def __hash__(self) -> int:
        if self._is_constant():
            value = self.field.mean(self.numerators[0][0] if self else 0)
            return hash(Fraction(int(value.p), int(value.q)))
        polys = (*self.numerators, self.denominator)
        return hash(tuple(tuple(map(self.field.mean, poly.coeffs())) for poly in polys))

    def __reduce__(self) -> tuple[Any, ...]:
        numerators = [c.coeffs() for c in self.numerators]
        return Operator, (numerators, self.denominator.coeffs(), self.field, self.variable)

    def __str__(self) -> str:
        return render.operator_text(self)

    __repr__ = __str__

    def _repr_latex_(self) -> str:
        return f"${render.latex_text([self])}$"

    def monic(self) -> Operator:
        """The operator divided on the left by its leading coefficient."""
        return self.like(self.numerators, self.numerators[-1]) if self else self

    def primitive(self) -> Operator:
        """The left multiple with coprime polynomial coefficients, in coprime integers, leading positive."""
        if not self:
            return self
        polys = skew.without_content(self.numerators)
        # One coefficient is now 1, so clearing denominators leaves no common integer factor.
        scale = fmpz(1)
        for poly in polys:
            for component in self.field.components(poly):
                scale = component.denom().lcm(scale)
        return self.like([c * scale for c in polys])

    def adjoint(self) -> Operator:
        """The image under the anti-automorphism that fixes x and sends D to -D."""
        if not self:
            return self
        result = self.like(skew.adjoint(self.numerators))
        return result if self.denominator.is_one() else result * self.like([1], self.denominator)

    def right_divmod(self, divisor: Operator) -> tuple[Operator, Operator]:
        """(Q, R) with self = Q*divisor + R, and R of lower order than the divisor."""
        a, b = self._align(divisor)
        if not b:
            raise InputError("division by zero")
        scale, digits, rest = skew.pseudo_divide(a.numerators, b.numerators)
        quotient = a.like(digits, scale * a.denominator)
        if not b.denominator.is_one():
            quotient *= a.like([b.denominator])
        return quotient, a.like(rest, scale * a.denominator)

    def left_divmod(self, divisor: Operator) -> tuple[Operator, Operator]:
        """(Q, R) with self = divisor*Q + R, and R of lower order than the divisor."""
        a, b = self._align(divisor)
        quotient, rest = a.adjoint().right_divmod(b.adjoint())
        return quotient.adjoint(), rest.adjoint()

    def remainder(self, divisor: Operator) -> Operator:
        """The R of `right_divmod`."""
        a, b = self._align(divisor)
        return a.right_divmod(b.like(b.numerators))[1]

    def gcrd(self, other: Operator) -> Operator:
        """The primitive greatest common right divisor: its solutions are those that both share."""
        a, b = self._align(other)
        return (a.like(skew.gcrd(a.numerators, b.numerators)) if a else b).primitive()

    def image_annihilator(self, gauge: Operator) -> Operator:
        """The primitive operator whose solutions are the gauge(y), for the solutions y of this one."""
        a, b = self._align(gauge)

        def derivatives() -> Iterator[tuple[list[Poly], Poly]]:
            element = b.remainder(a)
            while True:
                padding = [0 * element.denominator] * (a.order - len(element.numerators))
                yield [*element.numerators, *padding], element.denominator
                element = (a.like([0, 1]) * element).remainder(a)

        return a.like(skew.first_relation(derivatives())).primitive()

    def lclm(self, other: Operator) -> Operator:
        """The primitive least common left multiple: its solutions are the sums of solutions of the two."""
        a, b = self._align(other)
        if not a or not b:
            return a.like([])
        a, b = sorted((a.primitive(), b.primitive()), key=lambda operator: operator.order)
        return (a.image_annihilator(b) * b).primitive()

    def substitute(self, function: Operator) -> Operator:
        """The change of variable whose solutions are the y(function(x)), for a rational function."""
        a, f = self._align(function)
        if f.order != 0 or f._is_constant():
            raise InputError("a change of variable needs a rational function that is not constant")
        top, bottom, degree = f.numerators[0], f.denominator, max(a.degree, a.denominator.degree())

        def homogenised(poly: Poly) -> Poly:
            total, power = 0 * top, bottom**0
            for k in range(degree, -1, -1):
                total, power = total * top + power * poly[k], power * bottom
            return total

        derivation = a.like([0, bottom**2], top.derivative() * bottom - top * bottom.derivative())
        total, power = a.like([]), a.like([1])
        for coefficient in a.numerators:
            total, power = total + a.like([homogenised(coefficient)]) * power, derivation * power
        return a.like([1], homogenised(a.denominator)) * total

    def twist(self, function: Operator | ScalarLike) -> Operator:
        """The operator whose solutions are the y*exp(integral of function), for a rational function."""
        a, f = self._align(function)
        if f.order > 0:
            raise InputError("a twist needs a rational function")
        if not a or not f:
            return a
        numerators = skew.twist(a.numerators, f.numerators[0], f.denominator)
        return a.like(numerators, a.denominator * f.denominator**a.order)

    def shift(self, offset: ScalarLike) -> Operator:
        """The operator whose solutions are the y(x + offset)."""
        a = self.over(self.field.join(field_of(offset)))
        position = a.field.poly([offset, 1])
        return a.like([c(position) for c in a.numerators], a.denominator(position))


def _as_poly(field: Field, value: Coefficient) -> Poly:
    return field.poly(
        [field(value)] if isinstance(value, (Algebraic, *RATIONAL_TYPES)) else cast(PolyLike, value)
    )


def generators(variable: str = "x", field: Field = QQ) -> tuple[Operator, Operator]:
    """The operators x and Dx, from which arithmetic builds all others."""
    return Operator([[0, 1]], 1, field, variable), Operator([0, 1], 1, field, variable)
