"""No page imports a library while another visitor's page runs."""

import ast
import subprocess
import sys
from pathlib import Path

import explorer
import overica_core

OPENED = """
import sys
from streamlit.testing.v1 import AppTest
assert not AppTest.from_file(sys.argv[1], default_timeout=120).run().exception
print(*sys.modules)
"""


def imported_by(package):
    folder = Path(package.__file__).parent
    for file in {*folder.rglob("*.py")} - {
        *folder.glob("cli/*.py"),
        folder / "stored/synthesis.py",
    }:
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module


def test_the_first_page_loads_what_any_page_needs():
    app = Path(explorer.__file__).with_name("app.py")
    loaded = subprocess.check_output([sys.executable, "-c", OPENED, app], text=True).split()
    later = {*imported_by(overica_core), *imported_by(explorer)} - {*loaded}
    assert {name.split(".")[0] for name in later} <= {"mne"}  # an optional extra
