"""Scalars written in a subfield that holds them."""

from __future__ import annotations

from collections.abc import Callable

from diffactor.fields.constants import Field, with_parameters
from diffactor.fields.matrices import kernel
from diffactor.fields.protocols import Scalar


def descent(field: Field, subfield: Field) -> Callable[[Scalar], Scalar]:
    """The inverse of the inclusion. It raises ValueError for a scalar from outside the subfield."""
    wide = with_parameters(subfield, field.parameters)
    basis = [field.coordinates(wide.generator**k) for k in range(wide.degree)]

    def descend(scalar: Scalar) -> Scalar:
        rows = [list(row) for row in zip(*basis, field.coordinates(-scalar), strict=True)]
        relations = kernel(field.ground, rows, wide.degree + 1)
        if not relations:
            raise ValueError("the scalar does not lie in the subfield")
        return subfield(wide.element(relations[0][:-1]))

    return descend
