"""What the commands share: reading an operator, and computing where Ctrl-C and a time limit can reach."""

from __future__ import annotations

import json
import os
import re
import sys
from argparse import Namespace
from collections.abc import Callable
from typing import TypeVar

from diffactor.cli.progress import StatusLine
from diffactor.errors import InputError
from diffactor.operators.operator import Operator
from diffactor.processes.worker import Worker
from diffactor.text.files import STANDARD_INPUT, read_text
from diffactor.text.parser import parse

_Value = TypeVar("_Value")


def file_or_standard_input(path: str | None, wanted: str) -> str:
    if path is None and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError(f"give {wanted}, or pipe it in")
    return STANDARD_INPUT if path is None else path


def read_operator(argument: str | None, syntax: str) -> Operator:
    """The operator in a file of that name if there is one, and else in the argument itself."""
    source = file_or_standard_input(argument, "an operator or a file")
    if source == STANDARD_INPUT:
        return parse(read_text(source), syntax)
    is_file = os.path.exists(source)
    text = read_text(source) if is_file else source
    try:
        return parse(text, syntax)
    except InputError as error:
        if is_file:
            raise InputError(f"{source}: {error}") from None
        if re.fullmatch(r"[\w ./\\:~-]*[\w]\.[A-Za-z]\w*|[.~]*/[\w./-]+", source):
            raise InputError(f"cannot read {source}: No such file or directory") from None
        raise


def json_text(data: object) -> str:
    return json.dumps(data, indent=2)


def computed(options: Namespace, function: Callable[..., _Value], *arguments: object) -> _Value:
    """`function(*arguments)`, from a child process under the command's time limit."""
    with Worker(fresh=getattr(options, "jobs", 1) > 1) as worker, StatusLine() as line:
        line.show("computing")
        return worker.compute(function, *arguments, timeout=options.timeout)
