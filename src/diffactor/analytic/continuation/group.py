"""The whole monodromy: a matrix for every finite singular point, in one basis."""

from __future__ import annotations

from math import ceil, factorial, log2

from flint import acb, acb_mat, arb, ctx

from diffactor.analytic.continuation.generators import Loop, LoopSystem
from diffactor.analytic.continuation.paths import in_dominance_order
from diffactor.analytic.continuation.transport import GUARD_BITS, backwards
from diffactor.analytic.plane.points import Point, Vertex
from diffactor.analytic.plane.routes import SingularEnd, plan
from diffactor.analytic.plane.singularities import Singularity
from diffactor.analytic.series.frobenius import SingularDisc
from diffactor.operators.operator import Operator


class Group:
    """The loops of `LoopSystem.tour`. At a singular base the matrices are in its local basis."""

    def __init__(self, operator: Operator, base: Point | None, bits: int, jobs: int) -> None:
        self._system = system = LoopSystem(operator, base=base, jobs=jobs, bits=bits)
        self.base = (base or system.origin).vertex()
        self.singular_base = system.singular_base
        self._integrated = [loop for loop in system.tour if not self._is_known(loop)]

    def _is_known(self, loop: Loop) -> bool:
        """Whether the matrix is a scalar that needs no series, and so is the same in every basis."""
        return loop.likely_apparent or (self._system.equation.order == 1 and loop.place.regular)

    def polygons(self) -> list[tuple[Vertex, ...]]:
        polygons = list(map(self._system.polygon, self._system.tour))
        return [(self.base, *polygon, self.base) for polygon in polygons] if self.singular_base else polygons

    def points(self, bits: int) -> list[acb_mat]:
        with ctx.workprec(bits):
            return [acb_mat([[loop.branch.singularity.ball()]]) for loop in self._system.tour]

    def expected_loss(self) -> int:
        """A guess, fitted to operators from applications. It errs high, as too few bits cost a rerun."""
        system, order = self._system, self._system.equation.order
        depth = max(map(system.length, self._integrated), default=0)
        # Each derivative gains a factor of about one over the distance to the nearest singular point.
        scale = abs(log2(system.grid.clearance(system.grid.position(system.origin))) - system.grid.bits)
        size = (order - 1) * scale + log2(factorial(order)) + 2 * order
        # Balls swell at each product, which in a long chain outweighs the rest.
        return ceil(size + order * (depth.bit_length() + 1 + max(0, depth - 50) / 4))

    def matrices(self, bits: int) -> list[acb_mat]:
        """The matrices, from steps that each have about `bits` bits of relative accuracy."""
        system = self._system
        system.prepare(self._integrated, bits)
        found = {loop: system.matrix(loop, bits) for loop in self._integrated}
        if self.singular_base and found:
            found = self._in_local_basis(self.singular_base, found, bits)
        return [found[loop] if loop in found else self._scalar(loop, bits) for loop in system.tour]

    def _scalar(self, loop: Loop, bits: int) -> acb_mat:
        if loop.likely_apparent:
            return self._system.matrix(loop, bits)
        xi = loop.branch.singularity
        with ctx.workprec(bits + xi.exponent_bits + GUARD_BITS):
            (exponents,) = xi.classes
            return acb_mat([[(acb(0, 2 * arb.pi()) * exponents.ball()).exp()]])

    def _in_local_basis(self, xi: Singularity, found: dict[Loop, acb_mat], bits: int) -> dict[Loop, acb_mat]:
        grid, transport, origin = self._system.grid, self._system.transport, self._system.origin
        route = plan(grid, SingularEnd(xi, 0.0), [grid.positions[xi], grid.position(origin)], origin)
        transitions = transport.prepare(transport.transitions(route), bits)
        disc, local = transitions[0].disc, {}
        assert isinstance(disc, SingularDisc)
        with ctx.workprec(bits + GUARD_BITS):
            there, back = transport.product(transitions), transport.product(backwards(transitions))
            for loop, matrix in found.items():
                # Straight round the base itself, the zeros of the formal monodromy can be exact.
                own = loop.branch.singularity is xi and loop.branch.parent is None
                local[loop] = in_dominance_order(
                    disc.formal_monodromy(1) if own else back * (matrix * there), xi, xi
                )
        return local
