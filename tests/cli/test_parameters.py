"""--parameters, --variable and --set."""

import json

import pytest

from diffactor.cli.main import main

KUMMER = "x*Dx^2 + (b - x)*Dx - a"


def test_set_gives_the_answer_at_those_values(capsys):
    assert main(["factor", KUMMER, "--set", "a=-3,b=1/2", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["format"], [factor["order"] for factor in result["factors"]]) == (1, [1, 1])


def test_the_output_names_the_parameters(capsys):
    assert main(["analyze", "r y' + ax y = 0", "--variable", "r", "--parameters", "ax"]) == 0
    assert "Parameter: ax." in capsys.readouterr().out
    assert main(["analyze", KUMMER, "--json", "--set", "a=1"]) == 0
    assert json.loads(capsys.readouterr().out)["parameters"] == ["b"]


def test_a_value_may_be_for_either_operator(capsys):
    assert main(["symmetric-product", "Dx - a", "Dx - ε", "--set", "a=1", "--set", "eps=2"]) == 0
    assert capsys.readouterr().out == "Dx - 3\n"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--set", "c=1"], "no parameter c, only a, b"),
        (["--set", "a"], "not of the form"),
        (["--set", "a=1,a=2"], "two values"),
        (["--set", "a=x"], "exact number"),
        (["--set", "b=0"], "denominator b vanishes"),
        (["--parameters", "a"], "'b' is not declared"),
        (["--variable", "t"], "has the variable x"),
    ],
)
def test_mistakes(options, cause, capsys):
    assert main(["analyze", "Dx + a/b", *options]) == 2
    assert cause in capsys.readouterr().err


def test_batch_rows_declare_and_values_change_the_key(tmp_path):
    rows = [
        {"name": "product", "operator": "y'' + ax y = 0", "parameters": ["a"]},
        {"name": "numbers", "operator": "Dx^2 - 1", "parameters": ["1/2", "1/3"]},
        {"name": "unused", "operator": "Dx^2 - 4", "parameters": ["k"]},
    ]
    source, output = tmp_path / "in.jsonl", tmp_path / "out.jsonl"
    source.write_text("\n".join(map(json.dumps, rows)))
    for value in ("1", "0", "0"):
        assert main(["batch", str(source), "-o", str(output), "--jobs", "1", "--set", f"a={value}"]) == 0
    written = [json.loads(line) for line in output.read_text().splitlines()]
    assert [row["operator"] for row in written if row["name"] == "product"] == ["Dx^2 + x", "Dx^2"]
    assert [row["format"] for row in written] == [1] * 6
