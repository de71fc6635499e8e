"""Which fields lie in a field with parameters, and how their values are written in it."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from flint import fmpq_mpoly, fmpq_poly

from diffactor.fields.constants import Field
from diffactor.fields.parametric import embedding
from diffactor.fields.parametric.multivariate import GENERATOR, degree, from_univariate, renamed, split
from diffactor.fields.parametric.quotients import Quotient, horner
from diffactor.fields.parametric.scalars import ParametricScalar

if TYPE_CHECKING:
    from diffactor.fields.parametric.field import ParametricField


class Subfields:
    """The inclusions in one field. Each is unique (see `embedding`), so remembering one only saves time."""

    def __init__(self, field: ParametricField) -> None:
        self._field = field
        # The fields that this one was built from.
        self.parents: list[ParametricField] = []
        # The generators of other fields in this one; None for a field that is no subfield.
        self._images: dict[Field, ParametricScalar | None] = {}

    def include(self, parent: ParametricField, image: ParametricScalar) -> None:
        self._images[_owner(parent)] = image
        self.parents.append(parent)

    def image(self, other: Field) -> ParametricScalar | None:
        """The generator of a field of degree at least 2, if it lies in this one."""
        other = _owner(other)
        if other not in self._images:
            image = self._known(other)
            self._images[other] = self._search(other) if image is None else image
        return self._images[other]

    def _known(self, other: Field) -> ParametricScalar | None:
        field = self._field
        if (image := self._images.get(other)) is not None:
            return image
        if field.is_extension:
            images = (parent.subfields._known(other) for parent in self.parents)
            return next((field(image) for image in images if image is not None), None)
        if not field.constants.contains(other):
            return None
        value = fmpq_poly(field.constants.coordinates(other.generator))
        return ParametricScalar(field, from_univariate(value, field.ring, GENERATOR), field.one)

    def _search(self, other: Field) -> ParametricScalar | None:
        """Among the roots of the other's polynomial."""
        field = self._field
        if field.degree % other.degree or not set(other.parameters) <= set(field.parameters):
            return None
        if not field.is_extension and not other.parameters:
            return None
        if other == field:
            return field.generator
        wide = cast("ParametricField", other) if other.parameters else field.ground.join(other)
        # Step by step up a tower, the polynomials to factor have low degrees.
        poly = wide.relative_polynomial or wide.minimal_polynomial
        roots = map(field, field.roots(poly)) if field.contains(poly.field) else ()
        return next((root for root in roots if embedding.is_generator(wide, root, field.index)), None)

    def convert(self, value: Quotient) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        """The numerator and denominator in this field; ValueError if it lacks a parameter or generator."""
        source, target = value.field.parameters, self._field.parameters
        top, bottom = renamed(value.numerator, source, target), renamed(value.denominator, source, target)
        return self.substitute(top, bottom, value.field)

    def substitute(self, top: fmpq_mpoly, bottom: fmpq_mpoly, source: Field) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        """A quotient in the generator of the source, in this field's."""
        field = self._field
        if source.degree == 1 or degree(top, GENERATOR) <= 0:
            return top, bottom
        if (image := self.image(source)) is None:
            raise ValueError("the value comes from a field that is not a subfield")
        if source.degree == field.degree and image == field.generator:
            return top, bottom
        result = horner(split(top, GENERATOR), bottom, image)
        return result.numerator, result.denominator


def _owner(field: Field) -> Field:
    """The field that a generator belongs to: K for K(parameters)."""
    return field if field.parameters and cast("ParametricField", field).is_extension else field.constants
