"""Transition matrices, monodromy and values of solutions, as balls that hold the exact answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import ceil, log2

from flint import acb, acb_mat, ctx

from diffactor.analytic.continuation.accuracy import to_accuracy
from diffactor.analytic.continuation.generators import LoopSystem
from diffactor.analytic.continuation.paths import Continuation
from diffactor.analytic.plane.points import Point, Vertex
from diffactor.analytic.series.equation import Equation, OutOfReach
from diffactor.api.arguments import (
    Number,
    exact_number,
    exact_numbers,
    nonzero_operator,
    number_list,
    require_initial_values,
    require_positive,
)
from diffactor.errors import InputError
from diffactor.fields.constants import QQ
from diffactor.operators.operator import Operator
from diffactor.processes.locking import exclusive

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


@exclusive
def transition_matrix(
    operator: Operator, path: Iterable[Number | Vertex], *, bits: int = 53, jobs: int = 1
) -> acb_mat:
    """The matrix that takes a solution at the start of a polygonal path to its continuation at the end.

    At an ordinary point a solution is the column (f, f', ..., f^(r-1)). Either end may be a regular
    singular point ξ: a solution is then the column of its coefficients of (x - ξ)^e log(x - ξ)^k/k!, for
    the exponents e and the k below their multiplicity, with the dominant terms first and the principal
    logarithm on the adjoining segment. Every radius is at most 2^-bits.

    >>> from diffactor import parse
    >>> print(transition_matrix(parse("(x^2 + 1)*Dx^2 + 2*x*Dx"), [0, 1])[0, 1].real.str(10, radius=False))
    0.7853981634
    """
    require_positive("bits", bits, MAX_BITS)
    continuation = _continuation(operator, path, bits, jobs)
    return _enclose(lambda work: [continuation.matrix(work)], bits, operator, len(continuation.transitions))[
        0
    ]


@exclusive
def evaluate(
    operator: Operator,
    initial_values: Iterable[Number],
    path: Iterable[Number | Vertex],
    *,
    digits: int = 15,
    jobs: int = 1,
) -> acb:
    """The value at the end of a path of the solution with these exact initial values at its start.

    The initial values are a column as for `transition_matrix`. The path may end at a regular singular
    point where every solution has a limit. The radii are at most 10^-digits.

    >>> from diffactor import parse
    >>> print(evaluate(parse("Dx - 1"), [1], [0, 1], digits=20).real.str(20, radius=False))
    2.7182818284590452354
    """
    require_positive("digits", digits, MAX_BITS // 4)
    values = list(map(Point.of, exact_numbers("the initial values", initial_values)))
    bits = ceil(digits * log2(10)) + 1
    continuation = _continuation(operator, path, bits, jobs)
    require_initial_values(operator, len(values))
    row = continuation.value_row()
    if row is None:
        return acb(0)

    def value(work: int) -> list[acb_mat]:
        matrix = continuation.matrix(work)
        with ctx.workprec(work + 16):
            return [acb_mat([[sum((matrix[row, k] * v.ball() for k, v in enumerate(values)), acb(0))]])]

    return _enclose(value, bits, operator, len(continuation.transitions))[0][0, 0]


@exclusive
def monodromy(
    operator: Operator, *, base: Number | Vertex | None = None, bits: int = 53, jobs: int = 1
) -> Monodromy:
    """The monodromy matrices around all the finite singular points, apparent ones included.

    The base is an ordinary point with rational real and imaginary parts; by default a simple rational
    one. Every radius, of the points too, is at most 2^-bits.

    >>> from diffactor import parse
    >>> print(monodromy(parse("2*x*Dx - 1")).matrices[0][0, 0].real.str(5, radius=False))
    -1.0000
    """
    require_positive("bits", bits, MAX_BITS)
    require_positive("jobs", jobs)
    origin = None if base is None else _point(base)
    if origin is not None and origin.anchor is not None:
        raise InputError("the real and imaginary parts of the base point must be rational")
    system = LoopSystem(nonzero_operator(operator), base=origin, jobs=jobs, bits=bits)
    loops = system.tour

    def matrices(work: int) -> list[acb_mat]:
        system.prepare(loops, work)
        return [system.matrix(loop, work) for loop in loops]

    def points(work: int) -> list[acb_mat]:
        with ctx.workprec(work):
            return [acb_mat([[loop.branch.singularity.ball()]]) for loop in loops]

    depth = max((system.length(loop) for loop in loops), default=0)
    return Monodromy(
        system.origin.vertex(),
        tuple(point[0, 0] for point in to_accuracy(points, bits, 16)),
        tuple(map(system.polygon, loops)),
        tuple(_enclose(matrices, bits, operator, depth)),
    )


def _enclose(
    compute: Callable[[int], list[acb_mat]], bits: int, operator: Operator, steps: int
) -> list[acb_mat]:
    try:
        return to_accuracy(compute, bits, 12 + operator.order * (2 + 2 * steps.bit_length()))
    except OutOfReach as error:
        raise InputError(f"the continuation is out of reach: {error}") from None


def _continuation(operator: Operator, path: Iterable[Number | Vertex], bits: int, jobs: int) -> Continuation:
    require_positive("jobs", jobs)
    vertices = list(map(_point, number_list("the path", path)))
    if not vertices:
        raise InputError("the path has no points")
    return Continuation(Equation(nonzero_operator(operator)), vertices, bits, jobs)


def _point(value: object) -> Point:
    if isinstance(value, Vertex):
        return Point(QQ(exact_number(value.real)), QQ(exact_number(value.imag)))
    return Point.of(exact_number(value))
