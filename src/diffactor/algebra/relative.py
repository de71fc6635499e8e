"""One field as a vector space over another, and operators moved down to subfields."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count, islice

from flint import fmpq_mat

from diffactor.algebra import matrices, skew
from diffactor.algebra.fields import QQ, Field
from diffactor.algebra.numbers import Scalar
from diffactor.algebra.operators import Operator
from diffactor.algebra.polynomials import Poly


def powers(scalar: Scalar, length: int) -> list[Scalar]:
    values = [scalar**0]
    while len(values) < length:
        values.append(values[-1] * scalar)
    return values


def rational_coordinates(
    field: Field, basis: Sequence[Scalar], scalars: Sequence[Scalar]
) -> matrices.Matrix | None:
    """The scalars as rational combinations of a basis; None if one is not, or the basis is dependent."""
    reduced, rank = fmpq_mat([field.coordinates(c) for c in (*basis, *scalars)]).transpose().rref()
    size = len(basis)
    if rank != size or reduced[size - 1, size - 1] != 1:
        return None
    return [[reduced[row, size + column] for row in range(size)] for column in range(len(scalars))]


def _coordinates(
    field: Field, base: Field, element: Scalar, degree: int, scalars: Sequence[Scalar]
) -> matrices.Matrix | None:
    """The scalars as polynomials in the element over the base field, of less than that degree."""
    lower = powers(field(base.generator), base.degree)
    rows = rational_coordinates(field, [u * v for u in powers(element, degree) for v in lower], scalars)
    if rows is None:
        return None
    return [[base.element(row[k : k + base.degree]) for k in range(0, len(row), base.degree)] for row in rows]


def scalars_of(operator: Operator) -> list[Scalar]:
    return [c for poly in operator.numerators for c in poly.coeffs()]


def with_scalars(operator: Operator, scalars: Sequence[Scalar], field: Field) -> Operator:
    """The operator with these in place of `scalars_of(operator)`, and no denominator."""
    stream = iter(scalars)
    return Operator(
        [list(islice(stream, c.length())) for c in operator.numerators], 1, field, operator.variable
    )


def is_rational(operator: Operator) -> bool:
    polys = (*operator.numerators, operator.denominator)
    return not any(any(operator.field.components(poly)[1:]) for poly in polys)


def _components(field: Field, base: Field, polys: Sequence[Poly]) -> list[Poly]:
    """The coordinates over the base field of each polynomial in turn, on the powers of the generator."""
    if base is QQ:
        return [component for poly in polys for component in field.components(poly)]
    degree = field.degree // base.degree
    rows = iter(
        _coordinates(field, base, field.generator, degree, [c for p in polys for c in p.coeffs()]) or []
    )
    blocks = [list(islice(rows, poly.length())) for poly in polys]
    return [base.poly([row[k] for row in block]) for block in blocks for k in range(degree)]


def conjugate_lclm(factor: Operator, multiple: Operator) -> Operator:
    """The lclm of the conjugates of a right factor of `multiple` over the field of `multiple`."""
    field, base, polys = factor.field, multiple.field, factor.numerators
    # The conjugates divide the leading coefficient's norm, but any denominator over the base field will do:
    # take D^k modulo the factor with the leading coefficient made rational by its cofactor.
    cofactor = _norm_cofactor(field, base, polys[-1])
    *tail, leading = [cofactor * c for c in polys]
    denominator = _components(field, base, [leading])[0]

    def derivatives() -> Iterator[tuple[list[Poly], Poly]]:
        element = [field.poly([int(k == 0)]) for k in range(factor.order)]
        for k in count():
            yield _components(field, base, element), denominator**k
            *derived, top = skew.derive(element)
            element = skew.combine(leading, derived, -k * leading.derivative(), element)
            element = [c - top * t for c, t in zip(element, tail, strict=True)]

    return multiple.like(skew.first_relation(derivatives())).primitive()


def _norm_cofactor(field: Field, base: Field, poly: Poly) -> Poly:
    """The monic multiple of least degree that lies over the base field, divided by the polynomial."""
    rows, power = [], field.poly([1]) % poly
    for _ in range(poly.degree() * field.degree // base.degree + 1):
        rows.append([c[k] for c in _components(field, base, [power]) for k in range(poly.degree())])
        power = power.left_shift(1) % poly
    relation = matrices.kernel(base, [list(column) for column in zip(*rows, strict=True)], len(rows))[0]
    return field.poly(base.poly(relation)) // poly


def over_field_of_definition(operator: Operator, base: Field) -> Operator:
    """A conjugate of a primitive operator over the base field, written in the field that it generates."""
    field, scalars = operator.field, scalars_of(operator)
    degrees = [d for d in range(1, field.degree // base.degree + 1) if field.degree // base.degree % d == 0]
    element = field(0)
    # Add one coefficient at a time; all but finitely many multiples of it give a primitive element.
    for scalar in [field(0), *scalars]:
        for candidate in (element + multiple * scalar for multiple in range(len(degrees) * degrees[-1] + 1)):
            degree, modulus = _minimal_polynomial(field, base, candidate, degrees)
            if _coordinates(field, base, candidate, degree, [element, scalar]) is not None:
                element = candidate
                break
        if (rows := _coordinates(field, base, element, degree, scalars)) is not None:
            smaller, root = base.extend(modulus)
            return with_scalars(
                operator, [smaller.poly(base.poly(row))(root) for row in rows], smaller
            ).primitive()
    raise AssertionError("the coefficients lie in the field that they generate")


def _minimal_polynomial(
    field: Field, base: Field, element: Scalar, degrees: Sequence[int]
) -> tuple[int, Poly]:
    for degree in degrees:
        if (rows := _coordinates(field, base, element, degree, [-(element**degree)])) is not None:
            return degree, base.poly([*rows[0], base(1)])
    raise AssertionError("the degree of an element divides that of the field")
