"""Recognise what people hold in place of an operator, to say what it is and which command takes it."""

from __future__ import annotations

import re
from collections import defaultdict

from diffactor.errors import InputError
from diffactor.text.idioms import NAME, equation_sides, has_derivative, is_derivative
from diffactor.text.tokens import Tokens


def _command(name: str) -> str:
    return f"`diffactor {name}` ({name.replace('-', '_')} in Python)"


_RECURRENCE = (
    f"this is a recurrence, not a differential operator: {_command('from-recurrence')}"
    " gives the operator of its generating function"
)
_SEQUENCE = (
    f"this is a sequence of numbers, not an operator: {_command('guess')} finds an operator from terms"
)
_UNCOUPLE = f"{_command('uncouple')} takes the matrix A of Y' = A Y, and gives the operator of one component"
_MATRIX = f"this is a matrix, not an operator: {_UNCOUPLE}"
_SYSTEM = f"this is a system of equations: {_UNCOUPLE}"
_OPERATORS = "this is a list of operators: give one, or put each on a line for `diffactor batch --lines`"
_STATEMENTS = (
    "this is a worksheet of several statements, and none is evaluated: give the operator alone,"
    " and the values of its parameters with --set (specialize in Python)"
)
_JSON = (
    "this is JSON, not an operator: `diffactor batch` reads it, and other commands the text without --json"
)
_LIST = "this is a list, not an operator: if it holds coefficients, write c0 + c1*Dx + c2*Dx^2 + ..."
SECOND_UNKNOWN = f"a second unknown function: for a system, {_UNCOUPLE}"

_RECURRENCE_CALLS = ("RSolve", "RSolveValue", "rsolve", "RecurrenceTable", "LinearRecurrence", "solve_rec")
_MATRIX_CALLS = ("Matrix", "matrix", "ImmutableMatrix", "MutableDenseMatrix", "MatrixForm")
# a(n + 1), a(1 + n), a_(n - 1) and a_n, now that every bracket is round.
_SEQUENCE_TERM = re.compile(
    rf"\b(?:({NAME})(?: _)? \( ((?:- )?\d+ \+ )?([a-z])( [-+] \d+)? \)|([A-Za-z]+)_([a-z])\b)"
)
_NUMBER = r"(?:[-+] )?[0-9][0-9.]*(?: / [0-9]+)?"
_ELLIPSES = (".", "..", "…", "ldots", "dots", "cdots")


def _is_recurrence(tokens: Tokens) -> bool:
    present = tokens.present
    if any(call in present for call in _RECURRENCE_CALLS):
        return True
    # D alone may be the sequence, or start the OEIS's "D-finite with recurrence".
    if any(is_derivative(word, present) for word in present if word != "D"):
        return False
    shifts = defaultdict(set)
    for name, before, index, after, lowered, subscript in _SEQUENCE_TERM.findall(tokens.joined(tokens.whole)):
        shifts[name or lowered, index or subscript].add(before + after)
    indices = {index for (name, index), found in shifts.items() if name != index and len(found) > 1}
    if "D" in present:
        return "n" in indices and ("finite" in present or ("D", "n") in shifts)
    names = {word for word in present if re.fullmatch(NAME, word)}
    has_shift = any(re.fullmatch("S_?[nkm]", name) for name in names) or names in ({"n", "S"}, {"n", "N"})
    return bool(indices) or has_shift or "₊" in present or "₋" in present


def _is_matrix(tokens: Tokens, items: list[range]) -> bool:
    if any(call in tokens.present for call in _MATRIX_CALLS) or (tokens.words[0], tokens.words[-1]) == (
        "<",
        ">",
    ):
        return True
    if "\\" in tokens.original and re.search(r"\\begin\{\w*matrix\}", tokens.original):
        return True
    if any(is_derivative(word, tokens.present) for word in tokens.present if word != "'"):
        return False
    # Sage and NumPy print one row to a line.
    if re.fullmatch(r"\s*\[?(?:\[[^\[\]\n]*\][ \t]*\r?\n\s*)+\[[^\[\]\n]*\]\]?\s*", tokens.original):
        return "'" not in tokens.present
    if len(items) < 2 or "=" in tokens.present:
        return False
    has_rows = all(tokens.is_bracket(item) and len(tokens.split(item[1:-1], (",",))) > 1 for item in items)
    return has_rows or (items[0].start > 0 and any(tokens.words[item.stop] == ";" for item in items))


def _is_sequence(tokens: Tokens) -> bool:
    if any(re.match(NAME, word) and word not in _ELLIPSES for word in tokens.present):
        return False
    words = [word for word in tokens.words if word not in (*_ELLIPSES, '"', "'")]
    is_bracket = tokens.is_bracket(tokens.whole)
    text = " ".join(words[1:-1] if is_bracket else words)
    if not re.fullmatch(rf"(?:{_NUMBER}(?: [,;])?(?: |\Z))++", text):
        return False
    # Fewer may be one number, with a decimal comma or with groups of digits.
    return len(re.findall("[,;]", text)) >= 2 or len(re.findall(r"[0-9] (?=[0-9])", text)) >= 3


def _items(tokens: Tokens) -> list[range]:
    """The items of the text as a list, with or without brackets. Most text is one item."""
    span = tokens.whole
    if not any(sign in tokens.present for sign in ",;:"):
        return [span]
    if "where" in tokens.present:
        span = span[: tokens.words.index("where")]
    return tokens.split(span[1:-1] if tokens.is_bracket(span) else span, (",", ";", ":"))


def _assigns_number(tokens: Tokens, items: list[range]) -> bool:
    """Whether a statement is `a := 2;`. The label of the first may be gone already."""
    statements = (item for item in items if tokens.words[item.stop] != ",")
    return any(re.fullmatch(rf"(?:{NAME} :?= )?{_NUMBER}", tokens.joined(item[:9])) for item in statements)


def _differentiated(tokens: Tokens) -> set[str]:
    return {a or b for a, b in re.findall(rf"diff \( ({NAME})|({NAME}) '", tokens.joined(tokens.whole))}


def refuse_other_kinds(tokens: Tokens) -> None:
    """Raise an error that names the kind, if the text is a recurrence, a matrix, a sequence or a list."""
    if not tokens.words:
        return
    if re.match(r'\s*\{\s*"\w+"\s*:', tokens.original) and "operator" in tokens.present:
        raise InputError(_JSON)
    if _is_recurrence(tokens):
        raise InputError(_RECURRENCE)
    items = _items(tokens)
    if _is_matrix(tokens, items):
        raise InputError(_MATRIX)
    if _is_sequence(tokens):
        raise InputError(_SEQUENCE)
    if len(items) > 1 and _assigns_number(tokens, items[:-1]):
        raise InputError(_STATEMENTS)
    if len(items) > 1 and sum(has_derivative(tokens, item) for item in items) > 1:
        raise InputError(_SYSTEM if len(_differentiated(tokens)) > 1 else _OPERATORS)
    if len(items) > 1 and items[0].start > 0 and tokens.is_typed_as(0, "[", "{"):
        raise InputError(_LIST)


def not_homogeneous(unknown: str | None) -> str:
    cause = f"this term lacks {unknown}" if unknown else "its right side must be 0"
    return f"the equation is not homogeneous: {cause}; {_command('homogenize')} gives one that is"


def right_side_term(tokens: Tokens, unknown: str | None, index: int) -> range | None:
    """The term of an equation at this index, if it is a function in which the unknown has no part."""
    sides = equation_sides(tokens, tokens.whole)
    if "where" in tokens.present or len(sides) > 2:
        return None
    terms = (term for side in sides[unknown is None :] for term in tokens.split(side, ("+", "-")))
    term = next((term for term in terms if index in term), None)
    if term is None or has_derivative(tokens, term) or len(tokens.split(term, (",",))) > 1:
        return None
    words = tokens.words[term.start : term.stop]
    # A name that ends in the unknown may be a product, and what follows "= 0" is a remark.
    if words[0] == "0" or (unknown and any(word.endswith(unknown) for word in words)):
        return None
    is_formula = all(re.fullmatch(r"[A-Za-z0-9_.]+|[-+*/^(),%|]|\\frac|\\root", word) for word in words)
    return term if is_formula and any(re.match(NAME, word) for word in words) else None
