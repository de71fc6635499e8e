"""Van Hoeij's method modulo a prime: grow a factor from local solutions, or prove that there is none."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace
from itertools import chain
from math import gcd

from diffactor.exact.annihilator import Ansatz, Division, lift, usable_series
from diffactor.exact.seeds import LocalTest, Seed, Series, local_tests
from diffactor.factoring.schedule import interleave
from diffactor.factoring.task import Proof, Split, Stage, Task, Undecided
from diffactor.local.exponents import capped
from diffactor.modular.residues import Residue, residues
from diffactor.operators.operator import Operator

# One test decides, so others only stand by in case it is slow: each waits longer and pays more.
TESTS = 6
PRICE_RATIO = 4
STANDBY_DELAY = 2e-3
# Up to this many unknowns, going straight to the degree bound is cheaper than approaching it.
SMALL_SYSTEM = 150
# From this distance between the exponents of a class, passing them all is a cost worth avoiding.
WIDE_SPREAD = 500


def local_to_global_stage(task: Task, primes: Iterable[int] | None = None) -> Stage:
    """`primes` are tried first, before the usual ones."""
    yield 1.1 * task.local.cost
    numbered = [(index, test) for index, place in enumerate(task.places) for test in local_tests(place)]
    numbered.sort(key=lambda pair: _promise(pair[1]))
    stages = [_run_test(task, *pair, rank, list(primes or [])) for rank, pair in enumerate(numbered[:TESTS])]
    priced = [(PRICE_RATIO**rank, stage) for rank, stage in enumerate(stages)]
    wide = [pair for pair in numbered if pair[1].group.spread > WIDE_SPREAD][:TESTS]
    priced += [(PRICE_RATIO, _try_extreme(task, *pair, side)) for pair in wide for side in (0, 1)]
    return (yield from interleave(priced))


def _try_extreme(task: Task, place_index: int, test: LocalTest, side: int) -> Stage:
    """Where the exponents of a class are too far apart for its test, its last solution may give a factor."""
    yield STANDBY_DELAY
    seed = test.extremes(task.local.adjoint.operator)[side]
    found = yield from grow_factor(task, seed, residues(seed.field), place_index, adjoint=bool(side))
    return Split(found.right_factor(bool(side))) if isinstance(found, Division) else Undecided("")


def _promise(test: LocalTest) -> tuple[bool, float]:
    """Least for the test that is likeliest to be quick: few solutions, a small field, close exponents."""
    # Exponents an integer apart usually bring logarithms, and so fewer solutions without them.
    dimension = test.dimension_bound**0.5
    # A field directly over Q costs only a search for primes. A tower has to be built first.
    field = 1 + test.degree / (25 if test.place.operator.field.degree == 1 else 5)
    return test.place.maybe_apparent, dimension * field * (1 + capped(test.group.spread) / 100)


def _run_test(task: Task, place_index: int, test: LocalTest, rank: int, primes: list[int]) -> Stage:
    yield bool(rank) * STANDBY_DELAY + test.setup_cost
    record: Proof = {"kind": "local-to-global", **test.description()}

    def run_side(side: str, seed: Seed) -> Stage:
        stream = chain(residues(seed.field, primes), residues(seed.field))
        found = yield from grow_factor(task, seed, stream, place_index, adjoint=side == "left")
        if isinstance(found, Division):
            return Split(found.right_factor(side == "left"))
        if found:
            record[side] = found
        return task.conclude(record) if "left" in record and "right" in record else Undecided("")

    right, left = test.seeds(task.local.adjoint.operator)
    return (yield from interleave([(1, run_side("right", right)), (1, run_side("left", left))]))


def grow_factor(
    task: Task,
    seed: Seed,
    stream: Iterator[Residue],
    place_index: int | None = None,
    adjoint: bool = False,
    accept: Callable[[Operator], bool] = lambda factor: True,
) -> Generator[float, None, Division | Proof | None]:
    """Raise the degree until a factor appears, or until the degree bound shows that none can.

    Returns the factor, or the record of that proof, or None if the seed is zero.
    """
    order, degree = task.operator.order, 0
    for series in usable_series(seed, stream):
        if not series.valuations:
            if seed.prescribed is None:
                return None
            continue
        local = task.local.adjoint if adjoint else task.local
        orders = {order - k if adjoint else k for k in task.orders}
        bound, work = local.degree_bound(orders, place_index), local.allowance
        every = range(len(series.valuations))
        if seed.prescribed is None:
            task.repetitions = gcd(task.repetitions, len(every))
        # Past the bound the degree only serves to lengthen the series, until chance relations die out.
        wanted = 2 * degree + 1 if degree else max(2, task.operator.degree // 2)
        near = bound <= max(2 * wanted + 2, SMALL_SYSTEM // (len(every) * order))
        degree = max(bound, 1) if near and (degree < bound or not degree) else wanted
        ansatz = Ansatz.sized(series, every, max(orders), degree)
        yield ansatz.cost
        task.enter("local to global")
        task.statistics.truncation_order = max(task.statistics.truncation_order, ansatz.length)
        try:
            least = ansatz.least_degree(series)
            if (degree + 1 if least is None else least) > bound:
                return {
                    **series.residue.description(),
                    "terms": ansatz.length,
                    "degree_bound": bound,
                    "work": work,
                }
            for narrow in () if least is None else _narrower(series, ansatz, least):
                yield narrow.cost
                if (division := (yield from lift(series, narrow, stream))) and accept(division.right):
                    return division
        except ZeroDivisionError:
            continue
    raise AssertionError("there are infinitely many primes")


def _narrower(series: Series, ansatz: Ansatz, least: int) -> Iterator[Ansatz]:
    """Ways to turn a relation into a factor: each solution alone, then ever more of them together.

    Take the shortest list of solutions with a relation. If the last operator in it shares no factor with L,
    the last solution is an image of the others under the eigenring, which then splits L.
    """
    count = len(ansatz.chosen)
    singles = [range(k, k + 1) for k in reversed(range(count))]
    for chosen in [*singles, *(range(k) for k in range(2, count + 1))][:-1]:
        yield Ansatz.sized(series, chosen, ansatz.order, ansatz.degree)
    # Fewer terms are quicker, but can let in a false relation that the full length has ruled out.
    if (short := Ansatz.sized(series, ansatz.chosen, ansatz.order, least)).length < 0.75 * ansatz.length:
        yield short
    yield replace(ansatz, degree=least)
