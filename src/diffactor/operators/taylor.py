"""From an operator to the Taylor series of its solutions, and back. Any ring of constants serves."""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial
from operator import add

from diffactor.fields.polynomials import inverse_series
from diffactor.fields.protocols import Poly, Ring, ScalarLike
from diffactor.modular.approximants import least_relation
from diffactor.operators import skew
from diffactor.operators.skew import Coefficients

# Terms beyond those that determine a rational function, so that one which fits them is no accident.
SPARE_TERMS = 6
SERIES_TOGETHER = 3


def shifted(polys: Coefficients, point: ScalarLike, ring: Ring) -> list[Poly]:
    """The polynomials at x + point."""
    position = ring.poly([ring(point), ring(1)])
    return [ring.poly(c)(position) for c in polys]


def solutions(operator: Coefficients, starts: Sequence[Poly], length: int, ring: Ring) -> list[Poly]:
    """The solutions at 0 that begin with these polynomials, each of degree below the order.

    ZeroDivisionError if the leading coefficient vanishes at 0.
    """
    order = len(operator) - 1
    # The operator sends x^n to x^(n - order) times a polynomial whose coefficients are polynomials in n,
    # and this is the table of its differences at n = 0.
    differences = [c.left_shift(order - k) * factorial(k) for k, c in enumerate(operator)]
    residuals = [0 * operator[-1] for _ in starts]
    series = [[start[n] for n in range(order)] for start in starts]
    for n in range(length):
        image = differences[0]
        if n >= order:
            inverse = -1 / image[0]
            for terms, residual in zip(series, residuals, strict=True):
                terms.append(residual[0] * inverse)
        residuals = [
            (r + image * terms[n]).right_shift(1) for r, terms in zip(residuals, series, strict=True)
        ]
        differences[:-1] = map(add, differences, differences[1:])
    return [ring.poly(terms[:length]) for terms in series]


def basis(operator: Coefficients, length: int, ring: Ring) -> list[Poly]:
    """The solutions that begin with 1, x, x^2, ..."""
    starts = [ring.poly([1]).left_shift(k) for k in range(len(operator) - 1)]
    return solutions(operator, starts, length, ring)


def staircase(series: Sequence[Poly], depth: int) -> list[Poly]:
    """Combinations of the series that vanish to the orders 0, 1, 2, ..., and span them up to x^depth.

    ZeroDivisionError if an order is left out: then 0 is not an ordinary point of their operator.
    """
    remaining, steps = list(series), list[Poly]()
    while any(f.truncate(depth) for f in remaining):
        power = len(steps)
        index = next((k for k, f in enumerate(remaining) if f[power]), None)
        if index is None:
            raise ZeroDivisionError("the Wronskian vanishes at the point")
        pivot = remaining.pop(index)
        steps.append(pivot * (1 / pivot[power]))
        remaining = [f - steps[-1] * f[power] for f in remaining]
    return steps


def annihilator(steps: Sequence[Poly], length: int, start: Coefficients) -> list[Poly]:
    """The monic left multiple of `start` whose cofactor has the staircase as its solutions, as series.

    D (1/y) kills the first solution y, and takes the others to a staircase again. So the cofactor is a
    product of such factors, for a number of products of series that is only the square of its order. Each
    factor costs one term of the length.
    """
    operator = list(start)
    while steps:
        inverse = inverse_series(steps[0], length)
        operator = skew.derive([c.mul_low(inverse, length) for c in operator])
        steps = [f.mul_low(inverse, length).derivative() for f in steps[1:]]
        length -= 1
    inverse = inverse_series(operator[-1], length)
    return [c.mul_low(inverse, length) for c in operator]


def terms_needed(degree: int, count: int) -> int:
    """For `numerators` to find that many rational functions of that degree."""
    return degree + 1 + (degree + SPARE_TERMS) // max(1, min(count, SERIES_TOGETHER)) + SPARE_TERMS


def numerators(series: Sequence[Poly], degree: int, together: int, ring: Ring) -> list[Poly] | None:
    """Polynomials of at most that degree in the ratios of the series, of which the last is 1.

    The denominator must end a few combinations of the series at once. Interleaving them makes that one
    approximation, which needs fewer terms the more there are.
    """
    length, count, one = terms_needed(degree, together), min(together, SERIES_TOGETHER), ring.poly([1])
    interleaved: list[ScalarLike] = [0] * (count * length)
    for index in range(count):
        combination = sum((f * (k + 2) ** (index + 3) for k, f in enumerate(series[:-1])), 0 * one)
        interleaved[index::count] = [combination[n] for n in range(length)]
    columns = [ring.poly(interleaved), *(one.left_shift(index) for index in range(count))]
    relation = least_relation(ring, columns, count * length, count, degree)
    if relation is None or not relation[0][0]:
        return None
    polys = [f.mul_low(relation[0], length) for f in series]
    return skew.without_content(polys) if all(c.degree() <= degree for c in polys) else None
