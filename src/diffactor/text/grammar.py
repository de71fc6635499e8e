"""Sums, products, powers and derivatives, read by recursive descent and evaluated on the way."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from diffactor.errors import InputError
from diffactor.fields.numbers import as_integer, as_rational
from diffactor.fields.protocols import Scalar
from diffactor.operators.operator import generators
from diffactor.text.constants import Constants
from diffactor.text.expansion import (
    ONE,
    Expansion,
    Monomial,
    Value,
    check_shape,
    has_variable,
    is_constant,
    is_zero,
)
from diffactor.text.factored import FactoredIntegers
from diffactor.text.kinds import not_homogeneous
from diffactor.text.powers import total_degree, unit_powers
from diffactor.text.symbols import Symbols
from diffactor.text.tokens import Tokens, shortened


class Applied(NamedTuple):
    """An operator applied to the unknown function: a linear term of an equation."""

    value: Value


Expression: TypeAlias = Value | Applied

END = ""
ENDS_PRODUCT = frozenset({"+", "-", ")", ",", "=", "where", END})
_AFTER_FACTOR = ENDS_PRODUCT | {"*", "/"}
# With these bounds no packed exponent overflows within a stride.
_SMALL_EXPONENTS, _LONGEST_STRIDE = {str(k): k for k in range(1000)}, 200
NUMBER = re.compile(r"(?=\.?[0-9])([0-9]*)\.?([0-9]*)(?:(?:[eE]|\*\^)\+?(-?[0-9]+))?")


class Grammar(ABC):
    """One pass over the tokens. An InputError from it belongs at the token `blamed`."""

    def __init__(
        self, tokens: Tokens, symbols: Symbols, syntax: str, constants: Mapping[str, Scalar], forecasts: bool
    ) -> None:
        self._tokens, self._symbols = tokens, symbols
        self._words, self._at, self.blamed = [*tokens.words, END], 0, 0
        self._depth = 0
        self._numbers = Constants()
        self._factored = FactoredIntegers(tokens)
        self._roots: dict[tuple[str, ...], Scalar] = {}
        commuting = syntax == "maple" and symbols.unknown is None
        if commuting and symbols.thetas and symbols.derivations:
            raise InputError("commuting symbols cannot mix theta with the derivation")
        only_theta = bool(symbols.thetas) and not symbols.derivations
        self._expansion = Expansion(
            symbols.variable, symbols.parameters, len(tokens.original), only_theta, commuting, forecasts
        )
        x, symbol = Monomial(ONE, degree=1), Monomial(ONE, order=1)
        self._d: Value = generators(symbols.variable)[1] if only_theta else symbol
        self._letters = {
            name: Monomial(ONE, powers=unit_powers(k)) for k, name in enumerate(symbols.parameters)
        }
        self._letters[symbols.variable] = x
        self._values: dict[str, Value] = {
            **{name: Monomial(value) for name, value in constants.items()},
            **dict.fromkeys(symbols.derivations, symbol),
            **dict.fromkeys(symbols.thetas, symbol if only_theta else Monomial(ONE, 1, 1)),
            **self._letters,
            "#": x,
        }
        self._asks = syntax == "auto" or (syntax == "maple" and not commuting)
        # The first product that two readings give two values, and whether any could only be a composition.
        self._ambiguous: int | None = None
        self._composes = False

    def _fail(self, index: int, message: str) -> InputError:
        self.blamed = index
        return InputError(message)

    def _take(self, word: str) -> bool:
        found = self._words[self._at] == word
        self._at += found
        return found

    def _unexpected(self, wanted: str) -> InputError:
        word = self._words[self._at]
        return self._fail(self._at, f"expected {wanted}, found {shortened(word) if word else 'the end'}")

    def _expect(self, word: str) -> None:
        if not self._take(word):
            raise self._unexpected(f"'{word}'" if word else "the end of the operator")

    @staticmethod
    def _is_zero(term: Expression) -> bool:
        return not isinstance(term, Applied) and is_zero(term)

    def _negate(self, term: Expression) -> Expression:
        if isinstance(term, Applied):
            return Applied(self._expansion.negate(term.value))
        return self._expansion.negate(term)

    def _add(self, terms: list[Expression], starts: list[int]) -> Expression:
        self.blamed = starts[0]
        free = [term for term in terms if not isinstance(term, Applied)]
        if len(free) == len(terms):
            return self._expansion.add(free)
        if free and not self._is_zero(self._expansion.add(free)):
            start = next(s for s, term in zip(starts, terms, strict=True) if not isinstance(term, Applied))
            raise self._fail(start, not_homogeneous(self._symbols.unknown))
        return Applied(self._expansion.add([term.value for term in terms if isinstance(term, Applied)]))

    def _sum(self) -> Expression:
        self._depth += 1
        starts, terms = [self._at], [self._product()]
        while self._words[self._at] in ("+", "-"):
            starts.append(self._at)
            terms.append(self._product())
        self._depth -= 1
        return terms[0] if len(terms) == 1 else self._add(terms, starts)

    def _signs(self) -> bool:
        """Pass over a run of signs, and tell whether it negates."""
        negative = False
        while (word := self._words[self._at]) in ("+", "-"):
            negative ^= word == "-"
            self._at += 1
        return negative

    def _product(self) -> Expression:
        negative = self._signs()
        total = self._power()
        operators = [total] if not isinstance(total, Applied) and total.order > 0 else []
        sign = "*"
        if isinstance(total, Monomial) and not total.order:
            total = self._times_letters(total)
        while (word := self._words[self._at]) not in ENDS_PRODUCT:
            start = self._at
            if word in ("*", "/"):
                self._at += 1
                negative ^= self._signs()
            factor = self._power()
            self.blamed = start
            if word == "/":
                factor = self._expansion.invert(self._free(factor))
            elif word != "*":
                self._check_juxtaposition(start, factor, after_divisor=sign == "/")
            if not isinstance(factor, Applied):
                self._watch_order(start, operators, factor)
            total, sign = self._multiply(total, factor), word
        return self._negate(total) if negative else total

    def _times_letters(self, term: Monomial) -> Monomial:
        """Take the factors of 3*x^2*a*b^5 in one stride: expanded text is little else."""
        words, at, degree, powers = self._words, self._at, term.degree, term.powers
        while words[at] == "*" and (letter := self._letters.get(words[at + 1])):
            is_power = words[at + 2] == "^" and words[at + 3] in _SMALL_EXPONENTS
            exponent, after = (_SMALL_EXPONENTS[words[at + 3]], at + 4) if is_power else (1, at + 2)
            if words[after] not in _AFTER_FACTOR or at - self._at > _LONGEST_STRIDE:
                break
            at, degree, powers = after, degree + letter.degree * exponent, powers + letter.powers * exponent
        if at == self._at:
            return term
        self.blamed, self._at = self._at, at
        check_shape(0, degree, total_degree(powers))
        return Monomial(term.coefficient, degree, 0, powers)

    def _check_juxtaposition(self, start: int, factor: Expression, after_divisor: bool) -> None:
        """Refuse the products without a sign that are more likely something else."""
        before = self._tokens.character_before(start)
        is_number = NUMBER.fullmatch(self._words[start]) and before != "{"
        if is_number and (after_divisor or not self._factored.continues_product(start)):
            raise InputError("a number follows with no sign before it: is a * or a ^ missing?")
        if before in ("\n", "\r") and self._depth == 1:
            raise InputError("this line starts with no sign: give one operator, or indent a continued line")
        if after_divisor and not before.isspace() and not isinstance(factor, Applied) and factor.order < 1:
            raise InputError("a/bc could mean (a/b)*c or a/(b*c): add brackets")

    def _watch_order(self, start: int, operators: list[Value], factor: Value) -> None:
        """Note whether this product could have been printed by a system whose symbols commute."""
        if factor.order > 0:
            # Such a system merges D*x*D, and does not factor an operator into parts that hold x and D.
            if operators and not self._composes:
                pair = (operators[-1], factor)
                repeated = all(isinstance(value, Monomial) for value in pair)
                self._composes = repeated or any(map(self._expansion.mixes_symbols, pair))
            operators.append(factor)
        elif operators and self._ambiguous is None and has_variable(factor):
            self._ambiguous = start

    def _free(self, term: Expression) -> Value:
        if isinstance(term, Applied):
            raise InputError(f"the equation is not linear in {self._symbols.unknown}")
        return term

    def _multiply(self, left: Expression, right: Expression) -> Expression:
        if isinstance(left, Applied):
            if self._free(right).order > 0:
                raise InputError(f"a derivation stands to the right of {self._symbols.unknown}")
            return Applied(self._expansion.multiply(self._free(right), left.value))
        if isinstance(right, Applied):
            return Applied(self._expansion.multiply(left, right.value))
        return self._expansion.multiply(left, right)

    def _constant(self, start: int, term: Expression, role: str) -> Scalar:
        self.blamed = start
        if not is_constant(value := self._free(term)):
            raise InputError(f"{role} must be a number: the coefficients are rational functions")
        return self._expansion.constant(value)

    def _natural(self, role: str) -> int:
        start = self._at
        number = as_integer(self._constant(start, self._atom(), role))
        if number is None or number < 0:
            raise self._fail(start, f"{role} must be a natural number")
        return number

    def _power(self) -> Expression:
        base = self._atom()
        while (word := self._words[self._at]) in ("'", ".diff"):
            self._at += 1
            if word == ".diff":
                self._expect("(")
            base = self._differentiate(base, 1 if word == "'" else self._orders())
        start = self._at
        if not self._take("^"):
            return base
        negative = self._signs()
        exponent = as_rational(self._constant(start, self._power(), "an exponent"))
        if exponent is None:
            raise InputError("an exponent must be a rational number")
        if isinstance(base, Applied) and exponent == 1 and not negative:
            return base
        if exponent.q != 1:
            radicand = self._constant(start, base, "the base of a fractional power")
            base = Monomial(self._numbers.radical(radicand, int(exponent.q)))
        return self._expansion.power(self._free(base), int(-exponent.p if negative else exponent.p))

    def _differentiate(self, term: Expression, order: int) -> Applied:
        self.blamed = self._at - 1
        if not isinstance(term, Applied):
            raise InputError("only terms in the one unknown function can be differentiated")
        return Applied(self._expansion.multiply(self._expansion.power(self._d, order), term.value))

    def _orders(self) -> int:
        """The rest of a call of diff: `x)`, `x, x)`, `x, 2)` or `(x, 2))`."""
        order, counted = 0, True
        while True:
            grouped = self._take("(")
            if self._take(self._symbols.variable):
                order, counted = order + 1, False
            elif counted or grouped or not self._words[self._at].isdigit():
                raise self._unexpected(f"the variable {self._symbols.variable}")
            else:
                order, counted = order - 1 + self._natural("an order"), True
            if grouped:
                self._expect(",")
                order, counted = order - 1 + self._natural("an order"), True
                self._expect(")")
            if not self._take(","):
                self._expect(")")
                return order

    @abstractmethod
    def _atom(self) -> Expression:
        """A name, a number, a call or a bracket."""
