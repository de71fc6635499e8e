"""Sharing time between stages, so that none can hold up the others."""

from __future__ import annotations

import heapq
from collections.abc import Generator, Iterable
from typing import TypeVar

from diffactor.factoring.task import Stage, Undecided

T = TypeVar("T")


def interleave(stages: Iterable[tuple[float, Stage]]) -> Stage:
    """Run the stages side by side until one concludes. Each comes with the price of its time.

    The next step goes to the stage that will have paid least once it is done. As the steps of a stage
    double in cost, the total is within a constant factor of what the best stage needs alone.
    """
    queue = [(0.0, index, 0.0, price, stage) for index, (price, stage) in enumerate(stages)]
    reasons: dict[int, str] = {}
    try:
        while queue:
            paid, index, cost, price, stage = queue[0]
            if cost:
                yield cost
            try:
                cost = next(stage)
            except StopIteration as stop:
                heapq.heappop(queue)
                if not isinstance(stop.value, Undecided):
                    return stop.value  # type: ignore[no-any-return]
                reasons[index] = stop.value.reason
            else:
                heapq.heapreplace(queue, (paid + price * cost, index, cost, price, stage))
    finally:
        for *_, stage in queue:
            stage.close()
    return Undecided("; ".join(dict.fromkeys(reasons[index] for index in sorted(reasons) if reasons[index])))


def limited(steps: Generator[float, None, T], allowance: float, refusal: T) -> Generator[float, None, T]:
    """The steps as long as they fit in the allowance, and after that the refusal."""
    try:
        while (allowance := allowance - (cost := next(steps))) >= 0:
            yield cost
    except StopIteration as stop:
        result: T = stop.value
        return result
    finally:
        steps.close()
    return refusal


def delayed(delay: float, stage: Stage) -> Stage:
    """The stage, which does not start until the others have had that much time."""
    yield delay
    return (yield from stage)
