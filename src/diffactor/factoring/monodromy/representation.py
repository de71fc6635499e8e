"""Part of the monodromy algebra as ball matrices, in a basis where one local monodromy is exact."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from flint import acb, acb_mat

from diffactor.analytic.generators import Frame, Loop, LoopSystem
from diffactor.balls.linear import ZERO, Subspace, columns, identity, is_nonzero, spin_up
from diffactor.balls.recognition import magnitude
from diffactor.errors import PrecisionError

# The working precision exceeds that of the matrices by this much, so that rounding errors do not count.
GUARD_BITS = 32

LocalMonodromy: TypeAlias = Frame | acb_mat


def _without_diagonal(frame: Frame, label: int) -> acb_mat:
    """The block of one exponent class in the formal monodromy, less its eigenvalue, and zero elsewhere."""
    members = [other == label for other in frame.classes]
    return acb_mat(
        [
            [entry if members[i] and members[j] and i != j else ZERO for j, entry in enumerate(row)]
            for i, row in enumerate(frame.formal.tolist())
        ]
    )


class LocalAlgebra:
    """The polynomials in the formal monodromy of a regular singular point, in its Frobenius basis.

    The generalised eigenspaces are the exponent classes. The projector on one and the nilpotent part in it
    are such polynomials, and their zeros are exact.
    """

    def __init__(self, frame: Frame) -> None:
        size = len(frame.classes)
        self.multiplicities = Counter(frame.classes)
        # For each class: its projector, then the nonzero powers of its nilpotent part.
        self.chains: dict[int, list[acb_mat]] = {}
        # An element with the Jordan blocks of the monodromy, and the labels of the classes as eigenvalues.
        self.element = acb_mat(size, size)
        for label in self.multiplicities:
            projector, nilpotent = acb_mat(size, size), _without_diagonal(frame, label)
            for i, other in enumerate(frame.classes):
                projector[i, i] = int(other == label)
            self.element += label * projector + nilpotent
            self.chains[label] = chain = [projector]
            while len(chain) < self.multiplicities[label] and is_nonzero(power := chain[-1] * nilpotent):
                chain.append(power)
        self.basis = [matrix for chain in self.chains.values() for matrix in chain]


@dataclass(frozen=True, eq=False)
class Representation:
    """Elements of the algebra that the monodromy generates, acting on columns.

    `to_base` takes a column to the initial values (f, f', ...) at the base point, and `from_base` back.
    """

    generators: list[acb_mat]
    to_base: acb_mat
    from_base: acb_mat
    local: LocalAlgebra | None = None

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


def integrate(system: LoopSystem, loop: Loop, bits: int) -> LocalMonodromy:
    """The monodromy of a loop: factored through a Frobenius basis if there is one, else as a matrix."""
    return system.frame(loop, bits) or system.matrix(loop, bits)


def assemble(monodromies: Sequence[LocalMonodromy], dimension: int) -> Representation:
    """The monodromies in the Frobenius basis of the first if it has one, and else at the base point."""
    anchor = monodromies[0] if monodromies and not isinstance(monodromies[0], acb_mat) else None
    to_base, from_base = (anchor.basis, anchor.inverse) if anchor else (identity(dimension),) * 2
    generators = [
        from_base * monodromy * to_base
        if isinstance(monodromy, acb_mat)
        else (from_base * monodromy.basis) * _shifted(monodromy) * (monodromy.inverse * to_base)
        for monodromy in monodromies
        if monodromy is not anchor
    ]
    if not all(
        entry.is_finite() for matrix in (*generators, to_base, from_base) for entry in matrix.entries()
    ):
        raise PrecisionError("a monodromy matrix has an infinite entry")
    return Representation(generators, to_base, from_base, LocalAlgebra(anchor) if anchor else None)


def _shifted(frame: Frame) -> acb_mat:
    """The formal monodromy less its commonest eigenvalue: the same algebra, with more exact zeros."""
    members = [
        i for i, label in enumerate(frame.classes) if label == max(frame.classes, key=frame.classes.count)
    ]
    shifted = frame.formal - frame.formal[members[0], members[0]]
    for i in members:
        shifted[i, i] = ZERO
    return shifted


def local_dimension(monodromy: LocalMonodromy) -> int:
    """The dimension of the exact algebra that a monodromy brings if it comes first."""
    return 0 if isinstance(monodromy, acb_mat) else len(LocalAlgebra(monodromy).basis)
