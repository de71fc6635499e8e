"""`diffactor monodromy`."""

from __future__ import annotations

import math
from argparse import Namespace

from flint import acb, arb, ctx

from diffactor.api.numerics import Monodromy, monodromy
from diffactor.cli import plot, status
from diffactor.cli.common import computed, json_text, read_operator
from diffactor.cli.explain import counted
from diffactor.cli.names import Names
from diffactor.operators.operator import Operator
from diffactor.printing.render import complex_text

# Printing a ball in decimals widens it. These bits leave room for that under the promised radius.
_PRINTING_BITS = 8


def _ball_text(part: arb, bits: int) -> str:
    """Decimals that enclose the ball, to about 2^-bits whatever its size."""
    mantissa, exponent = part.mid().man_exp()
    digits = math.ceil(max(0, bits + mantissa.bit_length() + int(exponent)) * math.log10(2)) + 1
    return part.str(digits)


def _entry_text(entry: acb, bits: int) -> str:
    if entry.imag.is_zero():
        return _ball_text(entry.real, bits)
    return f"{_ball_text(entry.real, bits)} + {_ball_text(entry.imag, bits)}*I"


def _point_texts(points: tuple[acb, ...]) -> list[str]:
    """With as many digits as it takes to tell the points apart."""
    digits = 10
    while (
        len(set(texts := [complex_text(point, digits) for point in points])) < len(points)
        and digits < ctx.prec
    ):
        digits *= 2
    return texts


def _words(result: Monodromy, bits: int) -> str:
    columns = "coefficients in the local basis" if result.singular_base else "columns (f, f', ...)"
    lines = [
        f"{counted(len(result.points), 'finite singular point')}."
        f" The matrices act on {columns} at the base point {result.base}."
    ]
    for number, (point, matrix) in enumerate(
        zip(_point_texts(result.points), result.matrices, strict=True), 1
    ):
        lines += ["", f"M{number}, around {point}:"]
        for i, row in enumerate(matrix.tolist(), 1):
            lines += [f"  ({i}, {j})  {_entry_text(entry, bits)}" for j, entry in enumerate(row, 1)]
    return "\n".join(lines)


def _data(result: Monodromy, bits: int) -> dict[str, object]:
    def ball(value: acb) -> dict[str, str]:
        return {"real": _ball_text(value.real, bits), "imag": _ball_text(value.imag, bits)}

    return {
        "base": str(result.base),
        "singular_base": result.singular_base,
        "points": [ball(point) for point in result.points],
        "loops": [[str(vertex) for vertex in loop] for loop in result.loops],
        "matrices": [
            [[ball(entry) for entry in row] for row in matrix.tolist()] for matrix in result.matrices
        ],
    }


def _report(operator: Operator, options: Namespace) -> str:
    bits = options.bits + _PRINTING_BITS
    result = monodromy(operator, base=options.base, bits=bits, jobs=options.jobs)
    values = [*result.points, *(entry for matrix in result.matrices for entry in matrix.entries())]
    with ctx.workprec(2 * bits + max((value.bits() for value in values), default=0)):
        if options.plot:
            plot.draw(result, options.plot, operator.variable)
        return json_text(_data(result, bits)) if options.json else _words(result, bits)


def run(options: Namespace) -> int:
    operator = read_operator(options.operator, options.syntax, Names.of(options))
    if options.plot:
        plot.check_destination(options.plot)
    print(computed(options, _report, operator, options))
    return status.PROVED
