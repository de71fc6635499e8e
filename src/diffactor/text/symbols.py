"""Work out which name is the variable, which the derivation and which the unknown function."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from diffactor.errors import InputError
from diffactor.printing.letters import GREEK
from diffactor.printing.render import USUAL_VARIABLES
from diffactor.text.idioms import KEYWORDS, NAME, defined_names, is_derivative
from diffactor.text.limits import MAX_NAME
from diffactor.text.parameters import Scrutiny, is_symbol, require_few, respell, splittings
from diffactor.text.tokens import Tokens, shortened

USUAL_UNKNOWNS = ("y", "f", "u", "w", "Y", "F", "psi", "phi", "omega", "varpi")


@dataclass(frozen=True)
class Symbols:
    """The roles of the names in a text. Any other name is an error where it stands."""

    variable: str
    unknown: str | None
    derivations: frozenset[str]  # names for d/dx
    thetas: frozenset[str]  # names for x*d/dx
    parameters: tuple[str, ...] = ()  # sorted
    objections: Mapping[str, str] = field(default_factory=dict)  # why other names are no parameters
    is_assumed: bool = False  # whether neither the text nor the caller has the variable

    @staticmethod
    def of(variable: str, parameters: tuple[str, ...] = ()) -> Symbols:
        """The symbols of a printed operator."""
        return Symbols(variable, None, frozenset({f"D{variable}"}), frozenset(), parameters)


def may_be_derivation(name: str) -> bool:
    return re.fullmatch(r"[a-z]?(D\w*|theta(_\w+)?)|T[a-z]", name) is not None


def _capitalize_derivation(tokens: Tokens, declared: Collection[str]) -> None:
    """Macaulay2 writes dx for Dx. Beside any other derivative, dx is a differential."""
    present = [word for word in tokens.present if word not in declared]
    small = [word for word in present if word[0] == "d" and re.fullmatch(r"d[a-z](_?[0-9]+)?", word)]
    if len(small) != 1 or any(is_derivative(word, present) for word in present if word not in small):
        return
    variable = small[0][1:]
    if (variable in present or variable in USUAL_VARIABLES) and "d" not in present:
        tokens.rename({small[0]: f"D{variable}"})


def _find_unknown(joined: str, names: list[str]) -> str | None:
    if found := re.search(
        rf"\bdiff \( ({NAME})(?: \( {NAME} \))? ,|\b({NAME})(?: \( {NAME} \))? \.diff", joined
    ):
        return found[1] or found[2]
    is_equation = "=" in joined.partition(" where ")[0].replace("index =", "")
    has_derivation = any(may_be_derivation(name) and name not in GREEK - {"theta"} for name in names)
    marked: list[str] = re.findall(rf"\b({NAME}) '", joined)
    if not marked and not has_derivation:
        raised = re.findall(rf"\b({NAME}) \^ \( \d+ \)", joined)
        marked = [name for name in raised if name not in USUAL_VARIABLES] or (raised if is_equation else [])
    if marked := [name for name in marked if name in names]:
        name = min(marked, key=len)
        # xy', or ay' beside another y.
        is_shared = name[-1] == "y" and sum(other.endswith("y") for other in names) > 1
        is_product = len(name) == 2 and name[1].isalpha() and (name[0] in USUAL_VARIABLES or is_shared)
        return name[1] if is_product else name
    if is_equation and re.search(r"\bD(?: \^ \d+)? y\b", joined):  # and not the f of D^2 y = f(x)
        return "y"
    for name in USUAL_UNKNOWNS:
        if re.search(rf"\b{name} \( {NAME} \)", joined):
            return name
    if is_equation or "'" in joined or "diff" in joined:
        for name in USUAL_UNKNOWNS:
            is_variable = not {"D" + name, "D_" + name}.isdisjoint(names) and "D" not in names
            is_variable &= not (is_equation and name in ("y", "f"))  # Dy + 2y = 0
            if not is_variable and any(re.fullmatch(f"[xtz]?D?{name}", other) for other in names):
                return name
    return None


def _join_greek_derivation(tokens: Tokens, declared: Collection[str]) -> None:
    """Dλ is one name. But Dθ is a product, and in an equation Dψ is the derivative of the unknown."""
    if "D" not in tokens.present or "D" in declared:
        return
    letters = GREEK - {"theta", *declared, *(USUAL_UNKNOWNS if "=" in tokens.present else ())}
    if letters.isdisjoint(tokens.present):
        return
    for index in reversed(tokens.whole[1:]):
        word = tokens.words[index]
        if word in letters and tokens.words[index - 1] == "D" == tokens.character_before(index):
            tokens.replace(index - 1, index + 1, [f"D{word}"])


def _variable_of_derivation(joined: str, names: list[str], unknown: str | None) -> str | None:
    """The x of Dx. A word that merely starts with D counts only if nothing else could be meant."""
    ranked: list[tuple[bool, bool, bool, int, str]] = []
    for name in names:
        found = re.fullmatch(r"[a-z]?D_?([A-Za-z]\w*)|theta_(\w+)|T([a-z])", name)
        # Maple users write DF for the derivation, whatever the variable.
        if not found or (name == "DF" and "F" not in names):
            continue
        variable = found[1] or found[2] or found[3]
        if variable == unknown or variable in KEYWORDS:
            continue
        is_word = not (variable in names or is_symbol(variable) or "D_" in name or found[2])
        if is_word and unknown and variable.endswith(unknown) and is_symbol(variable.removesuffix(unknown)):
            is_word = False
        has_rival = (
            "'" in joined or "diff" in joined or not {"D", "theta", *USUAL_VARIABLES}.isdisjoint(names)
        )
        if not (is_word and (has_rival or name in GREEK)):
            ranked.append((is_word, not found[1], variable not in names, len(ranked), variable))
    return min(ranked)[-1] if ranked else None


def _named_variable(joined: str, names: list[str], unknown: str | None) -> str | None:
    """The variable that a derivation or the argument of the unknown shows."""
    if variable := _variable_of_derivation(joined, names, unknown):
        return variable
    arguments = (
        rf"\b[xtz]?{unknown}(?: ')*(?: \^ \( \d+ \))? \( ({NAME}) \)",
        rf"(?:,|\.diff \() (?:\( )?({NAME}) [,)]",
    )
    for pattern in arguments if unknown else ():
        if (found := re.search(pattern, joined)) and found[1] != unknown and found[1] in names:
            return found[1]
    return None


def _refuse_second_reading(variable: str, names: list[str], unknown: str | None) -> None:
    """Beside x, Dx2 may have lost a superscript, and Dy may be y'."""
    stem = variable.rstrip("0123456789")
    if stem != variable and stem in names:
        other, parameter = f"D{stem}^{variable.removeprefix(stem)}", stem
    elif variable == "y" and unknown is None and "x" in names:
        other, parameter = "y'", "x"
    else:
        return
    if f"D{variable}" in names:
        raise InputError(
            f"D{variable} could be {other}, or the derivation for {variable} with {parameter} as a parameter:"
            f" write {other}, or give --variable {variable} (variable= in Python)"
        )


def _usual_variable(joined: str, names: list[str], unknown: str | None) -> str | None:
    found = [
        variable
        for variable in USUAL_VARIABLES
        if variable != unknown and any(re.fullmatch(f"i?{variable}D?({unknown})?", name) for name in names)
    ]
    # Beside one of x, t and z, the rarer letters are parameters.
    if len(found) > 1 and (found[1] in "tz" or found[0] not in "xtz"):
        raise InputError(
            f"the variable could be {' or '.join(found)}, and the other a parameter:"
            " name it with --variable (variable= in Python)"
        )
    if found:
        return found[0]
    # With no derivation and no unknown, the text is a function, and its only name is its variable.
    if unknown is None and len(names) == 1 and names[0] != "i" and not may_be_derivation(names[0]):
        is_call = len(names[0]) > 1 and joined.count(f"{names[0]} (") == joined.count(names[0])
        return None if is_call else names[0]
    return None


def other_names(tokens: Tokens, declared: Collection[str]) -> list[str]:
    """The names in the text that are no keywords, not defined by it, and not among these."""
    reserved = {*KEYWORDS, *defined_names(tokens.words), *declared}
    return [word for word in tokens.present if word not in reserved and re.fullmatch(NAME, word)]


def _separate_declared(tokens: Tokens, declared: Collection[str], variable: str | None) -> None:
    """Once a is declared, ax and ay' can only be products."""
    names = other_names(tokens, declared)
    letters = {name for name in names if len(name) == 1} | {variable or "x", "y"}
    pieces = {*declared, *letters, *(f"D{letter}" for letter in letters)}
    products = {}
    for name in names:
        is_own = name == variable or name in GREEK or f"D{name}" in names
        ways = [] if is_own else splittings(name, pieces)
        if len(ways) == 1 and not set(ways[0]).isdisjoint(declared) and ways[0][0] != "D":
            products[name] = " ".join(ways[0])
    if products:
        tokens.rewrite("|".join(products), lambda match: products[match[0]])


def _separate_roles(tokens: Tokens, names: list[str], variable: str, unknown: str | None) -> None:
    """Separate names that were written together, as in xy' or xDx."""
    pieces = rf"(i)?({variable})?(D_?{variable}|D|theta)?({unknown or ''})?"
    if glued := [name for name in names if re.fullmatch(pieces, name)]:
        tokens.rewrite(
            f"(?=(?:{'|'.join(glued)})(?![^ ])){pieces}", lambda match: " ".join(filter(None, match.groups()))
        )


def _with_parameters(tokens: Tokens, roles: Symbols, declared: tuple[str, ...] | None) -> Symbols:
    operators = roles.derivations | roles.thetas
    taken = {roles.variable, roles.unknown, "i", *operators}
    others = [name for name in other_names(tokens, declared or ()) if name not in taken]
    if not others and not declared:
        return roles
    if declared is None:
        changes = respell(tokens, others, None)
        others = [changes.get(name, name) for name in others]
    is_function = not operators and roles.unknown is None
    scrutiny = Scrutiny(tokens, roles.variable, roles.unknown, operators, is_function)
    if declared is None:
        # Past the limit, the first few tell prose from an operator with too many parameters.
        objections = {name: why for name in others[:100] if (why := scrutiny.against(name))}
        parameters = [name for name in others[:100] if name not in objections]
        require_few(parameters if objections else others)
    else:
        listed = f"the parameters are {', '.join(declared)}" if declared else "there are no parameters"
        why = f"is not declared: the variable is {roles.variable}, and {listed}"
        objections = {name: scrutiny.as_function(name) or f"{shortened(name)} {why}" for name in others[:100]}
        objections |= {name: why for name in declared if (why := scrutiny.against_declared(name))}
        parameters = [name for name in declared if name not in objections]
    return replace(roles, parameters=tuple(sorted(parameters)), objections=objections)


def find_symbols(
    tokens: Tokens, declared: tuple[str, ...] | None = None, given: str | None = None
) -> Symbols:
    """Give each name its role. The caller may have declared the parameters, and given the variable."""
    fixed = declared or ()
    names = other_names(tokens, ())
    if len(longest := max(names, key=len, default="")) > MAX_NAME:
        raise tokens.error(
            tokens.words.index(longest), f"the name is past the limit of {MAX_NAME} characters"
        )
    # Most texts are in one variable and its derivation, and need no search.
    variable = min(names, key=len, default="")
    is_plain = (
        names in ([variable, f"D{variable}"], [f"D{variable}", variable]) and variable in USUAL_VARIABLES
    )
    if is_plain and not fixed and given in (None, variable) and "=" not in tokens.present:
        return Symbols.of(variable)
    if both := defined_names(tokens.words).intersection(fixed):
        raise InputError(f"{min(both)} is declared as a parameter, and `where` gives it a value")
    if fixed or given:
        respell(tokens, other_names(tokens, fixed), [*fixed, *filter(None, [given])])
    _capitalize_derivation(tokens, fixed)
    _join_greek_derivation(tokens, fixed)
    if fixed:
        _separate_declared(tokens, fixed, given)
    names = other_names(tokens, fixed)
    # Nor does a long text in another variable need a search for an unknown.
    is_plain = len(names) == 2 and max(names, key=len) == "D" + min(names, key=len)
    joined = "" if is_plain and "=" not in tokens.present else " ".join(tokens.words)
    unknown = _find_unknown(joined, [name for name in names if name != given])
    named = _named_variable(joined, names, unknown)
    if given and named not in (None, given) and f"D{given}" not in names:
        raise InputError(f"the text has the variable {named}, not {given}")
    if named and not given and declared is None:
        _refuse_second_reading(named, names, unknown)
    found = given or named or _usual_variable(joined, names, unknown)
    variable = found or next((name for name in USUAL_VARIABLES if name not in (unknown, *fixed)), "x_")
    if clash := {variable, unknown, f"D{variable}"}.intersection(fixed):
        raise InputError(
            f"{clash.pop()} cannot be a parameter: it is the variable, the unknown or the derivation"
        )
    derivations = {"D", "DF", f"D{variable}", f"D_{variable}"} - {variable, unknown, *fixed}
    thetas = {"theta", f"theta_{variable}", f"T{variable}"} - {variable, unknown, *fixed}

    roles = {variable, unknown, *derivations, *thetas}
    _separate_roles(tokens, [name for name in names if name not in roles], variable, unknown)
    words = frozenset(tokens.present)
    if {"D", f"D_{variable}"} <= words & derivations:
        message = (
            f"the derivation is written with and without {variable}: use one spelling, and * to multiply"
        )
        raise tokens.error(tokens.words.index("D"), message)
    symbols = Symbols(
        variable, unknown, words & derivations, words & thetas, is_assumed=found is None and declared is None
    )
    return _with_parameters(tokens, symbols, declared)
