"""Operators as input for other systems."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from diffactor.errors import InputError
from diffactor.fields.constants import QQ
from diffactor.operators.operator import Operator, OperatorLike
from diffactor.printing import render
from diffactor.processes.locking import exclusive
from diffactor.text.foreign import operators_of


def _bracketed(texts: Sequence[str], brackets: str) -> str:
    """A list, one item to a line; without brackets, the only item."""
    return brackets[0] + ",\n ".join(texts) + brackets[1] if brackets else texts[0]


def _sage(operators: Sequence[Operator], is_list: bool) -> str:
    field, variable = operators[0].field, operators[0].variable
    generator = render.generator_name(variable)
    lines = ["from ore_algebra import OreAlgebra"]
    if field is not QQ:
        modulus = f"QQ['{generator}']('{render.poly_text(field.modulus, generator)}')"
        lines.append(
            f"K.<{generator}> = NumberField({modulus}, embedding={render.approximation_text(field)})"
        )
    texts = [f"Dops({render.operator_text(operator, generator)})" for operator in operators]
    return "\n".join(
        [
            *lines,
            f"Pols.<{variable}> = {'QQ' if field is QQ else 'K'}[]",
            f"Dops.<D{variable}> = OreAlgebra(Pols.fraction_field())",
            _bracketed(texts, "[]" * is_list),
        ]
    )


def _maple(operators: Sequence[Operator], is_list: bool) -> str:
    field = operators[0].field
    style = render.Style(render.root_text(field) if field.degree > 2 else "")
    return _bracketed([style.operator(operator) for operator in operators], "[]" * is_list)


def _mathematica(operators: Sequence[Operator], is_list: bool) -> str:
    # An underscore would make the variable a pattern.
    field, variable = operators[0].field, operators[0].variable.replace("_", "")
    unknown, root = "f" if variable == "y" else "y", ""
    if field.degree > 2:
        near = render.approximation_text(field).replace("e+", "e").replace("e", "*^")
        root = f"Root[{{{render.poly_text(field.modulus, '#1')} &, {near}}}]"

    def derivative(k: int) -> str:
        head = unknown + "'" * k if k <= 3 else f"Derivative[{k}][{unknown}]"
        return f"{head}[{variable}]"

    style = render.Style(root, sqrt_form="Sqrt[{}]")
    return _bracketed([style.combination(item, variable, derivative) for item in operators], "{}" * is_list)


def _latex(operators: Sequence[Operator], is_list: bool) -> str:
    return render.latex_text(operators, r", \quad ")


FORMATS: dict[str, Callable[[Sequence[Operator], bool], str]] = {
    "sage": _sage,
    "maple": _maple,
    "mathematica": _mathematica,
    "latex": _latex,
}


@exclusive
def to_text(value: OperatorLike | Iterable[OperatorLike], format: str) -> str:
    """Input for another system.

    Parameters:
        value: an operator, a list of operators, or a `Factorization`, which is the list of its factors.
        format: "sage", "maple", "mathematica" or "latex".

    >>> to_text("x*Dx^2 - sqrt(2)", "mathematica")
    "x*y''[x] - Sqrt[2]*y[x]"
    """
    operators, is_list = operators_of(value)
    if format not in FORMATS:
        raise InputError(f"unknown format {format!r}: choose from {', '.join(FORMATS)}")
    if not operators:
        return {"mathematica": "{}", "latex": r"\emptyset"}.get(format, "[]")
    return FORMATS[format](operators, is_list)
