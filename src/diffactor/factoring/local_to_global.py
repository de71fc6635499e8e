"""Van Hoeij's method modulo a prime: grow a factor from local solutions, or prove that there is none."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain

from diffactor.exact.annihilator import factor_within
from diffactor.exact.conjugates import span_of_conjugates
from diffactor.exact.seeds import LocalTest, Seed, local_tests
from diffactor.factoring.growth import Growth
from diffactor.factoring.task import Proof, Stage, Task, first_outcome
from diffactor.modular.residues import residues
from diffactor.operators.splitting import Splitting
from diffactor.scheduling.costs import capped
from diffactor.scheduling.steps import Steps

# One test decides, so others only stand by in case it is slow: each waits longer and pays more.
TESTS = 6
PRICE_RATIO = 4
STANDBY_DELAY = 2e-3
# From this distance between the exponents of a class, passing them all is a cost worth avoiding.
WIDE_SPREAD = 500
# The nominal seconds for which a left factor over an extension waits for a right one.
LEFT_FACTOR_DELAY = 2.0


def local_to_global_stage(task: Task, primes: Iterable[int] | None = None) -> Stage:
    """`primes` are tried first, before the usual ones."""
    yield from task.local_analysis()
    numbered = [(index, test) for index, place in enumerate(task.places) for test in local_tests(place)]
    numbered.sort(key=lambda pair: _promise(pair[1]))
    stages = [_run_test(task, *pair, rank, list(primes or [])) for rank, pair in enumerate(numbered[:TESTS])]
    priced = [(PRICE_RATIO**rank, stage) for rank, stage in enumerate(stages)]
    wide = [pair for pair in numbered if pair[1].group.spread > WIDE_SPREAD][:TESTS]
    priced += [(PRICE_RATIO, _try_extreme(task, *pair, side)) for pair in wide for side in (False, True)]
    return (yield from first_outcome(priced))


def _promise(test: LocalTest) -> tuple[bool, float]:
    """Least for the test that is likeliest to be quick: few solutions, a small field, close exponents."""
    # Exponents an integer apart usually bring logarithms, and so fewer solutions without them.
    dimension = test.dimension_bound**0.5
    # A field directly over Q costs only a search for primes. A tower has to be built first.
    field = 1 + test.degree / (25 if test.place.operator.field.degree == 1 else 5)
    return test.place.maybe_apparent, dimension * field * (1 + capped(test.group.spread) / 100)


def _grow(
    task: Task, seed: Seed, index: int, adjoint: bool, primes: Iterable[int] = ()
) -> Steps[Splitting | Proof | None]:
    """A splitting of the task's operator, from a seed of it or of its adjoint."""
    stream = chain(residues(seed.field, primes), residues(seed.field))
    found = yield from Growth(task, seed, index, adjoint).run(stream)
    if not (adjoint and isinstance(found, Splitting)):
        return found
    if found.right.field.degree > task.operator.field.degree:
        point, span = span_of_conjugates(seed.operator, found.right)
        if span is not None:
            return (yield from factor_within(seed.operator, point, span)).adjoint()
        # The operator is likely a sum of conjugates. Its right factor here would lack just one of them, and
        # cutting that down would need a second extension.
        yield LEFT_FACTOR_DELAY
    return found.adjoint()


def _try_extreme(task: Task, place_index: int, test: LocalTest, adjoint: bool) -> Stage:
    """Where the exponents of a class are too far apart for its test, its last solution may give a factor."""
    yield STANDBY_DELAY
    found = yield from _grow(task, test.extremes(task.local.adjoint.operator)[adjoint], place_index, adjoint)
    return found if isinstance(found, Splitting) else None


def _run_test(task: Task, place_index: int, test: LocalTest, rank: int, primes: list[int]) -> Stage:
    yield bool(rank) * STANDBY_DELAY + test.setup_cost
    record: Proof = {"kind": "local-to-global", **test.description()}

    def run_side(side: str, seed: Seed) -> Stage:
        found = yield from _grow(task, seed, place_index, side == "left", primes)
        if found is None or isinstance(found, Splitting):
            return found
        record[side] = found
        return task.conclude(record) if "left" in record and "right" in record else None

    right, left = test.seeds(task.local.adjoint.operator)
    return (yield from first_outcome([(1, run_side("right", right)), (1, run_side("left", left))]))
