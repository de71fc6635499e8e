"""How a batch finds its entries, and says so where a file may be misread."""

import json

import pytest
from commands import run

from diffactor.cli.batch.entries import find_entries
from diffactor.cli.batch.records import Remarks

LONG = "(" + "+".join(f"{k}*x^{k}" for k in range(14, 0, -1)) + ")"


@pytest.fixture
def read(tmp_path):
    def entries_and_remarks(content):
        (tmp_path / "in").write_text(content, encoding="utf-8")
        remarks = Remarks()
        return list(find_entries([str(tmp_path / "in")], False, None, remarks=remarks)), remarks

    return entries_and_remarks


@pytest.mark.parametrize(
    "content",
    [
        "Dx^2 - x\n-Dx^2 + 1\n-x*Dx^3 + 1\n",
        "Dx^2 - x\n-Dx + 1",
        "# two\n  theta^2 - x\n\n  (x + 1)*theta + 2 # second\n",
        "y'' + y\n-y'' + x y",
        "y'' + y = 0\ny' = x y",
        "Dx + 1\n-Dx - x\n-4",
        f"{LONG}*Dx^2 + Dx\n-{LONG}*Dx + 1",
    ],
)
def test_lines_that_could_be_one_operator_or_several(read, content):
    entries, remarks = read(content)
    assert entries == []
    assert "--lines" in remarks.refusals[0] and "--whole" in remarks.refusals[0]


@pytest.mark.parametrize(
    "content",
    [
        "Dx^2 - x\n+Dx + 1",
        "Dx^2 -\nx*Dx + 1",
        "Dx^2 - x\n  -Dx + 1",
        "Dx^2 - 12\\\n34*Dx + 1",
        "(x*Dx^2\n-Dx)",
        "L := Dx^2\n-x*Dx + 1",
        "Dx^2\n-x*Dx + 1;",
        "y''\n-x y' = 0",
        "x*Dx^2\n-Dx\n-4",
        f"{LONG}*Dx^3\n-{LONG}*Dx^2\n-x*Dx + 1",
    ],
)
def test_a_wrapped_operator_is_one(read, content):
    assert [entry.text for entry in read(content)[0]] == [content]


def test_both_options_settle_it():
    text = "Dx^2 - x\n-Dx^2 + 1\n-x*Dx + 1\n"
    done = run("batch", "-", "--jobs", 1, stdin=text)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert run("batch", "-", "--jobs", 1, "--lines", stdin=text).stdout.count('"proved"') == 3
    row = json.loads(run("batch", "-", "--jobs", 1, "--whole", stdin=text).stdout)
    assert (row["operator"], "warnings" in row) == ("-x*Dx - x + 2", False)


@pytest.mark.parametrize(
    ("title", "row", "warns"),
    [
        ("note", "a,Dx^2 - 0,25", True),
        ("note", "a,Dx^2 - 1,5*x", True),
        ("order", "a,Dx^2 - 0,25", True),
        ("order", "a,Dx^2 - 1,2", False),
        ("note", "a,Dx^2,25", False),
        ("note", "a,Dx^2 - 1, 25", False),
        ("note", 'a,"Dx^2 - 1",25', False),
        ("note", "a,Dx^2 - 1,2nd try", False),
    ],
)
def test_a_decimal_comma(read, title, row, warns):
    ((entry,), _) = read(f"name,operator,{title}\n{row}\n")
    assert bool(entry.warning) == warns


def test_a_decimal_comma_makes_no_table(read):
    assert [entry.text for entry in read("Dx - 0,25")[0]] == ["Dx - 0,25"]


@pytest.mark.parametrize("header", ["name;operator", "Name;Operator;"])
@pytest.mark.parametrize(
    "title", ["Operators in Dx", "Table 2, revised, May", "Survey;;", '"Two\nlines";part 1']
)
def test_a_title_above_the_header(read, title, header):
    entries, remarks = read(f"{title}\n\n{header}\na;Dx{';' * header.endswith(';')}\n")
    assert ([entry[1:3] for entry in entries], remarks.skipped) == ([("a", "Dx")], 1)


def test_rows_above_a_later_header_are_kept(read):
    entries, _ = read("a,Dx\noperator,Dx^2\nname,operator\nb,Dx^3\n")
    assert [entry.name for entry in entries] == ["a", "operator", "b"]


def test_quoted_cells_may_hold_lines(read):
    entries, _ = read('name,operator,note\na,"Dx^2\n - x","one\n\n# ""two"",\n"\nb,"Dx,\nc,"Dx^3",\n')
    assert [(entry.name, entry.source[-1]) for entry in entries] == [("a", "2"), (None, "7"), ("c", "8")]
    assert entries[0].text == "Dx^2\n - x"


def test_the_summary_tells_what_the_rows_do_not():
    done = run("batch", "-", "--jobs", 1, stdin="Title\nname,operator,note\n#1,Dx,\na,Dx - 0,25\n")
    summary, skipped, decimal = done.stderr.splitlines()
    assert summary.endswith("(2 lines skipped as comment or title, 2 warnings)")
    assert skipped.startswith("diffactor: warning: -:3: ") and "#1" in skipped
    assert decimal == f"diffactor: warning: a: {json.loads(done.stdout)['warnings'][0]}"
    assert ("0,25" in decimal, done.returncode) == (True, 0)


def test_a_json_list_in_a_fence(read):
    entries, _ = read('```json\n// two\n[{"operator": "Dx"}\n,\n{"operator": "Dx^2"}]\n```\n')
    assert [entry.text for entry in entries] == ["Dx", "Dx^2"]


def test_a_third_cell_without_a_header_gets_a_warning(read):
    (first, second), _ = read("a\tDx - x\tk\nb\tDx - x\t\n")
    assert "add a header" in first.warning and second.warning is None


def test_a_row_names_its_variable_where_the_text_does_not():
    rows = [("y'' + r y", "r"), ("y'' + x y", "t"), ("Dz - 1", "x"), ("y' = y", "the radius")]
    lines = "".join(json.dumps({"operator": text, "variable": name}) + "\n" for text, name in rows)
    results = map(json.loads, run("batch", "-", "--jobs", "1", stdin=lines).stdout.splitlines())
    found = {row["source"]: row["operator"] for row in results}
    assert found == {"-:1": "Dr^2 + r", "-:2": "Dt^2 + x", "-:3": "Dz - 1", "-:4": "Dx - 1"}
