"""Read back, strictly, the JSON object that `Factorization.to_dict` writes."""

from __future__ import annotations

import re
from typing import Any, TypeVar

from flint import ctx

from diffactor.errors import InputError
from diffactor.factoring.results import FORMAT
from diffactor.fields.constants import QQ, Field, NumberField, field_of
from diffactor.fields.polynomials import monic
from diffactor.fields.protocols import Scalar
from diffactor.operators.operator import Operator
from diffactor.text.constants import clearly_nearest
from diffactor.text.idioms import KEYWORDS, NAME
from diffactor.text.parser import parse_number, read_operator

_Kind = TypeVar("_Kind")
_KIND_NAMES = {str: "a string", int: "an integer", list: "a list", dict: "an object"}


def _entry(data: object, key: str, kind: type[_Kind], owner: str) -> _Kind:
    if not isinstance(data, dict):
        raise InputError(f"{owner} must be a JSON object")
    value = data.get(key)
    if type(value) is not kind:
        raise InputError(f'{owner} needs {_KIND_NAMES[kind]} "{key}"')
    return value


def _name(data: object, key: str, owner: str) -> str:
    name = _entry(data, key, str, owner)
    if not re.fullmatch(NAME, name, re.ASCII) or name in KEYWORDS:
        raise InputError(f'the "{key}" of {owner} is not a name')
    return name


def _operator(text: str, variable: str, field: Field, constants: dict[str, Scalar], owner: str) -> Operator:
    try:
        operator = read_operator(text, "sage", constants, variable)
    except InputError as error:
        raise InputError(f"{owner}: {error}") from None
    if not field.contains(operator.field):
        raise InputError(f"{owner} has a number from outside the field")
    return operator.over(field)


def _field(data: object) -> tuple[str, NumberField]:
    generator = _name(data, "generator", "the field")
    text = _entry(data, "minimal_polynomial", str, "the field")
    poly = _operator(text, generator, QQ, {}, "the minimal polynomial")
    if poly.order != 0 or poly.degree < 2 or not poly.denominator.is_one():
        raise InputError("the minimal polynomial must be a polynomial of degree at least 2")
    modulus = monic(QQ.poly(poly.numerators[0]))
    if QQ.factor(modulus) != [(modulus, 1)]:
        raise InputError("the minimal polynomial is reducible")
    point, field = parse_number(_entry(data, "approximation", str, "the field")), NumberField(modulus)
    with ctx.workprec(2 * field.all_roots.separating_bits()):
        index = clearly_nearest(field.all_roots.refined(), field_of(point).ball(point))
    return generator, field.conjugate(index, QQ)


def read_result(data: object) -> tuple[Operator, list[Operator], list[dict[str, Any]]]:
    """The operator, its factors from left to right, all over the result's field, and a proof for each.

    A factor that is not claimed irreducible has a proof of kind "undecided". Nothing is checked here
    but the shape.
    """
    version = _entry(data, "format", int, "a result")
    if version != FORMAT:
        raise InputError(f"unknown format version {version}: this diffactor reads version {FORMAT}")
    assert isinstance(data, dict)
    variable = _name(data, "variable", "a result")
    field: Field = QQ
    constants: dict[str, Scalar] = {}
    if data.get("field", "missing") is not None:
        generator, field = _field(_entry(data, "field", dict, "a result"))
        if generator in (variable, f"D{variable}"):
            raise InputError("the generator of the field needs a name of its own")
        constants[generator] = field.generator
    operator = _operator(
        _entry(data, "operator", str, "a result"), variable, field, constants, "the operator"
    )
    factors, proofs = [], []
    for number, entry in enumerate(_entry(data, "factors", list, "a result"), 1):
        owner = f"factor {number}"
        factor = _operator(_entry(entry, "operator", str, owner), variable, field, constants, owner)
        if _entry(entry, "order", int, owner) != factor.order:
            raise InputError(f'the "order" of {owner} is not that of its operator')
        proof = _entry(entry, "proof", dict, owner)
        undecided = _entry(proof, "kind", str, f"the proof of {owner}") == "undecided"
        if entry.get("irreducible", "missing") is not (None if undecided else True):
            raise InputError(f'"irreducible" of {owner} must be true with a proof, and null without')
        factors.append(factor)
        proofs.append(proof)
    return operator, factors, proofs
