"""The module names in pickles of earlier releases, which must keep loading."""

from __future__ import annotations

import sys
from importlib import import_module
from types import ModuleType

# For each old module, the names that its pickles can hold and where each of them is now.
MOVED = {
    "algebra": {},
    "algebra.fields": dict.fromkeys(["QQ", "_restore_field"], "fields.constants"),
    "algebra.operators": {"Operator": "operators.operator"},
    "analytic.points": {"Vertex": "analytic.plane.points"},
    "numerics": {"Monodromy": "api.numerics"},
    "singularities": {"SingularPoint": "api.singularities"},
    "structure": {"ExponentialSolutions": "api.structure"},
    "worker": {"Stopped": "processes.worker"},
}


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> object:
        home = MOVED[self.__name__.removeprefix("diffactor.")].get(name)
        if home is None:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"diffactor.{home}"), name)


def register() -> None:
    """`pickle` imports the package first, and then finds the old module among those already loaded."""
    for name in MOVED:
        sys.modules.setdefault(f"diffactor.{name}", _OldModule(f"diffactor.{name}"))
