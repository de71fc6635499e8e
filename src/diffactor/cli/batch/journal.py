"""The output file of a batch, which is also its record of what is done."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from diffactor.errors import InputError

_ROW_START = b'{"name": '


class Journal:
    """`statuses` maps the key of each row that an earlier run wrote to its status."""

    def __init__(self, stream: IO[bytes], statuses: dict[str, str]) -> None:
        self._stream, self.statuses = stream, statuses

    def write(self, row: dict[str, Any]) -> None:
        self._stream.write(json.dumps(row).encode() + b"\n")
        self._stream.flush()


def _lock(stream: IO[bytes], path: str) -> None:
    """Two runs on one file would each do every row. The lock ends with the process, however it ends."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another batch is writing to {path}") from None
        except OSError:  # some network file systems have no locks
            pass


def _recover(stream: IO[bytes], path: str) -> dict[str, str]:
    """Read the whole rows, and cut off one that a kill left unfinished."""
    statuses, length = {}, 0
    stream.seek(0)
    for number, line in enumerate(stream, 1):
        if not line.endswith(b"\n") and _ROW_START.startswith(line[: len(_ROW_START)]):
            stream.truncate(length)
            break
        try:
            row = json.loads(line)
            statuses[row["key"]] = row["status"]
        except (ValueError, KeyError, TypeError):
            raise InputError(
                f"{path}, line {number}: this is not a row of a batch; choose another output"
            ) from None
        length += len(line)
    return statuses


@contextmanager
def open_journal(path: str | None) -> Iterator[Journal]:
    """The journal in a file or, without one, on standard output."""
    if path is None or path == "-":
        yield Journal(sys.stdout.buffer, {})
    elif os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device has no past to read
        with open(path, "wb") as stream:
            yield Journal(stream, {})
    else:
        with open(path, "a+b") as stream:
            _lock(stream, path)
            yield Journal(stream, _recover(stream, path))
