"""Random Fuchsian operators, as in the experiments of Chyzak, Goyer and Mezzarobba."""

from __future__ import annotations

import random
from collections.abc import Iterable
from math import comb

from flint import fmpq

from diffactor.api.arguments import Number, exact_numbers, require_positive
from diffactor.errors import InputError
from diffactor.fields.conversion import integer_of
from diffactor.fields.numbers import as_rational
from diffactor.operators.operator import Operator
from diffactor.operators.riemann import from_riemann_scheme

ORDER_LIMIT = 200
# The largest terms of a random fraction, and the largest shift of an exponent within its class.
NUMERATOR, DENOMINATOR, SHIFT = 50, 10, 20


def random_operator(
    order: int, points: Iterable[Number], *, classes: Iterable[Number] | None = None, seed: int = 0
) -> Operator:
    """A Fuchsian operator, singular at these rational points and at infinity, and irreducible as a rule.

    Its exponents are random fractions.

    Parameters:
        order: its order.
        points: distinct rational numbers.
        classes: one rational number for each point. All the exponents at that point then lie in its class
            modulo the integers, so that no exponential part is simple.
        seed: the same seed gives the same operator.

    >>> from diffactor import analyze
    >>> sorted(point.location for point in analyze(random_operator(3, [0, "1/2"], seed=1)))
    ['0', '1/2', 'infinity']
    """
    order = require_positive("the order", order, ORDER_LIMIT)
    singular, rng = _rationals("the points", points), random.Random(_seed(seed))
    if not singular or len(set(singular)) < len(singular):
        raise InputError("the points must be distinct, and there must be at least one")

    def fraction() -> fmpq:
        return fmpq(rng.randint(-NUMERATOR, NUMERATOR), rng.randint(1, DENOMINATOR))

    if classes is None:
        scheme = [[fraction() for _ in range(order)] for _ in range(len(singular) + 1)]
    elif len(offsets := _rationals("the classes", classes)) != len(singular):
        raise InputError("there must be one class for each point")
    else:
        offsets.append(-sum(offsets, fmpq(0)))
        scheme = [[offset + rng.randint(-SHIFT, SHIFT) for _ in range(order)] for offset in offsets]
    if len(singular) == 1:
        # With one finite point the operator is Euler's, and the exponents there fix those at infinity.
        scheme[-1] = [-exponent for exponent in scheme[0]]
    scheme[-1][0] += comb(order, 2) * (len(singular) - 1) - sum((e for row in scheme for e in row), fmpq(0))
    return from_riemann_scheme(singular, scheme, fraction)


def _seed(seed: int) -> int:
    # Whatever else `random` takes, such as text, is a seed too.
    return seed if (integer := integer_of(seed)) is None else integer


def _rationals(name: str, values: Iterable[Number]) -> list[fmpq]:
    numbers = [as_rational(number) for number in exact_numbers(name, values)]
    if any(number is None for number in numbers):
        raise InputError(f"{name} must be rational")
    return [number for number in numbers if number is not None]
