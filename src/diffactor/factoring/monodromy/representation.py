"""Part of the monodromy algebra as ball matrices, in a basis where one local monodromy is exact."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import acb, acb_mat

from diffactor.balls.linear import ZERO, Subspace, columns, identity, spin_up
from diffactor.balls.recognition import magnitude
from diffactor.errors import PrecisionError
from diffactor.factoring.monodromy.local import LocalAlgebra, LocalMonodromy


@dataclass(frozen=True, eq=False)
class Representation:
    """Elements of the algebra that the monodromy generates, acting on columns.

    `to_base` takes a column to the initial values (f, f', ...) at the base point, and `from_base` back.
    """

    generators: list[acb_mat]
    to_base: acb_mat
    from_base: acb_mat
    local: LocalAlgebra | None = None
    # Elements whose exact values are known to have rank at most one.
    rank_one: Sequence[acb_mat] = ()

    @staticmethod
    def plain(generators: list[acb_mat], dimension: int) -> Representation:
        return Representation(generators, identity(dimension), identity(dimension))

    @property
    def dimension(self) -> int:
        return self.to_base.ncols()

    @cached_property
    def matrices(self) -> list[acb_mat]:
        """Generators of the whole algebra, the local one included."""
        return [self.local.element, *self.generators] if self.local else self.generators

    def at_base(self) -> list[acb_mat]:
        """The matrices as they act on initial values at the base point."""
        return [self.to_base * matrix * self.from_base for matrix in self.matrices]

    @property
    def noise(self) -> int:
        """The binary exponent of the largest error on a diagonal, which no scaling of the basis changes.

        Eigenvalues of a monodromy have modulus about 1. So while the noise is positive, a ball that holds
        zero says nothing.
        """
        radii = (matrix[i, i].rad() for matrix in self.generators for i in range(self.dimension))
        return max(map(magnitude, radii), default=magnitude(ZERO.rad()))

    def orbit(self, seed: Sequence[acb], dual: bool = False) -> Subspace:
        """Part of the submodule that a column generates; with `dual`, a row under the right action."""
        groups = self.generators, self.local.basis if self.local else []
        generators, subalgebra = groups if dual else ([m.transpose() for m in group] for group in groups)
        return spin_up(generators, seed, subalgebra)

    def restricted(self, submodule: Subspace) -> Representation:
        """The action on an invariant subspace, in its basis: a vector's coordinates are at the pivots."""
        images = (columns(submodule.basis * m.transpose(), submodule.pivots) for m in self.matrices)
        return Representation.plain([image.transpose() for image in images], submodule.dimension)


def assemble(monodromies: Sequence[LocalMonodromy], dimension: int) -> Representation:
    """The monodromies in the basis of the first, which is a Frobenius basis if it has one."""
    if not monodromies:
        return Representation.plain([], dimension)
    anchor, generators, rank_one = monodromies[0], [], []
    for monodromy in monodromies:
        there, back = (
            (identity(dimension),) * 2
            if monodromy is anchor
            else (monodromy.inverse * anchor.basis, anchor.inverse * monodromy.basis)
        )
        if monodromy is not anchor or anchor.algebra is None:
            generators.append(back * monodromy.generator * there)
        if monodromy.rank_one is not None:
            rank_one.append(back * monodromy.rank_one * there)
    if not all(
        map(acb.is_finite, (e for m in (*generators, anchor.basis, anchor.inverse) for e in m.entries()))
    ):
        raise PrecisionError("a monodromy matrix has an infinite entry")
    return Representation(generators, anchor.basis, anchor.inverse, anchor.algebra, rank_one)
