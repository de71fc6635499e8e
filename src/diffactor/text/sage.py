"""Conversions to and from Sage and its package ore_algebra. Objects are known by their methods."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

from flint import fmpq

from diffactor.errors import InputError
from diffactor.fields.constants import QQ, Field, common_field, field_of
from diffactor.fields.conversion import part_of, rational_of
from diffactor.fields.protocols import Poly, Scalar
from diffactor.operators.operator import Operator
from diffactor.printing import render
from diffactor.text.constants import over_smallest_field
from diffactor.text.parser import parse_number

_DIGITS = 60


def is_sage(value: object) -> bool:
    return hasattr(part_of(value, "parent"), "is_exact")


def is_symbolic(value: object) -> bool:
    return is_sage(value) and hasattr(value, "is_relational")


def is_ore_operator(value: object) -> bool:
    return hasattr(part_of(value, "parent"), "is_D")


class _Numbers:
    """Reads exact numbers, and the generator of each number field only once."""

    def __init__(self) -> None:
        self._generators: dict[object, Scalar] = {}

    def __call__(self, number: Any) -> Scalar:
        if (rational := rational_of(number)) is not None:
            return rational
        parent = part_of(number, "parent")
        if not hasattr(number, "minpoly") or not parent.is_exact() or parent.characteristic():
            raise InputError(f"{number} is not an exact algebraic number")
        if not part_of(parent, "is_absolute"):
            return _root(number)
        if parent not in self._generators:
            self._generators[parent] = _root(parent.gen())
        generator = self._generators[parent]
        return sum((generator**k * self(c) for k, c in enumerate(number.list())), 0 * generator)


def _root(number: Any) -> Scalar:
    """An algebraic number, by its minimal polynomial and its place in the complex plane."""
    try:
        coefficients = [rational_of(c) for c in number.minpoly().list()]
        near = number.numerical_approx(digits=_DIGITS)
    except (TypeError, ValueError, NotImplementedError):
        coefficients = [None]
    if None in coefficients:
        raise InputError(f"{number} needs a number field over QQ with an embedding in the complex numbers")
    polynomial = render.poly_text(QQ.poly([c for c in coefficients if c is not None]), "_Z")
    return parse_number(f"RootOf({polynomial}, ({near.real()}) + ({near.imag()})*I)")


def _rational_function(function: Any, variable: str, numbers: _Numbers) -> Operator:
    top, bottom = (
        [numbers(c) for c in (part.list() if hasattr(part, "list") else [part])]
        for part in _numerator_and_denominator(function)
    )
    return Operator([top], bottom, common_field(*map(field_of, top + bottom)), variable)


def _numerator_and_denominator(function: Any) -> tuple[Any, Any]:
    is_polynomial = hasattr(function, "list")
    return (function, 1) if is_polynomial else (function.numerator(), function.denominator())


def from_ore_algebra(operator: Any) -> Operator:
    algebra = operator.parent()
    if algebra.ngens() != 1 or algebra.base_ring().ngens() != 1 or not algebra.is_D():
        raise InputError("an ore_algebra operator must be in one variable x and its derivation Dx")
    variable, numbers = str(algebra.base_ring().gen()), _Numbers()
    coefficients = [_rational_function(c, variable, numbers) for c in operator.list()]
    return over_smallest_field(Operator(coefficients, variable=variable))


def read_function(
    value: Any, variable: str | None, read_text: Callable[[str, str | None], Operator]
) -> Operator | None:
    """An algebraic number, a polynomial, a rational function or a symbolic expression. None if inexact."""
    parent, numbers = value.parent(), _Numbers()
    if is_symbolic(value):
        if "." in (text := str(value)):
            raise InputError(f"{text} has a floating-point number: use exact numbers")
        return read_text(text, variable)
    if not part_of(parent, "is_exact") or part_of(parent, "characteristic") or hasattr(value, "nrows"):
        return None
    if hasattr(value, "minpoly"):
        number = numbers(value)
        return Operator([number], 1, field_of(number), variable or "x")
    if hasattr(value, "derivative") and hasattr(value, "numerator") and part_of(parent, "ngens") == 1:
        return over_smallest_field(_rational_function(value, str(parent.gen()), numbers))
    return None


def _sage_field(field: Field, name: str) -> Any:
    rationals = import_module("sage.rings.rational_field").QQ
    if field is QQ:
        return rationals
    modulus = rationals[name]([_sage_rational(rationals, c) for c in field.modulus.coeffs()])
    # Sage takes the root that is nearest to the embedding, and keeps a real field real.
    text = render.approximation_text(field)
    numbers = import_module("sage.rings.real_mpfr" if field.is_real else "sage.rings.complex_mpfr")
    floats = (numbers.RealField if field.is_real else numbers.ComplexField)(53 + 4 * len(text))
    constructor = import_module("sage.rings.number_field.number_field").NumberField
    return constructor(modulus, name, embedding=floats(text))


def _sage_rational(rationals: Any, value: fmpq) -> Any:
    return rationals(int(value.p)) / rationals(int(value.q))


def _polynomial_ring(field: Field, variable: str) -> tuple[Any, Callable[[Poly], Any]]:
    """Sage's ring of polynomials over a field, and the map into it."""
    constants = _sage_field(field, render.generator_name(variable, field))
    rationals, ring = _sage_field(QQ, ""), constants[variable]

    def number(scalar: Scalar) -> Any:
        coordinates = [_sage_rational(rationals, c) for c in field.coordinates(scalar)]
        return coordinates[0] if field is QQ else constants(coordinates)

    return ring, lambda poly: ring([number(c) for c in poly.coeffs()])


def applied(operator: Operator, expression: Any) -> Any:
    """L(f), for a symbolic expression."""
    symbolic = expression.parent()
    ring, polynomial = _polynomial_ring(operator.field, operator.variable)
    total, x = symbolic(0), symbolic(ring.gen())
    for coefficient in operator.numerators:
        total, expression = total + symbolic(polynomial(coefficient)) * expression, expression.derivative(x)
    return total / symbolic(polynomial(operator.denominator))


def ore_operators(operators: Sequence[Operator]) -> list[Any]:
    """Operators over one field, in one algebra: over polynomials, unless one of them has a denominator."""
    try:
        ore_algebra = import_module("ore_algebra")
    except ImportError as error:
        raise ImportError(f"this needs Sage and its package ore_algebra: {error}") from None
    variable = operators[0].variable
    ring, polynomial = _polynomial_ring(operators[0].field, variable)
    base = ring if all(operator.denominator.is_one() for operator in operators) else ring.fraction_field()
    # ore_algebra knows a derivation by its name only if that is short, so its rule is spelled out.
    algebra = ore_algebra.OreAlgebra(base, (f"D{variable}", {}, {base.gen(): base.one()}))

    def coefficients(operator: Operator) -> list[Any]:
        polys = [polynomial(c) for c in operator.numerators]
        return (
            polys if operator.denominator.is_one() else [c / polynomial(operator.denominator) for c in polys]
        )

    return [algebra(coefficients(operator)) for operator in operators]
