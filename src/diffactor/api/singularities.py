"""The public functions on the behaviour of solutions near one point."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from diffactor.api.arguments import Number, nonzero_operator, projective_point, require_positive
from diffactor.local.formal import Exponent, FormalSolution, exponents_at, formal_basis
from diffactor.local.places import Place, place_at, singular_places
from diffactor.operators.operator import Operator, OperatorLike
from diffactor.printing import render
from diffactor.processes.locking import exclusive

TERMS_LIMIT = 10**4


@dataclass(frozen=True)
class SingularPoint:
    """The roots of an irreducible `polynomial`, or infinity when that is None, with their exponents.

    "apparent" says that all solutions are proved analytic there.
    """

    polynomial: Operator | None
    kind: Literal["apparent", "regular", "irregular"]
    exponents: tuple[Exponent, ...]

    @property
    def location(self) -> str:
        """The point in words: a number, "roots of ..." or "infinity"."""
        if self.polynomial is None:
            return "infinity"
        (poly,) = self.polynomial.numerators
        if poly.degree() == 1:
            return render.readable_text(self.polynomial.like([-poly[0]]))
        # As a coefficient beside 1, the polynomial loses its denominators and nothing else.
        return f"roots of {render.readable_text(self.polynomial.like([1, poly]).primitive().coefficient(1))}"

    def __str__(self) -> str:
        exponents = "; ".join(str(e) for e in self.exponents for _ in range(e.multiplicity))
        return f"{self.location}: {self.kind}, exponents {exponents}"


@exclusive
def analyze(operator: OperatorLike) -> list[SingularPoint]:
    """The singular points, with infinity last if it is one."""
    operator = nonzero_operator(operator)
    if operator.order == 0:
        return []
    return [
        SingularPoint(
            None if place.polynomial is None else operator.like([place.polynomial]),
            "apparent" if place.apparent else "regular" if place.regular else "irregular",
            tuple(exponents_at(place)),
        )
        for place in singular_places(operator)
        if not _is_ordinary(place)
    ]


def _is_ordinary(place: Place) -> bool:
    return place.apparent and place.part.classes[0].means()[-1] == place.operator.order - 1


@exclusive
def formal_solutions(operator: OperatorLike, point: Number = 0, terms: int = 6) -> list[FormalSolution]:
    """A basis of the formal solutions at a point or at "infinity", with one for each set of conjugates."""
    terms = require_positive("terms", terms, TERMS_LIMIT)
    return formal_basis(place_at(nonzero_operator(operator), projective_point(point)), terms)
