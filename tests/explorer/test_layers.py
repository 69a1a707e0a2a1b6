"""The explorer's imports go one way, and no page reaches into another's folder."""

import re
from pathlib import Path

import explorer
from explorer.views import PAGES, script_of

ROOT = Path(explorer.__file__).parent
LAYERS = ["stored", "plots", "fits", "widgets", "views"]


def imported(folder, pattern):
    """What the Python and the JavaScript under `folder` import, by `pattern`'s group."""
    found = set()
    for file in [*folder.rglob("*.py"), *folder.rglob("*.js")]:
        text = file.read_text(encoding="utf-8")
        paths = re.findall(r"from explorer\.([\w.]+) import", text)
        for relative in re.findall(r'from "(\.[^"]+)"', text):
            paths.append(".".join((file.parent / relative).resolve().relative_to(ROOT).parts))
        found |= {hit[1] for path in paths if (hit := re.match(pattern, path))}
    return found


def test_no_layer_imports_one_above_it():
    for height, layer in enumerate(LAYERS[:-2]):
        assert not imported(ROOT / layer, r"(\w+)") & {*LAYERS[height + 1 :]}
        assert not any(
            "streamlit" in file.read_text("utf-8") for file in ROOT.glob(f"{layer}/**/*.py")
        )
    assert "plots" in imported(ROOT / "widgets", r"(\w+)")
    assert imported(ROOT / "widgets", r"views\.(\w+)") == set()


def test_each_folder_of_views_is_one_listed_page():
    assert {file.parent.name for file in ROOT.glob("views/*/*.py")} == set(PAGES)
    for page in PAGES:
        assert (ROOT / script_of(page)).is_file()
        assert imported(ROOT / "views" / page, r"views\.(\w+)") <= {page}
