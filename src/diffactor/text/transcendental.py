"""Constants such as "pi/4" or "log(2)", which can be enclosed to any precision but not held exactly.

Python's parser builds the tree, and nothing in it is run: only the names listed here have a meaning.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Callable
from operator import add, mul, sub, truediv

from flint import acb, arb

from diffactor.errors import InputError
from diffactor.text.tokens import shortened

MAX_LENGTH = 1_000_000

_NAMES: dict[str, Callable[[], arb | acb]] = {
    "pi": arb.pi,
    "π": arb.pi,
    "e": arb.const_e,
    "euler_gamma": arb.const_euler,
    "eulergamma": arb.const_euler,
    "catalan": arb.const_catalan,
    "i": lambda: acb(0, 1),
}
_FUNCTIONS: dict[str, Callable[[acb], acb]] = {
    **{name: getattr(acb, name) for name in ("sqrt", "exp", "log", "gamma", "zeta")},
    **{name: getattr(acb, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{prefix + name: getattr(acb, f"a{name}") for name in ("sin", "cos", "tan") for prefix in ("a", "arc")},
    "ln": acb.log,
}
_OPERATIONS: dict[type[ast.operator], Callable[[acb, acb], acb]] = {
    ast.Add: add,
    ast.Sub: sub,
    ast.Mult: mul,
    ast.Div: truediv,
    ast.Pow: acb.__pow__,
}
_DECIMAL = re.compile(r"(\d+\.?\d*|\.\d+)(e[-+]?\d{1,9})?")


def names_a_constant(text: str) -> bool:
    """Whether the text has a name that only this module knows. The unknown of a RootOf may have any."""
    words = set(re.findall(r"\b[^\W\d]\w*", text.lower()))
    if any(word.startswith("root") for word in words):
        return False
    return not words.isdisjoint((_NAMES.keys() | _FUNCTIONS.keys()) - {"i", "sqrt"})


class Transcendental:
    """An expression in decimals and the names above. Each function takes its principal branch."""

    def __init__(self, text: str) -> None:
        self.text, self._source = shortened(text), " ".join(text.lower().replace("^", "**").split())
        if len(text) > MAX_LENGTH:
            raise InputError(f"the constant {self.text} is longer than the limit of {MAX_LENGTH} characters")
        if "#" in text:  # Python's parser would drop the rest as a comment.
            raise InputError(f"the constant {self.text} has the unknown part #")
        try:
            self._tree = ast.parse(self._source, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise InputError(f"cannot read the constant {self.text}: write it like 2*pi*I/log(3)") from None

    def ball(self) -> acb:
        """An enclosure at the working precision. It is not finite at or near a pole."""
        try:
            return self._value(self._tree)
        except RecursionError:
            raise InputError(f"the constant {self.text} nests too deeply") from None

    def _value(self, node: ast.expr) -> acb:
        match node:
            case ast.Name(id=name) if name in _NAMES:
                return acb(_NAMES[name]())
            case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in _FUNCTIONS:
                return _FUNCTIONS[name](self._value(argument))
            case ast.BinOp(left=left, op=operation, right=right) if type(operation) in _OPERATIONS:
                return _OPERATIONS[type(operation)](self._value(left), self._value(right))
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                return -self._value(operand) if isinstance(sign, ast.USub) else self._value(operand)
        # A decimal is read from the text, as the tree holds it rounded to a float.
        word = self._source.encode()[node.col_offset : node.end_col_offset].decode()
        if not _DECIMAL.fullmatch(word):
            raise InputError(f"the constant {self.text} has the unknown part {shortened(word)}")
        return acb(arb(word))
