"""An operator as a least common left multiple of indecomposable ones."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, product

from diffactor.errors import UndecidedError
from diffactor.exact.annihilator import finish
from diffactor.exact.eigenring import action_matrix, eigenring_basis
from diffactor.factoring.exact import EXACT_ALLOWANCE
from diffactor.factoring.schedule import limited
from diffactor.fields import matrices
from diffactor.fields.matrices import Matrix
from diffactor.fields.protocols import Poly
from diffactor.local.analysis import LocalData
from diffactor.local.places import ordinary_point
from diffactor.modular.lifting import unflatten
from diffactor.operators.operator import Operator


def proved_eigenring(operator: Operator) -> list[Operator]:
    """A basis of the eigenring of a primitive operator."""
    if operator.order <= 1:
        return [operator.like([1])] * operator.order
    if basis := finish(limited(eigenring_basis(LocalData(operator)), EXACT_ALLOWANCE, [])):
        return _in_echelon_form(basis)
    raise UndecidedError("the exponents are too far apart to compute the eigenring")


def _in_echelon_form(basis: list[Operator]) -> list[Operator]:
    """The same span, in a basis that does not depend on the point where it was computed."""
    first, denominator = basis[0], basis[0].denominator
    for element in basis:
        denominator *= element.denominator // element.denominator.gcd(denominator)
    scaled = [first.like([denominator]) * element for element in basis]
    lengths = (1 + max(element.degree for element in scaled),) * (
        1 + max(element.order for element in scaled)
    )
    rows = [[c[k] for c in element.numerators for k in range(lengths[0])] for element in scaled]
    rows = [(row + [first.field(0)] * (sum(lengths) - len(row)))[::-1] for row in rows]
    return [first.like(unflatten(lengths, row), denominator) for row in matrices.echelon(first.field, rows)][
        ::-1
    ]


def indecomposables(operator: Operator) -> list[Operator]:
    """Fitting's lemma: the generalised eigenspaces of an element of the eigenring are direct summands.

    Otherwise the operator is indecomposable. That is proved when the trace form tr(AB) has rank 1: its
    kernel is the radical, so the eigenring has no idempotent but 0 and 1.
    """
    basis, field = proved_eigenring(operator), operator.field
    if len(basis) <= 1:
        return [operator]
    point = ordinary_point(operator)
    actions = [action_matrix(operator, element, point) for element in basis]
    traces = [[matrices.trace(matrices.product(a, b)) for b in actions] for a in actions]
    if len(matrices.echelon(field, traces)) == 1:
        return [operator]
    # Were each basis element and each sum of two to have one eigenvalue, the trace form would have rank 1.
    needs_root: list[tuple[Poly, int, Sequence[Operator]]] = []
    for elements, action in _candidates(basis, actions):
        (factor, multiplicity), *others = field.factor(matrices.charpoly(field, action))
        if others:
            return _split(operator, elements, [(factor, multiplicity), *others])
        if factor.degree() > 1:
            needs_root.append((factor, multiplicity, elements))
    factor, multiplicity, elements = min(needs_root, key=lambda option: int(option[0].degree()))
    larger = field.extend(factor)[0]
    return _split(
        operator.over(larger), elements, [(f, multiplicity) for f, _ in larger.factor(larger.poly(factor))]
    )


def _candidates(basis: list[Operator], actions: list[Matrix]) -> Iterator[tuple[Sequence[Operator], Matrix]]:
    """Elements of the eigenring, each as a list of operators to compose, with their matrices."""
    pairs = list(zip(basis, actions, strict=True))
    for element, action in pairs:
        yield [element], action
    for (first, a), (second, b) in product(pairs, repeat=2):
        yield [first, second], matrices.product(a, b)
    for (first, a), (second, b) in combinations(pairs, 2):
        yield (
            [first + second],
            [[u + v for u, v in zip(*rows, strict=True)] for rows in zip(a, b, strict=True)],
        )


def _split(
    operator: Operator, elements: Sequence[Operator], factors: list[tuple[Poly, int]]
) -> list[Operator]:
    summands: list[Operator] = []
    for factor, multiplicity in factors:
        value = operator.like([])
        for coefficient in reversed((factor**multiplicity).coeffs()):
            for element in reversed(elements):
                value = (element * value).remainder(operator)
            value += coefficient
        # Work in the largest field so far, so that it grows only where it must.
        field = summands[-1].field if summands else operator.field
        summands += indecomposables(operator.gcrd(value).over(field))
    return summands
