"""Lifting to a field with parameters: interpolate modulo each prime, and lift the coefficients to Q."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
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
# A point where the minimal polynomial splits is sought this many times as long as the first one was.
PATIENCE = 50


class _Sampler:
    """The coordinates of the answer in the `target` field, at points modulo one prime."""

    def __init__(self, problem: Problem, target: Field, prime: int, tries: int) -> None:
        self._problem, self._target, self.points = problem, target, Points(problem.field, prime)
        self._generator, self._tries = target.generator, tries
        self.shape: list[int] | None = None

    def _embeddings(self, draw: Callable[[], Point]) -> Steps[tuple[Point, dict[int, Residue]]]:
        """A point, with a residue over each of the roots there of the target's minimal polynomial."""
        degree = self._problem.field.degree
        for _ in range(PATIENCE * self._tries):
            yield costs.prime_search(degree)
            point = draw()
            with suppress(ZeroDivisionError):
                found = {int(residue(self._generator)): residue for residue in self.points.residues_at(point)}
                if len(found) == self._target.degree:
                    return point, found
        raise NoFit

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


def _lift_to(
    target: Field, problem: Problem, check: Check[T], prime: int, tries: int, jobs: int
) -> Steps[T | None]:
    variables, sampler = len(target.parameters), _Sampler(problem, target, prime, tries)
    first = Interpolation(sampler, variables, prime)
    support = yield from first.support()
    shape = sampler.shape or []
    if not any(shape):
        return (yield from check(target, [target.poly([]) for _ in shape]))
    numbers = yield from first.coefficients(support)

    def solve(residue: Residue) -> list[Poly] | None:
        other = _Sampler(problem, target, residue.prime, tries)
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
    primes = (p for p in primes_from(prime + 1) if finish(_split_point(problem.field, p, tries)))
    return (
        yield from lift_numbers(
            Problem(QQ, solve, cost), check_decoded, (residue, [residue.poly(numbers)]), [QQ], jobs, primes
        )
    )


def _split_point(field: Field, prime: int, tries: int) -> Steps[list[Residue]]:
    """All the residues at a point where the minimal polynomial splits; none if no such point turns up.

    There is none at all where the normal closure has constants that do not split modulo the prime.
    """
    points = Points(field, prime)
    for _ in range(tries if len(residues_at(field.constants, prime)) == field.constants.degree else 0):
        yield costs.prime_search(field.degree)
        found = points.residues_at(points.random())
        if len(found) == field.degree:
            return found
    return []


def _lies_in(subfield: Field, problem: Problem, residues: Sequence[Residue]) -> Steps[bool]:
    """A guess: whether the residues that agree on the subfield give one answer."""
    answers: dict[int, Sequence[Poly] | None] = {}
    for residue in residues:
        yield problem.cost
        answer = problem.image(residue)
        if answers.setdefault(int(residue(subfield.generator)), answer) != answer:
            return False
    return True


def lift_functions(problem: Problem, check: Check[T], fields: Sequence[Field], jobs: int) -> Steps[T | None]:
    """Like `lift_numbers`, for the problem's field and perhaps a subfield before it."""
    attempts, tries = 0, 2 * problem.field.degree
    for prime in primes_from(WORD_PRIMES_START):
        residues = yield from _split_point(problem.field, prime, tries)
        if not residues:
            tries += 1 + tries // 8
            continue
        with suppress(NoFit, ZeroDivisionError):
            is_smaller = len(fields) > 1 and (yield from _lies_in(fields[0], problem, residues))
            answer = yield from _lift_to(fields[0 if is_smaller else -1], problem, check, prime, tries, jobs)
            if answer is not None:
                return answer
        attempts += 1
        if attempts == ATTEMPTS:
            break
    return None
