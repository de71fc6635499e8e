"""Which loops to integrate next, and how precisely.

When the tests end with a candidate submodule that is not recognised, either a missing matrix would destroy it
or more bits would reveal it. Two tracks share the time. The wide track is the loop of the published
algorithm, and is complete: it adds one matrix at a time, and doubles the precision when it has them all. The
deep track raises the precision of only those matrices that made a difference.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import dataclass

from diffactor.factoring.monodromy.integration import Integrator

INITIAL_BITS, INITIAL_DEPTH = 64, 2

# Errors must be below 2^-SHARP_BITS for a ball that holds zero to count as evidence.
SHARP_BITS = 8

# The time that the deep track may take, as a multiple of that of the wide one: while the orbits grow, after
# a matrix that changed nothing, and once all matrices have been seen.
SHARE_WHILE_GROWING, SHARE_WHEN_STABLE, SHARE_WHEN_COMPLETE = 0.25, 1.5, 6.0


@dataclass
class Round:
    """The indices of some loops and a precision. The caller fills in what it finds."""

    loops: list[int]
    bits: int
    # The number of factors in a random element.
    depth: int
    # Whether the candidate is credible enough to look for it over extension fields and in families.
    thorough: bool
    # The dimensions of the orbits that fell short, and `Representation.noise` (None if integration failed).
    dimensions: tuple[int, ...] = ()
    noise: int | None = None

    @property
    def is_sharp(self) -> bool:
        return self.noise is not None and self.noise < -SHARP_BITS


class Plan:
    """An iterator of rounds, which ends only if there is a limit on the precision."""

    def __init__(self, integrator: Integrator, max_bits: int | None) -> None:
        self._cost, self._max_bits = integrator.cost, max_bits
        self._loops = [k for k, loop in enumerate(integrator.system.loops) if not loop.likely_apparent]
        self._essential: list[int] = []
        self._wide_seconds = self._deep_seconds = 0.0
        self._deep_bits = self._complete_passes = 0

    def _round(self, loops: list[int], bits: int, thorough: bool) -> Round:
        # Longer products are more surely generic, and worse conditioned.
        return Round(loops, bits, INITIAL_DEPTH + self._complete_passes // 2, thorough)

    def _allows(self, bits: int) -> bool:
        return self._max_bits is None or bits <= self._max_bits

    def __iter__(self) -> Iterator[Round]:
        bits = INITIAL_BITS
        while self._allows(bits):
            last = yield from self._wide_pass(bits)
            bits = _raised(last)

    def _wide_pass(self, bits: int) -> Generator[Round, None, Round]:
        """Rounds with ever more loops at one precision, until all are in or the errors are too large."""
        active, previous = self._essential or self._loops[:1], None
        waiting = [index for index in self._loops if index not in active]
        while True:
            self._wide_seconds += self._cost(active, bits)
            yield (current := self._round(active, bits, thorough=not waiting))
            growing = previous is None or current.dimensions != previous.dimensions
            if (growing or len(self._essential) < 2) and not set(active[-1:]) <= set(self._essential):
                self._essential, self._deep_bits = [*self._essential, active[-1]], 0
            if not current.is_sharp:
                return current
            self._complete_passes += not waiting
            next_seconds = self._cost(waiting[:1], bits) if waiting else self._cost(active, 2 * bits)
            yield from self._deepen(bits, SHARE_WHILE_GROWING if growing else SHARE_WHEN_STABLE, next_seconds)
            if not waiting:
                return current
            active, waiting, previous = [*active, waiting[0]], waiting[1:], current

    def _deepen(self, wide_bits: int, share: float, next_wide_seconds: float) -> Iterator[Round]:
        """The rounds of the deep track that fit into its share before the next wide round."""
        allowance = (SHARE_WHEN_COMPLETE if self._complete_passes else share) * (
            self._wide_seconds + next_wide_seconds
        )
        while len(self._essential) > 1 and self._allows(bits := 2 * max(self._deep_bits, wide_bits)):
            if self._deep_seconds + (seconds := self._cost(self._essential, bits)) > allowance:
                return
            self._deep_seconds, self._deep_bits = self._deep_seconds + seconds, bits
            yield self._round(self._essential, bits, thorough=True)


def _raised(last: Round) -> int:
    """The next precision: double, or what the measured loss asks for, since a proof may need much less."""
    if last.is_sharp or last.noise is None:
        return 2 * last.bits
    return min(4 * last.bits, max(3 * last.bits // 2, last.bits + last.noise + INITIAL_BITS))
