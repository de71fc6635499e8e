"""Right factors that annihilate a seed: found modulo a prime, lifted, and proved by exact division."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

from diffactor.exact.hyperexponential import is_large_first_order, with_polynomial, without_polynomial
from diffactor.exact.seeds import Seed, Series, solution_seed
from diffactor.fields.constants import Field
from diffactor.fields.protocols import Poly, Scalar
from diffactor.local.frames import from_theta_form
from diffactor.modular.approximants import least_degree, least_relation
from diffactor.modular.lifting import Lifter, flatten, unflatten
from diffactor.modular.residues import Residue, residues
from diffactor.operators import skew
from diffactor.operators.operator import Operator

T = TypeVar("T")

# Equations beyond the number of unknowns, so that a relation that survives them is no accident.
SLACK = 6


@dataclass(frozen=True)
class Ansatz:
    """A relation R_1(y_1) + R_2(y_2) + ... = 0 between chosen solutions, to `length` terms.

    The R_i are in θ-form, of at most this order and degree.
    """

    chosen: range
    order: int
    degree: int
    length: int

    @staticmethod
    def sized(series: Series, chosen: range, order: int, degree: int) -> Ansatz:
        """With enough terms to expect no relation but a true one."""
        frame, width = series.seed.frame, len(chosen) * (order + 1)
        delay = series.valuations[chosen[-1]] - series.valuations[chosen[0]] + order * len(frame.twist)
        # A series in t^period splits the system in that many, and each needs its own spare equations.
        return Ansatz(
            chosen, order, degree, width * (degree + series.period) + delay + SLACK * frame.ramification
        )

    @property
    def cost(self) -> float:
        """Nominal seconds modulo a prime."""
        width = len(self.chosen) * (self.order + 1)
        return 2e-4 + self.length * (6e-6 + width * (1.5e-6 + 5e-10 * self.length))

    def least_degree(self, series: Series) -> int | None:
        """None proves that no operator within the ansatz annihilates a nonzero combination of the solutions.

        If R kills the sum of the u_i y_i, then the u_i R form a relation. Scaled to be integral and not all
        in the prime ideal, its coefficients reduce to a nonzero relation of no higher degree.
        """
        columns = series.columns(self.chosen, self.order, self.length)
        return least_degree(columns, self.length, series.seed.frame.ramification, self.degree)

    def factor(self, series: Series) -> list[Poly] | None:
        """The proper common right factor of the operator and some R_i, in the ring of the series."""
        ring, seed, width = series.ring, series.seed, self.order + 1
        columns, stride = series.columns(self.chosen, self.order, self.length), seed.frame.ramification
        relation = least_relation(ring, columns, self.length, stride, self.degree) or []
        if stride > 1:
            unscaled = ring.poly([ring(0), 1 / ring(seed.frame.scale)])
            relation = [c(unscaled) * stride ** (j % width) for j, c in enumerate(relation)]
        operator = skew.trimmed(ring.poly(c) for c in seed.operator.numerators)
        for start in reversed(range(0, len(relation), width)):
            if len(form := skew.trimmed(relation[start : start + width])) > 1:
                common = skew.gcrd(operator, from_theta_form(form, seed.frame.point, ring))
                if len(common) > 1:
                    return common
        return None


@dataclass(frozen=True)
class Division:
    """operator = left * right, with the right factor primitive."""

    left: Operator
    right: Operator

    def right_factor(self, of_adjoint: bool) -> Operator:
        """A right factor of the operator, or of its adjoint."""
        return self.left.adjoint() if of_adjoint else self.right


def divide(operator: Operator, candidate: Operator) -> Division | None:
    right = candidate.primitive()
    left, rest = operator.right_divmod(right)
    return None if rest else Division(left, right)


def usable_series(seed: Seed, stream: Iterator[Residue]) -> Iterator[Series]:
    """The series of the seed modulo each prime that divides no denominator in its first terms."""
    for residue in stream:
        try:
            yield Series(seed, residue)
        except ZeroDivisionError:
            continue


def _narrowed(series: Series, ansatz: Ansatz, factor: list[Poly]) -> Ansatz:
    """The smallest ansatz that gives the same factor, for use at further primes."""
    order = len(factor) - 1
    degree = max(c.degree() + order - k for k, c in enumerate(factor) if c)
    narrow = Ansatz.sized(series, ansatz.chosen, order, degree)
    if (least := narrow.least_degree(series)) is None:
        return ansatz
    narrow = Ansatz.sized(series, ansatz.chosen, order, least)
    return narrow if narrow.cost < ansatz.cost and narrow.factor(series) == factor else ansatz


class _Guesser:
    """Collects one factor modulo many primes, and tries it over the operator's field and the seed's."""

    def __init__(self, seed: Seed, first: list[Poly]) -> None:
        self._operator, base = seed.operator, seed.operator.field
        # The nominal seconds spent on reconstructions in each field.
        self._spent = dict.fromkeys([base, seed.field] if seed.field.degree > base.degree else [base], 0.0)
        self._lifters: dict[tuple[Field, tuple[int, ...]], Lifter] = {}
        self._short_cut = is_large_first_order(first)

    def add(self, residue: Residue, factor: list[Poly], allowance: float) -> Division | None:
        operator = self._operator
        lengths, terms = flatten(without_polynomial(factor, operator, residue) if self._short_cut else factor)
        for field in self._spent:
            # An unlucky prime gives another shape, and so does not spoil the remainders of the others.
            lifter = self._lifters.setdefault((field, lengths), Lifter(field, len(terms)))
            lifter.add(residue, terms)
            if self._spent[field] + lifter.cost > allowance:
                continue
            self._spent[field] += lifter.cost
            if (found := lifter.reconstruct()) is None:
                continue
            candidate = Operator(unflatten(lengths, found), 1, field, operator.variable)
            if self._short_cut:
                self._short_cut, whole = False, with_polynomial(operator, candidate)
                return divide(operator, whole) if whole else None
            if division := divide(operator, candidate):
                return division
        return None


def lift(
    series: Series, ansatz: Ansatz, stream: Iterator[Residue]
) -> Generator[float, None, Division | None]:
    """The factor that the ansatz gives modulo a prime, over the operator's field if it lies there.

    Yields the cost of each step. None means that the relation was an accident of the prime or the length.
    """
    seed, operator = series.seed, series.seed.operator
    if (factor := ansatz.factor(series)) is None:
        return None
    guesser, others, spent, balance = _Guesser(seed, factor), usable_series(seed, stream), 0.0, 0
    while (balance := balance + (1 if factor else -2)) >= 0:
        # Failed reconstructions may take as long as the primes did, but no longer.
        if factor and (division := guesser.add(series.residue, factor, spent + ansatz.cost)):
            return division
        if factor and not spent:
            ansatz = _narrowed(series, ansatz, factor)
        # In a large field primes are scarce and lattices are slow, while a small system is still cheap.
        step = ansatz.cost + 2e-4 + 2e-6 * seed.field.degree**2
        if spent + step * operator.field.degree > (exact_cost := _exact_cost(seed, ansatz)):
            yield exact_cost
            factor = ansatz.factor(Series(seed, seed.field))
            return divide(operator, Operator(factor, 1, seed.field, operator.variable)) if factor else None
        yield step
        spent += step
        series, factor = next(others), None
        with suppress(ZeroDivisionError):
            factor = ansatz.factor(series) if len(series.valuations) > ansatz.chosen[-1] else None
    return None


def _exact_cost(seed: Seed, ansatz: Ansatz) -> float:
    length = ansatz.length + max(seed.roots)
    return 1e-6 * (ansatz.order + 1) * length**3 * (1 + seed.field.degree**2 / 100) * len(ansatz.chosen)


def finish(steps: Generator[float, None, T]) -> T:
    """Run a computation that yields its costs to the end."""
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            result: T = stop.value
            return result


def factor_from_initial_values(
    operator: Operator, point: Scalar, values: Sequence[Scalar], max_order: int, max_degree: int
) -> Operator | None:
    """A proper right factor guessed from the solution with these derivatives at an ordinary point.

    It is found if the solution has an annihilator of at most that order and degree. None proves nothing.
    """
    seed = solution_seed(operator.primitive(), point, values)
    stream = residues(seed.field)
    series = next(usable_series(seed, stream))
    if not series.valuations:
        return None
    ansatz = Ansatz.sized(series, range(1), min(max_order, operator.order - 1), max_degree + max_order)
    division = finish(lift(series, ansatz, stream))
    return division.right if division else None
