"""Linear equations whose right side is an elementary function. docs/sources.md has the forms."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from types import MappingProxyType
from typing import NamedTuple

from diffactor.errors import InputError
from diffactor.fields.constants import field_of
from diffactor.fields.numbers import as_rational
from diffactor.operators.operator import Operator
from diffactor.sources.elementary import Elementary, constant_value
from diffactor.text.constants import Constants
from diffactor.text.fragments import Factor, Formula, Fragments, Naming
from diffactor.text.idioms import NAME, equation_sides, reduce_idioms
from diffactor.text.kinds import not_homogeneous, refuse_other_kinds
from diffactor.text.symbols import find_symbols
from diffactor.text.tokens import Tokens, shortened
from diffactor.text.wrappers import unwrap

# The marks are no names, so that none is taken for a parameter.
_FUNCTIONS: dict[str, Callable[[Elementary], Elementary]] = {
    r"\exp": Elementary.exp,
    r"\log": Elementary.log,
    r"\ln": Elementary.log,
    r"\sin": Elementary.sin,
    r"\cos": Elementary.cos,
    r"\sinh": Elementary.sinh,
    r"\cosh": Elementary.cosh,
}
_E, _PI = r"\e", r"\pi"
_FUNCTION = "|".join(mark[1:] for mark in sorted(_FUNCTIONS, key=len, reverse=True))
_MARK = rf"\\(?:{_FUNCTION})"
_NOT_RATIONAL = frozenset({*_FUNCTIONS, _E, _PI, "sqrt", r"\root"})
_FRACTION = r"\\frac (?:(?:[\w.]+|\\pi|\( [^()]+ \)) ){2}"
_BARE_ARGUMENT = re.compile(rf"(?:{_FRACTION}|[0-9.]+ )?(?:(?:{NAME}|\\pi)(?: \^ \d+)? )*")
_KINDS = "rational functions, exp, powers, log, sin, cos, sinh and cosh"


def _mark_functions(tokens: Tokens, declared: Collection[str]) -> None:
    tokens.rewrite(r"% (e|pi)", r"\1")
    # Textbooks write xe^x, xsin x and sinx.
    glued = rf"([xtz]?)({_FUNCTION})([xtz]?)|([xtz])(e)(?= \^)"
    tokens.rewrite(glued, lambda m: m[0] if m[0] in declared else " ".join(filter(None, m.groups())))
    marks = {word: "\\" + word.lower() for word in tokens.present if re.fullmatch(_FUNCTION, word.lower())}
    tokens.rename({w: mark for w, mark in {**marks, "pi": _PI, "Pi": _PI}.items() if w not in declared})
    for letter in {"e", "E"}.difference(declared):
        # A lone e^2 may be the square of a parameter.
        if re.search(rf"\b{letter} \^ (?!\d+(?: [-+*/)=,]| y\b|\Z))", tokens.joined(tokens.whole)):
            tokens.rename({letter: _E})
    # An absolute value only adds a constant to a logarithm, as another branch does.
    tokens.rewrite(r"(\\log|\\ln) (\( )?\| ([^|]+) \|(?(2) \))", r"\1 ( \3 )")
    tokens.rewrite(r"(\\log|\\ln) \( [Aa]bs (\( [^()]+ \)) \)", r"\1 \2")


def _bracket_arguments(tokens: Tokens) -> None:
    """sin 2x is sin(2x), and sin^2 x is sin(x)^2."""
    for index in reversed([k for k, word in enumerate(tokens.words) if word in _FUNCTIONS]):
        words = tokens.words
        power = words[index + 1 : index + 3] if words[index + 1 : index + 2] == ["^"] else []
        if power and not power[-1].isdigit():
            raise tokens.error(index, "write a power as in sin(x)^2; inverse functions are not read")
        start = index + 1 + len(power)
        if words[start : start + 1] == ["("]:
            argument = words[start : tokens.inside(start).stop + 1]
            stop = start + len(argument)
        else:
            found = _BARE_ARGUMENT.match(" ".join(words[start : start + 20]) + " ")
            bare = found[0].split() if found else []
            argument, stop = ["(", *bare, ")"], start + len(bare)
            following = " ".join(words[stop : stop + 2])
            if not bare or not re.match(rf"\Z|[-+=),]|(?:\* )?(?:{_MARK}|\\e)", following):
                raise tokens.error(index, f"put the argument of {words[index][1:]} in brackets")
        if power or stop - start != len(argument):
            tokens.replace(index + 1, stop, [*argument, *power])


class _RightSide(Formula[Elementary]):
    ARGUMENTS = MappingProxyType({**Formula.ARGUMENTS, **dict.fromkeys(_FUNCTIONS, 1)})

    def __init__(self, fragments: Fragments) -> None:
        super().__init__(fragments)
        self._numbers = Constants()

    def _is_rational(self, span: range) -> bool:
        words = self._words[span.start : span.stop]
        has_other_power = "^" in words and re.search(r"\^ (?!(?:- )?\d+(?: |\Z))", " ".join(words))
        return _NOT_RATIONAL.isdisjoint(words) and not has_other_power

    def _rational(self, function: Operator) -> Elementary:
        if function.order > 0:
            raise InputError("a derivation stands in the right side")
        return Elementary.of(function)

    def _special(self, atom: range) -> Elementary:
        word, one = self._words[atom.start], self._number(1)
        if word in (_E, _PI):
            return one.exp() if word == _E else one.named_constant("pi")
        if word not in _NOT_RATIONAL:
            raise self._tokens.error(atom.start, f"{shortened(word)} takes only rational arguments")
        middle = self._atom_end(atom.start + 1, atom.stop) if word == r"\root" else atom.start + 1
        if word in _FUNCTIONS and len(self._tokens.split(atom[2:-1], (",",))) > 1:
            raise self._tokens.error(atom.start, f"{word[1:]} takes one argument")
        argument = self._atom(range(middle, atom.stop))
        index = self._atom(range(atom.start + 1, middle)) if word == r"\root" else self._number(2)
        with self._fragments.blaming(atom.start):
            if word in _FUNCTIONS:
                return _FUNCTIONS[word](argument)
            return self._power(argument, index.power(-one))

    def _sum(self, first: Elementary, second: Elementary) -> Elementary:
        return first + second

    def _product(self, first: Elementary, second: Elementary) -> Elementary:
        return first * second

    def _power(self, base: Elementary, exponent: Elementary) -> Elementary:
        if base.terms == self._number(1).exp().terms:
            return exponent.exp()
        function, power = base.rational, exponent.rational
        if function is not None and power is not None:
            radicand, number = constant_value(function), constant_value(power)
            if radicand is not None and number is not None and (ratio := as_rational(number)) and ratio.q > 1:
                self._numbers.field = self._numbers.field.join(field_of(radicand).constants)
                root = self._numbers.radical(radicand, int(ratio.q))
                base = Elementary.of(Operator([root], 1, field_of(root), function.variable))
                exponent = self._number(int(ratio.p))
        return base.power(exponent)

    def _raised(self, factor: Factor) -> Elementary:
        end = factor.span.stop
        if self._words[factor.base.start] == _E and factor.exponent and end < len(self._words):
            is_glued = re.fullmatch(NAME, self._words[end]) and self._tokens.character_before(end).isdigit()
            if is_glued:
                raise self._tokens.error(end, "e^2x could mean e^(2x) or e^2*x: add brackets")
        return super()._raised(factor)


class Equation(NamedTuple):
    operator: Operator
    right_side: Elementary
    parameters: tuple[str, ...]


class _Sides:
    """Sorts the terms of an equation into those with the unknown and those without."""

    def __init__(self, fragments: Fragments) -> None:
        self._fragments, self._tokens, self._free = fragments, fragments.tokens, _RightSide(fragments)
        symbols = fragments.symbols
        self._unknown, self._zero = symbols.unknown, Operator([], variable=symbols.variable)
        self._differentiating = {*symbols.derivations, *symbols.thetas, "diff", ".diff", "'"}

    def _has(self, span: range, words: Collection[str | None]) -> bool:
        return any(word in words for word in self._tokens.words[span.start : span.stop])

    def _multiplied_bracket(self, term: range) -> range | None:
        """The inside of the bracket in x*(y' - 1)/2, if nothing but a function multiplies it."""
        words, inside = self._tokens.words, None
        for index in term:
            if words[index] == "(" and (inside is None or index > inside.stop):
                inside = self._tokens.inside(index)
                if self._has(inside, [self._unknown]):
                    break
        if inside is None or len(self._fragments.terms(inside)) < 2:
            return None
        rest = words[term.start : inside.start - 1], words[inside.stop + 1 : term.stop]
        if not {self._unknown, *self._differentiating}.isdisjoint(rest[0] + rest[1]):
            return None
        before = " ".join(rest[0])
        is_inner = re.search(r"(?:[/^]|sqrt|\\root \S+|\\(?!frac)\w+)(?: [-+])*\Z", before) or (
            r"\frac" in rest[0][:-1] and not before.endswith("*")
        )
        return None if is_inner or rest[1][:1] == ["^"] else inside

    def _operator(self, span: range, one: range | None = None) -> Operator:
        for index in span:
            if self._tokens.words[index] in (*_FUNCTIONS, _E, _PI) and index not in (one or ()):
                name = self._tokens.words[index][1:]
                raise self._tokens.error(
                    index, f"only the right side may hold {name}: coefficients must be rational"
                )
        try:
            return self._fragments.read(span, one)
        except InputError as error:
            cause = "write the terms without the unknown apart from the others"
            raise InputError(str(error).replace(not_homogeneous(self._unknown), cause)) from None

    def side(self, span: range) -> tuple[Operator, Elementary]:
        """L and f, for L(y) + f. Without an unknown, a side with a derivation is the operator."""
        operator, free = self._zero, Elementary.of(self._zero)
        if self._unknown is None and self._has(span, self._differentiating):
            return self._operator(span), free
        for term in self._fragments.terms(span):
            if not self._has(term, [self._unknown]):
                free += self._free.value(term)
            elif inside := self._multiplied_bracket(term):
                weight, (inner, rest) = self._operator(term, one=inside), self.side(inside)
                operator, free = operator + weight * inner, free + rest.scaled(weight)
            else:
                operator += self._operator(term)
        return operator, free


def read_equation(text: str, syntax: str, naming: Naming) -> Equation:
    tokens = Tokens(text)
    reduce_idioms(tokens, naming.declared or ())
    implied = unwrap(tokens)
    if not tokens.words:
        raise InputError("the text is empty")
    _mark_functions(tokens, {*(naming.declared or ()), *naming.values})
    if _NOT_RATIONAL.isdisjoint(tokens.present):  # sin(x) + sin(x + 1) would pass for a recurrence
        refuse_other_kinds(tokens)
    _bracket_arguments(tokens)
    symbols = find_symbols(tokens, naming.declared, naming.variable)
    fragments = Fragments(tokens, symbols, naming, implied if syntax == "auto" else syntax)
    spans = equation_sides(tokens, fragments.body)
    if len(spans) > 2:
        raise tokens.error(spans[2].start - 1, "an equation has two sides")
    try:
        (operator, free), *others = map(_Sides(fragments).side, spans)
    except InputError as error:
        cause = re.sub(
            "coefficients must be rational in .*", rf"\g<0>, and a right side is made of {_KINDS}", str(error)
        )
        raise InputError(cause) from None
    except RecursionError:
        raise InputError("the terms nest too deeply") from None
    for other, rest in others:
        operator, free = operator - other, free + -rest
    if not operator:
        raise InputError("the equation has no unknown function: write it like y'' - y = exp(x)")
    return Equation(operator, -free, symbols.parameters)
