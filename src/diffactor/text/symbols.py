"""Work out which name is the variable, which the derivation and which the unknown function."""

from __future__ import annotations

import re
from dataclasses import dataclass

from diffactor.printing.render import USUAL_VARIABLES
from diffactor.text.idioms import KEYWORDS, NAME, defined_names, is_derivative
from diffactor.text.limits import MAX_NAME
from diffactor.text.tokens import Tokens

USUAL_UNKNOWNS = ("y", "f", "u", "w", "Y", "F", "psi", "phi", "omega", "varpi")


@dataclass(frozen=True)
class Symbols:
    """The roles of the names in a text. Any other name is an error where it stands."""

    variable: str
    unknown: str | None
    derivations: frozenset[str]  # names for d/dx
    thetas: frozenset[str]  # names for x*d/dx

    @staticmethod
    def of(variable: str) -> Symbols:
        """The symbols of a printed operator."""
        return Symbols(variable, None, frozenset({f"D{variable}"}), frozenset())


def may_be_derivation(name: str) -> bool:
    return re.fullmatch(r"[a-z]?(D\w*|theta(_\w+)?)|T[a-z]", name) is not None


def _capitalize_derivation(tokens: Tokens) -> None:
    """Macaulay2 writes dx for Dx. Beside any other derivative, dx is a differential."""
    present = tokens.present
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
    has_derivation = any(map(may_be_derivation, names))
    marked: list[str] = re.findall(rf"\b({NAME}) '", joined)
    if not marked and not has_derivation:
        raised = re.findall(rf"\b({NAME}) \^ \( \d+ \)", joined)
        marked = [name for name in raised if name not in USUAL_VARIABLES] or (raised if is_equation else [])
    if marked := [name for name in marked if name in names]:
        name = min(marked, key=len)
        return name[1] if len(name) == 2 and name[0] in USUAL_VARIABLES and name[1].isalpha() else name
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


def _find_variable(joined: str, names: list[str], unknown: str | None) -> str:
    for name in names:
        found = re.fullmatch(r"[a-z]?D_?([A-Za-z]\w*)|theta_(\w+)|T([a-z])", name)
        # Maple users write DF for the derivation, whatever the variable.
        if found and (name != "DF" or "F" in names):
            variable = found[1] or found[2] or found[3]
            if variable != unknown and variable not in KEYWORDS:
                return variable
    arguments = (
        rf"\b[xtz]?{unknown}(?: ')*(?: \^ \( \d+ \))? \( ({NAME}) \)",
        rf"(?:,|\.diff \() (?:\( )?({NAME}) [,)]",
    )
    for pattern in arguments if unknown else ():
        if (found := re.search(pattern, joined)) and found[1] != unknown and found[1] in names:
            return found[1]
    for variable in USUAL_VARIABLES:
        if variable != unknown and any(re.fullmatch(f"i?{variable}D?({unknown})?", name) for name in names):
            return variable
    # With no derivation and no unknown, the text is a function, and its only name is its variable.
    if unknown is None and len(names) == 1 and names[0] != "i" and not may_be_derivation(names[0]):
        return names[0]
    return "t" if unknown == "x" else "x"


def find_symbols(tokens: Tokens) -> Symbols:
    """Give each name its role, and separate names that were written together, as in xy' or xDx."""
    _capitalize_derivation(tokens)
    words = tokens.present
    reserved = {*KEYWORDS, *defined_names(tokens.words)}
    names = [word for word in words if word not in reserved and re.fullmatch(NAME, word)]
    if len(longest := max(names, key=len, default="")) > MAX_NAME:
        raise tokens.error(
            tokens.words.index(longest), f"the name is past the limit of {MAX_NAME} characters"
        )
    # Most long texts are in one variable and its derivation, and need no search for an unknown.
    is_plain = len(names) == 2 and longest == "D" + min(names, key=len) and "=" not in words
    joined = "" if is_plain else " ".join(tokens.words)
    unknown = _find_unknown(joined, names)
    variable = _find_variable(joined, names, unknown)
    derivations = {"D", "DF", f"D{variable}", f"D_{variable}"} - {variable, unknown}
    thetas = {"theta", f"theta_{variable}", f"T{variable}"} - {variable, unknown}

    roles = {variable, unknown, *derivations, *thetas}
    pieces = rf"(i)?({variable})?(D_?{variable}|D|theta)?({unknown or ''})?"
    if glued := [name for name in names if name not in roles and re.fullmatch(pieces, name)]:
        tokens.rewrite(
            f"(?=(?:{'|'.join(glued)})(?![^ ])){pieces}", lambda match: " ".join(filter(None, match.groups()))
        )
        words = tokens.present
    if "D" in words and variable != "D" and f"D_{variable}" in words:
        message = (
            f"the derivation is written with and without {variable}: use one spelling, and * to multiply"
        )
        raise tokens.error(tokens.words.index("D"), message)
    return Symbols(variable, unknown, frozenset(derivations) & set(words), frozenset(thetas) & set(words))
