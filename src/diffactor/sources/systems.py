"""From a system Y' = A Y to the operator of least order for one linear form in Y.

The unknowns are eliminated one block at a time, from those on which no other depends. If L is the least
operator that takes the form to a form v without that block, then every operator that kills the form is a left
multiple M L, where M kills v. So the orders add up to the least, and each step is exact.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from flint import fmpq_poly, fmpz_poly

from diffactor.fields.constants import QQ, Field, common_field
from diffactor.fields.polynomials import least_common_multiple
from diffactor.fields.protocols import Poly
from diffactor.operators import skew
from diffactor.operators.division import Fractions
from diffactor.operators.operator import Operator
from diffactor.sources.packed import combined_quotients
from diffactor.sources.rows import cofactors, coprime_part, primitive_row, without_factors

FunctionMatrix: TypeAlias = Sequence[Sequence[Operator]]

# From this many bits in a leading coefficient on, it pays to know a common factor before it arises.
LONG_BITS = 50_000
# Cramer's rule for k unknowns takes about k 2^k products.
MOST_AT_ONCE = 4


def _common_denominator(field: Field, functions: Iterable[Operator]) -> Poly:
    return least_common_multiple((field.poly(f.denominator) for f in functions), field.poly([1]))


def cleared(field: Field, functions: Iterable[Operator]) -> Fractions:
    """Rational functions over a common denominator, all with integral coefficients."""
    functions = [f.over(field) for f in functions]
    common = _common_denominator(field, functions)
    polys = [f.numerators[0] * (common // f.denominator) if f else 0 * common for f in functions]
    scale = field.primitive_scale([*polys, common])
    return Fractions([p * scale for p in polys], common * scale)


def block_of(matrix: FunctionMatrix, components: Iterable[int]) -> set[int]:
    """These components, and all on which their derivatives depend."""
    block, fresh = set[int](), set(components)
    while fresh:
        block |= fresh
        fresh = {j for i in fresh for j, entry in enumerate(matrix[i]) if entry} - block
    return block


@dataclass(frozen=True)
class _Identity:
    """The operator takes the given form to `form`: both are lists of polynomials, over Q in Z[x]."""

    operator: list[Poly]
    form: list[Poly]

    @property
    def row(self) -> list[Poly]:
        return self.form + self.operator

    def with_row(self, row: Iterable[Poly]) -> _Identity:
        polys, size = list(row), len(self.form)
        return _Identity(polys[size:], polys[:size])


def _integral(polys: Iterable[Poly]) -> list[fmpz_poly]:
    return [QQ.poly(poly).numer() for poly in polys]


def _rational(polys: Iterable[fmpz_poly]) -> list[Poly]:
    return [fmpq_poly(poly) for poly in polys]


def _singular_parts(operator: list[Poly], poles: list[fmpz_poly]) -> tuple[fmpz_poly, list[fmpz_poly]]:
    """A primitive polynomial modulo which L and D L are proportional, and coprime to it the other factors.

    Let L = l D^k + m D^(k-1) + ... have analytic solutions at a simple root of l where l' + m = 0. Their
    Wronskian, with W'/W = -m/l, has a simple zero there, so their k first derivatives fill a hyperplane. At
    the root, L and D L both have order below k, and both vanish on that hyperplane.
    """
    following, leading = _integral(operator[-2:])
    (off_poles,) = without_factors([leading], poles)
    defect = leading.derivative() + following
    # As a rule all of it divides, and a division is faster than a gcd.
    apparent = off_poles.gcd(defect) if divmod(defect, off_poles)[1] else off_poles
    for excluded in (*poles, leading.derivative()):
        apparent = coprime_part(apparent, excluded)
    return apparent, poles + [factor for factor, _ in (off_poles // apparent).factor_squarefree()[1]]


class _Elimination:
    def __init__(self, field: Field, matrix: FunctionMatrix, unknowns: set[int], poles: Poly) -> None:
        self._field, self._matrix = field, matrix
        self._poles = [factor for factor, _ in QQ.poly(poles).numer().factor()[1]] if field is QQ else []
        self._needs = {i: block_of(matrix, [i]) for i in unknowns}

    def _derived(self, identity: _Identity) -> _Identity:
        """(v Y)' is (v' + v A) Y. Both sides are multiplied by the denominators that this brings."""
        form = identity.form
        cells = [(i, j) for i, v in enumerate(form) if v for j, entry in enumerate(self._matrix[i]) if entry]
        entries = cleared(self._field, (self._matrix[i][j] for i, j in cells))
        derived = [entries.denominator * v.derivative() for v in form]
        for (i, j), entry in zip(cells, entries.numerators, strict=True):
            derived[j] += form[i] * entry
        scale = entries.denominator
        if self._field is QQ:
            scale, *derived = _rational(without_factors(_integral([scale, *derived]), self._poles))
        return _Identity([scale * c for c in skew.derive(identity.operator)], derived)

    def _without(self, unknown: int, identity: _Identity, pivot: _Identity) -> _Identity:
        """The combination with a pivot of lower order in which the unknown cancels, without its content."""
        row = skew.combine(pivot.form[unknown], identity.row, -identity.form[unknown], pivot.row)
        if self._field is not QQ:
            return identity.with_row(skew.without_content(row))
        return identity.with_row(_rational(primitive_row(_integral(row))))

    def _one_by_one(self, block: list[int], identity: _Identity) -> _Identity:
        """The identity of least order without the block, by Gaussian elimination on the derivatives."""
        pivots = list[tuple[int, _Identity]]()
        while present := [j for j in block if identity.form[j]]:
            pivots.append((present[0], identity))
            identity = self._derived(identity)
            for unknown, pivot in pivots:
                if identity.form[unknown]:
                    identity = self._without(unknown, identity, pivot)
        return identity

    def _at_once(self, unknowns: list[int], identity: _Identity) -> _Identity | None:
        """The same over Q, by Cramer's rule. None unless the order rises by one for each of the k unknowns.

        Between two blocks the solutions of the operator come from a subsystem, and so are analytic off the
        poles. There the form is a combination of the operator's coefficients. So near a root of the apparent
        part a, the derivative of the identity I is a multiple of I plus a T, where T has no pole. The k
        derivatives of I follow from I, T, T', ... by a triangular matrix with a on its diagonal. Hence a^k
        divides every minor of size k + 1, and those minors are the entries of the result.
        """
        derivatives = [identity]
        for _ in unknowns:
            derivatives.append(self._derived(derivatives[-1]))
        rows = [_integral(derivative.row) for derivative in derivatives]
        weights = cofactors([[row[j] for j in unknowns] for row in rows])
        if not weights[-1]:
            return None
        apparent, others = _singular_parts(identity.operator, self._poles)
        quotients = combined_quotients(without_factors(weights, others), rows, apparent, len(unknowns))
        return identity.with_row(_rational(primitive_row(without_factors(quotients, others))))

    def _next_block(self, remaining: set[int], form: list[Poly]) -> list[int]:
        """Unknowns that all depend on each other, and on which none of the other remaining ones depends.

        Large blocks go first, while the polynomials are short. Then comes the lowest entry, as that becomes
        the next leading coefficient.
        """
        needs = self._needs
        free = [i for i in sorted(remaining) if all(j in needs[i] for j in remaining if i in needs[j])]
        blocks = {i: sorted(j for j in needs[i] if i in needs[j]) for i in free}
        return blocks[min(free, key=lambda i: (-len(blocks[i]), not form[i], form[i].degree()))]

    def _is_long(self, identity: _Identity) -> bool:
        if self._field is not QQ or len(identity.operator) < 2:
            return False
        return QQ.height(identity.operator[-1]) * identity.operator[-1].length() >= LONG_BITS

    def _step(self, identity: _Identity) -> _Identity:
        remaining = block_of(self._matrix, (i for i, v in enumerate(identity.form) if v))
        block = self._next_block(remaining, identity.form)
        if len(block) > MOST_AT_ONCE or not self._is_long(identity):
            return self._one_by_one(block, identity)
        # Two single unknowns together take three products for each entry, not four. The last two gain most.
        if len(block) == 1 and len(remaining) % 2 == 0:
            pair = block + self._next_block(remaining.difference(block), identity.form)
            if len(pair) == 2 and (result := self._at_once(pair, identity)):
                return result
        return self._at_once(block, identity) or self._one_by_one(block, identity)

    def operator(self, identity: _Identity) -> list[Poly]:
        while any(identity.form):
            identity = self._step(identity)
        return identity.operator


def form_annihilator(matrix: FunctionMatrix, form: Sequence[Operator]) -> Operator:
    """The primitive operator whose solutions are the form[0] Y[0] + form[1] Y[1] + ..."""
    unknowns = block_of(matrix, (i for i, weight in enumerate(form) if weight))
    functions = [*form, *(entry for i in unknowns for entry in matrix[i] if entry)]
    field = common_field(*dict.fromkeys(f.field for f in functions))
    weights = cleared(field, form)
    poles = _common_denominator(field, functions)
    start = _Identity([weights.denominator], list(weights.numerators))
    operator = _Elimination(field, matrix, unknowns, poles).operator(start)
    return Operator(operator, 1, field, form[0].variable).primitive()


def component_annihilator(matrix: FunctionMatrix, component: int) -> Operator:
    model = matrix[0][0]
    return form_annihilator(matrix, [model.like([int(i == component)]) for i in range(len(matrix))])
