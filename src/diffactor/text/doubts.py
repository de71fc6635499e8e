"""Warnings about text that is read one way, where its writer may have meant another."""

from __future__ import annotations

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from types import FrameType

from diffactor.text.lines import could_be_several
from diffactor.text.parameters import DECLARE
from diffactor.text.symbols import Symbols
from diffactor.text.tokens import Tokens

LINES_ARE_ONE = "the lines are read as one operator, though each could be one: indent those that continue"
_IDENTITY = "I is read as sqrt(-1): if it is the identity, write 1 in its place (or sqrt(-1) to confirm)"
# Where the text has no variable, one of these may be meant for it.
_OTHER_VARIABLES = frozenset({"r", "rho", "tau", "xi", "eta", "zeta"})


class InputWarning(UserWarning):
    """The input was read, but perhaps not as it was meant."""


def _warn(message: str) -> None:
    """Point to the caller's own line, however deep in the package the text was read."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").startswith("diffactor."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, InputWarning, stacklevel=level)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather the messages of the block's warnings about input, for a command to show in its own way."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        yield messages
    messages += [str(warning.message) for warning in caught if warning.category is InputWarning]


def _equation_number(text: str) -> re.Match[str] | None:
    """A (3) that opens or closes the text. After "= 0" it changes nothing."""
    opening = re.match(r"\s*(\([0-9.]+\))\s+[\w\\(]", text)
    return opening or re.search(r"[^\s0*/^+=-]\s+(\([0-9.]+\))[\s.,;]*\Z", text[-200:])


def warn_of_doubts(tokens: Tokens, symbols: Symbols) -> None:
    if "\n" in tokens.original.strip() and could_be_several(tokens.original.split("\n")):
        _warn(LINES_ARE_ONE)
    if "=" in tokens.present and (number := _equation_number(tokens.original)):
        _warn(f"{number[1]} is read as a factor: if it is the number of the equation, remove it")
    _warn_of_identity(tokens, symbols)
    _warn_of_second_derivation(tokens, symbols)
    if symbols.is_assumed and (symbols.unknown or symbols.derivations or symbols.thetas):
        for name in _OTHER_VARIABLES.intersection(symbols.parameters):
            _warn(
                f"{name} is read as a parameter: if it is the variable, give --variable (variable= in Python)"
            )


def _warn_of_second_derivation(tokens: Tokens, symbols: Symbols) -> None:
    """In D y'' = y the D is more likely a constant, and so is the theta of y'' + theta y = 0."""
    x, has_other = symbols.variable, any(sign in tokens.present for sign in ("'", "diff", ".diff"))
    if "D" in symbols.derivations and (has_other or f"D{x}" in symbols.derivations):
        _warn(f"D is read as d/d{x}: if it is a parameter, {DECLARE}")
    if "theta" in symbols.thetas and has_other:
        _warn(f"theta is read as {x}*d/d{x}: if it is a parameter, {DECLARE}")


def _warn_of_identity(tokens: Tokens, symbols: Symbols) -> None:
    """Textbooks write D^2 + 3I, where I is the identity: it then ends just the terms without a derivation."""
    if "I" not in tokens.present:
        return
    words, derivations = tokens.words, symbols.derivations | symbols.thetas
    first = words.index("I")
    # A system prints Dx and 3*I, and means the number.
    is_textbook = "D" in derivations or re.fullmatch(r"[\w.)]+", words[first - 1] if first else "")
    if not is_textbook or tokens.is_typed_as(first, "%i", "ⅈ", r"\imath", r"\[", "sympy", "sp."):
        return
    ends = {"+", "-", ")", "=", symbols.unknown}
    if any(word == "I" and after not in ends for word, after in pairwise(words)):
        return
    side = next(side for side in tokens.split(tokens.around(first), ("=",)) if first in side)
    terms = [set(words[term.start : term.stop]) for term in tokens.split(side, ("+", "-")) if term]
    with_identity = ["I" in term for term in terms]
    if not all(with_identity) and with_identity == [term.isdisjoint(derivations) for term in terms]:
        _warn(_IDENTITY)
