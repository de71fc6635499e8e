"""Transition matrices, monodromy and values of solutions, as balls that hold the exact answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, log2
from typing import TypeAlias

from flint import acb, acb_mat, ctx, fmpq, fmpz

from diffactor.algebra.numbers import Algebraic
from diffactor.algebra.operators import Operator
from diffactor.analytic.accuracy import to_accuracy
from diffactor.analytic.equation import Equation, OutOfReach
from diffactor.analytic.generators import LoopSystem
from diffactor.analytic.paths import Continuation
from diffactor.analytic.points import Point, Vertex
from diffactor.errors import InputError
from diffactor.text.parser import parse_number

__all__ = ["Monodromy", "Vertex", "evaluate", "monodromy", "transition_matrix"]

Number: TypeAlias = str | int | Fraction | fmpz | fmpq | Algebraic | Vertex

MAX_BITS = 100_000_000


@dataclass(frozen=True, eq=False)
class Monodromy:
    """For each finite singular point, a loop around it and the matrix of that loop.

    A loop is a closed polygon from `base` that goes counterclockwise round its point alone. A matrix acts
    on the column (f, f', ...) at `base`. The product `matrices[0] * matrices[1] * ...` is the matrix of
    a counterclockwise loop around all the points: the inverse of the monodromy at infinity.
    """

    base: Vertex
    points: tuple[acb, ...]
    loops: tuple[tuple[Vertex, ...], ...]
    matrices: tuple[acb_mat, ...]


def transition_matrix(
    operator: Operator, path: Iterable[Number], *, bits: int = 53, jobs: int = 1
) -> acb_mat:
    """The matrix that takes a solution at the start of a polygonal path to its continuation at the end.

    At an ordinary point a solution is the column (f, f', ..., f^(r-1)). Either end may be a regular
    singular point ξ: a solution is then the column of its coefficients of (x - ξ)^e log(x - ξ)^k/k!, for
    the exponents e and the k below their multiplicity, with the dominant terms first and the principal
    logarithm on the adjoining segment. Every radius is at most 2^-bits.

    >>> from diffactor.text.parser import parse
    >>> print(transition_matrix(parse("(x^2 + 1)*Dx^2 + 2*x*Dx"), [0, 1])[0, 1].real.str(10, radius=False))
    0.7853981634
    """
    _require_integer("bits", bits, MAX_BITS)
    continuation = _continuation(operator, path, bits, jobs)
    return _enclose(lambda work: [continuation.matrix(work)], bits, operator, len(continuation.legs))[0]


def evaluate(
    operator: Operator,
    initial_values: Iterable[Number],
    path: Iterable[Number],
    *,
    digits: int = 15,
    jobs: int = 1,
) -> acb:
    """The value at the end of a path of the solution with these exact initial values at its start.

    The initial values are a column as for `transition_matrix`. The path may end at a regular singular
    point where every solution has a limit. The radii are at most 10^-digits.

    >>> from diffactor.text.parser import parse
    >>> print(evaluate(parse("Dx - 1"), [1], [0, 1], digits=20).real.str(20, radius=False))
    2.7182818284590452354
    """
    _require_integer("digits", digits, MAX_BITS // 4)
    values = _numbers("the initial values", initial_values)
    bits = ceil(digits * log2(10)) + 1
    continuation = _continuation(operator, path, bits, jobs)
    if len(values) != operator.order:
        raise InputError(
            f"an operator of order {operator.order} needs as many initial values, not {len(values)}"
        )
    row = continuation.value_row()
    if row is None:
        return acb(0)

    def value(work: int) -> list[acb_mat]:
        matrix = continuation.matrix(work)
        with ctx.workprec(work + 16):
            return [acb_mat([[sum((matrix[row, k] * v.ball() for k, v in enumerate(values)), acb(0))]])]

    return _enclose(value, bits, operator, len(continuation.legs))[0][0, 0]


def monodromy(operator: Operator, *, base: Number | None = None, bits: int = 53, jobs: int = 1) -> Monodromy:
    """The monodromy matrices around all the finite singular points, apparent ones included.

    The base is an ordinary point with rational real and imaginary parts; by default a simple rational
    one. Every radius, of the points too, is at most 2^-bits.

    >>> from diffactor.text.parser import parse
    >>> print(monodromy(parse("2*x*Dx - 1")).matrices[0][0, 0].real.str(5, radius=False))
    -1.0000
    """
    _require_integer("bits", bits, MAX_BITS)
    _require_integer("jobs", jobs)
    origin = None if base is None else _number(base)
    if origin is not None and origin.anchor is not None:
        raise InputError("the real and imaginary parts of the base point must be rational")
    system = LoopSystem(_nonzero(operator), base=origin, jobs=jobs, bits=bits)
    loops = system.tour

    def matrices(work: int) -> list[acb_mat]:
        system.prepare(loops, work)
        return [system.matrix(loop, work) for loop in loops]

    def points(work: int) -> list[acb_mat]:
        with ctx.workprec(work):
            return [acb_mat([[loop.branch.site.ball()]]) for loop in loops]

    depth = max((len(system.legs(loop)) for loop in loops), default=0)
    return Monodromy(
        system.origin.vertex(),
        tuple(point[0, 0] for point in to_accuracy(points, bits, 16)),
        tuple(map(system.polygon, loops)),
        tuple(_enclose(matrices, bits, operator, 2 * depth)),
    )


def _enclose(
    compute: Callable[[int], list[acb_mat]], bits: int, operator: Operator, steps: int
) -> list[acb_mat]:
    try:
        return to_accuracy(compute, bits, 12 + operator.order * (2 + 2 * steps.bit_length()))
    except OutOfReach as error:
        raise InputError(f"the continuation is out of reach: {error}") from None


def _continuation(operator: Operator, path: Iterable[Number], bits: int, jobs: int) -> Continuation:
    _require_integer("jobs", jobs)
    vertices = _numbers("the path", path)
    if not vertices:
        raise InputError("the path has no points")
    return Continuation(Equation(_nonzero(operator)), vertices, bits, jobs)


def _nonzero(operator: object) -> Operator:
    if not isinstance(operator, Operator):
        raise InputError(f"expected an operator, as from diffactor.parse, not {type(operator).__name__}")
    if not operator:
        raise InputError("the operator is zero")
    return operator


def _require_integer(name: str, value: object, largest: int | None = None) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or value < 1:
        raise InputError(f"{name} must be a positive integer")
    if largest is not None and value > largest:
        raise InputError(f"{name} must be at most {largest}")


def _numbers(name: str, values: object) -> list[Point]:
    if isinstance(values, str | bytes | set | frozenset | dict) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list of numbers, not {type(values).__name__}")
    return list(map(_number, values))


def _number(value: object) -> Point:
    if isinstance(value, Vertex):
        return Point(_number(value.real).real, _number(value.imag).real)
    if isinstance(value, Fraction):
        return Point.of(fmpq(value.numerator, value.denominator))
    if isinstance(value, str):
        return Point.of(parse_number(value))
    if isinstance(value, int | fmpz | fmpq | Algebraic) and not isinstance(value, bool):
        return Point.of(value)
    raise InputError(f"a {type(value).__name__} is not an exact number: write it as text, like '0.1 + 2*I'")
