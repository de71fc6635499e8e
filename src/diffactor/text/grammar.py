"""Read tokens by recursive descent, and evaluate on the way."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpz

from diffactor.algebra.numbers import Scalar, as_integer, as_rational
from diffactor.algebra.operators import Operator, generators
from diffactor.errors import InputError
from diffactor.text.constants import Constants
from diffactor.text.expansion import ONE, Expansion, Monomial, Value, constant_of, has_variable, is_constant
from diffactor.text.idioms import NAME, ROOT_FUNCTIONS
from diffactor.text.symbols import Symbols
from diffactor.text.tokens import Tokens, shortened


class Applied(NamedTuple):
    """An operator applied to the unknown function: a linear term of an equation."""

    value: Value


Expression: TypeAlias = Value | Applied

_END = ""
_ENDS_PRODUCT = frozenset({"+", "-", ")", ",", "=", "where", _END})
_NUMBER = re.compile(r"(?=\.?[0-9])([0-9]*)\.?([0-9]*)(?:(?:[eE]|\*\^)\+?(-?[0-9]+))?")
_COMMUTE = (
    "a function stands to the right of a derivation: do the symbols commute? Give --syntax maple if they do"
    " (Dx*x is x*Dx, as Maple prints it) or --syntax sage if products compose (Dx*x is x*Dx + 1)"
)


class Reader:
    """One pass over the tokens. An InputError from it belongs at the token `blamed`."""

    def __init__(
        self, tokens: Tokens, symbols: Symbols, syntax: str, constants: Mapping[str, Scalar], characters: int
    ) -> None:
        self._tokens, self._symbols = tokens, symbols
        self._words, self._at, self.blamed = [*tokens.words, _END], 0, 0
        self._depth = 0
        self._numbers = Constants()
        self._roots: dict[tuple[str, ...], Scalar] = {}
        commuting = syntax == "maple" and symbols.unknown is None
        if commuting and symbols.thetas and symbols.derivations:
            raise InputError("commuting symbols cannot mix theta with the derivation")
        only_theta = bool(symbols.thetas) and not symbols.derivations
        self._expansion = Expansion(symbols.variable, characters, only_theta, commuting)
        x, symbol = Monomial(ONE, degree=1), Monomial(ONE, order=1)
        self._d: Value = generators(symbols.variable)[1] if only_theta else symbol
        self._values: dict[str, Value] = {
            **{name: Monomial(value) for name, value in constants.items()},
            **dict.fromkeys(symbols.derivations, symbol),
            **dict.fromkeys(symbols.thetas, symbol if only_theta else Monomial(ONE, 1, 1)),
            symbols.variable: x,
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

    def statement(self) -> Operator:
        """An operator or an equation, perhaps followed by `where a = ...`."""
        if "where" in self._words:
            self._definitions()
        closing = self._take("Eq")
        if closing:
            self._expect("(")
        sides, starts = [self._sum()], [0]
        if self._take("," if closing else "="):
            starts.append(self._at)
            sides.append(self._negate(self._sum()))
            if self._symbols.unknown is None and not self._is_zero(sides[1]):
                raise self._fail(starts[1], "the equation is not homogeneous: its right side must be 0")
        if closing:
            self._expect(")")
        if not self._take("where"):
            self._expect(_END)
        total = self._add(sides, starts)
        if self._asks and self._ambiguous is not None and not self._composes:
            raise self._fail(self._ambiguous, _COMMUTE)
        return self._expansion.operator(total.value if isinstance(total, Applied) else total)

    def _definitions(self) -> None:
        self._at = self._words.index("where")
        while self._take("where") or self._take(","):
            name = self._words[self._at]
            if not re.fullmatch(NAME, name) or name in self._values:
                raise self._unexpected("a new name for a number")
            self._at += 1
            self._expect("=")
            self._values[name] = Monomial(self._constant(self._at, self._sum(), f"the value of {name}"))
        self._expect(_END)
        self._at = 0

    @staticmethod
    def _is_zero(term: Expression) -> bool:
        return not isinstance(term, Applied) and is_constant(term) and not constant_of(term)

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
            raise self._fail(
                start, f"the equation is not homogeneous: this term lacks {self._symbols.unknown}"
            )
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
        while (word := self._words[self._at]) not in _ENDS_PRODUCT:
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

    def _check_juxtaposition(self, start: int, factor: Expression, after_divisor: bool) -> None:
        """Refuse the products without a sign that are more likely something else."""
        before = self._tokens.character_before(start)
        if _NUMBER.fullmatch(self._words[start]) and before != "{":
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
        return constant_of(value)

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
            raise InputError("an exponent must be rational")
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

    def _atom(self) -> Expression:
        start, word = self._at, self._words[self._at]
        if word in _ENDS_PRODUCT:
            raise self._unexpected("a term")
        self._at += 1
        if word in self._values:
            return self._values[word]
        if word == "(":
            inner = self._sum()
            self._expect(")")
            return inner
        self.blamed = start
        if word.isascii() and word.isdigit():
            return Monomial(fmpq(fmpz(word)))
        if number := _NUMBER.fullmatch(word):
            shift = int(fmpz(number[3] or 0)) - len(number[2])
            scale = self._expansion.power(Monomial(fmpq(10)), shift)
            return self._expansion.multiply(Monomial(fmpq(fmpz(number[1] + number[2]))), scale)
        if word == self._symbols.unknown:
            return self._unknown()
        return self._function(start, word)

    def _unknown(self) -> Applied:
        """y, with what belongs to it in y'', y^(4) and y''(x)."""
        order = 0
        while self._take("'"):
            order += 1
        ahead = self._words[self._at : self._at + 4]
        if not order and ahead[:2] == ["^", "("] and ahead[3:] == [")"]:
            self._at += 1
            order = self._natural("an order")
        ahead = self._words[self._at : self._at + 3]
        if ahead == ["(", self._symbols.variable, ")"]:
            self._at += 3
        elif ahead[0] == "(" and not self._tokens.character_before(self._at).isspace():
            message = (
                f"{self._symbols.unknown} must be taken at {self._symbols.variable}; write * for a product"
            )
            raise self._fail(self._at, message)
        return self._differentiate(Applied(Monomial(ONE)), order)

    def _function(self, start: int, word: str) -> Expression:
        if word in ("I", "i"):
            return Monomial(self._numbers.radical(-ONE, 2))
        if word in ("sqrt", r"\root"):
            index = 2 if word == "sqrt" else self._natural("the index of a radical")
            return Monomial(self._numbers.radical(self._constant(start, self._atom(), "a radicand"), index))
        if word == r"\frac":
            return self._quotient(start, self._atom(), self._atom())
        if word in ROOT_FUNCTIONS:
            return Monomial(self._known_root(start))
        if word in ("diff", "Rational"):
            self._expect("(")
            first = self._sum()
            self._expect(",")
            if word == "diff":
                return self._differentiate(first, self._orders())
            second = self._sum()
            self._expect(")")
            return self._quotient(start, first, second)
        if word == "\ufffd":
            raise InputError("this character is not valid UTF-8 or UTF-16: save the file as UTF-8")
        if not re.fullmatch(NAME, word):
            raise InputError(f"unexpected {shortened(word)}")
        variable = self._symbols.variable
        if self._words[self._at] == "'":
            raise InputError(f"{shortened(word)} is a second unknown function: systems are not supported")
        if self._words[self._at] == "(" and len(word) > 1:
            raise InputError(
                f"unknown function {shortened(word)}: coefficients must be rational in {variable}"
            )
        raise InputError(
            f"{shortened(word)} is a parameter, as the variable is {variable}: put a number in its place"
        )

    def _quotient(self, start: int, top: Expression, bottom: Expression) -> Expression:
        self.blamed = start
        inverse = self._expansion.invert(self._free(bottom))
        if not isinstance(top, Applied) and top.order > 0:
            self._watch_order(start, [top], inverse)
        return self._multiply(top, inverse)

    def _known_root(self, start: int) -> Scalar:
        """Maple repeats a RootOf in every coefficient: work each one out once."""
        self._expect("(")
        stop, depth = self._at, 1
        while depth:
            depth += (self._words[stop] == "(") - (self._words[stop] == ")")
            stop += 1
        call = tuple(self._words[start:stop])
        if call not in self._roots:
            self._roots[call] = self._root(start, call[0], self._free(self._sum()))
        self._at = stop
        return self._numbers.field(self._roots[call])

    def _root(self, start: int, function: str, value: Value) -> Scalar:
        """The rest of RootOf(p), RootOf(p, index=k), RootOf(p, near), Root(p, k) or CRootOf(p, k)."""
        operator = self._expansion.operator(value)
        if operator.order != 0 or operator.denominator.degree() > 0:
            raise self._fail(start, f"{function} needs a polynomial in one variable")
        poly, position, point = operator.numerators[0], None, None
        if function != "RootOf":
            self._expect(",")
            position = self._natural("an index") - (function == "Root")
            if function == "Root" and self._take(","):
                self._natural("Mathematica's isolation method")
        elif self._take(","):
            if self._take("index"):
                self._expect("=")
                position = self._natural("an index") - 1
            else:
                numbers, self._numbers = self._numbers, Constants()  # the I in it is no part of the field
                point = self._constant(self._at, self._sum(), "an approximation")
                self._numbers = numbers
        self._expect(")")
        self.blamed = start
        if point is not None:
            return self._numbers.root_near(poly, point)
        if function == "RootOf" or position is None:
            return self._numbers.root_counterclockwise(poly, position)
        return self._numbers.root_reals_first(poly, position)
