"""The explorer's released import paths still lead somewhere."""

import subprocess
import sys
from importlib import import_module

from explorer.moved import MOVED


def test_every_forward_leads_to_its_new_home():
    for old, new, *names in map(str.split, MOVED.strip().splitlines()):
        before, after = import_module(old, "explorer"), import_module(new, "explorer")
        assert names or before is after
        for old_name, _, new_name in (name.partition("=") for name in names):
            assert getattr(before, old_name) is getattr(after, new_name or old_name)


def test_an_old_path_works_as_the_first_import_in_every_form():
    program = """
import runpy
from explorer.figures import theme
from explorer.figures.scenes.tiles import picture_look
import explorer.teaching.answers
assert theme.TRUE and explorer.teaching.answers.safe_mu
assert "sheet_bytes" in runpy._get_module_details("explorer.stored.photographs")[2].co_names
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
