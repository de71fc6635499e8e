"""Numbers in place of the parameters, to prove an operator irreducible for generic values.

Take a point where the monic operator is defined, and a valuation of the algebraic closure of K(parameters)
that is centred there. Its Gauss extension is multiplicative on operators, so monic factors are defined at the
point too, and give factors of the same orders. One irreducible specialization thus rules them all out.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from flint import fmpq

from diffactor.fields.constants import Field
from diffactor.fields.protocols import Ring
from diffactor.modular.residues import primes_from
from diffactor.operators.operator import Operator

FIRST_DENOMINATOR = 5


def generic_values(field: Field) -> Iterator[list[fmpq]]:
    """Points at which to try. With distinct prime denominators, no short combination is an integer."""
    denominators = primes_from(FIRST_DENOMINATOR)
    while True:
        yield [fmpq(q // 3 + 1, q) for q in islice(denominators, len(field.parameters))]


def substitution(field: Field, values: Sequence[fmpq]) -> Ring | None:
    """The map to the field's constants; None if it holds algebraic functions, which have several values."""
    from diffactor.fields.parametric.field import ParametricField  # most runs have no parameters
    from diffactor.fields.parametric.specialization import Specialization

    if not isinstance(field, ParametricField) or field.is_extension:
        return None
    return Specialization(field, dict(zip(field.parameters, values, strict=True)))


def specialized(operator: Operator, values: Sequence[fmpq]) -> Operator | None:
    """The primitive specialization of an operator without denominator; None unless it keeps its order."""
    ring = substitution(operator.field, values)
    if ring is None:
        return None
    try:
        polys = [ring.poly(c) for c in operator.numerators]
    except ZeroDivisionError:
        return None
    return Operator(polys, 1, operator.field.constants, operator.variable).primitive() if polys[-1] else None
