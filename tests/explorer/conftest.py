import sys
from pathlib import Path

import pytest
from streamlit.components.v2 import manifest_scanner
from streamlit.testing.v1 import AppTest

import explorer
from explorer.views import script_of
from explorer.views.lab import ahead


@pytest.fixture
def open_page(monkeypatch):
    """Run a page of the app as a link to it would."""
    # AppTest leaves the app as __main__, which any process spawned later would run again.
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    # Each AppTest would search all installed packages for components. Ours are in none of them.
    monkeypatch.setattr(manifest_scanner, "scan_component_manifests", list)
    # Computing ahead would take the processor from the next test.
    monkeypatch.setattr(ahead, "compute", lambda jobs, work: None)

    def run(page, **link):
        app = AppTest.from_file(Path(explorer.__file__).with_name("app.py"), default_timeout=120)
        app.switch_page(script_of(page))
        app.query_params.update({key: str(value) for key, value in link.items()})
        assert not app.run().exception
        return app

    return run
