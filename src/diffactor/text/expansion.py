"""The arithmetic behind the parser: linear on expanded text, and within the limits on any text."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple, TypeAlias

from flint import fmpq

from diffactor.errors import InputError
from diffactor.fields.constants import QQ, common_field, field_of
from diffactor.fields.numbers import Algebraic
from diffactor.fields.protocols import Scalar
from diffactor.operators.operator import Operator, generators
from diffactor.text import limits
from diffactor.text.constants import height_bits


class Monomial(NamedTuple):
    """coefficient * x^degree * (the text's derivation)^order. Its size does not grow with the degree."""

    coefficient: Scalar
    degree: int = 0
    order: int = 0


Value: TypeAlias = Monomial | Operator

ONE = fmpq(1)
# What one coefficient and one polynomial cost to handle however small they are, in bits of a large number.
_COEFFICIENT_BITS = 64
_POLYNOMIAL_BITS = 8000


def _scalar_bits(scalar: Scalar, reduced: bool = True) -> int:
    """The size of a number in an operation, which may have to be `reduced` by the field's modulus."""
    if not isinstance(scalar, Algebraic):
        return int(QQ(scalar).height_bits())
    if reduced:
        return scalar.field.degree * (height_bits(QQ, scalar.value) + height_bits(QQ, scalar.field.modulus))
    return height_bits(QQ, scalar.value) * sum(map(bool, scalar.value.coeffs())) + scalar.field.degree


def _pair_bits(first: Scalar, second: Scalar, product: bool) -> int:
    """Sums within one field, and rational multiples, need no reduction: saved results are made of these."""
    fields = field_of(first), field_of(second)
    reduced = QQ not in fields and (product or fields[0] is not fields[1])
    return 8 * (_scalar_bits(first, reduced) + _scalar_bits(second, reduced))


def _operator_bits(operator: Operator) -> int:
    field = operator.field
    height = max(height_bits(field, poly) for poly in (operator.denominator, *operator.numerators))
    return height if field is QQ else height + height_bits(QQ, field.modulus)


def _full_degree(operator: Operator) -> int:
    return max(operator.degree, int(operator.denominator.degree()))


def _check_shape(order: int, degree: int) -> None:
    if order > limits.MAX_ORDER:
        raise InputError(f"the order is past the limit of {limits.MAX_ORDER:,}")
    if degree > limits.MAX_DEGREE:
        raise InputError(f"the degree is past the limit of {limits.MAX_DEGREE:,}")


def is_constant(value: Value) -> bool:
    if isinstance(value, Monomial):
        return not value.coefficient or value.degree == value.order == 0
    return value.order <= 0 and _full_degree(value) <= 0


def has_variable(value: Value) -> bool:
    return value.degree > 0 if isinstance(value, Monomial) else _full_degree(value) > 0


def constant_of(value: Value) -> Scalar:
    """The number that a constant value is."""
    if isinstance(value, Monomial):
        return value.coefficient
    return value.numerators[0][0] if value else fmpq(0)


class Expansion:
    """Sums, products and powers of values. With `commuting`, the derivation is an ordinary symbol."""

    def __init__(self, variable: str, characters: int, theta: bool, commuting: bool) -> None:
        self._variable, self._commuting = variable, commuting
        self._allowance = limits.EXPANSION_BITS + limits.EXPANSION_BITS_PER_CHARACTER * characters
        x, derivation = generators(variable)
        self._derivation = x * derivation if theta else derivation
        self._theta = theta
        self._powers = [derivation**0]

    def _spend(self, bits: int) -> None:
        self._allowance -= bits
        if self._allowance < 0:
            raise InputError("expanding this would pass the limit on the size of an operator")

    def _spend_on(self, polynomials: int, degree: int, bits: int, field_degree: int) -> None:
        # Over a number field each coefficient is itself a polynomial, handled one by one.
        coefficient = bits + _COEFFICIENT_BITS
        if field_degree > 1:
            coefficient = 2 * field_degree * coefficient + _POLYNOMIAL_BITS
        self._spend(polynomials * ((degree + 1) * coefficient + _POLYNOMIAL_BITS))

    def _with_derivation(self, formal: Operator) -> Operator:
        """Put theta for the symbol of a formal sum, whose coefficients stay on the left."""
        if not self._theta or formal.order < 1:
            return formal
        while len(self._powers) <= formal.order:
            self._powers.append(self._compose(self._derivation, self._powers[-1]))
        orders = [k for k, poly in enumerate(formal.numerators) if poly]
        return self._add_all([self._compose(formal.coefficient(k), self._powers[k]) for k in orders])

    def _collect(self, monomials: list[Monomial]) -> Operator:
        field = common_field(*{field_of(monomial.coefficient) for monomial in monomials})
        rows: dict[int, list[Scalar]] = defaultdict(list)
        for coefficient, degree, order in monomials:
            row = rows[order]
            if degree >= len(row):
                self._spend_on(1, degree - len(row), 0, field.degree)
                row += [fmpq(0)] * (degree + 1 - len(row))
            row[degree] += coefficient
        self._spend(max(rows) * _POLYNOMIAL_BITS)
        formal = Operator([rows[k] for k in range(max(rows) + 1)], 1, field, self._variable)
        return formal if self._commuting else self._with_derivation(formal)

    def _dense(self, value: Value) -> Operator:
        return self._collect([value]) if isinstance(value, Monomial) else value

    def operator(self, value: Value) -> Operator:
        """The operator that a finished value stands for."""
        return self._with_derivation(self._dense(value)) if self._commuting else self._dense(value)

    def mixes_symbols(self, value: Value) -> bool:
        """Whether an operator needs the variable beside the text's derivation to be written."""
        if isinstance(value, Monomial) or not self._theta or self._commuting:
            return has_variable(value)
        # A polynomial in theta has a multiple of x^k as its coefficient of D^k.
        pure = all(c == value.field.poly([*[0] * k, c[k]]) for k, c in enumerate(value.numerators))
        return not (pure and value.denominator.is_one())

    def _add_all(self, terms: list[Operator]) -> Operator:
        # As a tree, so that no term takes part in more than logarithmically many additions.
        if len(terms) == 1:
            return terms[0]
        first, second = self._add_all(terms[: len(terms) // 2]), self._add_all(terms[len(terms) // 2 :])
        degree, bits = max(first.degree, second.degree), max(map(_operator_bits, (first, second)))
        if first.denominator.degree() or second.denominator.degree():
            degree, bits = _full_degree(first) + _full_degree(second), 8 * bits
        field_degree = max(first.field.degree, second.field.degree)
        self._spend_on(max(first.order, second.order) + 1, degree, bits, field_degree)
        total = first + second
        _check_shape(0, _full_degree(total))
        return total

    def _total(self, scalars: list[Scalar]) -> Scalar:
        if len(scalars) == 1:
            return scalars[0]
        first, second = self._total(scalars[::2]), self._total(scalars[1::2])
        self._spend(_pair_bits(first, second, product=False))
        return first + second

    def add(self, terms: list[Value]) -> Value:
        if len(terms) == 1:
            return terms[0]
        operators = [term for term in terms if isinstance(term, Operator)]
        monomials = [term for term in terms if isinstance(term, Monomial)]
        if not operators and all(term[1:] == monomials[0][1:] for term in monomials):
            total = self._total([term.coefficient for term in monomials])
            return monomials[0]._replace(coefficient=total) if total else Monomial(total)
        if monomials:
            operators.append(self._collect(monomials))
        return self._add_all(operators)

    def negate(self, value: Value) -> Value:
        return self.multiply(Monomial(-ONE), value)

    def _compose(self, left: Operator, right: Operator, commuting: bool = False) -> Operator:
        if not left or not right:
            return left.like([])
        order, degree = left.order + right.order, _full_degree(left) + _full_degree(right)
        _check_shape(order, degree)
        if not has_variable(right):
            commuting = True
        # Each derivative of a quotient adds the degree and the height of its denominator.
        growth = 0 if commuting else left.order
        poles = int(right.denominator.degree())
        bits = _operator_bits(left) + _operator_bits(right) * (1 + growth * bool(poles))
        bits += (growth + 1) * degree.bit_length()
        terms = [(k, poly) for k, poly in enumerate(right.numerators) if poly]
        products = (left.order + 1) * (len(terms) if commuting else order + 1)
        field = left.field.join(right.field)
        self._spend_on(products + order, degree + growth * poles, bits, field.degree)
        if not commuting:
            return left * right
        left, numerators = left.over(field), [field.poly([])] * (order + 1)
        for k, poly in terms:
            for j, other in enumerate(left.numerators, k):
                numerators[j] = numerators[j] + other * field.poly(poly)
        return left.like(numerators, left.denominator * field.poly(right.denominator))

    def multiply(self, left: Value, right: Value) -> Value:
        if (
            isinstance(left, Monomial)
            and isinstance(right, Monomial)
            and (self._commuting or not (left.order and right.degree))
        ):
            degree, order = left.degree + right.degree, left.order + right.order
            _check_shape(order, degree)
            if right.coefficient is ONE:
                return Monomial(left.coefficient, degree, order)
            self._spend(_pair_bits(left.coefficient, right.coefficient, product=True))
            return Monomial(left.coefficient * right.coefficient, degree, order)
        return self._compose(self._dense(left), self._dense(right), self._commuting)

    def invert(self, value: Value) -> Value:
        if is_constant(value):
            if not constant_of(value):
                raise InputError("division by zero")
            return Monomial(1 / constant_of(value))
        if value.order > 0:
            raise InputError("a derivation has no negative power and cannot divide")
        return 1 / self._dense(value)

    def power(self, base: Value, exponent: int) -> Value:
        if exponent < 0:
            return self.power(self.invert(base), -exponent)
        _check_shape(base.order * exponent, base.degree * exponent)
        if exponent > limits.MAX_EXPONENT:
            raise InputError(f"the exponent is past the limit of {limits.MAX_EXPONENT:,}")
        if isinstance(base, Monomial) and (self._commuting or not (base.order and base.degree)):
            coefficient = base.coefficient
            if (
                isinstance(coefficient, Algebraic)
                and coefficient.value.is_gen()
                and exponent < coefficient.field.degree
            ):
                coefficient = coefficient.field.element([0] * exponent + [1])
            elif coefficient is not ONE:
                self._spend(40 * exponent * _scalar_bits(coefficient))
                coefficient = coefficient**exponent
            return Monomial(coefficient, base.degree * exponent, base.order * exponent)
        result: Value = Monomial(ONE)
        if base.order > 0:  # one factor at a time, as a product costs the order of its left side
            for _ in range(exponent):
                result = self.multiply(base, result)
            return result
        for bit in bin(exponent)[2:]:
            result = self.multiply(result, result)
            if bit == "1":
                result = self.multiply(result, base)
        return result
