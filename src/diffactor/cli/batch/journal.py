"""The output file of a batch, which is also its record of what is done."""

from __future__ import annotations

import json
import os
import shutil
import sys
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, NamedTuple

from diffactor.errors import InputError

_ROW_START = b'{"name": '


class Row(NamedTuple):
    """What a run needs to know of a row that an earlier one wrote."""

    name: str
    source: str
    status: str
    warnings: tuple[str, ...]
    line: int


class Journal:
    """`rows` maps the key of each row that an earlier run wrote to that row.

    A row that replaces another is appended, and of two with one key the later counts. The outdated lines
    go only when the run ends, so a kill at any time loses nothing.
    """

    def __init__(self, stream: IO[bytes], rows: dict[str, Row], outdated: set[int]) -> None:
        self._stream, self.rows, self.outdated = stream, rows, outdated

    def write(self, row: dict[str, Any]) -> None:
        self._stream.write(json.dumps(row).encode() + b"\n")
        self._stream.flush()
        self.drop([row["key"]])

    def drop(self, keys: Collection[str]) -> None:
        self.outdated.update(self.rows[key].line for key in keys if key in self.rows)


def _lock(stream: IO[bytes], path: str) -> None:
    """Two runs on one file would each do every row. The lock ends with the process, however it ends."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if not os.path.samestat(os.fstat(stream.fileno()), os.stat(path)):
                raise BlockingIOError  # another run has just ended, and put a new file in its place
        except BlockingIOError:
            raise InputError(f"another batch is writing to {path}") from None
        except OSError:  # some network file systems have no locks
            pass


def _recover(stream: IO[bytes], path: str) -> Journal:
    """Read the whole rows, and cut off one that a kill left unfinished."""
    journal, length = Journal(stream, {}, set()), 0
    stream.seek(0)
    for number, line in enumerate(stream, 1):
        if not line.endswith(b"\n") and _ROW_START.startswith(line[: len(_ROW_START)]):
            stream.truncate(length)
            break
        try:
            row = json.loads(line)
            key, status = row["key"], row["status"]
            journal.drop([key])
            warnings = tuple(row.get("warnings", ()))
            journal.rows[key] = Row(str(row.get("name")), str(row.get("source")), status, warnings, number)
        except (ValueError, KeyError, TypeError):
            raise InputError(
                f"{path}, line {number}: this is not a row of a batch; choose another output"
            ) from None
        length += len(line)
    return journal


def _remove_lines(stream: IO[bytes], path: str, numbers: set[int]) -> None:
    """Write the other lines to a new file, and put it in place in one step."""
    path = os.path.realpath(path)
    descriptor, temporary = tempfile.mkstemp(prefix=".diffactor-", dir=os.path.dirname(path))
    try:
        with open(descriptor, "wb") as copy:
            stream.seek(0)
            copy.writelines(line for number, line in enumerate(stream, 1) if number not in numbers)
            copy.flush()
            os.fsync(descriptor)
        shutil.copymode(path, temporary)
        if sys.platform == "win32":  # it does not replace an open file
            stream.close()
        os.replace(temporary, path)
    finally:
        with suppress(FileNotFoundError):
            os.remove(temporary)


@contextmanager
def open_journal(path: str | None) -> Iterator[Journal]:
    """The journal in a file or, without one, on standard output."""
    if path is None or path == "-":
        yield Journal(sys.stdout.buffer, {}, set())
    elif os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device has no past to read
        with open(path, "wb") as stream:
            yield Journal(stream, {}, set())
    else:
        with open(path, "a+b") as stream:
            _lock(stream, path)
            journal = _recover(stream, path)
            yield journal
            if journal.outdated:
                with suppress(PermissionError):  # in a folder closed to new files, the later rows still count
                    _remove_lines(stream, path, journal.outdated)
