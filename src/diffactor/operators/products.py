"""The operator whose solutions are the products of the solutions of two others."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from diffactor.fields.protocols import Poly
from diffactor.operators import skew
from diffactor.operators.operator import Operator


def product_annihilator(first: Operator, second: Operator) -> Operator:
    """The first relation between the derivatives of y*z, written on the y^(i) z^(j). Orders are positive."""
    # Adding zero brings both to one field, and checks the variables.
    first, second = (first + 0 * second).primitive(), (second + 0 * first).primitive()
    a, b, rows, columns = first.numerators, second.numerators, first.order, second.order
    common = a[-1].gcd(b[-1])
    a_cofactor, b_cofactor = b[-1] // common, a[-1] // common
    denominator = a[-1] * a_cofactor

    def derivatives() -> Iterator[tuple[list[Poly], Poly]]:
        table = [[first.field.poly([int(i == j == 0)]) for j in range(columns)] for i in range(rows)]
        for k in count():
            yield [c for row in table for c in row], denominator**k
            table = [
                [
                    denominator * (c.derivative() + (table[i - 1][j] if i else 0) + (row[j - 1] if j else 0))
                    - k * denominator.derivative() * c
                    - a_cofactor * a[i] * table[-1][j]
                    - b_cofactor * b[j] * row[-1]
                    for j, c in enumerate(row)
                ]
                for i, row in enumerate(table)
            ]

    return first.like(skew.first_relation(derivatives())).primitive()
