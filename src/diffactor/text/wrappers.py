"""Take off what surrounds an operator in a worksheet: titles, labels, a call, initial conditions.

Nothing is evaluated. A call is only opened if its name is listed here, as one that asks a question about
its first argument or leaves its value alone. What is not understood stays, and is refused later.
"""

from __future__ import annotations

import re

from diffactor.printing.render import USUAL_VARIABLES
from diffactor.text.idioms import NAME, has_derivative, is_derivative
from diffactor.text.symbols import USUAL_UNKNOWNS, may_be_derivation
from diffactor.text.tokens import Tokens

_SOLVERS = (
    "DSolve DSolveValue NDSolve NDSolveValue AsymptoticDSolveValue dsolve desolve ode2 contrib_ode odelin"
    " odeadvisor classify_ode de2diffop ratsols polysols expsols kovacicsols"
)
_REWRITERS = "factor right_factor Factor simplify Simplify FullSimplify expand Expand collect Collect normal"
_OF_DETOOLS = "DFactor DFactorLCLM DFactorsols diffop2de eigenring formal_sol gen_exp"
# Each call, with the syntax that it shows the text to have.
_CALLS = {
    **dict.fromkeys(f"{_SOLVERS} {_REWRITERS} InputForm TeXForm".split(), "auto"),
    **dict.fromkeys(_OF_DETOOLS.split(), "maple"),
    "HolonomicFunction": "sage",
}
_CALL = "|".join(_CALLS)
_SETUP = r"restart|(?:with|Needs|load|depends) \( [^()]* \)"
# The rings of Sage and Macaulay2 over the rationals, and Maple's domain if it has the usual derivation.
_RINGS = (
    r"from ore_algebra import (?:\*|OreAlgebra|DifferentialOperators)",
    rf"{NAME} \. < {NAME} > = (?:(?:QQ|ZZ) \( \)|PolynomialRing \( (?:QQ|ZZ) \))",
    rf"{NAME} \. < [DT]\w+ > = OreAlgebra \( {NAME} (?:\. fraction_field \( \) )?\)",
    rf"{NAME} , (?P<x>{NAME}) , D(?P=x) = DifferentialOperators \( (?:QQ (?:, [^()]+)?)?\)",
    rf"{NAME} = QQ \( (?P<y>{NAME}) , [dD](?P=y) , WeylAlgebra = > \( [^()]+ \) \)",
    rf"_Envdiffopdomain := \( D(?P<z>{NAME}) , (?P=z) \)",
)
_PREAMBLE = rf"(?:{'|'.join(_RINGS)})(?: [;:])? (?=\S)|(?:{_SETUP}) [;:] "
_SIGNS = (";", ":", ",", "=", ":=", *_CALLS)

_GROUP = r"\( (?:[^()=]|\( [^()=]* \))* \)"
_LABEL = re.compile(
    r"(?P<accent>(?:math(?:cal|scr|frak|bb)|cal|(?:wide)?(?:hat|tilde)|bar) )*"
    rf"(?:{NAME} \. )*(?P<name>{NAME})"
    rf"(?P<scripts>(?: ?[_^] (?:{_GROUP}|\w+))*)(?P<argument> {_GROUP})? (?P<sign>:?=) "
)
_LABEL_TOKENS = 40
_MAX_LAYERS = 12
# y(0) = ..., y'(1/2) = ..., D(y)(0) = ..., (D@@2)(y)(0) = ... and Derivative[2][y][0] == ...
_CONDITION = re.compile(
    rf"(?:{NAME}(?: ')*(?: \^ \( \d+ \))?|(?:D|\( D @@ \d+ \)|diff \( \d+ \)) \( {NAME} \))"
    r" \( (?:(?:[-+*/]|[0-9.]+|[Pp]i|[Ii]nfinity|infty|[xtz]_?0) )+\) = "
)


def _worded_label_length(tokens: Tokens, span: range, start: str) -> int:
    """The length of a label such as `Bessel operator =`, whose words occur nowhere else."""
    found = re.match(r"(?:[A-Za-z]{2,} (?:- )?)+[A-Za-z]{4,} (?:[A-Z0-9]\w* )?:?= ", start)
    if found is None:
        return 0
    length = found[0].count(" ")
    words, rest = set(found[0].split()[:-1]) - {"-"}, tokens.words[span.start + length : span.stop]
    is_prose = all(tokens.is_typed_as(index, tokens.words[index]) for index in span[:length])  # no \alpha
    return length if is_prose and words.isdisjoint(rest) and not has_derivative(tokens, span[:length]) else 0


def _label_length(tokens: Tokens, span: range) -> int:
    """How many tokens the `L :=`, `my_eq =` or `L(y) =` at the start has, or 0 if there is none."""
    start = tokens.joined(span[:_LABEL_TOKENS])
    found = _LABEL.match(start)
    if found is None:
        return _worded_label_length(tokens, span, start)
    name, length = found["name"], found[0].count(" ")
    if found["sign"] == ":=" or found["accent"] in ("mathcal ", "mathscr ", "cal "):
        return length
    rest = set(tokens.words[span.start + length : span.stop])
    is_derivation = re.fullmatch(r"[a-z]?D_?[a-z]|theta(_\w+)?|T[a-z]", name)
    if name in rest or is_derivation or (name in ("D", "diff") and found["argument"]):
        return 0
    if "=" in rest or re.match(r"L|ode|d?eq", name):
        return length
    derivatives = {word for word in rest if is_derivative(word, rest) or may_be_derivation(word)}
    if name in (*USUAL_VARIABLES, *USUAL_UNKNOWNS, "I", "sqrt") or not (derivatives or "," in rest):
        return 0
    is_short = len(name) <= 3 and name.isalpha()
    if is_short and name[1:] and name[-1] in rest.intersection(USUAL_UNKNOWNS):  # ky = D^2 y
        return 0
    if derivatives.isdisjoint({"'", "diff", ".diff"}):
        return length
    # The left side of an equation may be a right side by another name: g(x) = y'', v = y' or kR = R''.
    is_function = not rest.union(USUAL_VARIABLES).isdisjoint((found["argument"] or "").split()[1:-1])
    is_letter = name.islower() and (len(name) == 1 or not tokens.is_typed_as(span.start, name))  # or Greek
    is_term = (is_short and name[-1] in rest) or (is_letter and "'" in rest)
    return 0 if is_function or is_term or tokens.is_typed_as(span[length - 1], "==") else length


def _is_title(tokens: Tokens, span: range) -> bool:
    """Whether these are words before a colon, and not an operator that Maple's colon ends."""
    if tokens.words[span.stop : span.stop + 1] != [":"]:
        return False
    words = tokens.joined(span).replace("' s ", "").replace("D - finite", "").split()
    is_formula = any(
        word in ("+", "*", "^", "=", ":=") or is_derivative(word, tokens.present) for word in words
    )
    return not is_formula and (len(words) > 1 or not "".join(words).isdigit())


def _statements(tokens: Tokens) -> list[range]:
    """Without titles and set-up. A call that starts a line also starts a statement."""
    spans = []
    for span in tokens.split(tokens.whole, (";", ":")):
        if (
            span
            and not _is_title(tokens, span)
            and not re.fullmatch(_SETUP, tokens.joined(span[:_LABEL_TOKENS]))
        ):
            spans.append(span)
    if len(spans) == 1 and len(pieces := tokens.split(spans[0], _CALLS)) == 2 and pieces[0]:
        call = pieces[0].stop
        call -= 2 * (tokens.words[call - 1] == ".")  # L.factor()
        is_new_line = re.search(r"\n[^\n]*[ :=>)]\Z|\n\Z", tokens.text_before(max(call, 0)))
        if is_new_line and call > spans[0].start and re.fullmatch(r"[\w.)']+", tokens.words[call - 1]):
            return [range(spans[0].start, call), range(call, spans[0].stop)]
    return spans


def _keep_one_statement(tokens: Tokens) -> None:
    """Drop titles and set-up, and read `ode := ...; dsolve(ode)` as `dsolve(...)`."""
    spans = _statements(tokens)
    if len(spans) == 2:
        body, call = spans[0][_label_length(tokens, spans[0]) :], spans[1]
        label = re.escape(tokens.words[body.start - 2]) if body and body.start >= 2 else "(?!)"
        use = re.match(
            rf"(?:{NAME} :?= )?(?:{_CALL})(?: \()+ (?={label} (?:[,)]|= 0 [,)]))|(?={label} \. (?:{_CALL}) )",
            tokens.joined(call),
        )
        if use:
            place = use[0].count(" ")
            tokens.keep(call[:place], body, call[place + 1 :])
            return
    if spans and (kept := range(spans[0].start, spans[-1].stop)) != tokens.whole:
        tokens.keep(kept)


def _open_call(tokens: Tokens) -> str | None:
    """Keep the first argument of a call around the whole text, and give the call's name."""
    words, whole = tokens.words, tokens.whole
    if suffix := re.search(rf"(?:\. ({_CALL}) \( \)|/ / ({_CALL}))\Z", tokens.joined(whole[-4:])):
        tokens.keep(whole[: -len(suffix[0].split())])
        return suffix[1] or suffix[2]
    if not words or words[0] not in _CALLS or not tokens.is_bracket(whole[1:]):
        return None
    first, *others = tokens.split(whole[2:-1], (",",))
    domains = (re.fullmatch(rf"\( ({NAME}) , ({NAME}) \)", tokens.joined(span)) for span in others)
    domain = next(filter(None, domains), None)
    tokens.keep(first)
    if domain and words[0] in _OF_DETOOLS.split():  # [d, t] names the derivation and the variable
        tokens.rename({domain[1]: f"D{domain[2]}"})
    return words[0]


def _drop_conditions(tokens: Tokens) -> bool:
    """Keep the equation of `{equation, y(0) = 1}`. Initial values do not change its operator."""
    if "=" not in tokens.present:
        return False
    span = tokens.whole[1:-1] if tokens.is_bracket(tokens.whole) else tokens.whole
    items = tokens.split(span, (",", ";"))
    equations = [item for item in items if not _CONDITION.match(tokens.joined(item[:_LABEL_TOKENS]))]
    if len(equations) != 1 or equations[0] == tokens.whole:
        return False
    is_equation = len(tokens.split(equations[0], ("=",))) > 1
    if (len(items) == 1 and not is_equation) or not has_derivative(tokens, equations[0]):
        return False
    tokens.keep(equations[0])
    return True


def _drop_preamble(tokens: Tokens) -> None:
    """Sage ends a statement at the end of its line, which the tokens do not show."""
    for _ in range(_MAX_LAYERS):
        if not (found := re.match(_PREAMBLE, tokens.joined(tokens.whole[:_LABEL_TOKENS]))):
            return
        tokens.keep(tokens.whole[found[0].count(" ") :])


def unwrap(tokens: Tokens) -> str:
    """Reduce the tokens to the operator or equation. Gives the syntax that a call implies, or "auto"."""
    syntax = "auto"
    if not any(sign in tokens.present for sign in _SIGNS):
        return syntax
    _drop_preamble(tokens)
    if "DEtools" in tokens.present:
        tokens.rewrite(rf"DEtools (?:: - ({_CALL})|\( ({_CALL}) \))", r"\1\2")
    if any(sign in tokens.present for sign in (";", ":", *_CALLS)):
        _keep_one_statement(tokens)
    for _ in range(_MAX_LAYERS):
        if length := _label_length(tokens, tokens.whole):
            tokens.keep(tokens.whole[length:])
        elif call := _open_call(tokens):
            syntax = _CALLS[call] if syntax == "auto" else syntax
        elif not _drop_conditions(tokens):
            break
    return syntax
