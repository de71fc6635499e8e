"""Find the operators in files and folders. Reading never fails: what is unreadable becomes a faulty entry."""

from __future__ import annotations

import csv
import json
import os
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from diffactor.errors import InputError
from diffactor.text.files import UNDECODABLE, read_lines
from diffactor.text.limits import MAX_SIZE
from diffactor.text.tokens import is_balanced

# How many lines are looked at to tell the kind of a file: the first may be a title, or be the bad one.
_SAMPLE = 20
_SEPARATORS = ",;\t"
# Spreadsheets may start a file with sep=; and text copied from a page may sit in a fence.
_COMMENTS = ("#", "%", "//", "sep=", "```")
_QUOTED = r"""\s*("(?:[^"]|"")*"|'[^']*')\s*"""


class Entry(NamedTuple):
    """An operator's text or, with `is_faulty`, the reason why there is none."""

    source: str
    name: str | None
    text: str
    is_faulty: bool = False


def _is_blank(line: str) -> bool:
    return not line.strip(_SEPARATORS + " \n\x1a") or line.lstrip().startswith(_COMMENTS)


def _unquoted(field: str) -> str:
    quoted = re.fullmatch(_QUOTED, field)
    return quoted[1][1:-1].replace('""', '"') if quoted else field.strip()


def _split(line: str, separator: str) -> tuple[str, str] | None:
    found = re.match(f"({_QUOTED}|[^{separator}]*){separator}", line)
    return (found[1], line[found.end() :]) if found else None


def _is_named(line: str, separator: str) -> bool:
    """Whether this is a name and an operator, and not a piece of one long operator such as `x, 2) + ...`."""
    name, rest = _split(line, separator) or ("", "")
    if not name.strip() or _is_blank(rest) or not is_balanced(rest):
        return False
    if re.fullmatch(_QUOTED, name):
        return True
    if separator == "\t" and re.search(r"[-+/]\s*\t|\t\s*[+*/^=]|\t\s*- ", line):
        return False
    return is_balanced(name) and not re.search(r"[=\\^*\[{]", name) and not re.match(r"[^(\[{]*[)\]}]", rest)


def _json_entries(source: str, text: str) -> list[Entry]:
    """The entry of one object, or those of a list."""
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        return [Entry(source, None, f"not valid JSON: {error}", is_faulty=True)]
    if isinstance(data, list) and data:
        return [_json_entry(f"{source}:{number}", record) for number, record in enumerate(data, 1)]
    return [_json_entry(source, data)]


def _json_entry(source: str, record: object) -> Entry:
    record = record if isinstance(record, dict) else {}
    name = None if record.get("name") is None else str(record["name"])
    if not isinstance(record.get("operator"), str):
        return Entry(source, name, 'expected a JSON object with a string "operator"', is_faulty=True)
    return Entry(source, name, record["operator"])


def _fields(line: str, separator: str) -> list[str]:
    csv.field_size_limit(2 * MAX_SIZE)
    return [field.strip() for field in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def _table_entries(rows: Iterable[tuple[str, str]], separator: str) -> Iterator[Entry]:
    columns: list[str] = []
    for source, line in rows:
        fields = _fields(line, separator)
        if "operator" in (titles := [field.lower() for field in fields]):
            columns = titles
        elif columns not in ([], ["name", "operator"]):
            record = dict(zip(columns, fields, strict=False))
            if len(fields) == len(columns):
                yield Entry(source, record.get("name"), record["operator"])
            else:
                fault = f"the line has {len(fields)} fields, and the header {len(columns)}"
                yield Entry(source, None, fault, is_faulty=True)
        elif parts := _split(line, separator):  # the operator may hold commas without being quoted
            yield Entry(source, _unquoted(parts[0]), _unquoted(parts[1].rstrip(separator + " \n")))
        else:
            yield Entry(source, None, f"expected a name, {separator!r} and an operator", is_faulty=True)


def _file_entries(path: str, by_line: bool) -> Iterator[Entry]:
    lines = enumerate(read_lines(path), 1)
    start: list[tuple[int, str]] = []
    sample: list[str] = []
    for number, line in lines:
        start.append((number, line))
        sample += [] if _is_blank(line) else [line]
        if len(sample) == _SAMPLE:
            break
    rows = ((f"{path}:{number}", line) for number, line in chain(start, lines) if not _is_blank(line))
    votes = {separator: sum(_is_named(line, separator) for line in sample) for separator in _SEPARATORS}
    separator = max(votes, key=votes.__getitem__)
    whole = (line for _, line in chain(start, lines))
    if by_line:
        yield from (Entry(source, None, line.strip()) for source, line in rows)
    elif re.match(r'\s*(\[\s*\{|\{ *\n)\s*"', "".join(sample)):
        yield from _json_entries(path, "".join(whole))
    elif any(re.match(r'\s*\{\s*"', line) for line in sample):
        yield from chain.from_iterable(_json_entries(source, line) for source, line in rows)
    elif votes[separator] or "operator" in (_unquoted(line).lower() for line in sample[:1]):
        yield from _table_entries(rows, separator)
    else:
        yield Entry(path, None, "".join(islice(chain.from_iterable(whole), MAX_SIZE + 1)))


def _with_sound_name(entry: Entry) -> Entry:
    if UNDECODABLE in (entry.name or ""):
        return entry._replace(
            text="the name is not valid UTF-8 or UTF-16: save the file as UTF-8", is_faulty=True
        )
    return entry


def _paths(source: str) -> Iterator[str]:
    if not os.path.isdir(source):
        yield source
    for folder, subfolders, names in os.walk(source):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        yield from (os.path.join(folder, name) for name in sorted(names) if not name.startswith("."))


def find_entries(sources: Iterable[str], by_line: bool, output: str | None) -> Iterator[Entry]:
    """Every operator in the sources, in a fixed order. The output file is passed over."""
    for path in chain.from_iterable(map(_paths, sources)):
        if output is None or os.path.realpath(path) != os.path.realpath(output):
            try:
                yield from map(_with_sound_name, _file_entries(path, by_line))
            except InputError as error:
                yield Entry(path, None, str(error), is_faulty=True)
