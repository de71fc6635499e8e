"""The results of a factorization, and their JSON form."""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from typing import Any, Literal

from diffactor.factoring.task import Proof, Statistics
from diffactor.fields.constants import QQ, Field
from diffactor.operators.operator import Operator
from diffactor.printing import render

FORMAT = 1
NOT_EXAMINED = "not examined"


def undecided(reason: str) -> Proof:
    return {"kind": "undecided", "reason": reason}


def is_proof(proof: Proof) -> bool:
    return bool(proof["kind"] != "undecided")


@dataclass(frozen=True, repr=False)
class Factorization:
    """An operator as the product of `factors`, from left to right.

    `proofs` has a record for each factor: how it is proved irreducible over the algebraic numbers, or
    {"kind": "undecided", "reason": ...}. Results compare and hash by their operator and factors.
    """

    operator: Operator
    factors: tuple[Operator, ...]
    proofs: tuple[Proof, ...] = dataclass_field(compare=False)
    statistics: Statistics = dataclass_field(compare=False, default_factory=Statistics)

    @property
    def field(self) -> Field:
        """The field of constants of the factors."""
        return self.factors[0].field

    @property
    def proved(self) -> bool:
        """Whether every factor is proved irreducible."""
        return all(map(is_proof, self.proofs))

    def stopped(self, reason: str) -> Factorization:
        """The same, with that reason for each factor that the search has not finished with."""
        pending = undecided(NOT_EXAMINED)
        return replace(self, proofs=tuple(undecided(reason) if p == pending else p for p in self.proofs))

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data, which `verify` checks. It holds no timings, so it repeats exactly."""
        field, variable = self.field, self.operator.variable
        generator = render.generator_name(variable)
        described = None
        if field is not QQ:
            described = {
                "generator": generator,
                "minimal_polynomial": render.poly_text(field.modulus, generator),
                "approximation": render.approximation_text(field),
            }
        entries = [
            {
                "operator": render.operator_text(factor, generator),
                "order": factor.order,
                "irreducible": is_proof(proof) or None,
                "proof": copy.deepcopy(proof),
            }
            for factor, proof in zip(self.factors, self.proofs, strict=True)
        ]
        operator = render.operator_text(self.operator.over(field), generator)
        return {
            "format": FORMAT,
            "operator": operator,
            "variable": variable,
            "field": described,
            "factors": entries,
        }

    def __repr__(self) -> str:
        product = " * ".join(f"({render.readable_text(factor)})" for factor in self.factors)
        definition = render.definition_text(self.field, self.operator.variable)
        return " ".join(filter(None, [product, definition, "" if self.proved else "(undecided)"]))

    def _repr_latex_(self) -> str:
        return f"${render.latex_text(self.factors)}$" + ("" if self.proved else " (undecided)")


@dataclass(frozen=True)
class RightFactor:
    """One step of a factorization.

    With status "factor", the operator is `cofactor * factor`. Otherwise both are None, and `proof` is the
    proof of irreducibility or the reason for "undecided".
    """

    status: Literal["factor", "irreducible", "undecided"]
    factor: Operator | None = None
    cofactor: Operator | None = None
    proof: Proof | None = dataclass_field(default=None, compare=False)
