"""Van Hoeij's method modulo a prime: grow a factor from local solutions, or prove that there is none."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from itertools import chain

from diffactor.factoring.schedule import interleave
from diffactor.factoring.task import Proof, Split, Stage, Task, Undecided
from diffactor.modular.annihilator import Ansatz, Division, lift, usable_series
from diffactor.modular.residues import Residue, residues
from diffactor.modular.seeds import LocalTest, Seed, Series, local_tests

# One test decides, so others only stand by in case it is slow: each waits longer and pays more.
TESTS = 6
PRICE_RATIO = 4
STANDBY_DELAY = 2e-3
# Up to this many unknowns, going straight to the degree bound is cheaper than approaching it.
SMALL_SYSTEM = 150


def local_to_global_stage(task: Task, primes: Iterable[int] | None = None) -> Stage:
    """`primes` are tried first, before the usual ones."""
    yield 1.1 * task.local.cost
    numbered = [(index, test) for index, place in enumerate(task.places) for test in local_tests(place)]
    numbered.sort(key=lambda pair: _promise(pair[1]))
    stages = [_run_test(task, *pair, rank, list(primes or [])) for rank, pair in enumerate(numbered[:TESTS])]
    return (yield from interleave((PRICE_RATIO**rank, stage) for rank, stage in enumerate(stages)))


def _promise(test: LocalTest) -> tuple[bool, float]:
    """Least for the test that is likeliest to be quick: few solutions, a small field, close exponents."""
    # Exponents an integer apart usually bring logarithms, and so fewer solutions without them.
    dimension = test.dimension_bound**0.5
    return test.place.maybe_apparent, dimension * (1 + test.degree / 5) * (1 + test.group.spread / 100)


def _run_test(task: Task, place_index: int, test: LocalTest, rank: int, primes: list[int]) -> Stage:
    yield bool(rank) * STANDBY_DELAY + 1e-5 * min(test.group.spread, 10**12) * task.operator.order
    record: Proof = {"kind": "local-to-global", **test.description()}
    seeds = test.seeds(task.local.adjoint.operator)
    sides = [
        _run_side(
            task, place_index, side, seed, chain(residues(seed.field, primes), residues(seed.field)), record
        )
        for side, seed in zip(("right", "left"), seeds, strict=True)
    ]
    return (yield from interleave((1, side) for side in sides))


def _run_side(
    task: Task, place_index: int, side: str, seed: Seed, stream: Iterator[Residue], record: Proof
) -> Stage:
    """Raise the degree until a factor appears, or until the degree bound shows that none can."""
    local, order = task.local.adjoint if side == "left" else task.local, task.operator.order
    degree = max(2, task.operator.degree // 2)
    for attempt, series in enumerate(usable_series(seed, stream)):
        if not series.valuations:
            return Undecided("")
        orders = {order - k if side == "left" else k for k in task.orders}
        bound, every = local.degree_bound(orders, place_index), range(len(series.valuations))
        if (
            degree < bound <= max(2 * degree + 2, SMALL_SYSTEM // (len(every) * order))
            or not attempt
            and bound < degree
        ):
            degree = max(bound, 0)
        ansatz = Ansatz.sized(series, every, max(orders), degree)
        yield ansatz.cost
        task.enter("local to global")
        task.statistics.truncation_order = max(task.statistics.truncation_order, ansatz.length)
        try:
            least = ansatz.least_degree(series)
            if (degree + 1 if least is None else least) > bound:
                residue = series.residue
                record[side] = {
                    "prime": residue.prime,
                    "root": int(residue.root),
                    "terms": ansatz.length,
                    "degree_bound": bound,
                }
                done = "left" in record and "right" in record
                return task.conclude({**record, "work": local.allowance}) if done else Undecided("")
            if least is not None and (division := (yield from _search(series, ansatz, least, stream))):
                return Split(division.left.adjoint() if side == "left" else division.right)
        except ZeroDivisionError:
            continue
        degree = 2 * degree + 1
    raise AssertionError("there are infinitely many primes")


def _search(
    series: Series, ansatz: Ansatz, least: int, stream: Iterator[Residue]
) -> Generator[float, None, Division | None]:
    """Turn a relation into a factor: try each solution alone, then ever more of them together.

    Take the shortest list of solutions with a relation. If the last operator in it shares no factor with L,
    the last solution is an image of the others under the eigenring, which then splits L.
    """
    count = len(ansatz.chosen)
    for chosen in [
        *(range(k, k + 1) for k in reversed(range(count))),
        *(range(k) for k in range(2, count + 1)),
    ]:
        smaller = Ansatz.sized(
            series, chosen, ansatz.order, least if chosen == ansatz.chosen else ansatz.degree
        )
        yield smaller.cost
        if division := (yield from lift(series, smaller, stream)):
            return division
    return None
