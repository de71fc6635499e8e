"""What the engine of lifting.py is given: an answer modulo each prime, and an exact check."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

from diffactor.fields.constants import Field
from diffactor.fields.protocols import Poly
from diffactor.modular.residues import Residue
from diffactor.scheduling.steps import Steps

T = TypeVar("T")
Image: TypeAlias = tuple[Residue, Sequence[Poly] | None]
# Takes a guess over some field, and returns the result if the guess is right.
Check: TypeAlias = Callable[[Field, list[Poly]], Steps[T | None]]


@dataclass(frozen=True)
class Problem:
    """`solve` gives the answer modulo a prime in `cost` nominal seconds, or None if there is none.

    It may raise ZeroDivisionError for an unlucky prime. The residues are those of `field`.
    """

    field: Field
    solve: Callable[[Residue], Sequence[Poly] | None]
    cost: float

    def image(self, residue: Residue) -> Sequence[Poly] | None:
        try:
            return self.solve(residue)
        except ZeroDivisionError:
            return None
