"""Which of the other names of a text are parameters. One that could be something else must be declared."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property

from diffactor.errors import InputError
from diffactor.printing.letters import GREEK, letter_of, matching, plain_name, without_variant
from diffactor.text.idioms import KEYWORDS, NAME
from diffactor.text.limits import MAX_NAME, MAX_PARAMETERS
from diffactor.text.tokens import Tokens, shortened

DECLARE = "declare it with --parameters (parameters= in Python)"
_FUNCTION = re.compile(
    r"(?:a|ar|arc)?(?:sin|cos|tan|cot|sec|csc)h?|exp|log(?:2|10)?|ln|lg|abs|erfc?|sgn|sign|int|sum|prod|lim",
    re.IGNORECASE,
)
_TRANSCENDENTAL = re.compile("pi|euler_?gamma|catalan", re.IGNORECASE)
_NO_NUMBER = re.compile(
    "inf|infty|infinity|oo|zoo|nan|none|null|true|false|undefined|indeterminate|[lc]?dots|pm|mp|partial|nabla",
    re.IGNORECASE,
)
# Before a bracket these are functions as a rule, even of a constant.
_USUAL_FUNCTIONS = ("f", "F", "O", "gamma", "Gamma", "zeta", "psi")
_SIGNS = frozenset({"+", "-", "*", "/", "^", "=", ",", "where", ""})


def checked_name(name: object, role: str) -> str:
    """A name that a caller gives for the variable or a parameter, as the tokens spell it."""
    if not isinstance(name, str):
        raise InputError(f"{role} is named by text, not by {type(name).__name__}")
    plain = plain_name(name)
    if not re.fullmatch(NAME, plain, re.ASCII) or len(plain) > MAX_NAME:
        raise InputError(
            f"{shortened(name)} cannot be {role}: it is no name of at most {MAX_NAME} characters"
        )
    if plain in KEYWORDS or (plain == "i" and role == "a parameter"):
        raise InputError(f"{shortened(name)} cannot be {role}: it has a meaning of its own")
    return plain


def declared_names(parameters: object) -> tuple[str, ...] | None:
    """The sorted names of `parameters=`: a list, or one text such as "a, b"."""
    if parameters is None:
        return None
    if isinstance(parameters, str):
        parameters = parameters.replace(",", " ").split()
    if isinstance(parameters, bytes | Mapping) or not isinstance(parameters, Iterable):
        raise InputError("the parameters must be a list of names")
    # A symbol of SymPy has a name.
    names = {checked_name(getattr(name, "name", name), "a parameter") for name in parameters}
    require_few(names)
    return tuple(sorted(names))


def require_few(parameters: Collection[str]) -> None:
    if len(parameters) > MAX_PARAMETERS:
        raise InputError(f"{len(parameters)} parameters are past the limit of {MAX_PARAMETERS}")


def respell(tokens: Tokens, names: Iterable[str], declared: Collection[str] | None) -> dict[str, str]:
    """Give each letter its declared spelling, or else its plain one. A text that has two means two."""
    changes: dict[str, str] = {}
    for name in names:
        new = without_variant(name) if declared is None else matching(name, declared)
        if new is not None and new not in tokens.present and new not in changes.values():
            changes[name] = new
    if changes:
        tokens.rename(changes)
    return changes


def splittings(word: str, pieces: Collection[str]) -> list[list[str]]:
    """Up to two ways to write a word as distinct pieces."""
    ways: list[list[list[str]]] = [[[]]]
    for stop in range(1, len(word) + 1):
        ends = [piece for piece in pieces if word.endswith(piece, 0, stop)]
        ways.append([[*way, end] for end in ends for way in ways[stop - len(end)] if end not in way][:2])
    return ways[-1]


def is_symbol(name: str) -> bool:
    """Whether a name is one letter, perhaps with an index: a, m1, m_e, eps or alpha_2."""
    base = name.partition("_")[0].rstrip("0123456789")
    return len(base) == 1 or letter_of(base) in GREEK or base in ("hbar", "ell")


class Scrutiny:
    """The reasons not to take a name for a parameter, in a text whose other roles are known."""

    def __init__(
        self,
        tokens: Tokens,
        variable: str,
        unknown: str | None,
        operators: Collection[str],
        is_function: bool,
    ) -> None:
        self._tokens, self._variable, self._is_function = tokens, variable, is_function
        self._words = [*tokens.words, ""]
        self._roles = [role for role in (*operators, variable, unknown) if role]

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for index, word in enumerate(self._tokens.words):
            places.setdefault(word, []).append(index)
        return places

    @cached_property
    def _before_bracket(self) -> set[str]:
        words = self._words
        return {words[index - 1] for index, word in enumerate(words) if word == "("}

    def against_declared(self, name: str) -> str | None:
        """a(x) is a function whatever a is, and 2e-3 has two readings if e is a parameter."""
        if name in ("e", "E"):
            pattern = rf"[0-9.]+{name}[-+][0-9]+"
            if number := next((w for w in self._tokens.present if re.fullmatch(pattern, w)), None):
                return f"{shortened(number)} could be a number or hold the parameter {name}: write * or 10^"
        for index in self._brackets_after(name):
            if self._words[index + 1 : index + 3] == [self._variable, ")"]:
                return self._unknown_function(name)
        return None

    def as_function(self, name: str) -> str | None:
        """The error for a name that is surely a function."""
        is_called = not is_symbol(name) and self._brackets_after(name) and not self._as_product(name)
        return (
            self._unknown_function(name)
            if _FUNCTION.fullmatch(name) or (is_called and self._as_call(name))
            else None
        )

    def against(self, name: str) -> str | None:
        """Why an undeclared name is not taken."""
        quoted = shortened(name)
        if objection := self.as_function(name):
            return objection
        if _NO_NUMBER.fullmatch(name):
            return f"unexpected {quoted}: if it is a parameter, {DECLARE}"
        if _TRANSCENDENTAL.fullmatch(name):
            return f"{quoted} is not an algebraic number: to treat it as a parameter, {DECLARE}"
        if objection := self.against_declared(name) or self._as_call(name):
            return objection
        if self._may_differentiate(name):
            return (
                f"{quoted} could be a derivation, but the variable is {self._variable}:"
                f" if it is a parameter, {DECLARE}"
            )
        if other := self._as_power(name) or self._as_product(name):
            return f"{quoted} could be one name or {other}, or {DECLARE}"
        if not is_symbol(name) and (self._is_function or self._lacks_sign(name)):
            return f"unexpected word {quoted}: if it is a parameter, {DECLARE}"
        return None

    def _unknown_function(self, name: str) -> str:
        return f"unknown function {shortened(name)}: coefficients must be rational in {self._variable}"

    def _brackets_after(self, name: str) -> list[int]:
        places = self._places[name] if name in self._before_bracket else []
        return [index + 1 for index in places if self._words[index + 1] == "("]

    def _as_call(self, name: str) -> str | None:
        """n(n + 1), a(b + 1) and a (x + 1) are products. f(2*x) is none, and a(x + 1) may be either."""
        tokens, brackets = self._tokens, self._brackets_after(name)
        if not brackets:
            return None
        stands_alone = len(brackets) < len(self._places[name])
        for index in brackets:
            inside = tokens.inside(index)
            is_spaced = tokens.character_before(index).isspace() and tokens.is_typed_as(index, "(")
            if (is_spaced and len(inside) > 1) or (stands_alone and is_symbol(name)):
                continue
            if not is_symbol(name) or len(tokens.split(inside[1:], ("+", "-"))) == 1:
                return self._unknown_function(name)
            is_shift = re.fullmatch(r"[nkmj] [-+] \d+", tokens.joined(inside))
            if is_shift or name in _USUAL_FUNCTIONS or self._variable in tokens.joined(inside).split():
                return f"{name}(...) could be a function or the product {name}*(...): write *, or {DECLARE}"
        return None

    def _may_differentiate(self, name: str) -> bool:
        if self._is_function and name in ("d", "delta"):
            return True
        found = re.fullmatch(r"(?:D_?|theta_)([A-Za-z]\w*)|T([a-z])|d([xtzsu])", name)
        rest = found and (found[1] or found[2] or found[3])
        return bool(rest and (is_symbol(rest) or rest in self._tokens.present))

    def _as_power(self, name: str) -> str | None:
        """Text from a PDF loses its superscripts. x0, x1 and the x2 that follows x1 are names."""
        found = re.fullmatch(r"(\w*?[A-Za-z])([2-9]|[1-9][0-9])", name)
        if found is None or f"{found[1]}1" in self._tokens.present:
            return None
        is_role = found[1] in (*self._roles, "D", f"D{self._variable}") or self._as_product(found[1])
        return f"the power {found[1]}^{found[2]}: write ^" if is_role else None

    def _as_product(self, name: str) -> str | None:
        if is_symbol(name) and not re.fullmatch(rf"\w+_\w+(?:{'|'.join(self._roles)})", name):
            return None
        known = {word for word in self._tokens.present if word != name and re.fullmatch(NAME, word)}
        roles = {*self._roles, f"D{self._variable}"}
        ways = splittings(name, known | roles)
        # One symbol that occurs nowhere else, beside the variable, the unknown or a derivation.
        for cut in range(1, len(name)):
            if is_symbol(name[:cut]) and name[cut - 1] != "_":
                ways += [[name[:cut], *way] for way in splittings(name[cut:], roles)]
        if name.isalpha() and len(name) <= 3 and (name[0] in roles or name[-1] in roles):
            ways.append(list(name))
        if (
            name.isalpha()
            and (len(name) <= 3 or (len(name) <= 5 and name[-1] in roles))
            and self._lacks_sign(name)
        ):
            ways.append(list(name))
        ways.sort(key=len)
        return f"the product {'*'.join(ways[0])}: write * for a product" if ways else None

    def _lacks_sign(self, name: str) -> bool:
        """Whether it is a factor without a `*`, but for Mathematica's names and LaTeX's italic ones."""
        if re.search(rf"[\w'\]]\[{self._variable}\]", self._tokens.original):
            return False
        words = self._words
        return any(
            words[index - 1] not in _SIGNS | {"("} or words[index + 1] not in _SIGNS | {")"}
            for index in self._places.get(name, ())
            if not self._tokens.is_typed_as(index, r"\mathit")
            and not self._tokens.text_before(index).endswith(r"\mathit{")
        )
