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
from diffactor.fields.protocols import Poly
from diffactor.operators import skew
from diffactor.operators.division import Fractions
from diffactor.operators.operator import Operator
from diffactor.sources.rows import combined_quotients, primitive_row

FunctionMatrix: TypeAlias = Sequence[Sequence[Operator]]

# From this many bits in a leading coefficient on, it pays to know a common factor before it arises.
LONG_BITS = 50_000


def _common_denominator(field: Field, functions: Iterable[Operator]) -> Poly:
    common = field.poly([1])
    for denominator in (field.poly(f.denominator) for f in functions):
        common *= denominator // common.gcd(denominator)
    return common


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
    """The operator takes the given form to `form`: both are lists of polynomials."""

    operator: list[Poly]
    form: list[Poly]


def _integral(polys: Iterable[Poly]) -> list[fmpz_poly]:
    """Over Q every polynomial of an identity lies in Z[x]."""
    return [QQ.poly(poly).numer() for poly in polys]


def _simple_apparent_part(operator: list[Poly], poles: Poly) -> fmpz_poly:
    """A primitive polynomial modulo which L and D L are proportional. Solutions are analytic off poles.

    Let L = l D^k + m D^(k-1) + ... have analytic solutions at a simple root of l where l' + m = 0. Their
    Wronskian, with W'/W = -m/l, has a simple zero there, so their k first derivatives fill a hyperplane. At
    the root, L and D L both have order below k, and both vanish on that hyperplane.
    """
    following, leading, singular = _integral([*operator[-2:], poles])
    part = leading.gcd(leading.derivative() + following)
    for excluded in (singular, leading.derivative()):
        while (common := part.gcd(excluded)).degree() > 0:
            part //= common
    return part // part.content()


class _Elimination:
    def __init__(self, field: Field, matrix: FunctionMatrix, unknowns: set[int], poles: Poly) -> None:
        self._field, self._matrix, self._poles = field, matrix, poles
        self._needs = {i: block_of(matrix, [i]) for i in unknowns}

    def _derived(self, identity: _Identity) -> _Identity:
        """(v Y)' is (v' + v A) Y. Both sides are multiplied by the denominators that this brings."""
        form = identity.form
        cells = [(i, j) for i, v in enumerate(form) if v for j, entry in enumerate(self._matrix[i]) if entry]
        entries = cleared(self._field, (self._matrix[i][j] for i, j in cells))
        derived = [entries.denominator * v.derivative() for v in form]
        for (i, j), entry in zip(cells, entries.numerators, strict=True):
            derived[j] += form[i] * entry
        return _Identity([entries.denominator * c for c in skew.derive(identity.operator)], derived)

    def _without(
        self, unknown: int, identity: _Identity, pivot: _Identity, divisor: fmpz_poly | None
    ) -> _Identity:
        """The combination with a pivot of lower order in which the unknown cancels, without its content."""
        u, v, size = pivot.form[unknown], -identity.form[unknown], len(pivot.form)
        first, second = identity.form + identity.operator, pivot.form + pivot.operator
        if self._field is not QQ:
            row = skew.without_content(skew.combine(u, first, v, second))
        elif divisor is None:
            row = list(map(fmpq_poly, primitive_row(_integral(skew.combine(u, first, v, second)))))
        else:
            a, b = _integral([u, v])
            common = a.gcd(b)
            while (shared := common.gcd(divisor)).degree() > 0:
                common //= shared
            a, b = a // common, b // common
            quotients = combined_quotients(a, _integral(first), b, _integral(second), divisor)
            row = list(map(fmpq_poly, primitive_row(quotients)))
        return _Identity(row[size:], row[:size])

    def _known_divisor(self, identity: _Identity) -> fmpz_poly | None:
        """A factor of every 2 by 2 minor of an identity and its derivative, between two blocks.

        The solutions of the operator then come from a quotient of the system, and so are analytic off the
        poles. There the form is a combination of the operator's coefficients, and is proportional with them.
        """
        leading = identity.operator[-1]
        if (
            self._field is not QQ
            or len(identity.operator) < 2
            or QQ.height(leading) * leading.length() < LONG_BITS
        ):
            return None
        return _simple_apparent_part(identity.operator, self._poles)

    def _next_block(self, form: list[Poly]) -> list[int]:
        """Unknowns that all depend on each other, and on which no other in the form depends.

        Large blocks go first, while the polynomials are short. Then comes the lowest entry, as that becomes
        the next leading coefficient.
        """
        present, needs = [i for i, v in enumerate(form) if v], self._needs
        free = [i for i in present if all(j in needs[i] for j in present if i in needs[j])]
        blocks = {i: sorted(j for j in needs[i] if i in needs[j]) for i in free}
        return blocks[min(free, key=lambda i: (-len(blocks[i]), form[i].degree()))]

    def operator(self, identity: _Identity) -> list[Poly]:
        while any(identity.form):
            block, pivots = self._next_block(identity.form), list[tuple[int, _Identity]]()
            divisor = self._known_divisor(identity)
            while present := [j for j in block if identity.form[j]]:
                pivots.append((present[0], identity))
                identity = self._derived(identity)
                for unknown, pivot in pivots:
                    if identity.form[unknown]:
                        identity = self._without(unknown, identity, pivot, divisor)
                divisor = None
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
