"""Connection matrices: from the Frobenius basis of one singular point straight to that of another.

The product of two matrices to and from the base point is the same matrix. But wherever it goes a stretch
and comes back, it loses as many bits as the solutions grow on that stretch.
"""

from __future__ import annotations

from collections.abc import Iterable

from flint import acb_mat

from diffactor.analytic.continuation.generators import Loop, LoopSystem
from diffactor.analytic.continuation.transport import Transition, backwards
from diffactor.analytic.plane.routes import Turn


class Approach:
    """The transitions whose product is the `inverse` of the frame that was just computed for a loop."""

    def __init__(self, system: LoopSystem, loop: Loop, bits: int) -> None:
        self._transport, branch = system.transport, loop.branch
        arrival = self._transport.turn(Turn(branch.singularity, branch.port, None))
        self._disc = arrival[0].disc
        self._expansion = self._disc.expansion
        route = [part for step in branch.lineage() for part in step.route]
        self._transitions = self._transport.prepare(self._transport.transitions(route), bits) + arrival
        self._connections: dict[Approach, tuple[acb_mat, acb_mat]] = {}

    @property
    def is_current(self) -> bool:
        """Whether the frame still has the basis of the disc: summing its series again may choose another."""
        return self._disc.expansion is self._expansion

    def connection(self, other: Approach) -> tuple[acb_mat, acb_mat]:
        """The matrices that take coordinates in this frame to those in the other, and back."""
        assert self.is_current and other.is_current
        if other not in self._connections:
            way = _without_detours(backwards(self._transitions) + other._transitions)
            self._connections[other] = self._transport.product(way), self._transport.product(backwards(way))
        return self._connections[other]


def _without_detours(transitions: Iterable[Transition]) -> list[Transition]:
    """The same product: through one disc, from port a to b and then from b to c is from a to c."""
    way: list[Transition] = []
    for step in transitions:
        if way and (way[-1].disc, way[-1].symmetry, way[-1].leave) == (step.disc, step.symmetry, step.enter):
            step = step._replace(enter=way.pop().enter)
        if step.enter != step.leave:
            way.append(step)
    return way
