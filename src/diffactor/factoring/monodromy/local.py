"""The monodromy of one loop, and what is known of it exactly."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from flint import acb_mat, ctx

from diffactor.analytic.continuation.generators import Frame, Loop, LoopSystem
from diffactor.balls.linear import ZERO, identity, is_nonzero
from diffactor.factoring.monodromy.connection import Approach

# The working precision exceeds that of the matrices by this much, so that rounding errors do not count.
GUARD_BITS = 32


class LocalAlgebra:
    """The polynomials in the formal monodromy of a regular singular point, in its Frobenius basis.

    The generalised eigenspaces are the exponent classes, and the formal monodromy is triangular in each. The
    projector on a class and the nilpotent part in it are such polynomials, and their zeros are exact.
    """

    def __init__(self, frame: Frame) -> None:
        # The class of each member of the basis.
        self.labels, size = frame.classes, len(frame.classes)
        self.multiplicities = Counter(frame.classes)
        # For each class: its projector, then the nonzero powers of its nilpotent part.
        self.chains: dict[int, list[acb_mat]] = {}
        # An element with the Jordan blocks of the monodromy, and the labels of the classes as eigenvalues.
        self.element = acb_mat(size, size)
        for label in self.multiplicities:
            projector = acb_mat(size, size)
            for i, other in enumerate(frame.classes):
                projector[i, i] = int(other == label)
            nilpotent = projector * _less_eigenvalue(frame, label)
            self.element += label * projector + nilpotent
            self.chains[label] = chain = [projector]
            while len(chain) < self.multiplicities[label] and is_nonzero(power := chain[-1] * nilpotent):
                chain.append(power)
        self.basis = [matrix for chain in self.chains.values() for matrix in chain]


def _less_eigenvalue(frame: Frame, label: int) -> acb_mat:
    """The formal monodromy less the eigenvalue of one class, with exact zeros on that class's diagonal."""
    members = [i for i, other in enumerate(frame.classes) if other == label]
    shifted = frame.formal - frame.formal[members[0], members[0]]
    for i in members:
        shifted[i, i] = ZERO
    return shifted


@dataclass(frozen=True, eq=False)
class LocalMonodromy:
    """A matrix basis * generator * inverse that differs from the monodromy by a scalar.

    `algebra` is there if the basis is a Frobenius basis. `rank_one` is a polynomial in the generator that has
    rank at most one, if one is known.
    """

    basis: acb_mat
    generator: acb_mat
    inverse: acb_mat
    algebra: LocalAlgebra | None
    rank_one: acb_mat | None
    approach: Approach | None = None

    @property
    def is_stale(self) -> bool:
        """Whether later work has cut off the direct connections. The matrices are valid all the same."""
        return self.approach is not None and not self.approach.is_current

    def connection(self, other: LocalMonodromy) -> tuple[acb_mat, acb_mat]:
        """The matrices that take coordinates in this basis to those in the other, and back."""
        if self.approach and other.approach and not (self.is_stale or other.is_stale):
            return self.approach.connection(other.approach)
        return other.inverse * self.basis, self.inverse * other.basis

    @property
    def exact_dimension(self) -> int:
        return len(self.algebra.basis) if self.algebra else 0


def integrate(system: LoopSystem, loop: Loop, bits: int) -> LocalMonodromy:
    # Where the leading coefficient has a simple root, all solutions but one are analytic (Perron's theorem):
    # the monodromy less the identity then has rank at most one.
    reflection = loop.place.multiplicity == 1
    with ctx.workprec(bits + GUARD_BITS):
        if (frame := system.frame(loop, bits)) is None:
            moved = system.matrix(loop, bits) - 1
            one = identity(moved.nrows())
            return LocalMonodromy(one, moved, one, None, moved if reflection else None)
        algebra = LocalAlgebra(frame)
        by_size = algebra.multiplicities.most_common()
        (commonest, _), (rarest, size) = by_size[0], by_size[-1]
        rank_one = algebra.chains[rarest][0] if size == 1 else frame.formal - 1 if reflection else None
        generator, approach = _less_eigenvalue(frame, commonest), Approach(system, loop, bits)
        return LocalMonodromy(frame.basis, generator, frame.inverse, algebra, rank_one, approach)
