"""`diffactor monodromy`."""

import json
import sys

import pytest
from flint import acb, arb, ctx

from diffactor.cli.main import main

CLUSTERED = "Dx - 1/3/(x - 1) - 1/5/(x - 1 - 10^-25) - 1/7/(x - 10^40)"


def test_printed_balls_hold_the_value_within_the_promised_radius(capsys):
    assert main(["monodromy", "x*Dx - 1/3 + 20*I", "--json", "--bits", "200", "--base", "-1/2"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["base"] == result["loops"][0][0] == result["loops"][0][-1] == "-1/2"
    with ctx.workprec(1000):
        real, imag = (arb(result["matrices"][0][0][0][part]) for part in ("real", "imag"))
        assert acb(real, imag).contains((2 * acb(1, -60) / 3).exp_pi_i())
        assert real.rad() <= arb(2) ** -200 and imag.rad() <= arb(2) ** -200


def test_clustered_points_are_told_apart_and_drawn(capsys, tmp_path):
    assert main(["monodromy", CLUSTERED, "--bits", "10", "--plot", str(tmp_path / "loops.svg")]) == 0
    headings = [line.partition(",")[2] for line in capsys.readouterr().out.splitlines() if "around" in line]
    assert len(set(headings)) == 3
    assert "Detail A" in (tmp_path / "loops.svg").read_text()


def test_a_singular_base_is_named_and_drawn(capsys, tmp_path):
    command = ["monodromy", "x*(1 - x)*Dx^2 + (1 - 2*x)*Dx - 1/4", "--base", "0"]
    assert main([*command, "--plot", str(tmp_path / "loops.svg")]) == 0
    assert "local basis at the base point 0" in capsys.readouterr().out
    assert main([*command, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["singular_base"] is True


def test_no_singular_point(capsys, tmp_path):
    assert main(["monodromy", "Dx^2 - x", "--plot", str(tmp_path / "loops.png")]) == 0
    assert capsys.readouterr().out.startswith("0 finite singular points")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--base", "0"], "irregular"),
        (["--plot", "a.doc"], ".png"),
        (["--plot", "absent/a.png"], "no folder"),
    ],
)
def test_bad_options(capsys, options, cause):
    assert main(["monodromy", "x^2*Dx - 1", *options]) == 2
    assert cause in capsys.readouterr().err


def test_a_missing_extra_is_named(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert main(["monodromy", "x*Dx - 1", "--plot", "a.png"]) == 2
    assert 'extra "plot"' in capsys.readouterr().err
