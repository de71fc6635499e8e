"""A time limit, from every kind of caller."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from children import SLOW_TO_READ
from commands import ENDLESS, GAUSS

from diffactor.api.supervisor import supervised
from diffactor.errors import InputError, UndecidedError
from diffactor.factoring.driver import Options, factorization
from diffactor.text.parser import parse


def test_the_result_is_that_of_a_plain_run():
    operator, stages = parse(f"(x^2*Dx^2 + x*Dx - 2)*({GAUSS})"), []
    plain = factorization(operator, Options())
    assert supervised(operator, Options(), timeout=100, report=stages.append).to_dict() == plain.to_dict()
    assert len(stages) > 1


def test_the_limit_holds_from_a_thread():
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(supervised, parse(ENDLESS), Options("monodromy"), timeout=0.2).result()
    assert result.factors == (parse(ENDLESS),)
    assert result.proofs == ({"kind": "undecided", "reason": "the time limit of 0.2 s ran out"},)


def test_the_limit_covers_the_reading_of_text():
    assert (
        supervised("Dx^2 - 1", Options(), timeout=100).factors
        == supervised(parse("Dx^2 - 1"), Options(), timeout=100).factors
    )
    with pytest.raises(UndecidedError, match="before the operator was read"):
        supervised(SLOW_TO_READ, Options(), timeout=0.05)


def test_bad_input_is_raised_in_the_caller():
    with pytest.raises(InputError, match="zero"):
        supervised(parse("0"), Options(), timeout=1)


@pytest.mark.skipif(sys.platform != "linux", reason="the script's own pool forks")
def test_a_script_without_a_guard_and_a_pool_worker(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import multiprocessing\n"
        "from diffactor.api.supervisor import supervised\n"
        "from diffactor.factoring.driver import Options\n"
        "from diffactor.text.parser import parse\n"
        "print('start')\n"
        "def count(jobs):\n"
        "    return len(supervised(parse('Dx^2 + 1'), Options(jobs=jobs), timeout=100).factors)\n"
        "print(count(1), count(2))\n"
        "with multiprocessing.get_context('fork').Pool(1) as pool:\n"
        "    print(*pool.map(count, [1, 2]))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("start\n2 2\n2 2\n", "")
