"""Part of the monodromy algebra as ball matrices, in a basis where one local monodromy is exact."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import acb, acb_mat

from diffactor.balls.linear import ZERO, Subspace, columns, identity, spin_further, spin_up
from diffactor.balls.recognition import magnitude
from diffactor.errors import PrecisionError
from diffactor.factoring.monodromy.local import LocalAlgebra, LocalMonodromy

# Errors must be below 2^-SHARP_BITS for a ball that holds zero to count as evidence.
SHARP_BITS = 8


@dataclass(frozen=True, eq=False)
class Neighbour:
    """The Frobenius basis of another point: `there` takes a column to it, and `back` is the inverse."""

    there: acb_mat
    back: acb_mat
    local: LocalAlgebra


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
    neighbours: Sequence[Neighbour] = ()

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

    @cached_property
    def noise(self) -> int:
        """The binary exponent of the largest error on a diagonal, which no scaling of the basis changes.

        Eigenvalues of a monodromy have modulus about 1. So while the noise is positive, a ball that holds
        zero says nothing.
        """
        radii = (matrix[i, i].rad() for matrix in self.generators for i in range(self.dimension))
        return max(map(magnitude, radii), default=magnitude(ZERO.rad()))

    def orbit(self, seed: Sequence[acb], dual: bool = False) -> Subspace:
        """Part of the submodule that a column generates; with `dual`, a row under the right action."""
        generators = _on_rows(self.generators, dual)
        subalgebra = _on_rows(self.local.basis if self.local else [], dual)
        if self.noise < -SHARP_BITS or not self.neighbours:
            return spin_up(generators, seed, subalgebra)
        space = self._across(spin_up([], seed, subalgebra), subalgebra, dual)
        if space.is_full:
            return space
        images = [row for matrix in generators for row in (space.basis * matrix).tolist()]
        return spin_further(space, images, generators, subalgebra)

    def _across(self, space: Subspace, subalgebra: list[acb_mat], dual: bool) -> Subspace:
        """The space, taken to each neighbour, spun up there by the local algebra, and brought back.

        A submodule is invariant under each local algebra, in the basis of that point. This needs only the
        leading bits of a connection matrix C, where a generator C^-1 F C loses all that C has in condition.
        """
        known = 0
        while known < space.dimension < space.width:
            known = space.dimension
            for neighbour in self.neighbours:
                there, back = (
                    (neighbour.back, neighbour.there)
                    if dual
                    else (neighbour.there.transpose(), neighbour.back.transpose())
                )
                local = _on_rows(neighbour.local.basis, dual)
                image = spin_further(Subspace.zero(space.width), (space.basis * there).tolist(), [], local)
                if image.is_full:
                    return Subspace.whole(space.width)
                space = spin_further(space, (image.basis * back).tolist(), [], subalgebra)
        return space

    def restricted(self, submodule: Subspace) -> Representation:
        """The action on an invariant subspace, in its basis: a vector's coordinates are at the pivots."""
        images = (columns(submodule.basis * m.transpose(), submodule.pivots) for m in self.matrices)
        return Representation.plain([image.transpose() for image in images], submodule.dimension)


def _on_rows(matrices: list[acb_mat], dual: bool) -> list[acb_mat]:
    """The matrices as they act on rows, from the right: a column is stored as a row."""
    return matrices if dual else [matrix.transpose() for matrix in matrices]


def assemble(monodromies: Sequence[LocalMonodromy], dimension: int) -> Representation:
    """The monodromies in the basis of the first, which is a Frobenius basis if it has one."""
    if not monodromies:
        return Representation.plain([], dimension)
    anchor, generators, rank_one, neighbours = monodromies[0], [], [], []
    for monodromy in monodromies:
        there, back = (identity(dimension),) * 2 if monodromy is anchor else anchor.connection(monodromy)
        if monodromy is not anchor and monodromy.algebra is not None:
            neighbours.append(Neighbour(there, back, monodromy.algebra))
        if monodromy is not anchor or anchor.algebra is None:
            generators.append(back * monodromy.generator * there)
        if monodromy.rank_one is not None:
            rank_one.append(back * monodromy.rank_one * there)
    if not all(
        map(acb.is_finite, (e for m in (*generators, anchor.basis, anchor.inverse) for e in m.entries()))
    ):
        raise PrecisionError("a monodromy matrix has an infinite entry")
    return Representation(generators, anchor.basis, anchor.inverse, anchor.algebra, rank_one, neighbours)
