"""Lifting to a field with parameters: interpolate modulo each prime, and lift the coefficients to Q."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice
from math import factorial
from typing import TypeVar

from flint import fmpq, nmod, nmod_mat

from diffactor.fields.constants import QQ, Field
from diffactor.fields.parametric.field import ParametricField
from diffactor.fields.parametric.terms import poly_from_terms
from diffactor.fields.protocols import Poly
from diffactor.modular.interpolation import Interpolation, NoFit, Point, Sample, Support
from diffactor.modular.points import Points
from diffactor.modular.problem import Check, Problem
from diffactor.modular.remaindering import lift_numbers
from diffactor.modular.residues import WORD_PRIMES_START, Residue, primes_from, residues_at
from diffactor.scheduling import costs
from diffactor.scheduling.steps import Steps, finish

T = TypeVar("T")

# An unlucky prime or point can hide a monomial, so the monomials are sought this many times.
ATTEMPTS = 2
# A sample gives up after this many points without an answer, or with one of another shape.
BAD_POINTS = 3
# A point where the minimal polynomial splits is sought this many times as long as it should take.
PATIENCE = 20


class _Sampler:
    """The coordinates of the answer in the `target` field, at points modulo one prime."""

    def __init__(self, problem: Problem, target: Field, prime: int) -> None:
        self._problem, self._target, self.points = problem, target, Points(problem.field, prime)
        self._generator = target.generator
        self.shape: list[int] | None = None

    def _embeddings(self, draw: Callable[[], Point]) -> Steps[tuple[Point, dict[int, Residue]]]:
        """A point, with a residue over each of the roots there of the target's minimal polynomial."""
        degree = self._problem.field.degree
        for _ in range(PATIENCE * factorial(degree)):
            yield costs.prime_search(degree)
            point = draw()
            with suppress(ZeroDivisionError):
                found = {int(residue(self._generator)): residue for residue in self.points.residues_at(point)}
                if len(found) == self._target.degree:
                    return point, found
        raise NoFit  # The field has constants that do not split modulo this prime.

    def __call__(self, draw: Callable[[], Point]) -> Steps[Sample | None]:
        for _ in range(BAD_POINTS):
            point, embeddings = yield from self._embeddings(draw)
            yield self._problem.cost * len(embeddings)
            vectors = [self._vector(residue) for residue in embeddings.values()]
            if None in vectors:
                continue
            rows, prime = [vector for vector in vectors if vector is not None], self.points.prime
            if len(rows) == 1:
                return point, rows[0]
            vandermonde = nmod_mat(
                [[nmod(root, prime) ** k for k in range(len(rows))] for root in embeddings], prime
            )
            return point, vandermonde.solve(nmod_mat(rows, prime)).entries()
        return None

    def _vector(self, residue: Residue) -> list[nmod] | None:
        polys = self._problem.image(residue)
        if polys is None:
            return None
        shape = [poly.length() for poly in polys]
        self.shape = self.shape or shape
        return [c for poly in polys for c in residue.poly(poly).coeffs()] if shape == self.shape else None


def _decoded(field: Field, shape: Sequence[int], support: Support, numbers: Sequence[fmpq]) -> list[Poly]:
    """The inverse of sampling and interpolation."""
    assert isinstance(field, ParametricField)
    stream = iter(numbers)
    coordinates = [
        [{(power, *m): next(stream) for power in range(length) for m in support.top} for length in shape]
        for _ in range(field.degree)
    ]
    bottom = dict(zip(support.bottom, stream, strict=True))
    return [poly_from_terms(field, parts, bottom) for parts in zip(*coordinates, strict=True)]


def _lift_to(target: Field, problem: Problem, check: Check[T], prime: int, jobs: int) -> Steps[T | None]:
    variables, sampler = len(target.parameters), _Sampler(problem, target, prime)
    first = Interpolation(sampler, variables, prime)
    support = yield from first.support()
    shape = sampler.shape or []
    if not any(shape):
        return (yield from check(target, [target.poly([]) for _ in shape]))
    numbers = yield from first.coefficients(support)

    def solve(residue: Residue) -> list[Poly] | None:
        other = _Sampler(problem, target, residue.prime)
        other.shape = shape
        try:
            return [
                residue.poly(finish(Interpolation(other, variables, residue.prime).coefficients(support)))
            ]
        except NoFit:
            return None

    def check_decoded(_: Field, polys: list[Poly]) -> Steps[T | None]:
        return check(target, _decoded(target, shape, support, QQ.poly(polys[0]).coeffs()))

    (residue,) = residues_at(QQ, prime)
    cost = support.size * target.degree * problem.cost + costs.modular_elimination(
        support.size, len(numbers) // len(support.top)
    )
    primes = (p for p in primes_from(prime + 1) if _splits(problem.field, p))
    return (
        yield from lift_numbers(
            Problem(QQ, solve, cost), check_decoded, (residue, [residue.poly(numbers)]), [QQ], jobs, primes
        )
    )


def _splits(field: Field, prime: int) -> bool:
    return len(residues_at(field.constants, prime)) == field.constants.degree


def _lies_in(subfield: Field, problem: Problem, prime: int) -> Steps[bool]:
    """A guess, from two residues that agree on the subfield."""
    points, generator = Points(problem.field, prime), subfield.generator
    for _ in range(PATIENCE * problem.field.degree**2):
        yield costs.prime_search(problem.field.degree)
        found = points.residues_at(points.random())
        alike = [residue for residue in found if residue(generator) == found[0](generator)]
        if len(alike) > 1:
            yield len(alike) * problem.cost
            first, *others = map(problem.image, alike)
            return all(other == first for other in others)
    return True


def lift_functions(problem: Problem, check: Check[T], fields: Sequence[Field], jobs: int) -> Steps[T | None]:
    """Like `lift_numbers`, for the problem's field and perhaps a subfield before it."""
    primes = (prime for prime in primes_from(WORD_PRIMES_START) if _splits(problem.field, prime))
    for prime in islice(primes, ATTEMPTS):
        for field in fields:
            if field is fields[-1] or (yield from _lies_in(field, problem, prime)):
                with suppress(NoFit, ZeroDivisionError):
                    answer = yield from _lift_to(field, problem, check, prime, jobs)
                    if answer is not None:
                        return answer
    return None
