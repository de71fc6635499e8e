"""From a candidate submodule to an exact right factor (Chyzak, Goyer and Mezzarobba, section 4).

The submodule of a right factor has an echelon basis of algebraic initial values. One vector of it is
recognised, and its minimal annihilator is found by exact Hermite–Padé approximation and proved by division.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb, acb_mat, fmpq

from diffactor.balls.linear import Subspace, echelon
from diffactor.balls.recognition import recognise
from diffactor.exact.annihilator import factor_from_initial_values
from diffactor.exact.commutant import ExactSpace
from diffactor.factoring.monodromy.representation import Representation
from diffactor.factoring.monodromy.series import concomitant
from diffactor.factoring.task import Statistics
from diffactor.fields import matrices
from diffactor.fields.constants import Field
from diffactor.fields.protocols import Scalar
from diffactor.operators.operator import Operator
from diffactor.operators.splitting import Splitting
from diffactor.scheduling.steps import Steps


@dataclass(frozen=True)
class Guess:
    """Exact initial values in a submodule of this dimension; if `dual`, a linear form in one of the dual."""

    field: Field
    vector: tuple[Scalar, ...]
    dimension: int
    dual: bool


def guesses_over(field: Field, module: Representation, candidates: Sequence[Subspace]) -> list[Guess]:
    """Vectors over the field in the candidate submodules and in their orthogonals, the smallest space first.

    The orthogonal is worth a try even when it is larger: its vector is the factor itself at the base point,
    which has a smaller height than the higher derivatives of a solution.
    """
    guesses = []
    for submodule in candidates:
        solutions = (submodule.basis * module.to_base.transpose()).tolist()
        forms = [row[::-1] for row in (submodule.orthogonal().basis * module.from_base).tolist()]
        for rows, dual in (solutions, False), (forms, True):
            if (vector := _simplest_vector(rows)) and (found := recognise(vector, field)):
                guesses.append(Guess(field, tuple(found[1][:: -1 if dual else 1]), len(rows), dual))
    return sorted(guesses, key=lambda guess: guess.dimension)


def _simplest_vector(rows: list[list[acb]]) -> list[acb] | None:
    """The vector of the row space that starts with the most zeros."""
    space = echelon(acb_mat(rows), leftmost=True)
    return space.rows[-1] if space.dimension == len(rows) else None


def guess_in(space: ExactSpace) -> Guess:
    """A vector of an exact submodule, or of its orthogonal if that is smaller."""
    dimension, width = len(space.rows), len(space.rows[0])
    if 2 * dimension <= width:
        return Guess(space.field, tuple(space.rows[-1]), dimension, False)
    return Guess(
        space.field, tuple(matrices.kernel(space.field, space.rows, width)[0]), width - dimension, True
    )


class Annihilator:
    """Turns guesses into right factors of one operator, and remembers those that failed."""

    def __init__(self, operator: Operator, base: fmpq, statistics: Statistics) -> None:
        self.operator, self.base, self.statistics = operator, base, statistics
        self._degree_tried: dict[Guess, int] = {}

    def splitting(self, guess: Guess, degree: int) -> Steps[Splitting | None]:
        """A splitting, if the guess has an annihilator of at most its dimension and this degree."""
        if self._degree_tried.get(guess, -1) >= degree:
            return None
        self._degree_tried[guess] = degree
        terms = (guess.dimension + 1) * (degree + 1)
        self.statistics.truncation_order = max(self.statistics.truncation_order, terms)
        operator, base = self.operator, self.base
        if not guess.dual:
            return (
                yield from factor_from_initial_values(operator, base, guess.vector, guess.dimension, degree)
            )
        system = [[*row, w] for row, w in zip(concomitant(operator, base), guess.vector, strict=True)]
        values = [row[-1] for row in matrices.echelon(guess.field, system)]
        found = yield from factor_from_initial_values(
            operator.adjoint(), base, values, guess.dimension, degree
        )
        return found and found.adjoint()
