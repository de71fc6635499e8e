"""The commands that print what one function of the library returns."""

import json

import pytest

from diffactor import parse
from diffactor.cli.main import main


@pytest.fixture
def data(capsys):
    def run(*arguments):
        assert main([*arguments, "--json"]) == 0
        as_json = capsys.readouterr().out
        assert main(arguments) == 0
        assert capsys.readouterr().out.strip()
        return json.loads(as_json)

    return run


def operators(texts):
    return {parse(text).monic() for text in texts}


def test_analyze_bessel(data):
    origin, infinity = data("analyze", "theta^2 + x^2 - 1/9")["points"]
    assert (origin["polynomial"], origin["kind"], infinity["kind"]) == ("x", "regular", "irregular")
    assert {exponent["value"] for exponent in origin["exponents"]} == {"1/3", "-1/3"}


def test_solutions(data):
    assert set(data("rational-solutions", "theta^2 - 1")["basis"]) == {"x", "1/x"}
    assert data("rational-solutions", "Dx^2 - x")["basis"] == []
    families = data("exponential-solutions", "Dx^2 + 1")["families"]
    assert {family["integrand"] for family in families} == {"I", "-I"}


def test_exponential_solutions_print_in_closed_form(data, capsys):
    assert data("exponential-solutions", "x*Dx - 2")["families"][0]["solution"] == "c1*x^2"
    assert main(["exponential-solutions", "x*Dx - 2"]) == 0
    assert capsys.readouterr().out.endswith("[1] c1*x^2\n")


@pytest.mark.parametrize(("command", "name"), [("factor", "factors"), ("decompose", "summands")])
def test_a_sage_script_binds_its_list(capsys, command, name):
    assert main([command, "D_λ - λ", "--format", "sage"]) == 0
    assert capsys.readouterr().out.endswith(f"{name} = [Dops(Dlambda_ - lambda_)]\n{name}\n")


def test_eigenring_and_decomposition(data):
    assert len(data("eigenring", "Dx^2")["basis"]) == 4
    assert operators(data("decompose", "theta^2 - 2")["summands"]) == operators(["theta - √2", "theta + √2"])


def test_minimal_annihilator(data):
    values = "-1, RootOf(_Z^2 - 2, 1.4), -2"
    assert (
        data("minimal-annihilator", "Dx^3 - 2*Dx", "--initial-values", values)["operator"] == "Dx + sqrt(2)"
    )
    options = ["--series", "1,0", "--exponent", "-1/2"]
    assert data("minimal-annihilator", "theta^2 - 1/4", *options)["operator"] == "2*x*Dx + 1"


def test_symmetric_product(data, capsys):
    assert data("symmetric-product", "Dx^2 + 1", "-Dx^2 - 1")["operator"] == "Dx^3 + 4*Dx"
    assert main(["symmetric-product", "Dx - 1", "--format", "mathematica", "Dx - 2"]) == 0
    assert capsys.readouterr().out == "y'[x] - 3*y[x]\n"


@pytest.mark.parametrize("command", ["analyze", "eigenring", "decompose", "rational-solutions", "monodromy"])
def test_the_zero_operator_is_bad_input(capsys, command):
    assert main([command, "0"]) == 2
    assert "zero" in capsys.readouterr().err


def test_a_time_limit_ends_undecided(capsys):
    operator = "(x^9 - 7*x + 1)*Dx^12 + (x^8 + 3)*Dx^5 - x"
    assert main(["symmetric-product", operator, operator + " + 1", "--timeout", "0.1"]) == 3
    assert "time limit" in capsys.readouterr().err
