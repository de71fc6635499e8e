"""From text to an operator or a number. docs/notation.md describes what is read."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping

from diffactor.errors import InputError
from diffactor.fields.constants import with_parameters
from diffactor.fields.protocols import Scalar
from diffactor.operators.operator import Operator
from diffactor.processes.locking import exclusive
from diffactor.text.constants import over_smallest_field
from diffactor.text.doubts import warn_of_doubts
from diffactor.text.expansion import constant_of, is_constant
from diffactor.text.idioms import reduce_idioms
from diffactor.text.kinds import not_homogeneous, refuse_other_kinds, right_side_term
from diffactor.text.limits import MAX_NESTING
from diffactor.text.parameters import checked_name, declared_names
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


def _tokens(text: str, syntax: str, parameters: Collection[str]) -> Tokens:
    if not isinstance(text, str):
        raise InputError(f"expected text, not {type(text).__name__}")
    if syntax not in SYNTAXES:
        raise InputError(f"unknown syntax {syntax!r}: choose from {', '.join(SYNTAXES)}")
    tokens = Tokens(text)
    reduce_idioms(tokens, parameters)
    return tokens


def _evaluate(tokens: Tokens, symbols: Symbols, syntax: str, constants: Mapping[str, Scalar]) -> Operator:
    if not tokens.words:
        raise InputError("the text is empty")
    result = _read(Reader(tokens, symbols, syntax, constants, forecasts=True), tokens, symbols)
    if isinstance(result, Size):  # large, but within the limits as far as can be told
        result = _read(Reader(tokens, symbols, syntax, constants, forecasts=False), tokens, symbols)
    assert isinstance(result, Operator)
    warn_of_doubts(tokens, symbols)
    return result


def read_operator(
    text: str, syntax: str, constants: Mapping[str, Scalar], variable: str, parameters: tuple[str, ...] = ()
) -> Operator:
    """An operator as we print it, with names for numbers and sorted parameters. No subfield is sought."""
    return _evaluate(_tokens(text, syntax, parameters), Symbols.of(variable, parameters), syntax, constants)


@exclusive
def parse(
    text: str, syntax: str = "auto", *, parameters: Iterable[str] | None = None, variable: str | None = None
) -> Operator:
    """Read an operator or a homogeneous linear equation, in the notation of a system or a textbook.

    Products compose. Where the text could also come from Maple, whose symbols commute, and would then mean
    something else, `syntax` must say which holds: "sage" or "maple". Bad text raises `InputError`.

    A name that is not the variable, the unknown or a derivation is a parameter, unless it could be something
    else, such as the product `ax`. `parameters` declares them, and any other name is then an error.
    `variable` names the variable where the text does not.

    >>> parse("x^2 y'' + x y' + (x^2 - 0.25) y = 0") == parse("theta^2 + x^2 - 1/4")
    True
    >>> parse("Dx*x", syntax="sage"), parse("Dx*x", syntax="maple")
    (x*Dx + 1, x*Dx)
    >>> parse("r y'' + k^2 y = 0", variable="r").parameters
    ('k',)
    """
    declared = declared_names(parameters)
    given = None if variable is None else checked_name(variable, "the variable")
    tokens = _tokens(text, syntax, declared or ())
    implied = unwrap(tokens)
    refuse_other_kinds(tokens)
    symbols = find_symbols(tokens, declared, given)
    operator = over_smallest_field(_evaluate(tokens, symbols, implied if syntax == "auto" else syntax, {}))
    return operator.over(with_parameters(operator.field, symbols.parameters))


def parse_number(text: str) -> Scalar:
    """Read an exact algebraic number such as `0.25`, `1/2 + I` or `RootOf(x^3 - 2, 1.26)`."""
    value = parse(text, "sage")
    if not is_constant(value) or value.parameters:
        raise InputError(f"{shortened(text)} is not a number")
    return constant_of(value)
