"""The public functions on the behaviour of solutions near one point."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from diffactor.api.arguments import Number, nonzero_operator, projective_point, require_positive
from diffactor.exact.closed_form import without_denominators
from diffactor.local.formal import Exponent, FormalSolution, exponents_at, formal_basis
from diffactor.local.places import Place, place_at, singular_places
from diffactor.operators.operator import Operator, OperatorLike
from diffactor.printing import render
from diffactor.printing.formulas import FormulaList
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
        return self._location(render.readable_text, "infinity", "roots of ")

    def _location(self, text: Callable[[Operator], str], infinity: str, roots: str) -> str:
        if self.polynomial is None:
            return infinity
        (poly,) = self.polynomial.numerators
        if poly.degree() == 1:
            return text(self.polynomial.like([-poly[0]]))
        return roots + text(without_denominators(self.polynomial))

    def __str__(self) -> str:
        exponents = "; ".join(str(e) for e in self.exponents for _ in range(e.multiplicity))
        return f"{self.location}: {self.kind}, exponents {exponents}"

    def _repr_latex_(self) -> str:
        location = self._location(lambda f: render.latex_text([f]), r"\infty", r"\text{roots of }")
        texts = (e._repr_latex_().strip("$") for e in self.exponents for _ in range(e.multiplicity))
        return rf"${location}: \text{{ {self.kind}, exponents }} " + r"; \; ".join(texts) + "$"


@exclusive
def analyze(operator: OperatorLike) -> list[SingularPoint]:
    """The singular points, with infinity last if it is one.

    Each has a `polynomial` (None at infinity), a `location` in words, a `kind` and `exponents`.

    Parameters:
        operator: an operator in any form that `factor` takes.

    >>> print(*analyze("x*(1 - x)*Dx^2 + (1 - 2*x)*Dx - 1/4"), sep="\\n")
    0: regular, exponents 0; 0
    1: regular, exponents 0; 0
    infinity: regular, exponents 1/2; 1/2
    """
    operator = nonzero_operator(operator)
    if operator.order == 0:
        return []
    return FormulaList(
        SingularPoint(
            None if place.polynomial is None else operator.like([place.polynomial]),
            "apparent" if place.apparent else "regular" if place.regular else "irregular",
            tuple(exponents_at(place)),
        )
        for place in singular_places(operator)
        if not _is_ordinary(place)
    )


def _is_ordinary(place: Place) -> bool:
    return place.apparent and place.part.classes[0].means()[-1] == place.operator.order - 1


@exclusive
def formal_solutions(operator: OperatorLike, point: Number = 0, terms: int = 6) -> list[FormalSolution]:
    """A basis of the formal solutions at a point or at "infinity", with one for each set of conjugates.

    Parameters:
        operator: an operator in any form that `factor` takes.
        point: an exact number, which may hold the operator's parameters, or "infinity". The solutions are
            in z = x - point, or 1/x at infinity. If z is a parameter, they are in z1.
        terms: how many terms each series has.

    >>> print(*formal_solutions("2*x*Dx^2 + Dx - 1", terms=3), sep="\\n")
    (1 + z + 1/6*z^2 + ...)
    z^(1/2)*(1 + 1/3*z + 1/30*z^2 + ...)
    """
    terms = require_positive("terms", terms, TERMS_LIMIT)
    operator = nonzero_operator(operator)
    return FormulaList(formal_basis(place_at(operator, projective_point(point, operator)), terms))
