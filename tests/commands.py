"""Run the command as a user does, and watch its processes."""

import contextlib
import subprocess
import sys
import time

import psutil

COMMAND = [sys.executable, "-m", "diffactor"]
GAUSS = "x*(1-x)*Dx^2 + (1-2*x)*Dx - 1/4"
# Under --method monodromy, this needs dozens of matrices of order 60: longer than any test waits.
ENDLESS = "(x^300 + 3*x + 1)*Dx^60 + (x^299 + 2)*Dx^59 + x^240 - 5"


def run(*arguments, stdin="", **settings):
    command = [*COMMAND, *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=120, **settings)
    assert "Traceback" not in done.stderr
    return done


def start(*arguments, **settings):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **settings}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], text=True, **streams)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


def busy_child(process):
    """The descendant that computes, once it is well into its work."""

    def find():
        assert process.poll() is None
        with contextlib.suppress(psutil.NoSuchProcess):
            children = psutil.Process(process.pid).children(recursive=True)
            return next((child for child in children if child.cpu_times().user > 0.7), None)

    return wait_until(find)


def wait_for_the_end_of(processes):
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            wait_until(lambda process=process: process.status() == psutil.STATUS_ZOMBIE)
