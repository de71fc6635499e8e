"""The whole statement, and the atoms of the grammar: numbers, the unknown, radicals and roots."""

from __future__ import annotations

import re

from flint import fmpq, fmpz

from diffactor.errors import InputError
from diffactor.fields.constants import field_of, with_parameters
from diffactor.fields.protocols import Scalar
from diffactor.operators.operator import Operator
from diffactor.text.constants import Constants, without_unused_parameters
from diffactor.text.expansion import ONE, Monomial, Value
from diffactor.text.files import UNDECODABLE
from diffactor.text.grammar import END, ENDS_PRODUCT, NUMBER, Applied, Expression, Grammar
from diffactor.text.idioms import NAME, ROOT_FUNCTIONS
from diffactor.text.kinds import SECOND_UNKNOWN, not_homogeneous
from diffactor.text.sizes import Size
from diffactor.text.tokens import shortened

_COMMUTE = (
    "a function stands to the right of a derivation: do the symbols commute? Give --syntax maple if they do"
    " (Dx*x is x*Dx, as Maple prints it) or --syntax sage if products compose (Dx*x is x*Dx + 1)"
)


class Reader(Grammar):
    def statement(self) -> Operator | Size:
        """An operator or an equation, perhaps followed by `where a = ...`. A forecast may give its size."""
        if "where" in self._tokens.present:
            self._definitions()
        closing = self._take("Eq")
        if closing:
            self._expect("(")
        sides, starts = [self._sum()], [0]
        if self._take("," if closing else "="):
            starts.append(self._at)
            sides.append(self._negate(self._sum()))
            if self._symbols.unknown is None and not self._is_zero(sides[1]):
                raise self._fail(starts[1], not_homogeneous(None))
        if closing:
            self._expect(")")
        if not self._take("where"):
            self._expect(END)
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
        self._expect(END)
        self._at = 0

    def _atom(self) -> Expression:
        start, word = self._at, self._words[self._at]
        if word in ENDS_PRODUCT:
            raise self._unexpected("a term")
        self._at += 1
        if word in self._values:
            if self._words[self._at] == "'" and word in self._symbols.parameters:
                raise self._fail(start, f"{shortened(word)} is {SECOND_UNKNOWN}")
            return self._values[word]
        if word == "(":
            inner = self._sum()
            self._expect(")")
            return inner
        self.blamed = start
        if word.isascii() and word.isdigit():
            return Monomial(fmpq(fmpz(word)))
        if number := NUMBER.fullmatch(word):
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
        if word == UNDECODABLE:
            raise InputError("this character is not valid UTF-8 or UTF-16: save the file as UTF-8")
        if not re.fullmatch(NAME, word):
            raise InputError(f"unexpected {shortened(word)}")
        if self._words[self._at] == "'" and not word.endswith(self._symbols.unknown or "'"):
            raise InputError(f"{shortened(word)} is {SECOND_UNKNOWN}")
        undeclared = f"{shortened(word)} is not the variable {self._symbols.variable}, nor a known parameter"
        raise InputError(self._symbols.objections.get(word, undeclared))

    def _quotient(self, start: int, top: Expression, bottom: Expression) -> Expression:
        self.blamed = start
        inverse = self._expansion.invert(self._free(bottom))
        if not isinstance(top, Applied) and top.order > 0:
            self._watch_order(start, [top], inverse)
        return self._multiply(top, inverse)

    def _known_root(self, start: int) -> Scalar:
        """Maple repeats a RootOf in every coefficient: work each one out once."""
        self._expect("(")
        stop = self._tokens.inside(self._at - 1).stop + 1
        call = tuple(self._words[start:stop])
        if self._symbols.variable in call:
            raise self._fail(start, f"a root must be a constant, and cannot hold {self._symbols.variable}")
        if call not in self._roots:
            self._roots[call] = self._root(start, call[0], self._free(self._sum()))
        self._at = stop
        root = self._roots[call]
        return root if field_of(root).parameters else self._numbers.field(root)

    def _root(self, start: int, function: str, value: Value) -> Scalar:
        """The rest of RootOf(p), RootOf(p, index=k), RootOf(p, near), Root(p, k) or CRootOf(p, k)."""
        operator = self._expansion.operator(value)
        if isinstance(operator, Size):
            raise self._fail(start, "the polynomial of this algebraic number is past the limit on its size")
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
        if (operator := without_unused_parameters(operator)).parameters:
            if point is not None:
                raise InputError("a root that depends on parameters has no approximation: give index=")
            return self._numbers.functions.root(
                poly, with_parameters(operator.field, self._symbols.parameters), position
            )
        poly = operator.numerators[0]
        if point is not None:
            return self._numbers.root_near(poly, point)
        if function == "RootOf" or position is None:
            return self._numbers.root_counterclockwise(poly, position)
        return self._numbers.root_reals_first(poly, position)
