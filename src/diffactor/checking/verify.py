"""The check of a saved result: multiply the factors back, and replay each proof."""

from __future__ import annotations

import re
from functools import reduce
from typing import Any

from flint import fmpq, fmpq_poly, fmpz

from diffactor.checking import conjugates, exact, monodromy
from diffactor.errors import VerificationError
from diffactor.fields.constants import QQ, NumberField
from diffactor.operators.operator import Operator
from diffactor.operators.relative import is_rational, powers, rational_coordinates, scalars_of, with_scalars
from diffactor.operators.splitting import logarithmic_derivative
from diffactor.processes.locking import exclusive
from diffactor.text.saved import Notation, SavedFactor, SavedResult, read_result

_ORDERS = {"order-zero": 0, "order-one": 1}


@exclusive
def verify(data: object) -> None:
    """Return if every claim of a result holds, and raise VerificationError if one does not.

    `data` is what `Factorization.to_dict` gives. An undecided factor claims nothing but its place in the
    product. Malformed data, or an unknown format version, raises InputError.
    """
    saved = read_result(data)
    operator, factors = saved.operator, [factor.operator for factor in saved.factors]
    # From the right, the partial products are right factors of the operator, and stay small.
    if not operator or not factors or reduce(lambda right, left: left * right, factors[::-1]) != operator:
        raise VerificationError("the product of the factors is not the operator")
    for number, factor in enumerate(saved.factors, 1):
        try:
            if factor.operator.order == 0 < operator.order:
                raise VerificationError("it has order 0")
            _check_factor(factor, saved)
        except VerificationError as error:
            raise VerificationError(f"factor {number}: {error}") from None


def _check_factor(factor: SavedFactor, saved: SavedResult) -> None:
    operator, proof, notation = factor.operator.primitive(), factor.proof, saved.notation
    if proof["kind"] == "undecided":
        return
    if proof["kind"] == "conjugates" and saved.over == "base":
        inner = Notation.of(proof, notation.variable, "the proof")
        absolute = inner.operator(proof, "factor", "the proof").primitive()
        conjugates.replay(operator, absolute, proof)
        operator, proof, notation = absolute, proof.get("proof", {}), inner
    if factor.absolute_order not in (None, operator.order):
        raise VerificationError(f"its absolute order is {operator.order}")
    if not isinstance(proof, dict):
        raise VerificationError("the right factor has no proof")
    if "multiplier" in proof:
        # A rational function on the right only rescales the solutions, and the factors with them.
        multiplier = notation.operator(proof, "multiplier", "the proof")
        if multiplier.order != 0:
            raise VerificationError("the multiplier is not a nonzero rational function")
        operator = operator.twist(logarithmic_derivative(multiplier)).primitive()
    _replay(operator, proof)


def _replay(factor: Operator, proof: dict[str, Any]) -> None:
    """Prove a primitive operator irreducible over the algebraic numbers."""
    kind = str(proof.get("kind"))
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
