"""From text to an operator or a number. docs/notation.md describes what is read."""

from __future__ import annotations

from collections.abc import Mapping

from diffactor.errors import InputError
from diffactor.fields.protocols import Scalar
from diffactor.operators.operator import Operator
from diffactor.processes.locking import exclusive
from diffactor.text.constants import over_smallest_field
from diffactor.text.doubts import warn_of_doubts
from diffactor.text.expansion import constant_of, is_constant
from diffactor.text.idioms import reduce_idioms
from diffactor.text.kinds import not_homogeneous, refuse_other_kinds, right_side_term
from diffactor.text.limits import MAX_NESTING
from diffactor.text.reader import Reader
from diffactor.text.sizes import Size
from diffactor.text.symbols import Symbols, find_symbols
from diffactor.text.tokens import Tokens, shortened
from diffactor.text.wrappers import unwrap

SYNTAXES = ("auto", "sage", "maple")


def _read(reader: Reader, tokens: Tokens, symbols: Symbols) -> Operator | Size:
    try:
        return reader.statement()
    except InputError as error:
        # Whatever is wrong with sin(x) as a coefficient, on the right side the cause is that it is there.
        if term := right_side_term(tokens, symbols.unknown, reader.blamed):
            raise tokens.error(term.start, not_homogeneous(symbols.unknown)) from None
        raise tokens.error(reader.blamed, str(error)) from None
    except RecursionError:
        raise tokens.error(reader.blamed, f"terms nest deeper than the limit of {MAX_NESTING}") from None


def read_operator(text: str, syntax: str, constants: Mapping[str, Scalar], variable: str | None) -> Operator:
    """Like `parse`, with names for numbers, perhaps a given variable, and no descent to a subfield."""
    if not isinstance(text, str):
        raise InputError(f"expected text, not {type(text).__name__}")
    if syntax not in SYNTAXES:
        raise InputError(f"unknown syntax {syntax!r}: choose from {', '.join(SYNTAXES)}")
    tokens = Tokens(text)
    reduce_idioms(tokens)
    if variable is None:
        implied = unwrap(tokens)
        syntax = implied if syntax == "auto" else syntax
        refuse_other_kinds(tokens)
    if not tokens.words:
        raise InputError("the text is empty")
    symbols = find_symbols(tokens) if variable is None else Symbols.of(variable)
    result = _read(Reader(tokens, symbols, syntax, constants, forecasts=True), tokens, symbols)
    if isinstance(result, Size):  # large, but within the limits as far as can be told
        result = _read(Reader(tokens, symbols, syntax, constants, forecasts=False), tokens, symbols)
    assert isinstance(result, Operator)
    warn_of_doubts(tokens, symbols)
    return result


@exclusive
def parse(text: str, syntax: str = "auto") -> Operator:
    """Read an operator or a homogeneous linear equation, in the notation of a system or a textbook.

    Products compose. Where the text could also come from Maple, whose symbols commute, and would then mean
    something else, `syntax` must say which holds: "sage" or "maple". Bad text raises `InputError`.

    >>> parse("x^2 y'' + x y' + (x^2 - 0.25) y = 0") == parse("theta^2 + x^2 - 1/4")
    True
    >>> parse("Dx*x", syntax="sage"), parse("Dx*x", syntax="maple")
    (x*Dx + 1, x*Dx)
    """
    return over_smallest_field(read_operator(text, syntax, {}, None))


def parse_number(text: str) -> Scalar:
    """Read an exact algebraic number such as `0.25`, `1/2 + I` or `RootOf(x^3 - 2, 1.26)`."""
    value = parse(text, "sage")
    if not is_constant(value):
        raise InputError(f"{shortened(text)} is not a number")
    return constant_of(value)
