import subprocess
import sys

import pytest

import diffactor

# Adding a name here is a promise to keep it.
PUBLIC = """
DiffactorError Factorization InputError Monodromy Operator RightFactor UndecidedError VerificationError
analyze decompose eigenring evaluate exponential_solutions factor formal_solutions from_sympy generators
minimal_annihilator monodromy parse random_operator rational_solutions right_factor symmetric_product
to_sympy to_text transition_matrix verify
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
