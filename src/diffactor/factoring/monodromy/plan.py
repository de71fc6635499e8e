"""Which loops to integrate next, and how precisely.

When the tests end with a candidate submodule that is not recognised, either a missing matrix would destroy it
or more bits would reveal it. Two tracks share the time. The wide track is the loop of the published
algorithm, and is complete: it adds one matrix at a time, and doubles the precision when it has them all. The
deep track raises the precision of only those matrices that made a difference.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass

from diffactor.analytic.continuation.generators import Loop, LoopSystem
from diffactor.factoring.monodromy.integration import Integrator, reach
from diffactor.factoring.monodromy.representation import SHARP_BITS
from diffactor.operators.operator import Operator

# The first precision is a constant, some bits for each order and one for each degree: about what gets lost.
INITIAL_BITS, BITS_PER_ORDER = 32, 12

# A loss can be overestimated, so the precision grows by at most this factor at a time.
LARGEST_JUMP = 32

# The number of factors in the first random elements.
INITIAL_DEPTH = 2

# While the orbits grow, more matrices are added until the errors reach 2^NOISE_WHILE_GROWING.
NOISE_WHILE_GROWING = 32

# The time that the deep track may take, as a multiple of that of the wide one: while the orbits grow, after
# a matrix of full rank that changed nothing, and once all matrices have been seen.
SHARE_WHILE_GROWING, SHARE_WHEN_STABLE, SHARE_WHEN_COMPLETE = 0.25, 2.0, 6.0


def initial_bits(operator: Operator) -> int:
    return INITIAL_BITS + BITS_PER_ORDER * operator.order + operator.degree


def can_fill_space(loops: Iterable[Loop], order: int) -> bool:
    """Whether the loops, but for one that gives the seed, move enough dimensions."""
    return sum(sorted(reach(loop, order) for loop in loops)[:-1]) >= order - 1


def first_rounds_cost(operator: Operator, system: LoopSystem) -> float:
    """Nominal seconds for the cheapest loops that can fill the space."""
    bits, order = initial_bits(operator), operator.order
    prices = {loop: system.cost(loop, bits) for loop in system.loops if not loop.likely_apparent}
    chosen: list[Loop] = []
    for loop in sorted(prices, key=lambda loop: prices[loop] / reach(loop, order)):
        if not can_fill_space(chosen, order):
            chosen.append(loop)
    return sum(prices[loop] for loop in chosen)


@dataclass
class Round:
    """The indices of some loops and a precision. The caller fills in what it finds."""

    loops: list[int]
    bits: int
    depth: int
    # Whether the candidate is credible enough to look for it over extension fields and in families.
    thorough: bool
    # The dimensions of the orbits that fell short; none if the tests failed.
    dimensions: tuple[int, ...] = ()
    # `Representation.noise`, or None if the integration failed.
    noise: int | None = None

    @property
    def is_sharp(self) -> bool:
        return self.noise is not None and self.noise < -SHARP_BITS


class Plan:
    """An iterator of rounds, which ends only if there is a limit on the precision."""

    def __init__(self, integrator: Integrator, max_bits: int | None) -> None:
        self._integrator, self._order, self._max_bits = integrator, integrator.task.operator.order, max_bits
        self._loops = [k for k, loop in enumerate(integrator.system.loops) if not loop.likely_apparent]
        self._essential: list[int] = []
        self._wide_seconds = self._deep_seconds = 0.0
        self._deep_bits, self._sharp_passes, self._complete = 0, 0, False
        self._initial_bits = initial_bits(integrator.task.operator)

    def __iter__(self) -> Iterator[Round]:
        bits = self._initial_bits
        while self._allows(bits):
            last = yield from self._wide_pass(bits)
            if last.is_sharp or last.noise is None:
                bits, self._sharp_passes = 2 * bits, self._sharp_passes + last.is_sharp
            else:
                bits = self._making_up_for(last.noise, bits)

    def _making_up_for(self, loss: int, bits: int) -> int:
        """The precision after a round whose errors reached 2^loss."""
        if bits == self._initial_bits:
            # A proof needs only the leading bits of the entries, which come long before small errors.
            loss = min(loss, max(2 * bits, loss // 4))
        return min(max(3 * bits // 2, bits + loss + self._initial_bits), LARGEST_JUMP * bits)

    def _allows(self, bits: int) -> bool:
        return self._max_bits is None or bits <= self._max_bits

    def _round(self, loops: list[int], bits: int, thorough: bool) -> Round:
        # Longer products are more surely generic, and worse conditioned.
        return Round(loops, bits, INITIAL_DEPTH + self._sharp_passes // 2, thorough)

    def _missing(self, step: Round) -> int:
        """The dimensions that the orbits of a round lack; 0 if its tests failed."""
        return sum(self._order - dimension for dimension in step.dimensions)

    def _next_loop(self, active: list[int], bits: int) -> list[int]:
        """The loop that costs least for the dimensions it can add, if any is left."""
        cost, reach = self._integrator.cost, self._integrator.reach
        waiting = [index for index in self._loops if index not in active]
        # Pricing a loop means planning its route, so only the likeliest few are compared.
        shortlist = dict.fromkeys(waiting[:2] + sorted(waiting, key=reach, reverse=True)[:1])
        return sorted(shortlist, key=lambda index: cost([index], bits) / reach(index))[:1]

    def _wide_pass(self, bits: int) -> Generator[Round, None, Round]:
        """Rounds with ever more loops at one precision, until all are in or the errors are too large."""
        cost, active, previous = self._integrator.cost, self._essential or self._next_loop([], bits), None
        while True:
            self._wide_seconds += cost(active, bits)
            yield (current := self._round(active, bits, thorough=len(active) == len(self._loops)))
            growing = previous is None or self._missing(current) not in (0, self._missing(previous))
            if (growing or len(self._essential) < 2) and not set(active[-1:]) <= set(self._essential):
                self._essential, self._deep_bits = [*self._essential, active[-1]], 0
            # An orbit that grows does so for certain, whatever the errors.
            tolerance = NOISE_WHILE_GROWING if growing and previous and previous.loops[1:] else -SHARP_BITS
            if current.noise is None or current.noise >= tolerance or not current.dimensions:
                if not growing and active[2:] and (current.noise is None or current.noise > bits):
                    # The last loop asks for far more bits, and the candidate may not need it.
                    yield from self._deepen(bits, SHARE_WHEN_STABLE, cost(active, 2 * bits))
                return current
            if current.thorough:
                self._complete = True
                yield from self._deepen(bits, SHARE_WHEN_COMPLETE, cost(active, 2 * bits))
                return current
            following = self._next_loop(active, bits)
            stable = 0 if growing else SHARE_WHEN_STABLE * self._integrator.reach(active[-1]) / self._order
            share = SHARE_WHEN_COMPLETE if self._complete else max(SHARE_WHILE_GROWING, stable)
            yield from self._deepen(bits, share, cost(following, bits))
            active, previous = active + following, current

    def _deepen(self, wide_bits: int, share: float, next_wide_seconds: float) -> Iterator[Round]:
        """The rounds of the deep track that fit into its share before the next wide round."""
        allowance = share * (self._wide_seconds + next_wide_seconds)
        while len(self._essential) > 1 and self._allows(bits := 2 * max(self._deep_bits, wide_bits)):
            if self._deep_seconds + (seconds := self._integrator.cost(self._essential, bits)) > allowance:
                return
            self._deep_seconds, self._deep_bits = self._deep_seconds + seconds, bits
            yield self._round(self._essential, bits, thorough=True)
