"""The manual's examples run, its commands parse and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

from explorer.cli.main import build_parser
from explorer.views.your_data.example import example_table

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def found(pattern):
    return [(page, hit) for page in PAGES for hit in re.findall(pattern, page.read_text("utf-8"))]


@pytest.mark.parametrize("page", dict(found("```python")), ids=lambda page: page.name)
def test_examples_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "recording.csv").write_bytes(example_table().read())
    names = {"__name__": "__main__"}
    for code in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        exec(code, names)
    assert len(names) > 2


def test_commands_parse():
    commands = found(r"(?m)^overica (.*)")
    assert len(commands) > 5
    for _, command in commands:
        build_parser().parse_args(shlex.split(command, comments=True))


def test_links_lead_somewhere():
    links = found(r"\]\((?!http)([^)#]+)")
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []
