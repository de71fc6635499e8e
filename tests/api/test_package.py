import doctest
import subprocess
import sys

import pytest

import diffactor

# Adding a name here is a promise to keep it.
PUBLIC = """
DiffactorError Factorization InputError Monodromy Operator RightFactor UndecidedError VerificationError
analyze decompose eigenring evaluate exponential_solutions factor formal_solutions from_sympy generators
minimal_annihilator monodromy parse random_operator rational_solutions right_factor symmetric_product
to_ore_algebra to_sympy to_text transition_matrix verify
"""


def test_the_public_names():
    assert dir(diffactor) == diffactor.__all__ == PUBLIC.split()
    assert all(callable(getattr(diffactor, name)) for name in diffactor.__all__)
    with pytest.raises(AttributeError):
        _ = diffactor.no_such_name


def test_a_small_factorization_loads_no_numerics():
    script = """
import sys
import diffactor.cli.factor
from diffactor.factoring.driver import factorizations
from diffactor.text.parser import parse
*_, result = factorizations(parse("(Dx^2 - x)*Dx"))
print(result.proved, {"gmpy2", "cypari", "sympy", "diffactor.analytic"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True set()\n"


def test_threads_may_be_first_to_need_a_number_field():
    script = """
import signal, time
from concurrent.futures import ThreadPoolExecutor
import diffactor, flint

def work(n):
    field = diffactor.factor(diffactor.parse(f"Dx^3 - {n}")).field
    ball = diffactor.transition_matrix(diffactor.parse("x*Dx - 2"), [1, n], bits=100 * n)[0, 0]
    return field.degree, ball.contains(n * n)

with ThreadPoolExecutor(4) as pool:
    print(set(pool.map(work, [2, 3, 5, 7])), flint.ctx.prec)
try:
    signal.raise_signal(signal.SIGINT)
    time.sleep(60)
except KeyboardInterrupt:
    print("interrupted")
"""
    assert (
        subprocess.check_output([sys.executable, "-c", script], text=True) == "{(6, True)} 53\ninterrupted\n"
    )


@pytest.mark.parametrize("name", ["factor", "parse", "to_text", "transition_matrix", "evaluate", "monodromy"])
def test_the_examples_in_docstrings_run(name):
    (test,) = doctest.DocTestFinder().find(function := getattr(diffactor, name), globs={name: function})
    assert doctest.DocTestRunner().run(test) == (0, len(test.examples))
