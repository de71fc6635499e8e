"""The least operator that kills a vector, by exact elimination.

The cost of interpolating grows with the cube of the number of monomials in the parameters, so with several
parameters this is the quicker way.
"""

from __future__ import annotations

from diffactor.fields.protocols import Poly
from diffactor.operators import skew
from diffactor.operators.division import Module
from diffactor.operators.skew import Coefficients


def annihilator(module: Module, operator: Coefficients, image: Coefficients) -> list[Poly]:
    """The least left multiple of an operator that kills a vector which the operator takes to `image`.

    A row holds an image and then its operator. The next row is the derivative of the last, reduced by the
    earlier ones. The order rises by one each time, and the images are independent until one is zero.
    """
    size, row = len(image), [*image, *operator]
    pivots: list[tuple[int, list[Poly]]] = []
    while any(row[:size]):
        pivots.append((min((k for k in range(size) if row[k]), key=lambda k: row[k].degree()), row))
        row = [*module.derive(row[:size]), *(module.denominator * c for c in skew.derive(row[size:]))]
        for column, pivot in pivots:
            if row[column]:
                row = skew.without_content(skew.combine(pivot[column], row, -row[column], pivot))
    return row[size:]
