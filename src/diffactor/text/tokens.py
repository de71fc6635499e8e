"""Cut text into tokens, with one spelling for each sign that Unicode, LaTeX or a system has many for."""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Callable, Collection, Container, Mapping

from diffactor.errors import InputError
from diffactor.printing.letters import greek_name, mathematica_letter
from diffactor.text.limits import MAX_NESTING, MAX_SIZE

_CONTINUATION = re.compile(r"(?<=[0-9])\\\r?\n[ \t]*(?=[0-9])|(?<!\\)\\\r?\n")
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾"
_FROM_SUPERSCRIPT = str.maketrans(SUPERSCRIPTS, "0123456789+-()")

_TOKEN = r"""
    (?P<skip> \(\*.*?(?:\*\)|\Z) | %(comment)s[^\r\n]*
        | (?:(?m:^)[ \t]*%%(?![0-9i])|(?<!\S)%%(?![^\s%%]))[^\r\n]*
        | (?m:^)[ \t]*(?:>+|sage:|```[a-z]+(?=[ \r]*\n)|\.{3,4}:|(?<=\n)\.\.\.(?=[ ])|(?:In|Out)[ ]?\[[0-9]+\](?://\w+)?(?::?=|:)
            |\(%%[io][0-9]+\)|o[0-9]+[ ]:[ ][A-Z][^\r\n]*)
        | \\(?:begin|end)\{\w+\*?\} | \\(?:label|tag)\{[^{}]*\} | \\text\w*\{[^{}]*:\s*\}
        | \\(?:left|right)\. | \\\[(?![A-Z][a-z]\w*\])
        | \\[\s,;:!\\()\]] | [&~`\u200b\u2061\u2062\ufeff] )
  | (?P<plain> [-+/^()] | \*(?!\*) | [A-Za-z][A-Za-z0-9]*
        | (?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:(?:[eE]|\*\^)[-+]?[0-9]+)? )
  | (?P<font> \\(?:math(?:rm|it|bf|sf)|text(?:rm|it)?|operatorname)\s*\{\s*[A-Za-z]+\s*\} )
  | (?P<fraction> \\[dt]?frac\s*[0-9][0-9] )
  | (?P<superscript> [%(superscripts)s]+ )
  | (?P<subscript> [₀-₉]+ )
  | (?P<partial> ∂[a-z](?![A-Za-z]) )
  | (?P<other> \*\* | :=|==|@@|\.\.|\.diff\b|%%i\b|\#1?|\\\[[A-Za-z]+\]|\\[A-Za-z]+|\\[{}]|\S )
"""
# `#` opens a comment, but it is also the variable in Mathematica's Root[...].
_TOKENS, _TOKENS_WITH_SLOTS = (
    _TOKEN % {"comment": comment, "superscripts": SUPERSCRIPTS}
    for comment in (r"\#", r"(?m:^)[ \t]*\#(?![1^])")
)

_SPELLINGS = {
    "": r"\left \right \big \Big \bigg \Bigg \bigl \bigr \Bigl \Bigr \biggl \biggr \Biggl \Biggr \quad"
    r" \qquad \displaystyle \textstyle \rm \it \mathrm \mathit \nonumber \notag \boxed",
    "^": "** ˆ",
    "*": r"· ⋅ × ∗ ∙ • \cdot \times \ast",
    "-": "− – — ‐ ‑ ‒",
    "/": r"÷ ∕ ⁄",
    "(": r"\{",
    ")": r"\}",
    "=": r"== ⩵ \[Equal]",
    ":=": r"≔ \coloneqq",
    "'": r"′ ’ ´ \prime",
    "' '": "″ ”",
    "' ' '": "‴",
    "' ' ' '": "⁗",
    "#": "#1",
    "_ x": "ₓ",
    "_ t": "ₜ",
    "∂": r"\partial \[PartialD]",
    "I": r"ⅈ %i \imath \[ImaginaryI]",
    "theta": r"\vartheta \Theta \[CapitalTheta] Θ",
    "hbar": r"ℏ ħ \[HBar]",
    "sqrt": "√",
    r"\root 3": "∛",
    r"\frac": r"\dfrac \tfrac \cfrac",
    r"\dot": r"\dot",
    r"\dot \dot": r"\ddot",
    r"\dot \dot \dot": r"\dddot",
}
_CANONICAL = {
    spelling: tokens.split() for tokens, others in _SPELLINGS.items() for spelling in others.split()
}
_CANONICAL[r"\frac"] = [r"\frac"]
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_DEPTH_STEP = dict.fromkeys(_CLOSING, 1) | dict.fromkeys(_CLOSING.values(), -1)


def _plain_letter(match: re.Match[str]) -> str:
    """The ordinary form of an italic, bold or wide character, as PDF files hold them."""
    character = match[0]
    plain = unicodedata.normalize("NFKC", character)
    raised_or_lowered = unicodedata.decomposition(character).startswith(("<super>", "<sub>"))
    return character if len(plain) != 1 or raised_or_lowered or character in _CANONICAL else plain


def _canonical(kind: str | None, text: str) -> list[str]:
    if kind == "font":
        return [text[text.index("{") + 1 : -1].strip()]
    if kind == "fraction":
        return [r"\frac", text[-2], text[-1]]
    if kind == "superscript":
        return ["^", *re.findall(r"[0-9]+|.", text.translate(_FROM_SUPERSCRIPT))]
    if kind == "subscript":
        return ["_", unicodedata.normalize("NFKC", text)]
    if kind == "partial":
        return ["∂", "_", text[1]]
    if text in _CANONICAL:
        return _CANONICAL[text]
    if text.startswith("\\[") and len(text) > 2:
        return [mathematica_letter(text[2:-1])]
    if text.startswith("\\") and len(text) > 1:
        return [text[1:]]
    if len(text) == 1 and (name := greek_name(text)):
        return [name]
    return [text]


def is_balanced(text: str) -> bool:
    """Whether as many brackets close as open."""
    return sum(map(text.count, _CLOSING)) == sum(map(text.count, _CLOSING.values()))


def shortened(token: str) -> str:
    """A token as an error message quotes it."""
    return repr(token if len(token) <= 24 else token[:21] + "...")


class Tokens:
    """The tokens of a text, each with its place in it. Brackets are known to match."""

    def __init__(self, text: str) -> None:
        if len(text) > MAX_SIZE:
            raise InputError(f"the text is longer than the limit of {MAX_SIZE:,} characters")
        self.original = text
        # Where wrapped lines were joined, and how many characters had been cut by then.
        self._joints, self._cut = [0], [0]
        if "\\" in text:
            for match in _CONTINUATION.finditer(text):
                self._joints.append(match.start() - self._cut[-1])
                self._cut.append(self._cut[-1] + len(match[0]))
            text = _CONTINUATION.sub("", text)
        self._text = text if text.isascii() else re.sub(r"[^\x00-\x7f]", _plain_letter, text)
        self.words: list[str] = []
        self._present: dict[str, None] | None = None
        self._offsets: list[int] = []
        pattern = _TOKENS_WITH_SLOTS if "Root[" in text else _TOKENS
        for match in re.finditer(pattern, self._text, re.VERBOSE | re.DOTALL):
            if match.lastgroup == "plain":
                self.words.append(match[0])
                self._offsets.append(match.start())
            elif match.lastgroup != "skip":
                words = _canonical(match.lastgroup, match[0])
                self.words += words
                self._offsets += [match.start()] * len(words)
        self._match_brackets()

    def _match_brackets(self) -> None:
        opened: list[int] = []
        for index, word in enumerate(self.words):
            if word in _CLOSING:
                opened.append(index)
                if len(opened) > MAX_NESTING:
                    raise self.error(index, f"brackets nest deeper than the limit of {MAX_NESTING}")
            elif word in (")", "]", "}"):
                if not opened:
                    raise self.error(index, f"'{word}' closes no bracket")
                if _CLOSING[opening := self.words[opened.pop()]] != word:
                    raise self.error(index, f"'{opening}' is closed by '{word}'")
        if opened:
            raise self.error(opened[-1], f"'{self.words[opened[-1]]}' is never closed")

    def error(self, index: int, message: str) -> InputError:
        """An error that points to the token at this index, or to the end of the text."""
        offset = self._offsets[index] if index < len(self._offsets) else len(self._text.rstrip())
        offset += self._cut[bisect_right(self._joints, offset) - 1]
        line = self.original.count("\n", 0, offset) + 1
        column = offset - self.original.rfind("\n", 0, offset)
        return InputError(f"line {line}, column {column}: {message}")

    def character_before(self, index: int) -> str:
        offset = self._offsets[index]
        return self._text[offset - 1 : offset]

    def text_before(self, index: int) -> str:
        """The last few characters before a token, as they were typed."""
        offset = self._offsets[index]
        return self._text[max(offset - 16, 0) : offset]

    def is_typed_as(self, index: int, *spellings: str) -> bool:
        return self._text.startswith(spellings, self._offsets[index])

    @property
    def present(self) -> Collection[str]:
        """The distinct words, in the order in which they first occur."""
        if self._present is None:
            self._present = dict.fromkeys(self.words)
        return self._present

    @property
    def whole(self) -> range:
        return range(len(self.words))

    def joined(self, span: range) -> str:
        return " ".join(self.words[span.start : span.stop])

    def split(self, span: range, separators: Container[str]) -> list[range]:
        """The pieces of a span between the separators that stand outside its brackets."""
        pieces, start, depth = [], span.start, 0
        for index in span:
            if (word := self.words[index]) in _DEPTH_STEP:
                depth += _DEPTH_STEP[word]
            elif not depth and word in separators:
                pieces.append(range(start, index))
                start = index + 1
        return [*pieces, range(start, span.stop)]

    def inside(self, opening: int) -> range:
        """What the bracket at this index holds."""
        stop, depth = opening, 1
        while depth:
            stop += 1
            depth += _DEPTH_STEP.get(self.words[stop], 0)
        return range(opening + 1, stop)

    def around(self, index: int) -> range:
        """What the innermost bracket around this index holds, or the whole."""
        depth = 0
        for before in reversed(range(index)):
            depth += _DEPTH_STEP.get(self.words[before], 0)
            if depth > 0:
                return self.inside(before)
        return self.whole

    def is_bracket(self, span: range) -> bool:
        """Whether the span is one bracket, from its opening to its closing."""
        is_open = bool(span) and self.words[span.start] in _CLOSING
        return is_open and self.inside(span.start).stop == span.stop - 1

    def keep(self, *spans: range) -> None:
        """Drop all but these spans, which then follow each other in the order given."""
        self.words = [word for span in spans for word in self.words[span.start : span.stop]]
        self._offsets = [offset for span in spans for offset in self._offsets[span.start : span.stop]]
        self._present = None

    def rename(self, names: Mapping[str, str]) -> None:
        self.words, self._present = [names.get(word, word) for word in self.words], None

    def replace(self, start: int, stop: int, words: list[str]) -> None:
        self._present = None
        self._offsets[start:stop] = self._offsets[start : start + 1] * len(words)
        self.words[start:stop] = words

    def rewrite(self, pattern: str, replacement: str | Callable[[re.Match[str]], str]) -> None:
        """Substitute for runs of whole tokens. Both arguments separate tokens by one space."""
        joined = " ".join(self.words)
        words: list[str] = []
        offsets: list[int] = []
        done = position = 0
        for match in re.finditer(rf"(?<![^ ])(?:{pattern})(?![^ ])", joined):
            start = done + joined.count(" ", position, match.start())
            new = (match.expand(replacement) if isinstance(replacement, str) else replacement(match)).split()
            words += self.words[done:start] + new
            offsets += self._offsets[done:start] + [self._offsets[start]] * len(new)
            done, position = start + match[0].count(" ") + 1, match.end() + 1
        self.words, self._offsets = words + self.words[done:], offsets + self._offsets[done:]
        self._present = None
