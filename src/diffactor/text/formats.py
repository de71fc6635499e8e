"""Operators as input for other systems."""

from __future__ import annotations

import keyword
from collections.abc import Callable, Iterable, Sequence

from diffactor.errors import InputError
from diffactor.factoring.results import Factorization
from diffactor.fields.constants import QQ
from diffactor.operators.operator import Operator, OperatorLike
from diffactor.printing import render
from diffactor.processes.locking import exclusive
from diffactor.text.foreign import operators_of


def _bracketed(texts: Sequence[str], brackets: str) -> str:
    """A list, one item to a line; without brackets, the only item."""
    return brackets[0] + ",\n ".join(texts) + brackets[1] if brackets else texts[0]


# What a Sage script binds or relies on, and so cannot be its variable or its derivation.
_SAGE_NAMES = {"Dops", "Integer", "K", "L", "OreAlgebra", "Pols", "QQ", *keyword.kwlist}


def _sage_algebra(variable: str) -> str:
    if len(variable) <= 2:
        return f"Dops.<D{variable}> = OreAlgebra(Pols.fraction_field())"
    # ore_algebra knows a derivation by its name only if that is short, so its rule is spelled out.
    derivation = f"('D{variable}', {{}}, {{{variable}: Pols.one()}})"
    return f"Dops = OreAlgebra(Pols.fraction_field(), {derivation}); D{variable} = Dops.gen()"


def _sage(operators: Sequence[Operator], list_name: str | None) -> str:
    field, variable, name = operators[0].field, operators[0].variable, list_name or "L"
    if not {variable, f"D{variable}"}.isdisjoint({name, *_SAGE_NAMES}):
        variable += "_"
        operators = [Operator(item.numerators, item.denominator, field, variable) for item in operators]
    generator = render.generator_name(variable, field)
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
            _sage_algebra(variable),
            f"{name} = {_bracketed(texts, '[]' if list_name else '')}",
            name,
        ]
    )


def _maple(operators: Sequence[Operator], list_name: str | None) -> str:
    field = operators[0].field
    style = render.Style(render.root_text(field) if field.degree > 2 else "")
    return _bracketed([style.operator(operator) for operator in operators], "[]" if list_name else "")


def _mathematica(operators: Sequence[Operator], list_name: str | None) -> str:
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
    texts = [style.combination(item, variable, derivative) for item in operators]
    return _bracketed(texts, "{}" if list_name else "")


def _latex(operators: Sequence[Operator], list_name: str | None) -> str:
    return render.latex_text(operators, r", \quad ")


# Each takes the operators, and the name of their list; None for one operator that is no list.
FORMATS: dict[str, Callable[[Sequence[Operator], str | None], str]] = {
    "sage": _sage,
    "maple": _maple,
    "mathematica": _mathematica,
    "latex": _latex,
}


@exclusive
def to_text(value: OperatorLike | Iterable[OperatorLike], format: str) -> str:
    """Input for another system.

    Parameters:
        value: an operator, a list of operators, or a `Factorization`, which is the list of its factors or,
            in LaTeX, their product.
        format: "sage", "maple", "mathematica" or "latex". Sage gets a script, which binds `L` to an
            operator and `factors` to a list.

    >>> to_text("x*Dx^2 - sqrt(2)", "mathematica")
    "x*y''[x] - Sqrt[2]*y[x]"
    """
    if isinstance(value, Factorization) and format == "latex":
        return render.latex_text(value.factors)
    return named_text(value, format, "factors")


def named_text(value: OperatorLike | Iterable[OperatorLike], format: str, list_name: str) -> str:
    operators, is_list = operators_of(value)
    if format not in FORMATS:
        raise InputError(f"unknown format {format!r}: choose from {', '.join(FORMATS)}")
    if not operators:
        return {"sage": f"{list_name} = []", "mathematica": "{}", "latex": r"\emptyset"}.get(format, "[]")
    return FORMATS[format](operators, list_name if is_list else None)
