"""Monodromy matrices for the two factors of an operator, without integrating again.

If L = u * left * v * right, the solutions of `right` are a submodule of those of L, and f -> v * right(f)
maps the solutions of L onto those of `left`. Both maps come from exact factors, so enclosures stay rigorous.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import factorial

from flint import acb, acb_mat, acb_poly, ctx, fmpq

from diffactor.balls.linear import ONE, columns, identity, inverse
from diffactor.factoring.monodromy.local import GUARD_BITS
from diffactor.factoring.monodromy.series import derivatives, local_coefficients, taylor
from diffactor.operators.operator import Operator


@dataclass(frozen=True)
class Monodromy:
    """Elements of the monodromy algebra at a base point, from loops around the points, computed on demand."""

    base: fmpq
    bits: int
    points: list[acb]
    compute: Callable[[], list[acb_mat]]

    def matrices(self) -> list[acb_mat]:
        with ctx.workprec(self.bits + GUARD_BITS):
            return self.compute()

    def of_factors(
        self, operator: Operator, left: Operator, right: Operator
    ) -> tuple[Monodromy | None, Monodromy | None]:
        """The monodromies of the two factors, or None where a new singular point falls on the base point."""
        base, parent = self.base, cache(self.matrices)

        def on_submodule() -> list[acb_mat]:
            inclusion = _inclusion(right, base, operator.order)
            return [acb_mat((matrix * inclusion).tolist()[: right.order]) for matrix in parent()]

        def on_quotient() -> list[acb_mat]:
            projection, top = _projection(operator, left, right, base), range(right.order, operator.order)
            section = inverse(columns(projection, top))
            return [columns(projection * matrix, top) * section for matrix in parent()]

        if right.numerators[-1](base) == 0:
            return None, None
        quotient = Monodromy(base, self.bits, self.points, on_quotient)
        submodule = Monodromy(base, self.bits, self.points, on_submodule)
        return None if left.numerators[-1](base) == 0 else quotient, submodule


def _inclusion(right: Operator, base: fmpq, size: int) -> acb_mat:
    """The matrix that extends the initial values of a solution of `right` to `size` derivatives."""
    coefficients = local_coefficients(right, base)
    solutions = (taylor(coefficients, values, size) for values in identity(right.order).tolist())
    return acb_mat([derivatives(solution, size) for solution in solutions]).transpose()


def _projection(operator: Operator, left: Operator, right: Operator, base: fmpq) -> acb_mat:
    """The matrix that takes the initial values of f to those of v * right(f), up to a constant."""
    size = left.order
    *_, a, lead_a = (poly.truncate(size) for poly in local_coefficients(operator, base))
    *_, c, lead_c = (poly.truncate(size) for poly in local_coefficients(left, base))
    *_, b, lead_b = coefficients = [poly.truncate(size + 1) for poly in local_coefficients(right, base)]
    # The second coefficients of the monic operators give size * (v * lead_b)'/(v * lead_b) = a - b - c.
    slope = a * lead_b * lead_c - lead_a * ((b + size * lead_b.derivative()) * lead_c + lead_b * c)
    gauge = taylor([-slope, size * lead_a * lead_b * lead_c], [ONE], size)
    images = []
    for j in range(operator.order):
        terms = (
            poly.left_shift(j - k) * fmpq(1, factorial(j - k)) for k, poly in enumerate(coefficients[: j + 1])
        )
        images.append(derivatives(gauge * sum(terms, acb_poly([])), size))
    return acb_mat(images).transpose()
