"""Recurrences as the OEIS, Maple, Mathematica, SymPy and Sage write them. docs/sources.md has the forms."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from diffactor.errors import InputError
from diffactor.fields.constants import Field
from diffactor.fields.protocols import Poly, Scalar
from diffactor.operators.operator import Operator
from diffactor.printing import render
from diffactor.sources.elementary import constant_value
from diffactor.sources.recurrences import Recurrence
from diffactor.text.fragments import Fragments, Naming, function_symbols, part
from diffactor.text.idioms import KEYWORDS, NAME, equation_sides, reduce_idioms
from diffactor.text.shifts import SHIFT, TERM, Linear
from diffactor.text.tokens import Tokens, shortened

_EXAMPLE = "write it like (n+2)*a(n+1) = (4*n+2)*a(n)"
_CALLS = ("RSolve", "RSolveValue", "RecurrenceTable", "rsolve", "solve_rec", "rectodiffeq", "rectoproc")
# Words of the OEIS that only separate a recurrence, its range and its initial values.
_SEPARATORS = (",", ";", "for", "For", "all", "forall", "with", "With", "and", "if", "when", "thereafter")
_HEADING = re.compile(
    r"\A(?:\s*(?:%F\s+A\d+|[A-Za-z ]*D-finite,? with recurrence:?|[A-Za-z][A-Za-z -]+(?<!gfun):(?!=)))+"
)
# In the OEIS's files a name stands between underscores, and on its pages only the date shows it.
_DATED_NAME = r"(?:[A-Z][\w.'’-]*)(?: [^\W\d][\w.'’-]*){0,6}, [A-Z][a-z]{2} (?:\d{1,2} )?\d{4}"
_SIGNATURE = re.compile(rf"(?<=[.\s])(?:-\s+(?:_[^_\n]+_|{_DATED_NAME})|\[{_DATED_NAME}\])[^\n]*")
_INTEGER = r"(?:- )?\d{1,9}"
# The token for "from n = k on" is "@start:n:k", and that for a(k) is "@value:k".
_START = "@start"


def _blank(match: re.Match[str]) -> str:
    return re.sub(r"[^\n]", " ", match[0])


def _as_statements(text: str) -> str:
    """Without heading and signature, and with semicolons for full stops and for the ends of equations."""
    text = _HEADING.sub(_blank, _SIGNATURE.sub(_blank, text))
    text = re.sub(r"[₀-₎ₖₘₙ]+", lambda match: f"_{{{unicodedata.normalize('NFKC', match[0])}}}", text)
    lines = re.sub(r"(?<!\.)\.(?=\s|\Z)", ";", text).split("\n")
    is_equation = False
    for k, following in enumerate(lines[1:]):
        line = lines[k].partition("#")[0].rstrip()
        is_equation = is_equation or "=" in line
        if is_equation and re.search(r"[\w)\]}]\Z", line) and re.match(r"\s*(?=[\w(]).*=", following):
            lines[k] = line + ";"
    return "\n".join(lines)


def _integer(text: str | None) -> int:
    return int((text or "0").replace(" ", ""))


def _unwrap(tokens: Tokens) -> None:
    """Take off a label, a solver's call and the brackets of a list."""
    tokens.rewrite(r"gfun (?:: - (\w+)|\( (\w+) \))", r"\1\2")
    tokens.rewrite(r"\A\( (.*) , ogf \)\Z", r"\1")
    tokens.rewrite(rf"; (?:Table|Array) \( {NAME} (?:\( {NAME} \) )?, [^;=]*\Z", "")
    tokens.rewrite(r"formal([a-z])", r"\1")
    tokens.rewrite(
        rf"DifferenceRoot \( Function \( \( {NAME} , {NAME} \) , (.*?) \) \)(?: \( {NAME} \))?\Z", r"\1"
    )
    tokens.rewrite(rf"({NAME}) \( ({NAME}) _ \) :?=(?: \1 \( \2 \) =)?", r"\1 ( \2 ) =")
    words = tokens.words
    if len(words) > 2 and re.fullmatch(r"[A-Za-z][A-Za-z0-9]*", words[0]) and words[1] in ("=", ":="):
        tokens.keep(tokens.whole[2 * (words.count(words[0]) == 1) :])
    if "LinearRecurrence" in tokens.present:
        raise InputError("write LinearRecurrence[{c1, c2}, ...] as a(n) = c1*a(n-1) + c2*a(n-2)")
    if tokens.words and tokens.words[0] in _CALLS and tokens.is_bracket(tokens.whole[1:]):
        first, *others = tokens.split(tokens.whole[2:-1], (",",))
        # Maxima lists initial values after the unknown, and SymPy has a dictionary of them.
        values = [span for span in others if re.search(r"\) [=:] ", tokens.joined(span))]
        tokens.keep(first, *(range(span.start - 1, span.stop) for span in values))
        tokens.rename({":": "="})
    tokens.rename({":=": "="})


def _refuse_lost_braces(tokens: Tokens) -> None:
    """Text from a rendered page has 2^2n for 2^(2n), and a_n-1 for a_(n-1)."""
    for k, word in enumerate(tokens.words[3:], 3):
        is_power_of_number = tokens.words[k - 2] == "^" and re.fullmatch(r"[0-9]+", tokens.words[k - 3])
        if is_power_of_number and word in ("n", "k") and tokens.character_before(k).isdigit():
            base, exponent = tokens.words[k - 3], tokens.words[k - 1]
            readings = f"{base}^({exponent}{word}) or {base}^{exponent}*{word}"
            raise tokens.error(k, f"this could mean {readings}: add brackets")
    found = re.search(r"([A-Za-z])_([a-z][-+][0-9]+)", tokens.original)
    if found and not re.search(rf"{found[1]}_?[({{\[][^()]*{found[2][0]}", tokens.original):
        raise InputError(f"if {found[0]} is one term, write it {found[1]}({found[2]})")


def _drop_argument(tokens: Tokens, name: str, index: str) -> None:
    """The x of P_n(x) is a parameter, and no factor."""
    terms = [k for k, word in enumerate(tokens.words) if word.startswith((TERM, "@value"))]
    arguments = {k: re.fullmatch(rf"\( ({NAME}) \)", tokens.joined(range(k + 1, k + 4))) for k in terms}
    letters = {k: found[1] for k, found in arguments.items() if found and found[1] != index}
    if not letters:
        return
    if len(set(letters.values())) > 1 or any(tokens.words[k].startswith(TERM) for k in {*terms} - {*letters}):
        message = f"give all the terms of {name} the same argument, or write * for a product"
        raise tokens.error(min(letters) + 1, message)
    for k in reversed(letters):
        tokens.replace(k + 1, k + 4, [])


def _mark_ranges(tokens: Tokens) -> None:
    tokens.rewrite(r"(?:> =|≥|⩾|geq?|geqslant)", ">=")
    tokens.rewrite(rf"({_INTEGER}) (?:< =|≤|⩽|leq?) ([a-z])", r"\2 >= \1")
    tokens.rewrite(
        rf"(\( )?([a-z]) (>=?) ({_INTEGER})(?(1) \))(?= [A-Za-z,;)]|\Z)",
        lambda m: f", {_START}:{m[2]}:{_integer(m[4]) + (m[3] == '>')} ,",
    )


def _mark_shift(tokens: Tokens) -> str | None:
    """The index, if the text is an operator in Sn, S_n, S or N, and has no terms such as S(n - 1)."""
    if "=" not in tokens.present and not re.search(r"S(?!\[[a-z]\])", tokens.original):
        tokens.rewrite(r"S \( ([a-z]) \)", r"S\1")  # Mathematica's HolonomicFunctions
    joined = tokens.joined(tokens.whole)
    for found in filter(None, (re.fullmatch(r"S_?([a-z])|[SN]", word) for word in tokens.present)):
        word = found[0]
        has_terms = re.search(rf"\b{word[0]}(?: _)? \( (?:{_INTEGER} \+ )?[a-z](?: [-+] \d+)? \)", joined)
        # Beside terms such as a(n + 1), S and N are parameters.
        if not has_terms and (found[1] or not re.search(r"\b[^\Wn]\w*(?: _)? \( [^()]*\bn\b", joined)):
            tokens.rename({word: SHIFT})
            return found[1] or "n"
    return None


def _mark_terms(tokens: Tokens, shifted: str | None) -> tuple[str, str]:
    """The names of the sequence and of its index: the pair that occurs with the most shifts."""
    inside = rf"(?: _)? \( (?:({_INTEGER}) \+ )?([a-z])(?: ([-+] \d{{1,9}}))? \)"
    joined = re.sub(r"\b([A-Za-z]+)_([a-z])\b", r"\1 _ ( \2 )", tokens.joined(tokens.whole))
    shifts: dict[tuple[str, str], set[int]] = defaultdict(set)
    valued = re.findall(rf"\b([A-Za-z]+)(?:(?: _)? \( {_INTEGER} \)|_\d+) =", joined)
    for name, before, index, after in re.findall(rf"(?<![^ ])({NAME}){inside}", joined):
        if name != index and name not in KEYWORDS and shifted in (None, index):
            # In na(n - 1) the index is a factor.
            name = name[1:] if len(name) == 2 and name[0] == index else name
            shifts[name, index].add(_integer(before) + _integer(after))
    if shifted:
        shifts = {key: found for key, found in shifts.items() if found == {0}}
    if not shifts:
        if shifted:
            return next(iter(valued), "a"), shifted
        raise InputError(f"this is no recurrence, as it has no term such as a(n - 1): {_EXAMPLE}")
    name, index = max(shifts, key=lambda key: (key[0] in valued, len(shifts[key])))
    tokens.rewrite(rf"({index}?{name})_({index}|\d+)", r"\1 ( \2 )")
    tokens.rewrite(rf"({index})?{name}(?: _)?(?= \()", lambda match: f"{match[1] or ''} {name}")
    tokens.rewrite(
        name + inside.replace("[a-z]", index), lambda m: f"{TERM}:{_integer(m[1]) + _integer(m[3])}"
    )
    return name, index


class Statement(NamedTuple):
    recurrence: Recurrence
    values: dict[int, Scalar]
    parameters: tuple[str, ...]


def _clauses(tokens: Tokens, span: range) -> list[range]:
    """The equations and ranges, out of any lists that hold them."""
    clauses = []
    for clause in filter(None, tokens.split(span, _SEPARATORS)):
        is_list = tokens.is_bracket(clause) and len(tokens.split(clause[1:-1], (*_SEPARATORS, "="))) > 1
        clauses += _clauses(tokens, clause[1:-1]) if is_list else [clause]
    return clauses


def _initial_values(fragments: Fragments, clauses: list[range], name: str) -> dict[int, Scalar]:
    """From a(0) = 1 and a(0) = a(1) = 1."""
    tokens, values = fragments.tokens, dict[int, Scalar]()
    for clause in clauses:
        *terms, last = equation_sides(tokens, clause)
        indices = [re.fullmatch(r"@value:(-?\d+)", tokens.joined(term)) for term in terms]
        if not indices or not all(indices):
            message = f"expected an initial value such as {name}(0) = 1, or a range such as 'for n >= 2'"
            raise tokens.error(clause.start, message)
        if "@" in tokens.joined(last) or (value := constant_value(fragments.read(last))) is None:
            raise tokens.error(last.start, "an initial value must be a number")
        for index in (int(found[1]) for found in indices if found):
            if values.setdefault(index, value) != value:
                raise tokens.error(clause.start, f"{name}({index}) is given two values")
    return values


def _start(tokens: Tokens, clauses: list[range], index: str) -> int | None:
    if not clauses:
        return None
    found = re.fullmatch(rf"{_START}:{index}:(\S+)", tokens.joined(clauses[0]))
    if found is None or len(clauses) > 1:
        raise tokens.error(clauses[-1].start, f"give one range, for the index {index}")
    return int(found[1])


def _refuse_others(tokens: Tokens, name: str, index: str) -> None:
    for k, word in enumerate(tokens.words):
        if word == name and tokens.words[k + 1 : k + 2] == ["("]:
            raise tokens.error(k, f"{name} must be taken at {index} plus an integer, or at an integer")
        if word == name:
            raise tokens.error(k, f"the sequence {name} stands without an index")
        if word in ("!", "binomial", "Binomial", "factorial", "floor", "Floor", "Sum", "sum", "mod", "Mod"):
            raise tokens.error(k, f"{shortened(word)} is not rational in {index}, nor a power c^{index}")
        if word in ("<", ">", ">=", "≤"):
            raise tokens.error(k, f"a range must be of the form {index} >= 2 or {index} > 1")


def read_recurrence(text: str, naming: Naming) -> Statement:
    tokens = Tokens(_as_statements(text))
    tokens.rename({"[": "(", "]": ")"} if "D" in tokens.present else {})  # D[n] is no derivative here
    reduce_idioms(tokens, naming.declared or ())
    _unwrap(tokens)
    _refuse_lost_braces(tokens)
    _mark_ranges(tokens)
    name, index = _mark_terms(tokens, _mark_shift(tokens))
    tokens.rewrite(
        rf"{name}(?:(?: _)? \( ({_INTEGER}) \)|_(\d{{1,9}}))", lambda m: f"@value:{_integer(m[1] or m[2])}"
    )
    _drop_argument(tokens, name, index)
    tokens.rewrite(r"where(?= [@,])", ",")
    _refuse_others(tokens, name, index)
    tokens.rename(dict.fromkeys(_SEPARATORS, ","))
    fragments = Fragments(tokens, function_symbols(tokens, index, naming), naming)
    equations, ranges, others = list[range](), list[range](), list[range]()
    for clause in _clauses(tokens, fragments.body):
        marks = {word.partition(":")[0] for word in part(tokens, clause).present}
        (ranges if _START in marks else equations if marks & {TERM, SHIFT} else others).append(clause)
    if len(equations) != 1 or len(sides := equation_sides(tokens, equations[0])) > 2:
        raise tokens.error(equations[-1].start if equations else 0, f"give one recurrence: {_EXAMPLE}")
    if stray := [k for k in equations[0] if tokens.words[k].startswith("@value")]:
        raise tokens.error(stray[0], f"write the value of this term of {name} in its place")
    recurrence = Linear(fragments, name).recurrence(sides, _start(tokens, ranges, index))
    return Statement(recurrence, _initial_values(fragments, others, name), fragments.symbols.parameters)


def read_value(value: str | Operator, index: str, naming: Naming) -> tuple[Scalar, tuple[str, ...]]:
    """An initial value that is given apart from the recurrence, and its parameters."""
    if isinstance(value, str):
        reduce_idioms(tokens := Tokens(value), naming.declared or ())
        fragments = Fragments(tokens, function_symbols(tokens, index, naming), naming)
        function, parameters = fragments.read(fragments.body), fragments.symbols.parameters
    else:
        function, parameters = naming.specialized(value), value.parameters
    if (number := constant_value(function)) is None:
        raise InputError("it must be a number")
    return number, parameters


def recurrence_text(field: Field, coefficients: Sequence[Poly]) -> str:
    """The sum of coefficients[k] * a(n + k) = 0, with other letters where those are taken."""

    def unused(names: Sequence[str], taken: Sequence[str]) -> str:
        return next(name for name in (*names, *(f"{names[0]}{k}" for k in range(99))) if name not in taken)

    index = unused("nkmjpqlrsthdefv", field.parameters)
    generator = render.generator_name(index, field)
    name = unused(
        "aucfg", [*field.parameters, index, generator * (field.degree > 1 + (not field.parameters))]
    )
    total = render.Style(generator).combination(
        Operator(coefficients, 1, field, index), index, lambda k: f"{name}({index}{f' + {k}' * (k > 0)})"
    )
    return f"{total} = 0 {render.definition_text(field, index)}".rstrip()
