"""Work in several processes gives the same answers, and leaves no process behind."""

import multiprocessing
import os
import select
import signal
import sys
import time

import psutil
import pytest
from children import call_flint_for_ever
from taylor import assert_encloses

from diffactor.analytic.continuation import transport
from diffactor.api.numerics import monodromy, transition_matrix
from diffactor.processes.parallel import balanced, parallel_map, run_shares
from diffactor.text.parser import parse

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="without a safe fork everything is serial")


def refuse_to_fork():
    raise BlockingIOError


def test_shares_are_balanced_and_complete():
    shares = balanced("abcde", [5, 4, 3, 2, 2], 2)
    assert sorted(letter for share in shares for letter in share) == list("abcde")
    assert sorted(map(len, shares)) == [2, 3]


def test_children_do_their_shares_and_are_reaped():
    found = run_shares(lambda item: os.getpid(), [[0], [1, 2], [3]])
    assert [item for item, _ in found] == [1, 2, 3]
    pids = {pid for _, pid in found}
    assert len(pids) == 2 and os.getpid() not in pids
    for pid in pids:
        with pytest.raises(ChildProcessError):
            os.waitpid(pid, os.WNOHANG)


def test_a_failed_share_is_left_to_the_caller(monkeypatch):
    assert run_shares(lambda item: 1 // item, [[1], [0], [-1]]) == [(-1, -1)]

    monkeypatch.setattr(os, "fork", refuse_to_fork)
    assert run_shares(abs, [[1], [2]]) == []


def test_an_error_here_stops_the_children():
    with pytest.raises(ZeroDivisionError):
        run_shares(lambda item: time.sleep(600 // item), [[0], [1]])


def test_children_of_a_killed_daemon_leave_even_inside_flint():
    reader, writer = os.pipe()

    def work(item):
        os.write(writer, b"x")
        call_flint_for_ever(None)

    parent = multiprocessing.get_context("fork").Process(
        target=run_shares, args=(work, [[0], [1]]), daemon=True
    )
    parent.start()
    os.close(writer)
    with open(reader, "rb", buffering=0) as pipe:
        assert pipe.read(1) + pipe.read(1) == b"xx"
        os.kill(parent.pid, signal.SIGKILL)
        parent.join()
        # The pipe ends when the last process that holds it has gone.
        assert select.select([pipe], [], [], 30)[0] and pipe.read(1) == b""


def test_pieces_of_a_complex_step_keep_their_error(monkeypatch):
    """The parent has not seen the coefficients of the discs that a child has summed."""
    monkeypatch.setattr(transport, "LEAST_SHARE", 1e-9)
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    serial, shared = (transition_matrix(parse("Dx - 900"), [0, "I"], jobs=jobs)[0, 0] for jobs in (1, 2))
    assert serial.contains(shared) and shared.contains(serial)


def test_jobs_do_not_change_the_answer(monkeypatch):
    operator, adopted = parse("(x^3 - x + 1)*x*Dx^2 + (x^3 + 1/2)*Dx + x/3"), []

    def record(work, shares):
        adopted.extend(run_shares(work, shares))
        return adopted

    monkeypatch.setattr(transport, "LEAST_SHARE", 1e-9)
    monkeypatch.setattr(transport, "run_shares", record)
    monkeypatch.setattr(os, "cpu_count", lambda: 3)
    truth = monodromy(operator, base=1, bits=140)
    for matrix, expected in zip(
        monodromy(operator, base=1, bits=100, jobs=3).matrices, truth.matrices, strict=True
    ):
        assert_encloses(matrix, expected, 100)
    assert adopted


@pytest.mark.parametrize("jobs", [1, 2, 3, 50])
def test_a_map_keeps_the_order_and_takes_closures(monkeypatch, jobs):
    monkeypatch.setattr(os, "cpu_count", lambda: 3)
    offset = 5
    values, pids = zip(*parallel_map(lambda n: (n + offset, os.getpid()), iter(range(10)), jobs), strict=True)
    assert values == tuple(range(5, 15))
    assert len(set(pids)) == min(jobs, 3)
    assert parallel_map(abs, [], jobs) == []


def test_a_map_makes_up_for_its_children(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    with pytest.raises(ZeroDivisionError):
        parallel_map(lambda n: 1 // n, [1, 0], 2)
    assert [f() for f in parallel_map(lambda n: lambda: n, [1, 2], 2)] == [1, 2]  # these do not pickle


def test_nothing_forks_on_macos(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    monkeypatch.setattr(sys, "platform", "darwin")
    assert parallel_map(lambda _: os.getpid(), range(4), 2) == [os.getpid()] * 4


def test_no_descriptor_is_left_open(monkeypatch):
    before = psutil.Process().num_fds()
    run_shares(abs, [[1], [2], [3]])
    monkeypatch.setattr(os, "fork", refuse_to_fork)
    run_shares(abs, [[1], [2]])
    assert psutil.Process().num_fds() == before
