"""The child process: limits that hold inside FLINT, deaths, and nothing left behind."""

import logging
import os
import signal
import subprocess
import sys

import psutil
import pytest
from children import call_flint_for_ever, complain, die, refuse, start_grandchild_and_wait, twice
from commands import wait_for_the_end_of

from diffactor.errors import InputError
from diffactor.processes.worker import Stopped, Worker

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses signals and process groups")


@pytest.fixture(params=[False, True], ids=["fork", "fresh"])
def worker(request):
    before = set(psutil.Process().children())
    with Worker(fresh=request.param) as worker:
        yield worker
    assert set(psutil.Process().children()) <= before


def test_values_messages_and_errors_come_back(worker):
    messages = []
    assert worker.call(twice, 21, receive=messages.append) == 42
    assert messages == [21]
    with pytest.raises(InputError, match="refused"):
        worker.call(refuse)
    assert worker.call(twice, 1, timeout=60) == 2


def test_log_records_reach_the_parent(worker, caplog):
    with caplog.at_level(logging.INFO, "diffactor"):
        worker.call(complain)
    assert caplog.record_tuples == [("diffactor.test", logging.INFO, "100%")]


def test_the_time_limit_holds_inside_flint(worker):
    with pytest.raises(Stopped, match=r"time limit of 0\.3 s"):
        worker.call(call_flint_for_ever, timeout=0.3)
    assert not worker.is_open


def test_a_death_is_reported(worker):
    with pytest.raises(Stopped, match="died"):
        worker.call(die)


@pytest.mark.parametrize("fresh", [False, True])
def test_a_killed_parent_leaves_no_process(fresh):
    script = (
        f"import sys; sys.path[:] = {sys.path}\n"
        "import children, diffactor.processes.worker\n"
        f"worker = diffactor.processes.worker.Worker({fresh})\n"
        f"worker.call(children.{start_grandchild_and_wait.__name__}, receive=lambda _: print(flush=True))"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        descendants = psutil.Process(parent.pid).children(recursive=True)
        parent.send_signal(signal.SIGKILL)
    assert len(descendants) >= 2
    wait_for_the_end_of(descendants)
