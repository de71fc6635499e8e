"""The one place where bytes become text: compression, byte-order marks, UTF-16 and line ends."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import lzma
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from diffactor.errors import InputError
from diffactor.text.limits import MAX_SIZE

_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    b"BZh": bz2.open,
}
# The mark of UTF-32 starts with that of UTF-16, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
STANDARD_INPUT = "-"
UNDECODABLE = "\ufffd"


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    # UTF-16 without a mark shows in the zero half of each ASCII character.
    if 8 * start.count(0) > len(start):
        return "utf-16-le" if start[1::2].count(0) >= start[::2].count(0) else "utf-16-be"
    return "utf-8-sig"


@contextmanager
def _opened(path: str) -> Iterator[io.TextIOWrapper]:
    """A byte that is not text becomes U+FFFD: it passes in a comment, and the parser refuses it elsewhere."""
    name = "standard input" if path == STANDARD_INPUT else path
    try:
        with ExitStack() as stack:
            is_piped = path == STANDARD_INPUT
            stream: Any = stack.enter_context(open(0 if is_piped else path, "rb", closefd=not is_piped))
            for magic, decompressor in _DECOMPRESSORS.items():
                if stream.peek(8).startswith(magic):
                    stream = stack.enter_context(decompressor(stream))
                    break
            yield stack.enter_context(io.TextIOWrapper(stream, _encoding(stream.peek(64)[:64]), "replace"))
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from None


def read_text(path: str) -> str:
    """The text of a file, or of standard input for "-"."""
    with _opened(path) as stream:
        text = stream.read(MAX_SIZE + 1)
    if len(text) > MAX_SIZE:
        raise InputError(f"{path} is longer than the limit of {MAX_SIZE:,} characters")
    return text


def read_lines(path: str) -> Iterator[str]:
    """The lines of a file of any size. A line past the limit is cut just beyond it."""
    with _opened(path) as stream:
        while line := stream.readline(MAX_SIZE + 2):
            rest = line
            while rest and not rest.endswith("\n"):
                rest = stream.readline(MAX_SIZE)
            yield line
