"""The monodromy matrices of one task, integrated when first needed and kept."""

from __future__ import annotations

import time
from collections.abc import Generator, Sequence
from dataclasses import dataclass

from flint import acb, ctx

from diffactor.analytic.continuation.generators import Loop, LoopSystem
from diffactor.factoring.monodromy import costs
from diffactor.factoring.monodromy.local import GUARD_BITS, LocalMonodromy, integrate
from diffactor.factoring.monodromy.representation import Representation, assemble
from diffactor.factoring.task import Progress, Task
from diffactor.local.places import Place


@dataclass(frozen=True, eq=False)
class Sample:
    """The monodromy around some points, at some precision. A Frobenius basis is that of the first point."""

    module: Representation
    points: list[acb]
    bits: int
    monodromies: Sequence[LocalMonodromy] = ()
    first_place: Place | None = None


def reach(loop: Loop, order: int) -> int:
    """A bound on the number of dimensions that the loop can add to an orbit."""
    return min(loop.place.multiplicity, order)


class Integrator:
    """A cache of the loops of a system, which go by their index."""

    def __init__(self, task: Task, system: LoopSystem) -> None:
        self.task, self.system = task, system
        self._known: dict[int, LocalMonodromy] = {}
        self._bits: dict[int, int] = {}

    def _missing(self, loops: list[int], bits: int) -> list[int]:
        return [index for index in loops if self._bits.get(index, 0) < bits]

    def cost(self, loops: list[int], bits: int) -> float:
        """The nominal seconds of a round on these loops."""
        missing = (self.system.loops[index] for index in self._missing(loops, bits))
        return costs.tests(self.task.operator.order) + sum(self.system.cost(loop, bits) for loop in missing)

    def reach(self, index: int) -> int:
        return reach(self.system.loops[index], self.task.operator.order)

    def sample(self, loops: list[int], bits: int) -> Generator[float, None, Sample]:
        order = self.task.operator.order
        for index in self._missing(loops, bits):
            yield self.system.cost(self.system.loops[index], bits)
            self._integrate(index, bits)
        yield costs.tests(order)
        for index in loops:
            if self._known[index].is_stale:
                self._integrate(index, self._bits[index])  # The series are at hand, so this is quick.
        bits = max((self._bits[index] for index in loops), default=bits)
        with ctx.workprec(bits + GUARD_BITS):
            # The more polynomials in the first monodromy there are, the more of the algebra is exact.
            loops = sorted(loops, key=lambda index: -self._known[index].exact_dimension)
            monodromies = [self._known[index] for index in loops]
            module = assemble(monodromies, order)
        chosen = [self.system.loops[index] for index in loops]
        place = chosen[0].place if chosen else None
        return Sample(module, [loop.point for loop in chosen], bits, monodromies, place)

    def _integrate(self, index: int, bits: int) -> None:
        task, statistics = self.task, self.task.statistics
        task.report(Progress("monodromy", task.operator.order, bits, statistics.matrices))
        statistics.precision = max(statistics.precision, bits)
        start = time.perf_counter()
        try:
            monodromy = integrate(self.system, self.system.loops[index], bits)
        finally:
            statistics.monodromy_seconds += time.perf_counter() - start
        statistics.matrices += index not in self._known
        self._known[index], self._bits[index] = monodromy, bits
