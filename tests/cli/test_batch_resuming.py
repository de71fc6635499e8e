"""What a second run of a batch keeps, does again and drops."""

import json
import shutil
from pathlib import Path

import pytest
from commands import ENDLESS

from diffactor.cli.main import main

SAVED = Path(__file__).parent.parent / "checking" / "saved_batch"


@pytest.fixture
def batch(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main(["batch", *arguments, "-o", "results.jsonl", "--jobs", "1"])
        rows = [json.loads(line) for line in Path("results.jsonl").read_text().splitlines()]
        return status, rows, capsys.readouterr().err

    return run


def test_a_batch_of_the_first_release_resumes_and_its_error_is_retried(batch, tmp_path):
    shutil.copytree(SAVED, tmp_path, dirs_exist_ok=True)
    status, rows, errors = batch("table.csv", "rows.jsonl", "one.txt", "--syntax", "maple")
    saved = [json.loads(line) for line in (SAVED / "results.jsonl").read_text().splitlines()]
    assert (status, rows[:-1]) == (0, [row for row in saved if row["status"] == "proved"])
    assert (rows[-1]["name"], rows[-1]["operator"]) == ("swapped", "x*Dx^2 + 1")
    assert "6 from an earlier run, 1 retried" in errors
    assert len(list(tmp_path.iterdir())) == 4


def test_undecided_rows_are_retried_on_request(batch):
    Path("in").write_text(f"a, {ENDLESS}\n")
    options = ["in", "--method", "monodromy", "--timeout"]
    first = batch(*options, "0.5")[1]
    assert batch(*options, "0.6")[:2] == (3, first)
    assert batch(*options, "0.000001", "--retry-undecided")[:2] == (3, first)  # an error is no improvement
    (row,) = batch(*options, "0.6", "--retry-undecided")[1]
    assert "0.6 s" in row["factors"][0]["proof"]["reason"]


def test_a_name_that_comes_back_with_other_text(batch):
    Path("other").write_text("c, Dx + (\nd, Dx\n")
    Path("in").write_text("a, Dx + 1\nb, Dx +\n")
    batch("in", "other")
    Path("in").write_text("a, Dx + 2\nb, Dx + 3\n")
    status, rows, errors = batch("in")
    assert (status, sorted(row["name"] for row in rows)) == (0, ["a", "a", "b", "c", "d"])
    assert "warning: a: the text is not" in errors and "warning: b: the text is not" in errors


def test_an_error_about_a_whole_file_goes_when_its_lines_are_read(batch):
    Path("in").write_text("Dx\nx + 1\n")
    assert batch("in")[0] == 2
    assert [row["status"] for row in batch("in", "--lines")[1]] == ["proved", "proved"]


def test_the_later_of_two_rows_counts_after_a_kill(batch):
    Path("in").write_text("a, Dx*x\n")
    (error,) = batch("in")[1]
    (proved,) = batch("in", "--syntax", "sage")[1]
    Path("results.jsonl").write_text(f"{json.dumps(error)}\n{json.dumps(proved)}\n")
    assert batch("in")[:2] == (0, [proved])
