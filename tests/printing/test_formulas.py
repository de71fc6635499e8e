"""Results as mathematics in Jupyter."""

import pickle

import pytest
from matplotlib.mathtext import MathTextParser

import diffactor

CASES = [
    (lambda: diffactor.right_factor("Dx^2 - x*Dx - 1"), r"\left(\partial_{x} - x\right)"),
    (lambda: diffactor.right_factor("Dx^2 - x"), "irreducible"),
    (lambda: diffactor.minimal_annihilator("Dx^3 + Dx", [0, 1, 0]), r"\partial_{x}^{2} + 1"),
    (lambda: diffactor.analyze("Dx^2 - x"), r"\frac{1}{t^{3}} + \frac{1}{4}, \quad z = t^{2}"),
    (lambda: diffactor.analyze("(2*x^2 - 1)*Dx - x"), r"\text{roots of }2 x^{2} - 1"),
    (lambda: diffactor.formal_solutions("theta^3 - x"), r"\log\left(z\right)^{2}"),
    (lambda: diffactor.formal_solutions("x^2*Dx - 1"), r"\exp\left(\int"),
    (lambda: diffactor.exponential_solutions("2*λ*D_λ - 1"), r"c_{1} \, \lambda^{\frac{1}{2}}"),
    (lambda: diffactor.exponential_solutions("(λ^3 - 2)*D_λ - 1"), r"d\lambda"),
    (lambda: diffactor.exponential_solutions("Dx^3 - 2"), r"a \approx"),
    (lambda: diffactor.rational_solutions("x^2*Dx^2 - 2"), r"\frac{1}{x}"),
    (lambda: diffactor.eigenring("Dx^2 + 1"), r"\partial_{x}"),
    (lambda: diffactor.decompose("Dx^2 + 1"), r"\partial_{x} - i"),
]


@pytest.mark.parametrize(("compute", "piece"), CASES)
def test_every_result_displays_as_mathematics(compute, piece):
    result = compute()
    assert piece in result._repr_latex_() and result._repr_latex_().count("$") == 2
    assert pickle.loads(pickle.dumps(result)) == result
    for item in result if isinstance(result, list) else [result]:
        MathTextParser("path").parse(item._repr_latex_())


def test_a_list_of_results_is_still_a_list():
    basis = diffactor.rational_solutions("x*Dx - 1")
    assert basis == [diffactor.parse("x")] and repr(basis) == "[x]"
    basis.append("a note")
    assert basis._repr_latex_() is None
