"""One computation at a time in a process: FLINT's working precision is global, and threads would share it."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from threading import RLock
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

LOCK = RLock()


def exclusive(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    @wraps(function)
    def locked(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        with LOCK:
            return function(*arguments, **options)

    return locked
