"""Optimistic linear algebra: echelon form, kernel and spin-up (Chyzak, Goyer and Mezzarobba, section 3).

A pivot is always a ball that excludes zero, and a ball that holds zero is otherwise taken for zero. So the
same elimination is valid for every exact matrix in the input, a rank is never too large, and it is right
once the balls are narrow enough. Vectors are rows. Everything runs at the working precision of FLINT.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from flint import acb, acb_mat, ctx

from diffactor.errors import PrecisionError

Rows: TypeAlias = list[list[acb]]
Position: TypeAlias = tuple[int, int]

ZERO, ONE = acb(0), acb(1)

# Pivots this close to the most accurate one count as equally accurate, and the largest is taken.
ACCURACY_SLACK = 4


def from_rows(rows: Rows, width: int) -> acb_mat:
    """The matrix of these rows, of which there may be none."""
    return acb_mat(rows) if rows else acb_mat(0, width)


def identity(size: int) -> acb_mat:
    return acb_mat(size, size) + 1


def columns(matrix: acb_mat, indices: Sequence[int]) -> acb_mat:
    return acb_mat(matrix.nrows(), len(indices), [row[j] for row in matrix.tolist() for j in indices])


def is_nonzero(matrix: acb_mat) -> bool:
    """Whether every matrix in the ball is nonzero."""
    return any(entry != ZERO for entry in matrix.entries())


def inverse(matrix: acb_mat) -> acb_mat:
    """An enclosure of the inverse. Success proves that every matrix in the ball is invertible."""
    size = matrix.nrows()
    rows = [left + right for left, right in zip(matrix.tolist(), identity(size).tolist(), strict=True)]
    space = Subspace.zero(2 * size).extended(rows, lambda rest: best_pivot([row[:size] for row in rest]))
    if space.dimension < size:
        raise PrecisionError("a matrix is not provably invertible")
    return from_rows([row[size:] for row in space.sorted().rows], size)


def best_pivot(rows: Rows) -> Position | None:
    """The entry that is furthest from zero in units of its own radius.

    That choice is complete pivoting in the scaling that makes the errors uniform, so no scaling of rows or
    columns can mislead it. Before all comes an entry alone in its row, which gives an exact unit vector.
    """
    cap = ctx.prec
    scores = [
        (min(entry.rel_accuracy_bits(), cap), i, j)
        for i, row in enumerate(rows)
        for j, entry in enumerate(row)
        if entry != ZERO
    ]
    if not scores:
        return None
    for i, j in {i: j for _, i, j in scores}.items():
        if sum(map(acb.is_zero, rows[i])) == len(rows[i]) - 1:
            return i, j
    least = max(scores)[0] - ACCURACY_SLACK
    # The lower bounds are exact numbers, which compare as usual.
    return max(
        ((i, j) for score, i, j in scores if score >= least), key=lambda p: rows[p[0]][p[1]].abs_lower()
    )


def _leftmost_pivot(rows: Rows) -> Position | None:
    for j in range(len(rows[0])):
        if nonzero := [i for i, row in enumerate(rows) if row[j] != ZERO]:
            return max(nonzero, key=lambda i: rows[i][j].rel_accuracy_bits()), j
    return None


@dataclass(frozen=True, eq=False)
class Subspace:
    """Independent vectors: row i has an exact 1 in column pivots[i], where the others have an exact 0."""

    width: int
    rows: Rows
    pivots: list[int]

    @staticmethod
    def zero(width: int) -> Subspace:
        return Subspace(width, [], [])

    @staticmethod
    def whole(width: int) -> Subspace:
        return Subspace(width, identity(width).tolist(), list(range(width)))

    @property
    def dimension(self) -> int:
        return len(self.rows)

    @property
    def is_full(self) -> bool:
        return self.dimension == self.width

    @cached_property
    def basis(self) -> acb_mat:
        return from_rows(self.rows, self.width)

    @cached_property
    def _projection(self) -> acb_mat:
        """The matrix that reduces a row modulo this space, and leaves exact zeros at the pivots."""
        rows: Rows = identity(self.width).tolist()
        for pivot, row in zip(self.pivots, self.rows, strict=True):
            rows[pivot] = [ZERO if j == pivot else -entry for j, entry in enumerate(row)]
        return acb_mat(rows)

    def reduce(self, rows: Rows) -> Rows:
        """The rows modulo this space."""
        return (acb_mat(rows) * self._projection).tolist() if rows and self.rows else rows

    def extended(self, rows: Rows, choose: Callable[[Rows], Position | None] = best_pivot) -> Subspace:
        """This space with those of the rows that are provably independent of it, which come last."""
        basis, pivots, pending = self.rows, list(self.pivots), self.reduce(rows)
        while pending and (position := choose(pending)):
            i, j = position
            scale = 1 / pending[i][j]
            row = [entry if entry.is_zero() else entry * scale for entry in pending[i]]
            row[j] = ONE
            if not all(map(acb.is_finite, row)):
                raise PrecisionError("a pivot is too close to zero")
            others = _eliminate([*basis, *pending[:i], *pending[i + 1 :]], row, j)
            basis, pending = [*others[: len(basis)], row], others[len(basis) :]
            pivots.append(j)
        return Subspace(self.width, basis, pivots)

    def sorted(self) -> Subspace:
        """The same rows, by increasing pivot."""
        order = sorted(range(self.dimension), key=self.pivots.__getitem__)
        return Subspace(self.width, [self.rows[i] for i in order], sorted(self.pivots))

    def orthogonal(self) -> Subspace:
        """The vectors whose product with every row is zero, without conjugation."""
        free = [j for j in range(self.width) if j not in self.pivots]
        rows = self._projection.transpose().tolist()
        return Subspace(self.width, [rows[j] for j in free], free)


def _eliminate(rows: Rows, pivot_row: list[acb], column: int) -> Rows:
    if not rows:
        return []
    multiples = acb_mat([[row[column]] for row in rows])
    reduced: Rows = (acb_mat(rows) - multiples * acb_mat([pivot_row])).tolist()
    for row in reduced:
        row[column] = ZERO
    return reduced


def echelon(matrix: acb_mat, leftmost: bool = False) -> Subspace:
    """A reduced basis of part of the row space, and of all of it at high precision.

    The dimension is at most the rank of any matrix in the ball. The pivots are chosen for accuracy, or with
    `leftmost` as in the reduced row echelon form, which depends on the row space alone.
    """
    empty = Subspace.zero(matrix.ncols())
    return empty.extended(matrix.tolist(), _leftmost_pivot if leftmost else best_pivot).sorted()


def row_basis(matrix: acb_mat, leftmost: bool = False) -> Subspace:
    """The echelon form of rows that ought to be independent. Success proves that they are."""
    if (space := echelon(matrix, leftmost)).dimension < matrix.nrows():
        raise PrecisionError("some vectors are not provably independent")
    return space


def kernel(matrix: acb_mat) -> Subspace:
    """A space that holds the kernel of any matrix in the ball, and equals it at high precision."""
    return echelon(matrix).orthogonal()


def spin_up(matrices: Sequence[acb_mat], seed: Sequence[acb], subalgebra: Sequence[acb_mat] = ()) -> Subspace:
    """Part of the orbit of a row under the algebra of the matrices, and all of it at high precision.

    A full result proves that every vector in the seed generates the whole space.
    """
    return spin_further(Subspace.zero(len(seed)), [list(seed)], matrices, subalgebra)


def spin_further(
    space: Subspace, seeds: Rows, matrices: Sequence[acb_mat], subalgebra: Sequence[acb_mat] = ()
) -> Subspace:
    """The space with part of the orbits of more rows. The rows that it gains come last.

    `subalgebra` holds further matrices, which span an algebra with 1. They are applied at once to each new
    vector, so that their exact zeros can cut it into exact unit vectors.
    """
    pending = space.reduce(seeds)
    while position := best_pivot(pending):
        vector = pending.pop(position[0])
        row, known = acb_mat([vector]), space.dimension
        space = space.extended([(row * matrix).entries() for matrix in subalgebra] or [vector])
        if space.is_full:
            break
        fresh = from_rows(space.rows[known:], space.width)
        pending = space.reduce(
            pending + [image for matrix in matrices for image in (fresh * matrix).tolist()]
        )
    return space
