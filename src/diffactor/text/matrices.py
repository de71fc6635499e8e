"""Matrices of rational functions, as systems and papers write them. docs/sources.md has the forms."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from diffactor.errors import InputError
from diffactor.operators.operator import Operator
from diffactor.printing.render import USUAL_VARIABLES
from diffactor.text.fragments import Fragments, Naming, function_symbols, names_in, part
from diffactor.text.idioms import reduce_idioms
from diffactor.text.parameters import checked_name, declared_names, require_few
from diffactor.text.tokens import Tokens, shortened

Entry: TypeAlias = Tokens | str | Operator

MAX_ROWS = 1000
_RARER_VARIABLES = ("y", "r", "q", "v", "w", "rho", "tau", "xi", "eta", "zeta")
_EXAMPLE = "write it like [[0, 1], [2/x^2, 0]]"
_CALL = r"(?:\w+ \. )?(?:(?:Immutable|Mutable)?(?:Dense|Sparse)?Matrix|matrix|Mat|array|MatrixForm)"
_LABEL = r"\s*(?:[A-Za-z][\w{}]*(?:[(\[][^()\[\]=]*[)\]])?\s*(?::?=|:)|Out\[\d+\](?://\w+)?=)?"
_PROMPT = r"\A\s*(?:>+|sage:|In ?\[\d+\]:=?|\(%[io]\d+\)|i\d+ :)"
_PACKAGE = r"\b(?:LinearAlgebra|linalg)(?::-(\w+)|\[(\w+)\])"
_DECORATION = r"(?:\s|\$|\\left\b|\\right\b|\\[\[\]]|[()\[\].,;])*"
_LATEX = re.compile(r"\\begin\{(\w*matrix|array)\}(?:\{[lcr| ]+\})?(.*)\\end\{\1\}", re.DOTALL)


def _no_matrix() -> InputError:
    return InputError(f"this is no matrix with its entries written out: {_EXAMPLE}")


def _cells(tokens: Tokens, row: range, may_be_spaced: bool) -> list[Tokens]:
    """Split at commas, or else at spaces that no operation bridges: `x - 1` is one entry, and `x -1` two."""
    cells = tokens.split(row, (",", "|"))
    if len(cells) == 1 and may_be_spaced and row:
        words, starts, index = tokens.words, [row.start], row.start
        while index < row.stop:
            is_apart = index > row.start and tokens.character_before(index).isspace()
            if is_apart and words[index - 1] not in "+-*/^" and words[index] not in "*/^":
                is_bridge = words[index] in "+-" and (
                    index + 1 == row.stop or tokens.character_before(index + 1).isspace()
                )
                starts += [] if is_bridge else [index]
            index = tokens.inside(index).stop + 1 if words[index] in "([{" else index + 1
        cells = list(map(range, starts, [*starts[1:], row.stop]))
    return [part(tokens, cell) for cell in cells]


def _bracketed_rows(tokens: Tokens, span: range) -> list[range] | None:
    """The insides of a run of brackets, with or without commas between them."""
    rows, index = [], span.start
    while index < span.stop:
        if tokens.words[index] not in "([{":
            return None
        rows.append(tokens.inside(index))
        index = rows[-1].stop + 1
        index += index < span.stop and tokens.words[index] == ","
    return rows or None


def _grid(tokens: Tokens, span: range) -> list[list[Tokens]]:
    """Rows in brackets, or between semicolons, with or without one more bracket around them."""
    inside = span[1:-1] if tokens.is_bracket(span) else span
    rows = list(filter(None, tokens.split(inside, (";",))))
    if len(rows) < 2:
        found = _bracketed_rows(tokens, inside)
        if found is None and not tokens.is_bracket(span):
            raise _no_matrix()
        rows = found or [inside]
    return [_cells(tokens, row, len(rows) > 1) for row in rows]


def _sparse(tokens: Tokens, span: range, size: int) -> list[list[Entry]]:
    """Maple's {(1, 2) = x}, which counts from 1, and Sage's {(0, 1): x}."""
    rows: list[list[Entry]] = [["0"] * size for _ in range(size)]
    given = set[tuple[int, int]]()
    for item in filter(None, tokens.split(span, (",",))):
        found = re.fullmatch(r"\( (\d{1,9}) , (\d{1,9}) \) ([=:])", tokens.joined(item[:6]))
        i, j = (int(found[k]) - (found[3] == "=") for k in (1, 2)) if found else (-1, -1)
        if not (0 <= i < size and 0 <= j < size):
            raise tokens.error(item.start, "expected the row and the column of an entry of the matrix")
        if (i, j) in given:
            raise tokens.error(item.start, "this entry of the matrix is given twice")
        given.add((i, j))
        rows[i][j] = part(tokens, item[6:])
    return rows


def _call(tokens: Tokens, inside: range) -> Sequence[Sequence[Entry]]:
    """The arguments of Matrix: perhaps a ring and the size, then the entries, and then options."""
    arguments = list(filter(None, tokens.split(inside, (",",))))
    sizes = [int(text) for text in map(tokens.joined, arguments) if re.fullmatch(r"\d{1,9}", text)]
    lists = [span for span in arguments if tokens.is_bracket(span)]
    if not lists:
        raise _no_matrix()
    for span in (span for span in arguments if span.start > lists[0].start and span not in lists):
        # Others, such as Maple's shape = symmetric and scan = columns, change what the entries mean.
        harmless = r"(?:datatype|dtype|storage|order|sparse|readonly) = \w+(?: _ \w+)*|shape = \[ \]"
        if not re.fullmatch(harmless, tokens.joined(span)):
            raise tokens.error(span.start, f"this option of a matrix is not read: {_EXAMPLE}")
    if len(lists) > 1:  # Maxima
        return [_cells(tokens, row[1:-1], False) for row in lists]
    if not sizes:
        return _grid(tokens, lists[0])
    size, entries = sizes[0], lists[0][1:-1]
    if len(set(sizes)) > 1 or not 0 < size <= MAX_ROWS:
        raise InputError(f"the matrix must be square, with from 1 to {MAX_ROWS:,} rows")
    if len(tokens.split(entries, ("=", ":"))) > 1 or not entries:
        return _sparse(tokens, entries, size)
    flat = _cells(tokens, entries, False)
    if len(flat) == size * size and tokens.words[entries.start] != "[":
        return [flat[k : k + size] for k in range(0, len(flat), size)]
    if len(flat) != size:
        raise InputError(f"a matrix of size {size} has {size} rows or {size * size} entries, not {len(flat)}")
    return _grid(tokens, lists[0])


def _maple_angles(text: str) -> Sequence[Sequence[Entry]]:
    """In <<a, b>|<c, d>> a comma stacks and a bar sets side by side."""
    tokens = Tokens(text.replace("<", "[").replace(">", "]"))
    if not tokens.is_bracket(tokens.whole):
        raise _no_matrix()
    columns = tokens.split(tokens.whole[1:-1], ("|",))
    if not {"|", ";"}.intersection(tokens.present) and "," in tokens.present:
        raise InputError("with commas alone this is one column: write <<a, c>|<b, d>> or <a, b; c, d>")
    if len(columns) == 1 or ";" in tokens.present:
        return _grid(tokens, tokens.whole)
    cells = [_cells(tokens, span[1:-1] if tokens.is_bracket(span) else span, False) for span in columns]
    if len(set(map(len, cells))) > 1:
        raise InputError("the columns of the matrix have different lengths")
    return list(zip(*cells, strict=True))


def _table(lines: list[str]) -> Sequence[Sequence[Entry]]:
    """One row to a line, as a spreadsheet saves it."""
    if all(line.rstrip().endswith(";") for line in lines[:-1]) and "," in lines[0]:
        lines = [line.rstrip("; ") for line in lines]
    delimiter = next((sign for sign in "\t;,|" if all(sign in line.strip() for line in lines)), None)
    if delimiter is None:
        return [_cells(tokens, tokens.whole, True) for tokens in map(Tokens, lines)]
    try:
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"cannot read the table: {error}") from None
    for cell in (cell.strip() for row in rows for cell in row):
        if cell.lower() == "n/a" or (delimiter == ";" and re.fullmatch(r"-?[1-9]\d{0,2}(\.\d{3})+", cell)):
            raise InputError(
                f"the cell {shortened(cell)} has two readings: write it in brackets, or as an integer"
            )
    while all(len(row) > 1 and not row[-1].strip() for row in rows):
        rows = [row[:-1] for row in rows]
    return rows


def _json(text: str, naming: Naming) -> tuple[Sequence[Sequence[Entry]], Naming] | None:
    """Rows, or an object with "matrix" and perhaps "variable" and "parameters"."""
    try:
        data = json.loads(text, parse_int=str, parse_float=str)
    except (ValueError, RecursionError) as error:
        if re.match(r'\s*\{\s*"', text):
            raise InputError(f"this is not one JSON object: {error}") from None
        return None
    if isinstance(data, dict) and "matrix" in data:
        variable = checked_name(data["variable"], "the variable") if "variable" in data else None
        declared = declared_names(data.get("parameters")) if naming.declared is None else naming.declared
        if naming.variable not in (None, variable) and naming.declared is None:
            declared = None
        data, naming = (
            data["matrix"],
            replace(naming, declared=declared, variable=naming.variable or variable),
        )
    if not isinstance(data, list) or not all(isinstance(row, list) for row in data):
        raise _no_matrix()
    if not all(isinstance(entry, str) for row in data for entry in row):
        raise InputError("each entry of the matrix must be a number or a formula in quotes")
    return data, naming


def split_matrix(text: str, naming: Naming) -> tuple[Sequence[Sequence[Entry]], Naming]:
    """The entries of a matrix, unread, and what the text adds to the naming."""
    text = re.sub(r"(?m)^[ \t]*(?:#(?![1^])|```|//).*|\(\*(?s:.*?)\*\)", "", text)
    text = re.sub(_PACKAGE, r"\1\2", re.sub(_PROMPT, "", text))
    if found := _json(text, naming):
        return found
    if latex := _LATEX.search(text):
        outside = " ".join((text[: latex.start()] + text[latex.end() :]).split())
        if not re.fullmatch(_DECORATION + _LABEL + _DECORATION, outside):
            raise _no_matrix()
        rows = re.split(r"\\\\(?:\[\w+\])?|\\cr\b", latex[2])
        return [row.split("&") for row in rows if row.strip()], naming
    label = re.match(_LABEL, text)
    body = re.sub(
        r"//\s*MatrixForm\Z", "", text[label.end() if label else 0 :].strip().rstrip(";:$").rstrip()
    )
    if body.startswith("<"):
        return _maple_angles(body), naming
    lines = [line for line in body.splitlines() if line.strip(" \t,;")]
    if len(lines) > 1 and not re.match(
        r"[\[{]|[\w.]*(?:[Mm]atrix|Mat|array)\w*\s*[(\[{]|\(\s*[(\[][^\n]*,", body
    ):
        return _table(lines), naming
    # Inside one bracket, a new line starts a row unless commas or brackets show the rows.
    if len(lines) > 1 and re.fullmatch(r"\[\s*+[^,;\[\]{}]+\]", body):
        return _table(list(filter(str.strip, body[1:-1].splitlines()))), naming
    tokens = Tokens(re.sub("[\"'“”‘’]", " ", body))
    if tokens.words[:2] == ["matrix", "{"]:  # Macaulay2
        return _grid(tokens, tokens.whole[1:]), naming
    if call := re.match(rf"{_CALL}(?= [(\[])", tokens.joined(tokens.whole[:4])):
        bracket = tokens.whole[len(call[0].split()) :]
        if not tokens.is_bracket(bracket):
            raise _no_matrix()
        return _call(tokens, bracket[1:-1]), naming
    return _grid(tokens, tokens.whole), naming


class System(NamedTuple):
    matrix: list[list[Operator]]
    variable: str
    parameters: tuple[str, ...]


@contextmanager
def _in_cell(i: int, j: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        cause = re.sub(r"^line \d+, column \d+: ", "", str(error))
        raise InputError(f"the entry in row {i + 1}, column {j + 1}: {cause}") from None


def _variable(names: set[str], naming: Naming) -> str:
    """x, or else the one usual letter, or the one name that is not declared."""
    others = names.difference(naming.declared or (), naming.values)
    usual = [name for name in USUAL_VARIABLES if name in others]
    if naming.variable or "x" in others or len(usual) == 1:
        return naming.variable or usual[0]
    if len(others) == 1 and naming.declared is not None:
        return others.pop()
    if candidates := usual or sorted(others.intersection(_RARER_VARIABLES)):
        raise InputError(
            f"is the variable {' or '.join(candidates)}, or is the matrix constant?"
            " Name the variable with --variable (variable= in Python)"
        )
    return next(name for name in (*USUAL_VARIABLES, "x_") if name not in names)


def read_matrix(rows: Sequence[Sequence[Entry]], naming: Naming) -> System:
    if not 0 < len(rows) <= MAX_ROWS:
        raise InputError(f"the matrix must have from 1 to {MAX_ROWS:,} rows")
    cells: dict[tuple[int, int], Tokens | Operator] = {}
    names: set[str] = set()
    for i, row in enumerate(rows):
        if len(row) != len(rows):
            raise InputError(
                f"the matrix is not square: it has {len(rows)} rows, and {len(row)} entries in row {i + 1}"
            )
        for j, entry in enumerate(row):
            with _in_cell(i, j):
                cells[i, j] = cell = Tokens(entry) if isinstance(entry, str) else entry
                if isinstance(cell, Tokens):
                    reduce_idioms(cell, naming.declared or ())
                    names.update(names_in(cell))
                elif max(cell.degree, cell.denominator.degree()) > 0 and naming.variable is None:
                    naming = replace(naming, variable=cell.variable)
    variable, parameters = _variable(names, naming), set(naming.declared or ())
    matrix = [[Operator([], variable=variable)] * len(rows) for _ in rows]
    for (i, j), cell in cells.items():
        with _in_cell(i, j):
            if isinstance(cell, Operator):
                matrix[i][j] = _own_entry(cell, variable, naming)
                parameters.update(cell.parameters)
            elif cell.words != ["0"]:
                fragments = Fragments(cell, function_symbols(cell, variable, naming), naming)
                matrix[i][j] = fragments.read(fragments.body)
                parameters.update(fragments.symbols.parameters)
        require_few(parameters)
    return System(matrix, variable, tuple(sorted(parameters)))


def _own_entry(entry: Operator, variable: str, naming: Naming) -> Operator:
    if entry.order > 0:
        raise InputError("it is a differential operator, and no rational function")
    if entry.variable != variable and max(entry.degree, entry.denominator.degree()) > 0:
        raise InputError(f"its variable is {entry.variable}, not {variable}")
    entry = naming.specialized(entry)
    return Operator(entry.numerators, entry.denominator, entry.field, variable)
