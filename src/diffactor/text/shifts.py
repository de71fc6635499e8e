"""The arithmetic of a recurrence's text, once its terms and its shift operator are marked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from diffactor.errors import InputError
from diffactor.fields.numbers import as_integer
from diffactor.operators.operator import Operator
from diffactor.sources.elementary import bounded_power, constant_value, integer_value
from diffactor.sources.recurrences import MAX_INDEX, Recurrence
from diffactor.text.fragments import Formula, Fragments
from diffactor.text.tokens import shortened

# The token for a(n + k) is "@term:k". No mark is a name, so none is taken for a parameter.
TERM, SHIFT = "@term", "@shift"
_MAX_PRODUCTS = 10_000

# What a rational function multiplies: a(n + k), the k-th power of the shift, or c^n.
_Key: TypeAlias = tuple[str, int] | Operator
_Sum: TypeAlias = dict[_Key, Operator]


class Linear(Formula[_Sum]):
    """Linear combinations of terms of the sequence, of shifts, and of powers c^n."""

    def __init__(self, fragments: Fragments, name: str) -> None:
        super().__init__(fragments)
        self._index, self._name = fragments.symbols.variable, name
        self._one = Operator([1], variable=self._index)

    def _is_rational(self, span: range) -> bool:
        if any(word.startswith((TERM, SHIFT)) for word in self._words[span.start : span.stop]):
            return False
        exponents = (self._factor(k + 1, span.stop).span for k in span[:-1] if self._words[k] == "^")
        return not any(self._index in self._tokens.joined(e).split() for e in exponents)

    def _rational(self, function: Operator) -> _Sum:
        return {self._one: function} if function else {}

    def _special(self, atom: range) -> _Sum:
        kind, _, shift = self._words[atom.start].partition(":")
        if kind not in (TERM, SHIFT):
            raise self._tokens.error(atom.start, f"{shortened(kind)} takes only a number here")
        if abs(int(shift or 1)) > MAX_INDEX:
            raise self._tokens.error(atom.start, f"the shift is past the limit of {MAX_INDEX:,}")
        return {(kind, int(shift or 1)): self._one}

    def _sum(self, first: _Sum, second: _Sum) -> _Sum:
        total = first | {key: weight + first.get(key, 0) for key, weight in second.items()}
        return {key: weight for key, weight in total.items() if weight}

    def _monomial(self, left: _Key, u: Operator, right: _Key, v: Operator) -> _Sum:
        if isinstance(left, tuple) and left[0] == SHIFT and (isinstance(right, tuple) or right == 1):
            kind, shift = right if isinstance(right, tuple) else (SHIFT, 0)
            return {(kind, left[1] + shift): u * v.shift(left[1])}
        if isinstance(left, Operator) and isinstance(right, Operator):
            return {left * right: u * v}
        if isinstance(left, tuple) and isinstance(right, tuple):
            raise InputError(f"the recurrence is not linear in {self._name}")
        if left != 1 and right != 1:
            raise InputError(f"the coefficients of the recurrence must be rational in {self._index}")
        return {right if left == 1 else left: u * v}

    def _product(self, first: _Sum, second: _Sum) -> _Sum:
        if len(first) * len(second) > _MAX_PRODUCTS:
            raise InputError("expanding this would pass the limit on the size of a recurrence")
        total: _Sum = {}
        for left, u in first.items():
            for right, v in second.items():
                total = self._sum(total, self._monomial(left, u, right, v))
        return total

    def _function(self, value: _Sum) -> Operator | None:
        return value.get(self._one, 0 * self._one) if value.keys() <= {self._one} else None

    def _geometric(self, base: Operator | None, exponent: Operator | None) -> _Sum:
        """c^(p n + q) is c^q (c^p)^n."""
        if base and exponent and constant_value(base) is not None and exponent.denominator.is_one():
            q, p, *higher = (
                as_integer(exponent.numerators[0][k]) for k in range(max(2, exponent.degree + 1))
            )
            if p is not None and q is not None and not higher:
                return {bounded_power(base, p): bounded_power(base, q)}
        index = self._index
        raise InputError(
            f"the only powers with {index} in the exponent are c^(p*{index} + q), for integers p, q"
        )

    def _power(self, base: _Sum, exponent: _Sum) -> _Sum:
        function = self._function(exponent)
        if function is None or (whole := integer_value(function)) is None:
            return self._geometric(self._function(base), function)
        if not base and whole < 0:
            raise InputError("division by zero")
        if len(base) == 1:
            ((key, weight),) = base.items()
            if isinstance(key, Operator):
                return {bounded_power(key, whole): bounded_power(weight, whole)}
            if key[0] == SHIFT and weight == 1 and abs(key[1] * whole) <= MAX_INDEX:
                return {(SHIFT, key[1] * whole): weight}
        if not 0 <= whole <= 100:
            has_term = any(isinstance(key, tuple) and key[0] == TERM for key in base)
            raise InputError(
                f"the recurrence is not linear in {self._name}"
                if has_term
                else "this power cannot be expanded"
            )
        total = self._number(1)
        for _ in range(whole):
            total = self._product(total, base)
        return total

    def recurrence(self, sides: Sequence[range], start: int | None) -> Recurrence:
        total = self.value(sides[0])
        for side in sides[1:]:
            total = self._sum(total, self._product(self._number(-1), self.value(side)))
        kinds = {key[0] for key in total if isinstance(key, tuple)}
        if kinds == {SHIFT}:
            total = self._product(total, {(TERM, 0): self._one})
        elif kinds != {TERM}:
            cause = "a shift applies to no term" if kinds else f"the terms in {self._name} cancel"
            raise self._tokens.error(sides[0].start, cause)
        coefficients = {key[1]: weight for key, weight in total.items() if isinstance(key, tuple)}
        right_side = {key: -weight for key, weight in total.items() if isinstance(key, Operator)}
        return Recurrence(self._name, self._index, coefficients, right_side, start)
