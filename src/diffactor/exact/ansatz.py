"""Linear relations between the derivatives of local solutions, and the right factors that they give."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from diffactor.exact.seeds import Series
from diffactor.fields.protocols import Poly
from diffactor.local.frames import from_theta_form
from diffactor.modular.approximants import least_degree, least_relation
from diffactor.modular.residues import WORD_PRIMES_START, Residue
from diffactor.operators import division, skew
from diffactor.operators.spans import intersection_solver
from diffactor.scheduling import costs

# Equations beyond the number of unknowns, so that a relation that survives them is no accident.
SLACK = 6
# Up to this product of order and degree, a common factor modulo a prime comes from Euclid's algorithm.
EUCLID_SIZE = 100


@dataclass(frozen=True)
class Ansatz:
    """A relation R_1(y_1) + R_2(y_2) + ... = 0 between chosen solutions, to `length` terms.

    The R_i are in θ-form, of at most this order and degree.
    """

    chosen: range
    order: int
    degree: int
    length: int
    period: int = 1

    @staticmethod
    def sized(series: Series, chosen: range, order: int, degree: int) -> Ansatz:
        """With enough terms to expect no relation but a true one."""
        frame, width = series.seed.frame, len(chosen) * (order + 1)
        delay = series.valuations[chosen[-1]] - series.valuations[chosen[0]] + order * len(frame.twist)
        # A series in t^period splits the system in that many, and each needs its own spare equations.
        return Ansatz(
            chosen,
            order,
            degree,
            width * (degree + series.period) + delay + SLACK * frame.ramification,
            series.period,
        )

    @property
    def width(self) -> int:
        return len(self.chosen) * (self.order + 1)

    @property
    def cost(self) -> float:
        """Nominal seconds modulo a prime, once the series are known."""
        return costs.approximant(self.width, self.length, self.period)

    def least_degree(self, series: Series) -> int | None:
        """None proves that no operator within the ansatz annihilates a nonzero combination of the solutions.

        If R kills the sum of the u_i y_i, then the u_i R form a relation. Scaled to be integral and not all
        in the prime ideal, its coefficients reduce to a nonzero relation of no higher degree.
        """
        columns = series.columns(self.chosen, self.order, self.length)
        return least_degree(series.ring, columns, self.length, series.seed.frame.ramification, self.degree)

    def operators(self, series: Series) -> Iterator[list[Poly]]:
        """The R_i of positive order in a relation of least degree, from the last, in x and D."""
        ring, frame, width = series.ring, series.seed.frame, self.order + 1
        columns, stride = series.columns(self.chosen, self.order, self.length), frame.ramification
        relation = least_relation(ring, columns, self.length, stride, self.degree) or []
        if stride > 1:
            unscaled = ring.poly([ring(0), 1 / ring(frame.scale)])
            relation = [c(unscaled) * stride ** (j % width) for j, c in enumerate(relation)]
        for start in reversed(range(0, len(relation), width)):
            form = skew.trimmed(relation[start : start + width])
            if len(form) > 1:
                yield from_theta_form(form, frame.point, ring)

    def factor(self, series: Series, degree: int | None = None) -> list[Poly] | None:
        """The proper common right factor of the operator and some R_i, likely of that degree."""
        operator = skew.trimmed(series.ring.poly(c) for c in series.seed.operator.numerators)
        factors = (_common_factor(operator, other, series, degree) for other in self.operators(series))
        return next((factor for factor in factors if len(factor) > 1), None)


def _common_factor(operator: list[Poly], other: list[Poly], series: Series, degree: int | None) -> list[Poly]:
    # The remainders of Euclid's algorithm swell with the order, where series do not.
    is_small = (len(other) - 1) * max(c.degree() for c in operator) <= EUCLID_SIZE
    if is_small or not isinstance(series.ring, Residue) or series.ring.prime < WORD_PRIMES_START:
        return division.euclid(operator, other)
    return intersection_solver(other, operator, degree).solve(series.ring)
