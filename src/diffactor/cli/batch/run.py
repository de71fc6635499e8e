"""Hand the remaining entries to local processes or a Dask cluster, and write rows as they come."""

from __future__ import annotations

import contextlib
import hashlib
import json
import logging
import os
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from typing import Any

from diffactor.cli import status
from diffactor.cli.batch.entries import Entry, find_entries
from diffactor.cli.batch.journal import open_journal
from diffactor.cli.batch.solver import Settings, close_workers, failure, solve
from diffactor.cli.explain import counted
from diffactor.cli.progress import StatusLine
from diffactor.errors import InputError
from diffactor.text.extras import optional_module
from diffactor.text.files import STANDARD_INPUT

_CONNECTION_SECONDS = 10
_Pending = dict[Future[dict[str, Any]], tuple[str, Entry]]


def _keyed(entries: Iterable[Entry]) -> Iterator[tuple[str, Entry]]:
    """Name each entry by its content, so that a run resumes even if files were moved, sorted or added to."""
    seen: Counter[str] = Counter()
    for entry in entries:
        digest = hashlib.sha256(json.dumps([entry.name, entry.text]).encode()).hexdigest()[:24]
        seen[digest] += 1
        yield digest if seen[digest] == 1 else f"{digest}-{seen[digest]}", entry


@contextlib.contextmanager
def _local(jobs: int | None, pending: _Pending) -> Iterator[tuple[Executor, int]]:
    jobs = jobs or (len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1)
    with ThreadPoolExecutor(jobs) as executor:
        try:
            yield executor, jobs
        finally:
            # After Ctrl-C, a thread may be about to start one more child.
            while [future for future in pending if not future.cancel() and not future.done()]:
                close_workers(busy_too=True)
                wait(pending, timeout=0.05)
            close_workers()


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    distributed = optional_module("distributed", "dask")
    for name in ("distributed", "distributed.client"):  # they log a traceback for what is reported below
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECTION_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            yield client.get_executor(pure=False), max(sum(client.nthreads().values()), 16)
        except CancelledError:
            raise InputError(
                f"lost the Dask scheduler at {address}: run the command again to resume"
            ) from None
        with contextlib.suppress(OSError):
            client.run(close_workers, on_error="ignore")


def _outcome(future: Future[dict[str, Any]]) -> dict[str, Any]:
    # Dask gives up on a task that several of its workers died with. Any other error is not the entry's fault.
    if type(future.exception()).__name__ == "KilledWorker":
        return failure("the Dask workers that took this operator died")
    return future.result()


def _tally(counts: Counter[str]) -> str:
    return (
        f"{counted(counts.total(), 'operator')}: {counts['proved']:,} proved,"
        f" {counts['undecided']:,} undecided, {counted(counts['error'], 'error')}"
    )


def run(options: Namespace) -> int:
    for source in options.inputs:
        if source != STANDARD_INPUT and not os.path.exists(source):
            raise InputError(f"cannot read {source}: No such file or directory")
        if options.output and os.path.realpath(source) == os.path.realpath(options.output):
            raise InputError(f"{source} is both an input and the output")
    settings = Settings(
        options.syntax, options.method, options.seed, options.timeout, options.memory, options.stats
    )
    counts: Counter[str] = Counter()
    pending: _Pending = {}
    resumed = 0
    with (
        _cluster(options.scheduler) if options.scheduler else _local(options.jobs, pending) as (
            executor,
            slots,
        ),
        open_journal(options.output) as journal,
        StatusLine(enabled=options.output is not None or not sys.stdout.isatty()) as line,
    ):

        def record(key: str, entry: Entry, outcome: dict[str, Any]) -> None:
            journal.write({"name": entry.name or entry.source, "source": entry.source, "key": key, **outcome})
            counts[outcome["status"]] += 1

        def drain(limit: int) -> None:
            while len(pending) > limit:
                line.show(_tally(counts))
                for future in wait(pending, return_when=FIRST_COMPLETED).done:
                    record(*pending.pop(future), _outcome(future))

        for key, entry in _keyed(find_entries(options.inputs, options.lines, options.output)):
            if key in journal.statuses:
                counts[journal.statuses[key]] += 1
                resumed += 1
            elif entry.is_faulty:
                record(key, entry, failure(entry.text))
            else:
                pending[executor.submit(solve, entry.text, settings)] = key, entry
                drain(2 * slots)  # enough to keep every slot busy, without reading a database into memory
        drain(0)
    if not counts:
        raise InputError("found no operator in the input")
    print(_tally(counts) + (f" ({resumed:,} from an earlier run)" if resumed else ""), file=sys.stderr)
    return status.BAD_INPUT if counts["error"] else status.UNDECIDED if counts["undecided"] else status.PROVED
