"""The terms of a sequence: a list in any brackets, one to a line, or an OEIS b-file."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq, fmpz

from diffactor.errors import InputError
from diffactor.text.tokens import shortened

_NUMBER = re.compile(r"([-+]?)\s*([0-9]+)(?:\s*/\s*([0-9]+))?")
_GROUPED = re.compile(r"-?(?<![0-9])[0-9]{1,3}(,[0-9]{3})+(?![0-9])")
_INDEX = re.compile(r"[-+]?[0-9]{1,18}")
_ELLIPSIS = r"\.\.+|…|\\[lc]?dots"
_LABEL = re.compile(
    r"\A(?:A[0-9]{6}\s*[,:]?|Out\[[0-9]+\][=:]|%[0-9]+ =|[A-Za-z]\w*(?:\(n\))?\s*:?=|[A-Za-z ]+:)\s*"
)
_PLAIN = str.maketrans({"−": "-", "–": "-", "\u200b": None, "\ufeff": None, "\x1a": None, '"': " ", "'": " "})


class Terms(NamedTuple):
    values: list[fmpq]
    offset: int | None = None  # the index of the first, where the text has it


class _Line(NamedTuple):
    number: int
    text: str

    def error(self, message: str) -> InputError:
        return InputError(f"line {self.number}: {message}")


def term_of(text: str) -> fmpq:
    found = _NUMBER.fullmatch(text.translate(_PLAIN).strip())
    if found is None:
        is_decimal = re.fullmatch(r"[-+]?[0-9]*[.,]?[0-9]*([eE][-+]?[0-9]+)?", text) and re.search(
            "[0-9]", text
        )
        cause = "may have been rounded" if is_decimal else "is not a term"
        raise InputError(f"{shortened(text)} {cause}: give exact integers, or fractions such as 3/4")
    if re.match("0[0-9]", found[2]):
        raise InputError(f"{shortened(text)} starts with a zero: write large numbers without separators")
    if found[3] and not fmpz(found[3]):
        raise InputError(f"{shortened(text)} divides by zero")
    return fmpq(fmpz(found[2]), fmpz(found[3] or 1)) * (-1 if found[1] == "-" else 1)


def _term(line: _Line, text: str) -> fmpq:
    try:
        return term_of(text)
    except InputError as error:
        raise line.error(str(error)) from None


def _lines(text: str) -> list[_Line]:
    """Without comments and empty rows. A backslash continues a long number."""
    lines: list[_Line] = []
    for number, raw in enumerate(text.translate(_PLAIN).splitlines(), 1):
        is_cell = re.match(r"\s*#(?:N/A|[A-Z/0]+[!?])", raw)  # a spreadsheet's error is no comment
        line = "" if raw.startswith("```") else (raw if is_cell else raw.partition("#")[0]).strip()
        line = re.sub(r"\A%[STU] A[0-9]{6} ", "", line)  # the OEIS's own format
        if lines and lines[-1].text.endswith("\\"):
            lines[-1] = _Line(lines[-1].number, lines[-1].text[:-1] + line)
        elif line.strip(",; \t"):
            lines.append(_Line(number, line))
    return lines


def _fields(line: _Line) -> list[str]:
    return re.split(r"\s*[,;|]\s*|\s+", re.sub(r"\s*/\s*", "/", line.text).strip(",;| \t"))


def _is_heading(line: _Line) -> bool:
    """Words, as in `n a(n)` or `A000108: Catalan numbers`. No list of numbers is, nor a damaged row."""
    first, *others = _fields(line)
    if first.lower() in ("nan", "inf", "n/a", "na") or (len(others) == 1 and _NUMBER.fullmatch(others[0])):
        return False
    return bool(re.match(r"[^\W\d]", line.text)) and not re.search(r"[0-9]\s*,|[=\[{]\s*-?[0-9]", line.text)


def _is_table(rows: list[list[str]], lines: list[_Line]) -> bool:
    """Whether the lines are `n a(n)`. A wrapped list has its separator at the ends of its lines too."""
    pairs = [row for row in rows if len(row) > 1 and _INDEX.fullmatch(row[0])]
    steps = sum(int(b[0]) - int(a[0]) == 1 for a, b in pairwise(pairs))
    if len(pairs) >= 2 and 2 * steps >= len(rows) and (len(pairs) > 3 or all(len(row) == 2 for row in rows)):
        return True
    is_wrapped = all(line.text.endswith((",", ";")) for line in lines[:-1])
    return len(rows) > 2 and 2 * sum(len(row) == 2 for row in rows) > len(rows) and not is_wrapped


def _table(rows: list[list[str]], lines: list[_Line]) -> Terms:
    values, offset = list[fmpq](), None
    for row, line in zip(rows, lines, strict=True):
        if len(row) != 2 or not _INDEX.fullmatch(row[0]):
            raise line.error(f"expected an index and a term, as in a b-file, found {shortened(line.text)}")
        offset = int(row[0]) if offset is None else offset
        if int(row[0]) != offset + len(values):
            raise line.error(
                f"expected the index {offset + len(values)}, found {row[0]}: a b-file has no gaps"
            )
        values.append(_term(line, row[1]))
    return Terms(values, offset)


def _refuse_broken_term(lines: list[_Line]) -> None:
    """Inside brackets, a list with commas has one between any two terms, at the end of a line too."""
    for line, following in pairwise(lines):
        if line.text[-1].isdigit() and following.text[0].isdigit():
            raise line.error("a comma is missing at its end, or a term is broken there: join the lines")


def _opened(lines: list[_Line]) -> list[_Line]:
    """A list without its label, its brackets and its closing dots."""
    texts = [line.text for line in lines]
    texts[0] = _LABEL.sub("", texts[0])
    texts[-1] = texts[-1].rstrip(";:")
    if texts[0][:1] + texts[-1][-1:] in ("[]", "{}", "()"):
        if any("," in text for text in texts):
            _refuse_broken_term(lines)
        texts[0] = texts[0][1:]
        texts[-1] = texts[-1][:-1]
    texts[-1] = re.sub(rf"(?:{_ELLIPSIS}|(?<=[0-9])\.)\Z", "", texts[-1].rstrip())
    return [_Line(line.number, text.strip()) for line, text in zip(lines, texts, strict=True) if text.strip()]


def _listed(lines: list[_Line]) -> Terms:
    texts = [line.text for line in lines]
    separator = next((sign for sign in ";\t," if any(sign in text for text in texts)), None)
    is_spaced = any(re.search(r",\s", text) for text in texts)
    is_column = len(texts) > 1 and not texts[0].endswith(",")
    if separator == "," and (is_spaced or is_column):
        for line in lines:
            if found := (_GROUPED.search if is_spaced else _GROUPED.fullmatch)(line.text):
                raise line.error(
                    f"{shortened(found[0])} could be one term or more: write terms without separators"
                )
    values: list[fmpq] = []
    for line in lines:
        items = line.text.strip(separator).split(separator) if separator else _fields(line)
        for item in map(str.strip, items):
            if not item:
                raise line.error(f"a term is missing after the first {len(values)}")
            values.append(_term(line, item))
    return Terms(values)


def read_terms(text: str) -> Terms:
    lines = _lines(text)
    while len(lines) > 1 and _is_heading(lines[0]):
        del lines[0]
    if not lines:
        raise InputError("there are no terms")
    rows = list(map(_fields, lines))
    return _table(rows, lines) if _is_table(rows, lines) else _listed(_opened(lines))
