"""The check of a saved result: multiply the factors back, and replay each proof."""

from __future__ import annotations

import re
from functools import reduce
from operator import mul
from typing import Any

from flint import fmpq, fmpq_poly, fmpz

from diffactor.checking import exact, monodromy
from diffactor.errors import VerificationError
from diffactor.fields.constants import QQ, NumberField
from diffactor.operators.operator import Operator
from diffactor.operators.relative import is_rational, powers, rational_coordinates, scalars_of, with_scalars
from diffactor.processes.locking import exclusive
from diffactor.text.saved import read_result

_ORDERS = {"order-zero": 0, "order-one": 1}


@exclusive
def verify(data: object) -> None:
    """Return if every claim of a result holds, and raise VerificationError if one does not.

    `data` is what `Factorization.to_dict` gives. An undecided factor claims nothing but its place in the
    product. Malformed data, or an unknown format version, raises InputError.
    """
    operator, factors, proofs = read_result(data)
    if not operator or not factors or reduce(mul, factors) != operator:
        raise VerificationError("the product of the factors is not the operator")
    for number, (factor, proof) in enumerate(zip(factors, proofs, strict=True), 1):
        try:
            if factor.order == 0 < operator.order:
                raise VerificationError("it has order 0")
            _replay(factor.primitive(), proof)
        except VerificationError as error:
            raise VerificationError(f"factor {number}: {error}") from None


def _replay(factor: Operator, proof: dict[str, Any]) -> None:
    kind = proof["kind"]
    if kind == "undecided":
        return
    if kind in _ORDERS or factor.order < 2:
        if factor.order != _ORDERS.get(kind):
            raise VerificationError(f"the proof is not one for order {factor.order}")
    elif kind in exact.KINDS:
        exact.replay(_in_subfield(factor, proof.get("subfield")), proof)
    elif kind in monodromy.KINDS:
        monodromy.replay(_in_subfield(factor, proof.get("subfield")), proof)
    else:
        raise VerificationError(f"unknown kind of proof {kind[:40]!r}")


def _rationals(record: object, key: str) -> list[fmpq]:
    texts = record.get(key) if isinstance(record, dict) else None
    if not isinstance(texts, list) or not all(re.fullmatch("-?[0-9]+(/[1-9][0-9]*)?", str(t)) for t in texts):
        raise VerificationError(f'the subfield needs "{key}", a list of rational numbers')
    return [fmpq(*map(fmpz, str(text).split("/"))) for text in texts]


def _in_subfield(factor: Operator, record: object) -> Operator:
    """The factor over the field in which its proof was made: Q, unless the proof names another."""
    if record is None:
        if not is_rational(factor):
            raise VerificationError("the proof is over Q, but the factor is not")
        return factor.over(QQ)
    field, modulus = factor.field, fmpq_poly(_rationals(record, "modulus"))
    generator = field.element(_rationals(record, "generator"))
    rows = None
    if (
        1 < modulus.degree() <= field.degree
        and modulus.leading_coefficient() == 1
        and not field.poly(modulus)(generator)
    ):
        # Independent powers show that the modulus is the minimal polynomial.
        rows = rational_coordinates(field, powers(generator, modulus.degree()), scalars_of(factor))
    if rows is None:
        raise VerificationError("the factor does not lie in the subfield of its proof")
    model = NumberField(modulus)
    subfield = model.conjugate(model.all_roots.index_of(lambda: field.ball(generator)), QQ)
    return with_scalars(factor, [subfield.element(row) for row in rows], subfield).primitive()
