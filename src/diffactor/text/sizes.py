"""How large a value is, and how many bits a sum or a product of such values writes."""

from __future__ import annotations

from typing import NamedTuple

from diffactor.fields.constants import QQ, field_of
from diffactor.fields.numbers import Algebraic
from diffactor.fields.protocols import Scalar
from diffactor.operators.operator import Operator
from diffactor.text.constants import height_bits

# What one coefficient and one polynomial cost to handle however small they are, in bits of a large number.
_COEFFICIENT_BITS = 64
POLYNOMIAL_BITS = 8000


def scalar_bits(scalar: Scalar, reduced: bool = True) -> int:
    """The size of a number in an operation, which may have to be `reduced` by the field's modulus."""
    if not isinstance(scalar, Algebraic):
        return int(QQ(scalar).height_bits())
    if reduced:
        return scalar.field.degree * (height_bits(QQ, scalar.value) + height_bits(QQ, scalar.field.modulus))
    return height_bits(QQ, scalar.value) * sum(map(bool, scalar.value.coeffs())) + scalar.field.degree


def pair_bits(first: Scalar, second: Scalar, product: bool) -> int:
    """Sums within one field, and rational multiples, need no reduction: saved results are made of these."""
    fields = field_of(first), field_of(second)
    reduced = QQ not in fields and (product or fields[0] is not fields[1])
    return 8 * (scalar_bits(first, reduced) + scalar_bits(second, reduced))


def polynomial_bits(degree: int, bits: int, field_degree: int) -> int:
    # Over a number field each coefficient is itself a polynomial, handled one by one.
    coefficient = bits + _COEFFICIENT_BITS
    if field_degree > 1:
        coefficient = 2 * field_degree * coefficient + POLYNOMIAL_BITS
    return (degree + 1) * coefficient + POLYNOMIAL_BITS


class Size(NamedTuple):
    """The size of an operator. In a forecast it stands for one that has not been computed.

    The size of a result is an estimate and no bound: it only serves to refuse early, and the real
    expansion is held to the limits again.
    """

    order: int
    degree: int  # the highest of the numerators
    poles: int  # the degree of the denominator
    bits: int  # of the largest coefficient
    terms: int  # how many numerators are not zero
    field_degree: int

    @staticmethod
    def of(operator: Operator | Size) -> Size:
        if isinstance(operator, Size):
            return operator
        field, numerators = operator.field, operator.numerators
        bits = max(height_bits(field, poly) for poly in (operator.denominator, *numerators))
        bits += 0 if field is QQ else height_bits(QQ, field.modulus)
        poles, terms = int(operator.denominator.degree()), sum(map(bool, numerators))
        return Size(operator.order, operator.degree, poles, bits, terms, field.degree)

    @property
    def full_degree(self) -> int:
        return max(self.degree, self.poles)

    def cost_of_sum(self, other: Size) -> int:
        degree, bits = max(self.degree, other.degree), max(self.bits, other.bits)
        if self.poles or other.poles:
            degree, bits = self.full_degree + other.full_degree, 8 * bits
        field_degree = max(self.field_degree, other.field_degree)
        return (max(self.order, other.order) + 1) * polynomial_bits(degree, bits, field_degree)

    def cost_of_product(self, right: Size, commuting: bool) -> int:
        order, degree = self.order + right.order, self.full_degree + right.full_degree
        # Each derivative of a quotient adds the degree and the height of its denominator.
        growth = 0 if commuting else self.order
        bits = self.bits + right.bits * (1 + growth * bool(right.poles)) + (growth + 1) * degree.bit_length()
        products = (self.order + 1) * (right.terms if commuting else order + 1)
        field_degree = max(self.field_degree, right.field_degree)
        return (products + order) * polynomial_bits(degree + growth * right.poles, bits, field_degree)

    def plus(self, other: Size) -> Size:
        return Size(*map(max, self, other))

    def times(self, other: Size) -> Size:
        """Orders, degrees and heights add up."""
        return Size(
            self.order + other.order,
            self.degree + other.degree,
            self.poles + other.poles,
            self.bits + other.bits,
            self.terms + other.terms - 1,
            max(self.field_degree, other.field_degree),
        )

    def inverse(self) -> Size:
        return self._replace(degree=self.poles, poles=self.degree)

    def extrapolated(self, exponent: int, to: int) -> Size:
        """From the size of one power of an operator, that of a higher power: all grows in proportion."""
        order, degree, poles, bits, terms = (measure * to // exponent for measure in self[:-1])
        return Size(order, degree, poles, bits, terms, self.field_degree)
