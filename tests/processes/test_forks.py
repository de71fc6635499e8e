"""A fork copies only one thread, and must wait for none of the others: ours, the host's or FLINT's."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="forks")

FORK_DURING = """
import os, signal, sys, threading, time, types
from functools import cached_property
import diffactor, flint
from diffactor.fields.pari_session import pari_session
from diffactor.processes.locking import LOCK

inside = threading.Event()

def stay(*arguments):
    inside.set()
    time.sleep(600)

{script}

threading.Thread(target=hold, daemon=True).start()
inside.wait()
if os.fork() == 0:
    signal.alarm(30)
    release()
    print(flint.ctx.prec, diffactor.factor(diffactor.parse("Dx^3 - 2")).field.degree, flush=True)
    os._exit(0)
os.wait()
"""
HOLDERS = {
    "the locks": """
def hold():
    with LOCK, flint.ctx.workprec(999), pari_session():
        stay()
def release(): pass
""",
    "a cached property": """
from diffactor.fields.constants import NumberField
roots = vars(NumberField)["all_roots"]
compute, roots.func = roots.func, stay
def hold(): diffactor.parse("Dx - sqrt(2)").field.all_roots
def release(): roots.func = compute
""",
    "an import": """
class SlowFinder:
    def find_spec(self, name, *arguments):
        spec = importlib.machinery.PathFinder.find_spec(name, *arguments)
        if name == "diffactor.factoring.driver":
            execute = spec.loader.exec_module
            spec.loader.exec_module = lambda module: (inside.set(), time.sleep(0.2), execute(module))
            return spec
import importlib.machinery
sys.meta_path.insert(0, SlowFinder())
def hold(): diffactor.factor
def release(): pass
""",
}


def output_of(script):
    return subprocess.check_output([sys.executable, "-W", "ignore", "-c", script], text=True, timeout=60)


@pytest.mark.parametrize("held", HOLDERS)
def test_a_fork_works_while_another_thread_holds(held):
    assert output_of(FORK_DURING.format(script=HOLDERS[held])) == "53 6\n"


def test_children_work_when_flint_has_threads():
    script = """
import os, flint
from diffactor.processes.parallel import parallel_map
from diffactor.processes.worker import Worker

def square(n):
    matrix = flint.nmod_mat(300, 300, [n] * 300**2, 2**61 - 1)  # large enough for FLINT to share out
    return int((matrix * matrix)[0, 0]), os.getpid()

os.cpu_count = lambda: 2
flint.ctx.threads = 2
square(1)
values, pids = zip(*parallel_map(square, [1, 2], 2))
with Worker() as worker:
    print(values, len(set(pids)), worker.compute(square, 3, timeout=30)[0], flint.ctx.threads)
"""
    assert output_of(script) == "(300, 1200) 2 2700 2\n"


def test_a_fork_of_the_host_does_not_keep_a_worker_alive():
    script = """
import os, signal, time, psutil
from diffactor.processes.worker import Worker

def spin(send):
    send(os.getpid())
    time.sleep(600)

def fork_and_die(pid):
    worker = psutil.Process(pid)
    if os.fork():
        os._exit(0)
    signal.alarm(30)
    try:
        while worker.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.01)
    except psutil.NoSuchProcess:
        pass
    print("gone", flush=True)
    os._exit(0)

Worker().call(spin, receive=fork_and_die)
"""
    assert output_of(script) == "gone\n"
