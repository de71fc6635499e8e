"""Right factors that annihilate a seed: found modulo a prime, lifted, and proved by exact division."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from diffactor.exact.ansatz import Ansatz
from diffactor.exact.hyperexponential import first_order_factor, is_large_first_order
from diffactor.exact.seeds import Seed, Series, solution_seed
from diffactor.fields.constants import Field
from diffactor.fields.matrices import MatrixLike
from diffactor.fields.protocols import Poly, Scalar
from diffactor.modular.lifting import Problem, lift
from diffactor.modular.residues import Residue, residues
from diffactor.operators.operator import Operator
from diffactor.operators.splitting import Splitting, split
from diffactor.scheduling import costs
from diffactor.scheduling.steps import Steps, Undecided, limited


def usable_series(seed: Seed, stream: Iterator[Residue]) -> Iterator[Series]:
    """The series of the seed modulo each prime that divides no denominator in its first terms."""
    for residue in stream:
        try:
            yield Series(seed, residue)
        except ZeroDivisionError:
            continue


def checked_split(operator: Operator, candidate: Operator) -> Steps[Splitting | None]:
    ours, theirs = operator.size, candidate.size
    size = costs.Size(
        ours.order, max(ours.degree, theirs.degree), max(ours.height, theirs.height), theirs.width
    )
    yield costs.division(size, candidate.order)
    return split(operator, candidate)


class _Recipe:
    """The quickest way to get, in any ring, the factor that an ansatz gave modulo one prime."""

    def __init__(self, series: Series, ansatz: Ansatz, factor: list[Poly]) -> None:
        self.seed, self.ansatz, self._is_direct = series.seed, ansatz, False
        order, self._dimension = len(factor) - 1, len(series.valuations)
        degree = max(c.degree() + order - k for k, c in enumerate(factor) if c)
        least = Ansatz.sized(series, ansatz.chosen, order, degree).least_degree(series)
        if least is not None:
            narrow = Ansatz.sized(series, ansatz.chosen, order, least)
            # With the order of the factor, the relation is the factor itself and needs no gcd.
            if next(narrow.operators(series), None) == factor:
                self.ansatz, self._is_direct = narrow, True

    def factor(self, series: Series) -> list[Poly] | None:
        if len(series.valuations) <= self.ansatz.chosen[-1]:
            return None
        return next(self.ansatz.operators(series), None) if self._is_direct else self.ansatz.factor(series)

    @property
    def cost(self) -> float:
        size, terms = self.seed.operator.size, self.ansatz.length + max(self.seed.roots)
        series = costs.local_form(size) + costs.series(size, terms, self._dimension)
        return series + self.ansatz.cost + (0 if self._is_direct else costs.common_factor(size))

    @property
    def exact_cost(self) -> float:
        size, ansatz = replace(self.seed.operator.size, width=self.seed.field.degree), self.ansatz
        series = costs.exact_series(size, ansatz.length + max(self.seed.roots), self._dimension)
        return series + costs.exact_approximant(size, ansatz.width, ansatz.length)


def lift_factor(series: Series, ansatz: Ansatz, jobs: int = 1) -> Steps[Splitting | None]:
    """The factor that the ansatz gives modulo a prime, over the operator's field if it lies there.

    None means that the relation was an accident of the prime or the length.
    """
    seed, operator = series.seed, series.seed.operator
    factor = ansatz.factor(series)
    if factor is None:
        return None
    yield costs.common_factor(operator.size)
    recipe = _Recipe(series, ansatz, factor)
    problem = Problem(seed.field, lambda residue: recipe.factor(Series(seed, residue)), recipe.cost)
    # In a large field primes are scarce and lattices are slow, while a small system is still cheap.
    outcome = yield from limited(
        _by_primes(operator, problem, series.residue, factor, jobs), recipe.exact_cost
    )
    if not isinstance(outcome, Undecided):
        return outcome
    yield recipe.exact_cost
    exact = recipe.factor(Series(seed, seed.field))
    if exact is None:
        return None
    return (yield from checked_split(operator, Operator(exact, 1, seed.field, operator.variable)))


def _by_primes(
    operator: Operator, problem: Problem, residue: Residue, factor: list[Poly], jobs: int
) -> Steps[Splitting | None]:
    if is_large_first_order(factor, operator):
        candidate = yield from first_order_factor(operator, problem, residue, factor, jobs)
        if candidate is not None and (found := (yield from checked_split(operator, candidate))):
            return found

    def check(field: Field, polys: list[Poly]) -> Steps[Splitting | None]:
        return checked_split(operator, Operator(polys, 1, field, operator.variable))

    return (yield from lift(problem, check, (residue, factor), operator.field, jobs))


def factor_from_initial_values(
    operator: Operator, point: Scalar, values: Sequence[Scalar], max_order: int, max_degree: int
) -> Steps[Splitting | None]:
    """A proper right factor guessed from the solution with these derivatives at an ordinary point.

    It is found if the solution has an annihilator of at most that order and degree. None proves nothing.
    """
    seed = solution_seed(operator, point, values)
    series = next(usable_series(seed, residues(seed.field)))
    if not series.valuations:
        return None
    ansatz = Ansatz.sized(series, range(1), min(max_order, operator.order - 1), max_degree + max_order)
    yield series.cost(ansatz.length) + ansatz.cost
    return (yield from lift_factor(series, ansatz))


def factor_within(operator: Operator, point: Scalar, subspace: MatrixLike) -> Steps[Splitting]:
    """A right factor from a proper invariant subspace of initial values. It always finds one."""
    degree = operator.degree + 1
    while True:
        found = yield from factor_from_initial_values(operator, point, subspace[0], len(subspace), degree)
        if found is not None:
            return found
        degree *= 2
