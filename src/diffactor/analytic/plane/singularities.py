"""The finite singular points of an operator, one by one, with their exponents as balls."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from flint import acb, acb_poly, ctx, fmpq

from diffactor.analytic.plane.points import Anchor, Point, gaussian_point
from diffactor.balls.magnitudes import log2
from diffactor.fields.isolation import ball_poly_roots
from diffactor.fields.numbers import as_rational
from diffactor.fields.protocols import Poly, Scalar
from diffactor.local.places import Place

# A Frobenius expansion and its error bound take a step for each unit between two exponents.
WIDEST_EXPONENTS = 100_000


class Conjugates:
    """The embeddings of the field of a place that fix the field of the operator, in a fixed order."""

    def __init__(self, place: Place) -> None:
        self.place, self._bits = place, 0
        self._generators: list[acb] = []

    def generators(self) -> list[acb]:
        if self._bits < ctx.prec:
            self._generators, self._bits = (
                self.place.field.embeddings_over(self.place.operator.field),
                ctx.prec,
            )
        return self._generators


class Singularity(Anchor):
    """One of the roots of a place."""

    # The distance at which to go round the point if there is no other. Any would be valid.
    scale = fmpq(1)

    def __init__(self, conjugates: Conjugates, index: int) -> None:
        self.place, self._conjugates, self._index = conjugates.place, conjugates, index
        with ctx.workprec(64):
            exact = gaussian_point(self.place.finite_point, conjugates.generators()[index])
        self.point = exact or Point(fmpq(0), fmpq(0), self)

    def embed(self, scalar: Scalar) -> acb:
        """The value here of a scalar of the place's field."""
        return self.place.field.ball(scalar, self._conjugates.generators()[self._index])

    def ball(self) -> acb:
        return self.embed(self.place.finite_point) if self.point.anchor else self.point.ball()

    def scalar(self) -> Scalar:
        """The point in a field of its own. Dear for a place of high degree."""
        field, bits = self.place.operator.field, 64
        while True:
            with ctx.workprec(bits):
                here = self.ball()
                extension, root = field.extend(self.place.finite_polynomial, near=here)
                found, others = extension.ball(root), map(self._sibling, range(self.place.degree))
                if found.overlaps(here) and sum(found.overlaps(other) for other in others) == 1:
                    return root
            bits *= 2

    def _sibling(self, index: int) -> acb:
        return self.place.field.ball(self.place.finite_point, self._conjugates.generators()[index])

    @cached_property
    def classes(self) -> list[LocalExponents]:
        """The classes of exponents modulo the integers, at a regular singular point."""
        classes = []
        for group in self.place.exponent_classes:
            rational = as_rational(-group.polynomial[0]) if group.polynomial.degree() == 1 else None
            if rational is not None:
                classes.append(LocalExponents(rational, group.shifts))
            else:
                roots = IndicialRoots(self, group.polynomial)
                classes += [
                    LocalExponents((roots, k), group.shifts) for k in range(group.polynomial.degree())
                ]
        return classes

    @cached_property
    def exponent_bits(self) -> int:
        """About the bits before the point in the largest of the lowest exponents."""
        with ctx.workprec(64):
            return int(max(0, *(log2(group.ball()) for group in self.classes)))

    @cached_property
    def spread(self) -> float:
        """About the largest difference between the real parts of two exponents."""
        with ctx.workprec(64 + self.exponent_bits):
            origin = self.classes[0].ball()
            lowest = [(group.ball() - origin).real.mid() for group in self.classes]
            highest = [
                (low + group.shifts[-1][0]).mid() for low, group in zip(lowest, self.classes, strict=True)
            ]
            return float(max(highest) - min(lowest))

    @cached_property
    def removable(self) -> bool:
        """Whether the point is apparent, with all but one of 0, 1, ..., r as its exponents."""
        if not self.place.apparent:
            return False
        (group,) = self.classes
        return bool(group.value() + group.shifts[-1][0] == self.place.operator.order)

    @property
    def expandable(self) -> bool:
        """Whether Frobenius' method applies here and is within reach."""
        return self.place.regular and self.spread <= WIDEST_EXPONENTS


class IndicialRoots:
    """The roots of a monic squarefree polynomial over the field of a place, at one of its singularities."""

    def __init__(self, xi: Singularity, polynomial: Poly) -> None:
        self._singularity, self._polynomial = xi, polynomial
        self._isolated = self._roots = self._compute(64)
        self._bits = 64

    def _compute(self, bits: int) -> list[acb]:
        work = bits + 64
        while True:
            with ctx.workprec(work):
                poly = acb_poly([*map(self._singularity.embed, self._polynomial.coeffs()[:-1]), 1])
                if poly.degree() == 1 and log2(poly[0].rad()) < -bits:
                    return [-poly[0]]
                if roots := ball_poly_roots(poly, bits):
                    return roots
            work *= 2

    def balls(self) -> list[acb]:
        """The roots, always in one order, with radii under 2^-precision."""
        bits = ctx.prec
        while self._bits < ctx.prec:
            finer = self._compute(bits)
            # A root lies in one new ball and one old one, so a single overlap identifies it.
            matches = [[new for new in finer if new.overlaps(old)] for old in self._isolated]
            if all(len(match) == 1 for match in matches):
                self._roots, self._bits = [match[0] for match in matches], bits
            bits *= 2
        return self._roots


@dataclass(frozen=True)
class LocalExponents:
    """The exponents lowest + shift, each shift with its multiplicity."""

    lowest: fmpq | tuple[IndicialRoots, int]
    shifts: tuple[tuple[int, int], ...]

    @property
    def multiplicity(self) -> int:
        return sum(multiplicity for _, multiplicity in self.shifts)

    def value(self) -> fmpq | acb:
        """The lowest exponent: exact if it is rational, otherwise at the working precision."""
        return self.lowest if isinstance(self.lowest, fmpq) else self.lowest[0].balls()[self.lowest[1]]

    def ball(self) -> acb:
        return acb(self.value())


def singularities_of(place: Place) -> list[Singularity]:
    conjugates = Conjugates(place)
    return [Singularity(conjugates, index) for index in range(place.degree)]
