"""Tell one operator on several lines from several operators, by looks alone: nothing is expanded."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import pairwise

from diffactor.text.tokens import is_balanced

_DERIVATION = r"(?<![A-Za-z])[a-z]?(?:D(?:_?\w)?|d[xtz]|T[xtz]|theta)(?![A-Za-z])|[∂θϑ]|\\partial"
_DERIVATIVE = re.compile(rf"{_DERIVATION}|\*D\w|\bD\w+\^|[A-Za-z]['′″](?!s\b)|[Dd]iff\(|Derivative|\\d+ot\b")
_POWER = re.compile(rf"(?:{_DERIVATION})(?:(?:\^|\*\*)\{{?([0-9]+))?")
# Systems wrap their output at about 80 columns, so each line but the last is at least this long.
_WRAPPED_WIDTH = 60


def shows_derivative(text: str) -> bool:
    return _DERIVATIVE.search(text) is not None


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _stands_alone(line: str) -> bool:
    line = line.strip()
    return is_balanced(line) and line[0] not in "+*/^=)]}&" and line[-1] not in "+-*/^=\\([{"


def _is_one_equation(lines: list[str]) -> bool:
    """Whether one label stands before all the lines, or one right side after them."""
    with_sign = [line for line in lines if "=" in line]
    return len(with_sign) == 1 and bool("=" in lines[-1] or re.match(r"[^=^*']*=", lines[0]))


def could_be_several(text_lines: Iterable[str]) -> bool:
    """Whether each line could be an operator by itself, and nothing shows that they belong together."""
    lines: list[str] = []
    for line in text_lines:
        if not (line := line.partition("#")[0].rstrip()) or line.lstrip().startswith(("%", "//")):
            continue
        if not _stands_alone(line) or (lines and _indent(line) > _indent(lines[0])):
            return False
        lines.append(line)
    marked = sum(map(shows_derivative, lines))
    if marked < 2:
        return False
    # A closing sign that only some lines have shows where the statements end.
    if _is_one_equation(lines) or 0 < sum(line[-1] in ";:" for line in lines) < len(lines):
        return False
    # A system that wraps an operator has collected it: no power of the derivation comes back.
    powers = [set(_POWER.findall(line)) for line in lines]
    is_collected = all(first.isdisjoint(second) for first, second in pairwise(powers))
    is_wrapped = marked < len(lines) or all(len(line) >= _WRAPPED_WIDTH for line in lines[:-1])
    return not (any(powers) and is_collected and is_wrapped)
