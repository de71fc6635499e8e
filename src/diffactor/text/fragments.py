"""Formulas in which only some factors are rational. The reader of operators reads those, span by span."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Generic, NamedTuple, TypeVar

from diffactor.errors import InputError
from diffactor.fields.constants import with_parameters
from diffactor.fields.protocols import Scalar
from diffactor.operators.operator import Operator
from diffactor.printing.letters import matching
from diffactor.text.constants import over_smallest_field
from diffactor.text.grammar import NUMBER
from diffactor.text.idioms import ROOT_FUNCTIONS
from diffactor.text.limits import MAX_NESTING
from diffactor.text.parameters import Scrutiny, require_few, respell
from diffactor.text.reader import Reader
from diffactor.text.symbols import Symbols, other_names
from diffactor.text.tokens import Tokens, shortened

Value = TypeVar("Value")

_SIGNS = ("+", "-")
_OPERATIONS = ("+", "-", "*", "/", "^")


@dataclass(frozen=True)
class Naming:
    """What the caller says of names: the parameters, the variable, and numbers for some parameters."""

    declared: tuple[str, ...] | None = None
    variable: str | None = None
    values: Mapping[str, Scalar] = field(default_factory=dict)

    def specialized(self, function: Operator) -> Operator:
        return function.specialize({k: v for k, v in self.values.items() if matching(k, function.parameters)})

    def require_known(self, parameters: Collection[str]) -> None:
        for name in self.values:
            if matching(name, parameters) is None:
                others = f"only {', '.join(sorted(parameters))}" if parameters else "nor any other"
                raise InputError(f"there is no parameter {name}, {others}")

    def finished(self, operator: Operator, parameters: Collection[str]) -> Operator:
        """The result over its smallest field, with each parameter of the text that got no number."""
        parameters = {*parameters, *(self.declared or ())}
        self.require_known(parameters)
        operator = over_smallest_field(operator)
        free = tuple(sorted(name for name in parameters if matching(name, self.values) is None))
        return operator.over(with_parameters(operator.field, free))


def part(tokens: Tokens, *spans: range) -> Tokens:
    """These spans alone, which keep their places in the text."""
    kept = copy(tokens)
    kept.keep(*spans)
    return kept


def names_in(tokens: Tokens) -> list[str]:
    return other_names(tokens, ["i"])


def function_symbols(tokens: Tokens, variable: str, naming: Naming) -> Symbols:
    """The roles in a text with no derivation and no unknown: any other name is a parameter, or an error."""
    respell(tokens, [name for name in names_in(tokens) if name != variable], naming.declared)
    others = [name for name in names_in(tokens) if name != variable]
    if variable in (naming.declared or ()):
        raise InputError(f"{variable} cannot be a parameter: it is the variable")
    scrutiny, objections = Scrutiny(tokens, variable, None, (), is_function=False), {}
    for name in others[:100]:
        if name in (naming.declared or ()) or matching(name, naming.values):
            objections[name] = scrutiny.against_declared(name)
        elif naming.declared is None:
            objections[name] = scrutiny.against(name)
        else:
            objections[name] = f"{shortened(name)} is not the variable {variable}, nor a declared parameter"
    parameters = tuple(sorted(name for name, why in objections.items() if why is None))
    require_few(parameters)
    reasons = {name: why for name, why in objections.items() if why}
    return Symbols(variable, None, frozenset(), frozenset(), parameters, reasons)


class Fragments:
    """A text whose spans are read one at a time. A closing `where a = ...` holds for them all."""

    def __init__(self, tokens: Tokens, symbols: Symbols, naming: Naming, syntax: str = "sage") -> None:
        self.tokens, self.symbols, self._syntax = tokens, symbols, syntax
        keys = {name: matching(name, naming.values) for name in symbols.parameters}
        self._constants = {name: naming.values[key] for name, key in keys.items() if key}
        self._free = replace(symbols, parameters=tuple(name for name, key in keys.items() if not key))
        end = tokens.split(tokens.whole, ("where",))[0].stop
        self.body, self._definitions = tokens.whole[:end], tokens.whole[end:]

    def read(self, span: range, one: range | None = None) -> Operator:
        """The operator in a span, with 1 in the place of a part of it."""
        if not span:
            raise self.tokens.error(span.start, "expected a term")
        tokens = part(self.tokens, span, self._definitions)
        if one is not None:
            tokens.replace(one.start - span.start, one.stop - span.start, ["(", "1", ")"])
        for forecasts in (True, False):
            reader = Reader(tokens, self._free, self._syntax, self._constants, forecasts)
            try:
                result = reader.statement()
            except InputError as error:
                raise tokens.error(reader.blamed, str(error)) from None
            except RecursionError:
                raise tokens.error(0, f"terms nest deeper than the limit of {MAX_NESTING}") from None
            if isinstance(result, Operator):
                break
        assert isinstance(result, Operator)
        return result

    @contextmanager
    def blaming(self, index: int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.tokens.error(index, str(error)) from None

    def terms(self, span: range) -> list[range]:
        """The terms of a sum, each with its sign."""
        words, starts = self.tokens.words, [span.start]
        for piece in self.tokens.split(span, _SIGNS)[1:]:
            if piece.start - 1 > span.start and words[piece.start - 2] not in _OPERATIONS:
                starts.append(piece.start - 1)
        return list(map(range, starts, [*starts[1:], span.stop]))


class Factor(NamedTuple):
    """`span` starts at the * or / and the signs before the factor."""

    span: range
    base: range
    exponent: range | None


class Formula(ABC, Generic[Value]):
    """Sums, products and powers of rational factors and of others, which a subclass gives a meaning."""

    # The words that the next few atoms belong to.
    ARGUMENTS: Mapping[str, int] = {r"\root": 2, r"\frac": 2} | dict.fromkeys(
        ("sqrt", "Rational", *ROOT_FUNCTIONS), 1
    )

    def __init__(self, fragments: Fragments) -> None:
        self._fragments, self._tokens, self._words = fragments, fragments.tokens, fragments.tokens.words

    @abstractmethod
    def _is_rational(self, span: range) -> bool:
        """Whether the span is for the reader of operators."""

    @abstractmethod
    def _rational(self, function: Operator) -> Value: ...

    @abstractmethod
    def _special(self, atom: range) -> Value:
        """An atom that is not rational, and no bracket or fraction."""

    @abstractmethod
    def _sum(self, first: Value, second: Value) -> Value: ...

    @abstractmethod
    def _product(self, first: Value, second: Value) -> Value: ...

    @abstractmethod
    def _power(self, base: Value, exponent: Value) -> Value: ...

    def _number(self, number: int) -> Value:
        return self._rational(Operator([number], variable=self._fragments.symbols.variable))

    def _atom_end(self, start: int, stop: int) -> int:
        if start >= stop or self._words[start] in (*_OPERATIONS, ",", "="):
            found = shortened(self._words[start]) if start < len(self._words) else "the end"
            raise self._tokens.error(start, f"expected a term, found {found}")
        if self._words[start] == "(":
            return self._tokens.inside(start).stop + 1
        end = start + 1
        for _ in range(self.ARGUMENTS.get(self._words[start], 0)):
            end = self._atom_end(end, stop)
        return end

    def _factor(self, start: int, stop: int) -> Factor:
        at = start + (self._words[start] in ("*", "/"))
        while at < stop and self._words[at] in _SIGNS:
            at += 1
        end = self._atom_end(at, stop)
        if end == stop or self._words[end] != "^":
            return Factor(range(start, end), range(at, end), None)
        if end + 1 == stop or self._words[end + 1] in ("*", "/"):
            raise self._tokens.error(end, "expected an exponent")
        exponent = self._factor(end + 1, stop).span
        return Factor(range(start, exponent.stop), range(at, end), exponent)

    def _atom(self, span: range) -> Value:
        if self._is_rational(span):
            return self._rational(self._fragments.read(span))
        if self._words[span.start] == "(":
            return self._value(span[1:-1])
        if self._words[span.start] != r"\frac":
            return self._special(span)
        middle = self._atom_end(span.start + 1, span.stop)
        top, bottom = self._atom(range(span.start + 1, middle)), self._atom(range(middle, span.stop))
        with self._fragments.blaming(span.start):
            return self._product(top, self._power(bottom, self._number(-1)))

    def _raised(self, factor: Factor) -> Value:
        base = self._atom(factor.base)
        if factor.exponent is None:
            return base
        exponent = self._value(factor.exponent)
        with self._fragments.blaming(factor.base.stop):
            return self._power(base, exponent)

    def _signed(self, factor: Factor) -> Value:
        value, before = self._raised(factor), self._words[factor.span.start : factor.base.start]
        with self._fragments.blaming(factor.span.start):
            value = self._power(value, self._number(-1)) if "/" in before else value
            return self._product(self._number(-1), value) if before.count("-") % 2 else value

    def _run(self, span: range) -> Value:
        """Rational factors are read together, so that a doubtful a/bc is refused as in an operator."""
        if self._words[span.start] not in ("*", "/"):
            return self._rational(self._fragments.read(span))
        before = range(span.start - 1, span.start)
        return self._rational(self._fragments.read(range(before.start, span.stop), one=before))

    def _check_juxtaposition(self, previous: Factor, factor: Factor) -> None:
        start = factor.span.start
        if factor.base.start > start:
            return
        if NUMBER.fullmatch(self._words[start]):
            raise self._tokens.error(start, "a number follows with no sign before it: is a * or a ^ missing?")
        if self._words[previous.span.start] == "/" and not self._tokens.character_before(start).isspace():
            raise self._tokens.error(start, "a/bc could mean (a/b)*c or a/(b*c): add brackets")

    def _term(self, span: range) -> Value:
        if self._is_rational(span) or self._words[span.start] in ("*", "/"):
            return self._rational(self._fragments.read(span))
        factors = [self._factor(span.start, span.stop)]
        while factors[-1].span.stop < span.stop:
            factors.append(self._factor(factors[-1].span.stop, span.stop))
        plain = [self._is_rational(factor.span) for factor in factors]
        total, start = self._number(1), span.start
        for k, factor in enumerate(factors):
            if k and not (plain[k - 1] and plain[k]):
                self._check_juxtaposition(factors[k - 1], factor)
            if plain[k] and plain[k + 1 : k + 2] == [True]:
                continue
            value = self._run(range(start, factor.span.stop)) if plain[k] else self._signed(factor)
            with self._fragments.blaming(start):
                total, start = self._product(total, value), factor.span.stop
        return total

    def _value(self, span: range) -> Value:
        if self._is_rational(span):
            return self._rational(self._fragments.read(span))
        first, *others = self._fragments.terms(span)
        total = self._term(first)
        for term in others:
            value = self._term(term)
            with self._fragments.blaming(term.start):
                total = self._sum(total, value)
        return total

    def value(self, span: range) -> Value:
        try:
            return self._value(span)
        except RecursionError:
            raise self._tokens.error(span.start, "the terms nest too deeply") from None
