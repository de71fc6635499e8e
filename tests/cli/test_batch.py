"""`diffactor batch`: its inputs, its limits, resuming, and a Dask cluster on loopback."""

import json
import lzma
import os
import signal
import socket
import sys

import psutil
import pytest
from commands import ENDLESS, GAUSS, busy_child, run, start, wait_for_the_end_of, wait_until
from distributed import LocalCluster

from diffactor.cli.batch.entries import find_entries
from diffactor.cli.main import main

posix = pytest.mark.skipif(os.name != "posix", reason="uses signals and file locks")
EQUATION = "diff(y(x), x, 2) + y(x)"


def rows(text):
    return sorted(map(json.loads, text.splitlines()), key=lambda row: row["name"])


def database(path, count):
    path.write_text("".join(f"case {k}, (x*Dx - {k}/3)*({GAUSS})\n" for k in range(count)))
    return path


@pytest.mark.parametrize(
    "content",
    [
        f"a, Dx\n\n# comment\nb+c, {EQUATION}\n",
        f"'a', Dx\n'b+c', {EQUATION}",
        f'name,operator\n"a","Dx"\n,\nb+c,"{EQUATION}",\n',
        f"a;Dx\nb+c;{EQUATION}",
        f"sep=;\nname;operator\na;Dx\nb+c;{EQUATION}",
        json.dumps([{"name": "a", "operator": "Dx"}, {"name": "b+c", "operator": EQUATION}], indent=1),
        f"a\tDx\nb+c\t{EQUATION}",
        f'Order,Operator,Name\n1,Dx,a\n2,"{EQUATION}",b+c',
        f'{{"name": "a", "operator": "Dx"}}\n\n{{"operator": "{EQUATION}", "name": "b+c", "order": 2}}',
    ],
)
def test_kinds_of_table(tmp_path, content):
    (tmp_path / "table").write_text(content)
    entries = find_entries([str(tmp_path)], False, None)
    assert [(entry.name, entry.text) for entry in entries] == [("a", "Dx"), ("b+c", EQUATION)]


@pytest.mark.parametrize(
    "content",
    [EQUATION, "diff(y(x),\n x, 2) + diff(y(x), x,\n 3)", "L := Dx + 1; # one\n", "x\t+ Dx", r"x\,\partial"],
)
def test_one_operator_is_not_taken_for_a_table(tmp_path, content):
    (tmp_path / "operator").write_text(content)
    assert [entry.text for entry in find_entries([str(tmp_path)], False, None)] == [content]


def test_a_bad_line_or_file_costs_one_row(tmp_path):
    (tmp_path / "deep").mkdir()
    (tmp_path / "deep" / "one.xz").write_bytes(lzma.compress(b"Dx^2 + 1"))
    (tmp_path / "cut.xz").write_bytes(lzma.compress(b"Dx^2 + 1")[:-9])
    (tmp_path / "lines.jsonl").write_text('{oops\n[1]\n{"operator": "Dx"}\n{"operator": "Dx"}\n')
    (tmp_path / "table.csv").write_text("Title\nzero, 0\nproduct, Dx + kx\nairy, Dx^2 - x\n")
    (tmp_path / ".hidden").write_text("no operator")
    for _ in range(2):
        done = run("batch", ".", "-o", "out.jsonl", "--jobs", 1, cwd=tmp_path)
        assert done.returncode == 2
        assert done.stderr.startswith("10 operators: 4 proved, 0 undecided, 6 errors")
        assert len(rows((tmp_path / "out.jsonl").read_text())) == 10
    assert run("verify", tmp_path / "out.jsonl").stdout.endswith("6 unreadable, 4 verified\n")


def test_the_time_limit_costs_one_row():
    text = f"{ENDLESS}\nDx\n"
    done = run("batch", "-", "--lines", "--method", "monodromy", "--timeout", 1, "--jobs", 1, stdin=text)
    slow, quick = rows(done.stdout)
    assert (done.returncode, slow["status"], quick["status"]) == (3, "undecided", "proved")
    assert "time limit" in slow["factors"][0]["proof"]["reason"]


@pytest.mark.skipif(sys.platform != "linux", reason="the limit is enforced on Linux")
def test_the_memory_limit_costs_one_row():
    text = "a, Dx + (x + 1)^25000\nb, Dx^3 - 2\n"
    large, small = rows(run("batch", "-", "--memory", 100, "--jobs", 1, stdin=text).stdout)
    assert "memory" in large["error"]
    assert small["status"] == "proved"


@posix
def test_a_dead_worker_costs_one_row(tmp_path):
    (tmp_path / "in").write_text(f"a, {ENDLESS}\nb, Dx\n")
    with start("batch", tmp_path / "in", "--method", "monodromy", "--jobs", 1) as process:
        busy_child(process).kill()
        killed, spared = rows(process.communicate()[0])
    assert "died" in killed["factors"][0]["proof"]["reason"]
    assert spared["status"] == "proved"


@posix
def test_ctrl_c_writes_no_row_and_a_second_run_is_kept_out(tmp_path):
    (tmp_path / "in").write_text(f"a, {ENDLESS}\nb, {ENDLESS}\n")
    arguments = ["batch", tmp_path / "in", "-o", tmp_path / "out", "--method", "monodromy", "--jobs", 1]
    with start(*arguments) as process:
        child = busy_child(process)
        assert "another batch" in run(*arguments).stderr
        process.send_signal(signal.SIGINT)
        assert process.communicate() == ("", "diffactor: interrupted\n")
    wait_for_the_end_of([child])
    assert (tmp_path / "out").read_text() == ""


@posix
def test_a_killed_run_resumes_with_nothing_lost_or_repeated(tmp_path):
    source, output = database(tmp_path / "in", 40), tmp_path / "out"
    with start("batch", source, "-o", output, "--jobs", 1) as process:
        wait_until(lambda: output.exists() and output.read_text().count("\n") >= 5)
        descendants = psutil.Process(process.pid).children(recursive=True)
        process.kill()
    wait_for_the_end_of(descendants)
    output.write_bytes(output.read_bytes()[:-20])  # as if the kill had come in the middle of a row
    done = run("batch", source, "-o", output, "--jobs", 2)
    assert (done.returncode, "from an earlier run" in done.stderr) == (0, True)
    assert rows(output.read_text()) == rows(run("batch", source, "--jobs", 1).stdout)


def test_another_file_is_never_taken_for_the_output(tmp_path, capsys):
    source, other = database(tmp_path / "in", 1), tmp_path / "thesis.tex"
    other.write_text("precious")
    for output in (source, other):
        assert main(["batch", str(source), "-o", str(output)]) == 2
    assert other.read_text() == "precious"
    assert main(["batch", str(tmp_path / "absent")]) == 2


def test_a_dask_cluster_gives_the_same_rows(tmp_path):
    source = database(tmp_path / "in", 4)
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with LocalCluster(n_workers=1, threads_per_worker=2, silence_logs=50, **settings) as cluster:
        done = run("batch", source, "--scheduler", cluster.scheduler_address)
        assert (done.returncode, rows(done.stdout)) == (0, rows(run("batch", source, "--jobs", 1).stdout))

        source.write_text(f"a, {ENDLESS}\n")
        options = ["--method", "monodromy", "--scheduler", cluster.scheduler_address]
        assert "time limit" in run("batch", source, "--timeout", 0.3, *options).stdout
        cluster.scale(0)
        wait_until(lambda: not cluster.scheduler.workers)
        process = start("batch", source, *options)
        wait_until(lambda: any("solve" in str(key) for key in list(cluster.scheduler.tasks)))
        assert "has no workers" in process.stderr.readline()
    output, errors = process.communicate(timeout=120)
    assert (process.returncode, output) == (2, "")
    assert "lost the Dask scheduler" in errors and "Traceback" not in errors


def test_an_absent_scheduler_or_extra_is_named(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("diffactor.cli.batch.pools._CONNECTION_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        arguments = ["batch", str(database(tmp_path / "in", 1)), "--scheduler", address]
        assert main(arguments) == 2
        assert "cannot reach" in capsys.readouterr().err
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert main(arguments) == 2
        assert 'extra "dask"' in capsys.readouterr().err
