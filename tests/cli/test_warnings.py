"""A doubt about the text is one plain line on standard error, and stays with a batch's row."""

import json

from commands import run


def test_a_command_warns_in_one_line():
    done = run("factor", "D + 3I")
    assert (done.returncode, done.stderr.count("\n")) == (0, 1)
    assert done.stderr.startswith("diffactor: warning: I is read as sqrt(-1)")


def test_a_batch_warns_in_each_row_and_in_its_summary():
    done = run("batch", "-", "--jobs", 1, stdin="a, D + 3I\nb, D + 3I\nc, Dx\n")
    rows = sorted(map(json.loads, done.stdout.splitlines()), key=lambda row: row["name"])
    assert [len(row.get("warnings", ())) for row in rows] == [1, 1, 0]
    summary, *warnings = done.stderr.splitlines()
    assert summary.endswith("(2 warnings)")
    assert sorted(warnings) == [
        f"diffactor: warning: {row['name']}: {row['warnings'][0]}" for row in rows[:2]
    ]
    assert run("verify", stdin=done.stdout).returncode == 0
