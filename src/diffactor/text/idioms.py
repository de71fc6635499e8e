"""Reduce each system's way to write a derivative, a root or a statement to one form.

Afterwards every bracket is round, a derivative is `diff(y, x, n)`, a run of primes or a power of `Dx`,
and the polynomial of an algebraic number is in the variable `#`.
"""

from __future__ import annotations

import re
from collections.abc import Collection

from diffactor.printing.render import USUAL_VARIABLES
from diffactor.text.tokens import Tokens

NAME = r"[A-Za-z]\w*"
ROOT_FUNCTIONS = ("RootOf", "CRootOf", "Root")
KEYWORDS = frozenset({"I", "sqrt", "diff", "Rational", "Eq", "index", "where", *ROOT_FUNCTIONS})

_SYNONYMS = {
    "Diff": "diff",
    "Derivative": "diff",
    "derivative": "diff",
    "Sqrt": "sqrt",
    "rootof": "CRootOf",
    "ComplexRootOf": "CRootOf",
    "Theta": "theta",
    "∂": "D",
    "[": "(",
    "]": ")",
    "{": "(",
    "}": ")",
}

_MODULES = frozenset({"sympy", "sp", "sym", "smp"})
# These only give a number its type.
_CASTS = frozenset({"S", "sympify", "Integer", "Rational", "Fraction", "ZZ", "QQ", "SR"})

_D = r"(?:d|∂(?: _)?)"
_ABOVE = rf"(?:d|∂)(?: \^ (?P<n>\d+))?(?:(?: _)? ?(?P<y>{NAME})(?P<at> \( {NAME} \))?)?"
_BELOW = rf"(?P<round>\( )?{_D} ?(?P<x>{NAME})(?(round) \))(?: \^ (?P<m>\d+))?"


def _leibniz(match: re.Match[str]) -> str:
    order = match["n"] or "1"
    if order != (match["m"] or "1"):
        return match[0]
    if match["y"]:
        return f"diff ( {match['y']}{match['at'] or ''} , {match['x']} , {order} )"
    return f"D_{match['x']} ^ {order}"


def _maple_derivative(match: re.Match[str]) -> str:
    order = match["n"] or match["m"] or "1"
    return match[0] if match["y"] == match["x"] else f"diff ( {match['y']} , {match['x']} , {order} )"


def _subscript(match: re.Match[str]) -> str:
    return f"{match[1]} _ {match[2] or f'( {match[3]} )'}"


def _reduce_latex(tokens: Tokens) -> None:
    # A brace around one token or one bracket only groups: x^{2}, y^{(4)}, f{(x)}, {{\rm d}}.
    for _ in range(2):
        tokens.rewrite(r"\{ ([\w.∂]+|'(?: ')*|\( \w+ \)) \}", r"\1")
    tokens.rewrite(r"\^ '", "'")


def _reduce_derivatives(tokens: Tokens, present: set[str]) -> None:
    if r"\dot" in present:
        tokens.rewrite(
            rf"((?:\\dot ){{1,9}})({NAME})( \( {NAME} \))?",
            lambda match: f"diff ( {match[2]} , {(match[3] or '( t )').split()[1]} , {match[1].count(' ')} )",
        )
    if any(word[0] in "d∂" for word in present):
        tokens.rewrite(r"d(\d)([a-z]) / d([a-z])\1", r"diff ( \2 , \3 , \1 )")  # superscripts lost
        tokens.rewrite(rf"{_ABOVE} / {_BELOW}", _leibniz)
        tokens.rewrite(
            rf"\\frac (?P<a>\{{ )?{_ABOVE}(?(a) \}}) (?P<b>\{{ )?{_BELOW}(?(b) \}})",
            _leibniz,
        )
    if "Derivative" in present:
        tokens.rewrite(rf"Derivative \[ (\d+) \] \[ ({NAME}) \] \[ ({NAME}) \]", r"diff ( \2 , \3 , \1 )")
    if "D" in present:
        tokens.rewrite(
            r"(?P<outer>\( )?(?:D|\( D @@ (?P<n>\d+) \)|@@ \( D , (?P<m>\d+) \))"
            rf" \( (?P<y>{NAME}) \)(?(outer) \)) \( (?P<x>{NAME}) \)",
            _maple_derivative,
        )
        if "," in present:
            tokens.rewrite(r"D \[", "diff [")


def _uncast(match: re.Match[str]) -> str:
    if match["bottom"]:
        return f"( {match['top']} / {match['bottom']} )"
    return match["top"] if match["top"].isdigit() else f"( {match['top']} )"  # y^(2) is a derivative


def _reduce_python(tokens: Tokens, present: set[str]) -> None:
    if not present.isdisjoint(_MODULES):
        tokens.rewrite(rf"(?:{'|'.join(_MODULES)}) \.(?: |(?=diff))(\w+)", r"\1")
    if "." in present:
        tokens.rewrite(r"\. (?:derivative|differentiate)", ".diff")
        tokens.rewrite(r"S \. Half", "( 1 / 2 )")
        tokens.rewrite(r"S \. One", "1")
    for cast in sorted(present & _CASTS):
        # S is also a fair name for the unknown, and S(0) is then its value.
        if not re.search(rf"\b{cast} (?:'|\.diff|\( {NAME} \))", tokens.joined(tokens.whole)):
            tokens.rewrite(
                rf"{cast} \( (?P<quote>['\"] )?(?P<top>(?:- )?[0-9.]+)(?: [,/] (?P<bottom>[0-9]+))?"
                r" (?(quote)['\"] )\)",
                _uncast,
            )


def is_derivative(word: str, present: Collection[str]) -> bool:
    """Whether a reduced token shows that something is differentiated. A word such as `Data` does not."""
    if word[0].isdigit():
        return False
    if word in ("'", "diff", ".diff") or (word[0] == "D" and word[1:] in present):
        return True
    return (
        re.fullmatch(r"[a-z]?D(_\w+|F|[a-z]y?)?|d[xtzsu](_?[0-9]+)?|[a-z]?theta(_\w+)?|T[xtzsu]", word)
        is not None
    )


def equation_sides(tokens: Tokens, span: range) -> list[range]:
    """Those of `left = right`, or of SymPy's Eq(left, right)."""
    is_call = tokens.words[span.start] == "Eq" and tokens.is_bracket(span[1:])
    return tokens.split(span[2:-1], (",",)) if is_call else tokens.split(span, ("=",))


def has_derivative(tokens: Tokens, span: range) -> bool:
    return any(is_derivative(word, tokens.present) for word in set(tokens.words[span.start : span.stop]))


def defined_names(words: list[str]) -> set[str]:
    """The names that a closing `where a = ..., b = ...` gives to numbers."""
    clause = " ".join(words[words.index("where") :]) if "where" in words else ""
    return set(re.findall(rf"(?:where|,) ({NAME}) =", clause))


def _bound_name(names: list[str], constants: Collection[str]) -> str | None:
    """The variable of a root's polynomial. Beside parameters it is `#`, `_Z` or the one usual variable."""
    free = set(names).difference(constants)
    if len(free) > 1:
        free = {name for name in free if name[0] in "#_"} or free.intersection(USUAL_VARIABLES)
        return free.pop() if len(free) == 1 else None
    return free.pop() if free else names[-1] if names else ""


def _bind_root_variables(tokens: Tokens, parameters: Collection[str]) -> None:
    """Call the variable of each root's polynomial `#`, so that it is not taken for another symbol."""
    words = tokens.words
    constants = defined_names(words).union(parameters)
    depth = 0
    scopes: list[tuple[int, list[int]]] = []  # the depth of each open root, and where its names are
    for index, word in enumerate(words):
        if word == "(":
            depth += 1
            if index and words[index - 1] in ROOT_FUNCTIONS:
                scopes.append((depth, []))
        elif word == ")":
            if scopes and scopes[-1][0] == depth:
                places = scopes.pop()[1]
                names = [words[place] for place in places]
                if (bound := _bound_name(names, constants)) is None:
                    raise tokens.error(places[0], "this polynomial has several names: call its variable _Z")
                for place in places:
                    if words[place] == bound:
                        tokens.replace(place, place + 1, ["#"])
            depth -= 1
        elif scopes and word not in KEYWORDS and word != "i" and re.fullmatch(r"#|[A-Za-z_]\w*", word):
            scopes[-1][1].append(index)


def reduce_idioms(tokens: Tokens, parameters: Collection[str] = ()) -> None:
    """Rewrite the tokens in place. Each rule runs only if its sign occurs, so plain text costs nothing."""
    present = set(tokens.present)
    if "$" in present:  # Maple's x$2 in a derivative; otherwise it delimits LaTeX
        tokens.rewrite(rf", (?:\[ )?({NAME}) \$ (\d+)(?: \])?", r", \1 , \2")
        tokens.rewrite(r"\$", "")
    while tokens.words and tokens.words[-1] in (";", ":", ".", ","):
        tokens.replace(len(tokens.words) - 1, len(tokens.words), [])
    _reduce_python(tokens, present)
    if "'" in present and "diff" in present:  # Maxima quotes a derivative to keep it as it is
        tokens.rewrite(r"(?<![\w)\]}'] )' diff", "diff")
    if "{" in present or "'" in present:
        _reduce_latex(tokens)
    _reduce_derivatives(tokens, present)
    if "Subscript" in present:
        tokens.rewrite(rf"Subscript \[ ({NAME}) , (?:(\w+)|([^\[\],]+)) \]", _subscript)
    if "_" in tokens.present:
        tokens.rewrite(r"(?<=\w )_ _", "_")  # Maple's a__1
        tokens.rewrite(r"(∂|D|theta) \^ (\d+) _ (\w+)", r"\1 _ \3 ^ \2")
        tokens.rewrite(r"∂ _", "D _")
        tokens.rewrite(rf"{NAME}(?: _ \w+)+|_ {NAME}", lambda match: match[0].replace(" ", ""))
    if "Root" in present:
        tokens.rewrite(r"Root \[ \{ ([^{}]+) \} \]", r"RootOf ( \1 )")
    if "sqrt" in present and "[" in present:
        tokens.rewrite(r"sqrt \[ (\d+) \]", r"\\root \1")
    if not present.isdisjoint(_SYNONYMS):
        tokens.rename(_SYNONYMS)
    if any(function in tokens.present for function in ROOT_FUNCTIONS):
        _bind_root_variables(tokens, parameters)
