"""Factor in a child process, so that a time limit or Ctrl-C holds at once and loses nothing proved."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import nullcontext

from diffactor.api.arguments import nonzero_operator
from diffactor.errors import UndecidedError
from diffactor.factoring.chain import Chain
from diffactor.factoring.driver import Driver, Options, factorization
from diffactor.factoring.results import Factorization
from diffactor.factoring.task import Progress
from diffactor.operators.operator import Operator
from diffactor.processes.deadline import Deadline
from diffactor.processes.worker import Stopped, Worker


def _search(send: Callable[[object], None], operator: Operator, options: Options, reports: bool) -> None:
    for result in Driver(operator, options, send if reports else None).partial_results():
        send(result)


def _read(text: str, worker: Worker, deadline: Deadline) -> Operator:
    """Reading can take long too: it builds the field of the numbers in the text."""
    try:
        return worker.compute(nonzero_operator, text, timeout=deadline)
    except Stopped as stop:
        raise UndecidedError(f"{stop} before the operator was read") from None


def supervised(
    operator: Operator | str,
    options: Options,
    *,
    timeout: float | Deadline | None,
    report: Callable[[Progress], None] | None = None,
    catch_interrupt: bool = False,
    worker: Worker | None = None,
) -> Factorization:
    """The last factorization that the search reaches before it ends, runs out of time or dies.

    With `catch_interrupt`, Ctrl-C is one more way to stop, and is not raised. A `worker` that is given
    is the caller's to close. Text is read within the same time limit, or else UndecidedError is raised.
    """
    deadline = timeout if isinstance(timeout, Deadline) else Deadline(timeout)
    with nullcontext(worker) if worker else Worker() as child:
        operator = (
            _read(operator, child, deadline) if isinstance(operator, str) else nonzero_operator(operator)
        )
        if operator.order <= 1:
            return factorization(operator, options)
        latest = Chain.of(operator, options.over).so_far()

        def receive(message: Factorization | Progress) -> None:
            nonlocal latest
            if isinstance(message, Factorization):
                latest = message
            elif report is not None:
                report(message)

        try:
            receive(Progress("starting", operator.order))
            child.call(_search, operator, options, report is not None, timeout=deadline, receive=receive)
        except Stopped as stop:
            return latest.stopped(str(stop))
        except MemoryError:
            return latest.stopped("the memory ran out")
        except KeyboardInterrupt:
            if not catch_interrupt:
                raise
            return latest.stopped("the search was interrupted")
        return latest
