"""Operators as input for other systems."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from diffactor.errors import InputError
from diffactor.fields.constants import QQ, common_field
from diffactor.operators.operator import Operator
from diffactor.printing import render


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


def to_text(value: Operator | Iterable[Operator], format: str) -> str:
    """An operator, or a list of operators, for "sage", "maple", "mathematica" or "latex".

    >>> from diffactor import parse
    >>> to_text(parse("x*Dx^2 - sqrt(2)"), "mathematica")
    "x*y''[x] - Sqrt[2]*y[x]"
    """
    if format not in FORMATS:
        raise InputError(f"unknown format {format!r}: choose from {', '.join(FORMATS)}")
    operators = (
        [value] if isinstance(value, Operator) else list(value) if isinstance(value, Iterable) else [value]
    )
    if not all(isinstance(operator, Operator) for operator in operators):
        raise InputError("expected an operator or a list of operators")
    if not operators:
        return {"mathematica": "{}", "latex": r"\emptyset"}.get(format, "[]")
    if len({operator.variable for operator in operators}) > 1:
        raise InputError("the operators have different variables")
    field = common_field(*(operator.field for operator in operators))
    return FORMATS[format]([operator.over(field) for operator in operators], not isinstance(value, Operator))
