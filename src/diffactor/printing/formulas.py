"""The spelling of solutions, with their powers, exponentials and integrals, as plain text and as LaTeX."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Protocol, TypeVar

from diffactor.fields.constants import Field
from diffactor.printing import render


class Spelling(ABC):
    """One notation for formulas. The pieces are text, which each method puts together."""

    times: str
    dots: str

    @abstractmethod
    def function(self, function: render.Operator) -> str: ...

    @abstractmethod
    def name(self, name: str, index: int | None = None) -> str: ...

    @abstractmethod
    def group(self, text: str) -> str: ...

    @abstractmethod
    def power(self, base: str, exponent: str) -> str: ...

    @abstractmethod
    def over(self, top: str, bottom: str) -> str: ...

    @abstractmethod
    def call(self, name: str, argument: str) -> str: ...

    @abstractmethod
    def integral(self, integrand: str, variable: str) -> str: ...

    @abstractmethod
    def where(self, text: str, field: Field, variable: str, equations: Sequence[str] = ()) -> str:
        """The formula, followed by the equations and by what the generator of its field is."""

    def operand(self, text: str) -> str:
        """The text, in brackets unless it is a name or a natural number."""
        return text if re.fullmatch(r"\\?\w+", text) else self.group(text)

    def factor(self, text: str) -> str:
        """The text, in brackets unless it is a name or a power of one."""
        return text if re.fullmatch(r"\\?\w+\^\{?\d+\}?", text) else self.operand(text)

    def sum(self, terms: Sequence[str]) -> str:
        return " + ".join(terms).replace(" + -", " - ") or "0"


class _Plain(Spelling):
    times, dots = "*", "..."

    def function(self, function: render.Operator) -> str:
        return render.readable_text(function)

    def name(self, name: str, index: int | None = None) -> str:
        return name if index is None else f"{name}{index}"

    def group(self, text: str) -> str:
        return f"({text})"

    def power(self, base: str, exponent: str) -> str:
        return f"{base}^{self.operand(exponent)}"

    def over(self, top: str, bottom: str) -> str:
        return f"({top})/{bottom}"

    def call(self, name: str, argument: str) -> str:
        return f"{name}({argument})"

    def integral(self, integrand: str, variable: str) -> str:
        return f"int({integrand}, {variable})"

    def where(self, text: str, field: Field, variable: str, equations: Sequence[str] = ()) -> str:
        definition = render.definition_text(field, variable).removeprefix("where ")
        notes = ", ".join(filter(None, [*equations, definition]))
        return f"{text} where {notes}" if notes else text


class _Latex(Spelling):
    times, dots = r" \, ", r"\cdots"

    def function(self, function: render.Operator) -> str:
        return render.latex_operator(function)

    def name(self, name: str, index: int | None = None) -> str:
        return render.latex_name(name if index is None else f"{name}_{index}")

    def group(self, text: str) -> str:
        return rf"\left({text}\right)"

    def power(self, base: str, exponent: str) -> str:
        return f"{base}^{{{exponent}}}"

    def over(self, top: str, bottom: str) -> str:
        return rf"\frac{{{top}}}{{{bottom}}}"

    def call(self, name: str, argument: str) -> str:
        return f"\\{name}{self.group(argument)}"

    def integral(self, integrand: str, variable: str) -> str:
        return rf"\int {integrand} \, d{self.name(variable)}"

    def where(self, text: str, field: Field, variable: str, equations: Sequence[str] = ()) -> str:
        return r", \quad ".join(filter(None, [text, *equations, render.latex_definition(field, variable)]))


PLAIN, LATEX = _Plain(), _Latex()


class Formula(ABC):
    """A result that prints as a formula, and displays as mathematics in Jupyter."""

    @abstractmethod
    def _spelled(self, spelling: Spelling) -> str: ...

    def __str__(self) -> str:
        return self._spelled(PLAIN)

    def _repr_latex_(self) -> str:
        return f"${self._spelled(LATEX)}$"


class _Displayed(Protocol):
    def _repr_latex_(self) -> str: ...


Item = TypeVar("Item", bound=_Displayed)


class FormulaList(list[Item]):
    """A list that Jupyter displays as mathematics, one item to a line."""

    def _repr_latex_(self) -> str | None:
        if not self or not all(hasattr(item, "_repr_latex_") for item in self):
            return None
        rows = r" \\ ".join(item._repr_latex_().strip("$") for item in self)
        return rf"$\left[\begin{{array}}{{l}} {rows} \end{{array}}\right]$"
