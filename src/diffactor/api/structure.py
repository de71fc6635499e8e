"""The public functions on the solution space of an operator as a whole."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from math import factorial

from diffactor.api.arguments import (
    Number,
    exact_number,
    exact_numbers,
    nonzero_operator,
    projective_point,
    require_initial_values,
)
from diffactor.api.factorization import factor
from diffactor.errors import InputError, UndecidedError
from diffactor.factoring.decomposition import indecomposables, proved_eigenring
from diffactor.factoring.exact import EXACT_ALLOWANCE
from diffactor.factoring.minimal import MinimalAnnihilator, minimal
from diffactor.factoring.sieves import may_have_rational_solution
from diffactor.fields.constants import common_field
from diffactor.local.places import place_at, singular_places
from diffactor.local.rational import RationalAnsatz, first_order_annihilator
from diffactor.operators.operator import Operator, OperatorLike
from diffactor.operators.products import product_annihilator
from diffactor.processes.locking import exclusive


@exclusive
def rational_solutions(operator: OperatorLike) -> list[Operator]:
    """A basis of the solutions that are rational functions, as operators of order 0."""
    operator = nonzero_operator(operator).primitive()
    if operator.order == 0:
        return []
    ansatz = RationalAnsatz(operator, singular_places(operator))
    if ansatz.length <= 0:
        return []
    if ansatz.exact_cost > EXACT_ALLOWANCE:
        if ansatz.modular_cost > EXACT_ALLOWANCE or may_have_rational_solution(ansatz, operator.field):
            raise UndecidedError("the exponents allow a rational solution of too high a degree to compute")
        return []
    return ansatz.solutions()


@dataclass(frozen=True)
class ExponentialSolutions:
    """The solutions exp(integral of `integrand`) * f, for the linear combinations f of the `multipliers`."""

    integrand: Operator
    multipliers: tuple[Operator, ...]

    @property
    def right_factors(self) -> tuple[Operator, ...]:
        """The right factor of order 1 for each multiplier."""
        return tuple(first_order_annihilator(f).twist(self.integrand).primitive() for f in self.multipliers)


@exclusive
def exponential_solutions(operator: OperatorLike) -> list[ExponentialSolutions]:
    """All solutions y with y'/y rational, and so all right factors of order 1, in families.

    By the Jordan–Hölder theorem such a solution is, up to a rational function, that of some factor in
    any complete factorization.
    """
    operator = nonzero_operator(operator)
    result = factor(operator)
    if not result.proved:
        raise UndecidedError("a factor that is undecided may have exponential solutions")
    integrands: list[Operator] = []
    for part in reversed(result.factors):
        if part.order == 1:
            integrand = -part.monic().coefficient(0)
            if not any(rational_solutions(part.twist(-known)) for known in integrands):
                integrands.append(integrand)
    families = ((u, rational_solutions(operator.twist(-u))) for u in integrands)
    return [_simplest_family(u, multipliers) for u, multipliers in families if multipliers]


def _simplest_family(integrand: Operator, multipliers: list[Operator]) -> ExponentialSolutions:
    """The same family with one of its solutions as the exponential, which removes stray rational factors."""
    options = [(integrand - first_order_annihilator(f).monic().coefficient(0), f) for f in multipliers]
    integrand, unit = min(options, key=lambda option: int(option[0].denominator.degree()))
    return ExponentialSolutions(integrand, tuple(f / unit for f in multipliers))


@exclusive
def eigenring(operator: OperatorLike) -> list[Operator]:
    """A basis of the operators T of lower order for which the operator divides operator*T on the right."""
    return proved_eigenring(nonzero_operator(operator).primitive())


@exclusive
def decompose(operator: OperatorLike) -> list[Operator]:
    """Indecomposable operators over one field, whose lclm is the operator and whose orders add up to its."""
    summands = indecomposables(nonzero_operator(operator).primitive())
    field = common_field(*(summand.field for summand in summands))
    return [summand.over(field) for summand in summands]


@exclusive
def minimal_annihilator(
    operator: OperatorLike,
    initial_values: Iterable[Number] | None = None,
    point: Number = 0,
    *,
    series: Iterable[Number] | None = None,
    exponent: Number = 0,
) -> MinimalAnnihilator:
    """The operator of least order that annihilates one solution, with the proof that it is least.

    Give either `initial_values` f, f', ... at an ordinary point, or the first terms of the `series`
    z^exponent * (series[0] + series[1] z + ...) at any point, where z is x - point, or 1/x at "infinity".
    """
    operator, position = nonzero_operator(operator).primitive(), projective_point(point)
    if (initial_values is None) == (series is None):
        raise InputError("give either initial values or a series")
    if series is not None:
        return minimal(operator, position, exact_number(exponent), exact_numbers("the series", series))
    values = exact_numbers("the initial values", initial_values)
    require_initial_values(operator, len(values))
    if exact_number(exponent):
        raise InputError("an exponent goes with a series, not with initial values")
    if position is None or place_at(operator, position).multiplicity:
        raise InputError(
            f"the point {point} is singular or infinite: give a series instead of initial values"
        )
    terms = [value / factorial(n) for n, value in enumerate(values)]
    return minimal(operator, position, exact_number(0), terms or [exact_number(0)])


@exclusive
def symmetric_product(first: OperatorLike, second: OperatorLike) -> Operator:
    """The primitive operator whose solutions are spanned by the products of solutions of the two."""
    first = nonzero_operator(first)
    second = nonzero_operator(second, first.variable)
    if 0 in (first.order, second.order):
        return first.like([1])
    return product_annihilator(first, second)
