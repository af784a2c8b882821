"""The README's first example is what the product reads and prints."""

import io
import re

from django.core.management import call_command

from tests.needs import ROOT

BLOCKS = dict(reversed(re.findall(r"```(\w+)\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.S)))


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_the_lines_shown_are_in_the_export():
    export = (ROOT / "fleet/demo/export/JobHistory.csv").read_text(encoding="utf-8").splitlines()
    heading, *rows = BLOCKS["csv"].splitlines()
    assert heading == export[0]
    assert rows
    assert set(rows) <= set(export)


def test_the_commands_print_the_answer_shown(db, monkeypatch):
    monkeypatch.setenv("COLUMNS", "110")
    lines = BLOCKS["console"].splitlines()
    for command in re.findall(r"^\$ fleet-reliability (.*)", BLOCKS["console"], re.M):
        words = [str(path) for word in command.split() for path in (sorted(ROOT.glob(word)) if "*" in word else [word])]
        call_command(*words, stdout=(printed := Terminal()), stderr=io.StringIO())
    answer = lines[lines.index("$ fleet-reliability findings") + 1 :]
    assert [line.rstrip() for line in printed.getvalue().splitlines()] == answer
