"""Growing a factor from one seed: raise the degree until one appears, or the bound shows that none can."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from diffactor.exact.annihilator import factor_within, lift_factor, usable_series
from diffactor.exact.ansatz import Ansatz
from diffactor.exact.conjugates import span_of_conjugates
from diffactor.exact.seeds import Seed, Series
from diffactor.factoring.task import Proof, Task
from diffactor.modular.residues import Residue
from diffactor.operators.operator import Operator
from diffactor.operators.splitting import Splitting
from diffactor.scheduling import costs
from diffactor.scheduling.steps import Steps, rescaled, wait

# Up to this many unknowns, going straight to the degree bound is cheaper than approaching it.
SMALL_SYSTEM = 150
# The nominal seconds for which a left factor over an extension waits for a right one.
LEFT_FACTOR_DELAY = 2.0
# A seed that only looks for a factor has little time, until a relation turns up: then its costs get this
# scale.
SCOUT_URGENCY = 0.05
# It is after a small factor, so before a round of more nominal seconds it waits that many times as long.
SCOUT_ROUND_SECONDS, SCOUT_RELUCTANCE = 0.02, 4


@dataclass
class Growth:
    """For a seed of the task's operator or of its `adjoint`, at the place of that index if at any."""

    task: Task
    seed: Seed
    place_index: int | None = None
    adjoint: bool = False
    accept: Callable[[Operator], bool] = lambda factor: True
    # A scout needs no degree bound, and so no local data, and never proves anything.
    is_scout: bool = False
    degree: int = 0

    def of_task(self, stream: Iterator[Residue]) -> Steps[Splitting | Proof | None]:
        """Like `run`, but a splitting is that of the task's operator."""
        found, operator = (yield from self.run(stream)), self.seed.operator
        if not (self.adjoint and isinstance(found, Splitting)):
            return found
        if found.right.field.degree > operator.field.degree:
            point, span = span_of_conjugates(operator, found.right)
            if span is not None:
                return (yield from factor_within(operator, point, span)).adjoint()
            # The operator is likely a sum of conjugates. Its right factor here would lack just one of them,
            # and cutting that down would need a second extension.
            yield from wait(LEFT_FACTOR_DELAY)
        return found.adjoint()

    def run(self, stream: Iterator[Residue]) -> Steps[Splitting | Proof | None]:
        """The splitting of the seed's operator, or the record of the proof, or None if the seed is zero."""
        yield self.seed.setup_cost
        for series in usable_series(self.seed, stream):
            if not series.valuations and self.seed.prescribed is None:
                return None
            try:
                found = (yield from self._at_one_prime(series)) if series.valuations else None
            except ZeroDivisionError:
                continue
            if found is not None:
                return found
        raise AssertionError("there are infinitely many primes")

    def _at_one_prime(self, series: Series) -> Steps[Splitting | Proof | None]:
        """None after a relation that gives no factor, which may be the fault of the prime."""
        task, every = self.task, range(len(series.valuations))
        least = None
        while least is None:
            orders = {task.operator.order - k if self.adjoint else k for k in task.orders}
            bound = self._bound(orders)
            work = task.local.allowance
            self.degree = self._next_degree(bound, len(every))
            ansatz = Ansatz.sized(series, every, max(orders), self.degree)
            cost = series.cost(ansatz.length) + ansatz.cost
            if self.is_scout and cost > SCOUT_ROUND_SECONDS:
                yield from wait(SCOUT_RELUCTANCE * cost)
            yield cost
            task.enter("local to global")
            task.statistics.truncation_order = max(task.statistics.truncation_order, ansatz.length)
            least = ansatz.least_degree(series)
            if (self.degree + 1 if least is None else least) > bound:
                description = series.residue.description()
                return {**description, "terms": ansatz.length, "degree_bound": bound, "work": work}
        for narrow in _narrower(series, ansatz, least):
            found = yield from rescaled(
                lift_factor(series, narrow, task.jobs), SCOUT_URGENCY if self.is_scout else 1
            )
            if found is not None and self.accept(found.right):
                return found
        return None

    def _bound(self, orders: set[int]) -> int:
        if self.is_scout:
            return costs.HUGE
        local = self.task.local.adjoint if self.adjoint else self.task.local
        return local.degree_bound(orders, self.place_index)

    def _next_degree(self, bound: int, dimension: int) -> int:
        """Past the bound the degree only serves to lengthen the series, until chance relations die out."""
        operator, last = self.task.operator, self.degree
        small = SMALL_SYSTEM // (dimension * operator.order)
        # A multiple of a factor, of higher order, can have a far lower degree than the factor.
        wanted = 2 * last + 1 if last else max(2, min(operator.degree // 2, small))
        is_near = bound <= max(5 * wanted // 3 + 2, small)
        return max(bound, 1) if is_near and (last < bound or not last) else wanted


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
    short = Ansatz.sized(series, ansatz.chosen, ansatz.order, least)
    if short.length < 0.75 * ansatz.length:
        yield short
    yield replace(ansatz, degree=least)
