"""`diffactor factor` and `diffactor verify`."""

import gzip
import json
import os
import signal
import subprocess

import psutil
import pytest
from commands import ENDLESS, GAUSS, busy_child, run, start, wait_for_the_end_of

from diffactor.cli.main import main
from diffactor.text.parser import parse

posix = pytest.mark.skipif(os.name != "posix", reason="uses signals or a terminal")


def product(result):
    left, right = (parse(factor["operator"]) for factor in result["factors"])
    return left * right


def test_argument_file_and_standard_input_agree(tmp_path):
    text = f"-(x*Dx + 1/3)*({GAUSS})"
    (tmp_path / "operator.gz").write_bytes(gzip.compress(text.encode("utf-16")))
    runs = [run("factor", text, "--json"), run("factor", "--json", tmp_path / "operator.gz")]
    runs.append(run("factor", "--json", stdin=text))
    assert {(done.returncode, done.stdout, done.stderr) for done in runs} == {(0, runs[0].stdout, "")}
    assert product(json.loads(runs[0].stdout)) == parse(text)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["x + 1"], "nothing to factor"),
        (["-Dx"], "[1] -Dx\n    Order 1"),
        (["theta^2 - 2"], "x*Dx + sqrt(2)"),
        (["theta^3 - 2"], "where a = RootOf("),
        (["Dx^2 - x"], "Order 2, irreducible: "),
        ([GAUSS, "--method", "monodromy", "--stats"], "in monodromy. Matrices: "),
        (["Dx^3", "--one-step"], "product of 2 factors"),
        (["Dx^2*x", "--syntax", "maple", "--format", "maple"], "[x*Dx,\n Dx]"),
        (["Dx^2", "--format", "latex"], r"\left(\partial_{x}\right) \left(\partial_{x}\right)"),
    ],
)
def test_words(capsys, arguments, words):
    assert main(["factor", *arguments]) == 0
    assert words in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["factor", "Dx - Dx"], "zero"),
        (["factor", "-x*Dx + kx"], "column 9"),
        (["factor", "Dx^2*x"], "--syntax maple"),
        (["factor", "data/missing.txt"], "No such file"),
        (["factor", "."], "cannot read"),
        (["factor", "Dx", "+", "1"], "in quotes"),
        (["factor", "Dx", "--timeout", "nan"], "positive number"),
        (["factor", "Dx", "--timeout", "-0.5"], "'-0.5' is not"),
        (["factor", "Dx", "--jobs", "0"], "positive integer"),
        (["factor", "Dx", "--json", "--format", "sage"], "not allowed"),
        (["refactor"], "invalid choice"),
    ],
)
def test_bad_input_is_one_line(capsys, arguments, cause):
    assert main(arguments) == 2
    output = capsys.readouterr()
    assert (output.out, output.err.count("\n")) == ("", 1)
    assert cause in output.err


def test_the_time_limit_gives_an_undecided_result_that_verifies_in_part():
    done = run("factor", ENDLESS, "--method", "monodromy", "--timeout", "0.3", "--json")
    assert done.returncode == 3
    assert "time limit" in json.loads(done.stdout)["factors"][0]["proof"]["reason"]
    assert run("verify", stdin=done.stdout).returncode == 3


@posix
@pytest.mark.parametrize("victim", ["parent", "child"])
def test_ctrl_c_or_a_dead_child_prints_the_result_so_far(victim):
    with start("factor", ENDLESS, "--method", "monodromy") as process:
        child = busy_child(process)
        descendants = psutil.Process(process.pid).children(recursive=True)
        if victim == "parent":
            process.send_signal(signal.SIGINT)
        else:
            child.kill()
        output, errors = process.communicate()
    assert (process.returncode, errors) == (3, "")
    assert ("interrupted" if victim == "parent" else "died") in output
    wait_for_the_end_of(descendants)


@posix
def test_progress_shows_on_a_terminal_and_is_erased():
    ours, theirs = os.openpty()
    arguments = ["factor", ENDLESS, "--method", "monodromy"]
    with start(*arguments, stderr=theirs, env={**os.environ, "TERM": "xterm"}) as process:
        shown = os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        process.communicate()
        assert b"order 60: " in shown
        assert os.read(ours, 10000).endswith(b"\r\x1b[K")
    os.close(ours)
    os.close(theirs)


@posix
def test_a_closed_pipe_is_silent():
    with start("factor", stdin=subprocess.PIPE) as process:
        process.stdout.close()
        process.stdin.write("Dx^2")
        process.stdin.close()
        assert (process.stderr.read(), process.wait()) == ("", 141)


def test_verify_accepts_a_result_and_rejects_changes(tmp_path, capsys):
    main(["factor", f"(x*Dx - sqrt(2))*({GAUSS})", "--json"])
    text, path = capsys.readouterr().out, tmp_path / "result.json"
    changed = json.loads(text)
    changed["factors"][0]["operator"] += " + 1"
    cases = [(text, 0), (json.dumps(changed), 1), (text.replace('"format": 1', '"format": 9'), 2)]
    for content, status in [*cases, (text[:-9], 2), ("[" * 10**5, 2), ("", 2)]:
        path.write_text(content)
        assert main(["verify", str(path)]) == status
    capsys.readouterr()
    path.write_text("\n".join([json.dumps(json.loads(text)), json.dumps(changed), "{"]))
    assert main(["verify", str(path)]) == 1
    assert capsys.readouterr().out.endswith("3 results: 1 failed, 1 unreadable, 1 verified\n")


def test_people_are_spared_a_large_splitting_field(capsys):
    assert main(["factor", "Dx^5 - Dx - 1"]) == 0
    words = capsys.readouterr().out
    assert len(words.splitlines()) < 10 and "RootOf(_Z^5 - _Z - 1" in words and "--over closure" in words
    assert main(["factor", "Dx^3 - 2"]) == 0
    assert "product of 3 factors" in capsys.readouterr().out
    for flags, count in [(["--json"], 4), (["--json", "--over", "base"], 1)]:
        assert main(["factor", "Dx^4 - Dx - 1", *flags]) == 0
        assert len(json.loads(capsys.readouterr().out)["factors"]) == count
