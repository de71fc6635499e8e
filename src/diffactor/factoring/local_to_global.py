"""Van Hoeij's method modulo a prime: grow a factor from local solutions, or prove that there is none."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from math import inf

from diffactor.exact.annihilator import factor_within, usable_series
from diffactor.exact.conjugates import span_of_conjugates
from diffactor.exact.seeds import LocalTest, Seed, local_tests
from diffactor.factoring.growth import Growth
from diffactor.factoring.task import Proof, Stage, Task, first_outcome
from diffactor.local.places import Place
from diffactor.modular.residues import residues, same_residue
from diffactor.operators.splitting import Splitting
from diffactor.scheduling.costs import capped
from diffactor.scheduling.steps import Steps, wait

# One test decides, so others only stand by in case it is slow: each waits longer and pays more.
TESTS = 6
PRICE_RATIO = 4
STANDBY_DELAY = 2e-3
# Single solutions at this many places look for a small factor, and together pay this price.
SCOUTS, SCOUT_PRICE = 12, 2
# One that finds a relation no longer shares its time with the others.
SCOUT_URGENCY = 0.05
# From this order times degree on, a second solution in the test costs more than finding a test without one.
LARGE_OPERATOR = 150
# The nominal seconds for which a left factor over an extension waits for a right one.
LEFT_FACTOR_DELAY = 2.0

# A test, with the index of its place.
Numbered = tuple[int, LocalTest]


def local_to_global_stage(task: Task, primes: Iterable[int] | None = None) -> Stage:
    """`primes` are tried first, before the usual ones."""
    yield from task.local_analysis()
    is_large = task.operator.order * task.operator.degree >= LARGE_OPERATOR
    numbered = [
        (index, test) for index, place in enumerate(task.places) for test in local_tests(place, is_large)
    ]
    numbered.sort(key=lambda pair: _promise(pair[1]))
    deciding = yield from _deciding_tests(task, numbered)
    others = [pair for pair in numbered if pair is not deciding[0] or pair[1].dimension_bound > 1]
    priced = [
        (PRICE_RATIO**k, _run_test(task, *pair, k, list(primes or []))) for k, pair in enumerate(deciding)
    ]
    return (yield from first_outcome([*priced, (SCOUT_PRICE, _scout(task, others))]))


def _promise(test: LocalTest) -> tuple[bool, float]:
    """Least for the test that is likeliest to be quick: few solutions, a small field, close exponents."""
    # Exponents an integer apart usually bring logarithms, and so fewer solutions without them.
    dimension = 1.2 if test.is_logarithmic else test.dimension_bound**0.5
    # A field directly over Q costs only a search for primes. A tower has to be built first.
    field = 1 + test.degree / (25 if test.place.operator.field.degree == 1 else 5)
    return test.place.maybe_apparent, dimension * field * (1 + capped(test.group.spread) / 100)


def _deciding_tests(task: Task, numbered: list[Numbered]) -> Steps[list[Numbered]]:
    """The first tests. One on a highest logarithm is tried here, since many do not apply."""
    chosen: list[Numbered] = []
    for pair in numbered:
        test = pair[1]
        if test.is_logarithmic:
            if test.field_cost > task.local.cost or any(other.dimension_bound == 1 for _, other in chosen):
                continue
            seed = test.seeds(task.local.adjoint.operator)[0]
            if seed.setup_cost > 4 * task.local.cost:
                continue
            yield seed.setup_cost
            if not next(usable_series(seed, residues(seed.field))).valuations:
                continue
        chosen.append(pair)
        if len(chosen) == TESTS:
            break
    return chosen


def _reach(place: Place) -> tuple[bool, float]:
    """Least for the place at which the most factors are likely to be singular."""
    return place.maybe_apparent, -inf if place.polynomial is None else -place.multiplicity


def _scout(task: Task, numbered: list[Numbered]) -> Stage:
    """A test decides by finding some factor, which may be large. Other solutions may lie in a small one."""
    yield from wait(STANDBY_DELAY)

    def try_single(index: int, test: LocalTest, adjoint: bool) -> Stage:
        seed = test.singles(task.local.adjoint.operator)[adjoint]
        found = yield from _grow(task, seed, index, adjoint, urgency=SCOUT_URGENCY)
        return found if isinstance(found, Splitting) else None

    ranked = sorted(numbered, key=lambda pair: _reach(pair[1].place))
    chosen = [pair for pair in ranked if pair[1].degree <= 2 * task.operator.field.degree][:SCOUTS]
    return (
        yield from first_outcome(
            (1 + rank / 2, try_single(*pair, side))
            for rank, pair in enumerate(chosen)
            for side in (False, True)
        )
    )


def _grow(
    task: Task, seed: Seed, index: int, adjoint: bool, primes: Iterable[int] = (), urgency: float = 1
) -> Steps[Splitting | Proof | None]:
    """A splitting of the task's operator, from a seed of it or of its adjoint."""
    stream = chain(residues(seed.field, primes), residues(seed.field))
    found = yield from Growth(task, seed, index, adjoint, urgency=urgency).run(stream)
    if not (adjoint and isinstance(found, Splitting)):
        return found
    if found.right.field.degree > task.operator.field.degree:
        point, span = span_of_conjugates(seed.operator, found.right)
        if span is not None:
            return (yield from factor_within(seed.operator, point, span)).adjoint()
        # The operator is likely a sum of conjugates. Its right factor here would lack just one of them, and
        # cutting that down would need a second extension.
        yield from wait(LEFT_FACTOR_DELAY)
    return found.adjoint()


def _run_test(task: Task, place_index: int, test: LocalTest, rank: int, primes: list[int]) -> Stage:
    yield from wait(bool(rank) * STANDBY_DELAY)
    yield test.field_cost
    record: Proof = {"kind": "local-to-global", **test.description()}

    def run_side(side: str, seed: Seed) -> Stage:
        found = yield from _grow(task, seed, place_index, side == "left", primes)
        if found is None or isinstance(found, Splitting):
            return found
        record[side] = found
        if "left" not in record or "right" not in record:
            return None
        is_valid = not test.is_logarithmic or same_residue(record["left"], record["right"])
        return task.conclude(record) if is_valid else None

    right, left = test.seeds(task.local.adjoint.operator)
    left_price = 1 if left.field.degree == task.operator.field.degree else PRICE_RATIO
    return (yield from first_outcome([(1, run_side("right", right)), (left_price, run_side("left", left))]))
