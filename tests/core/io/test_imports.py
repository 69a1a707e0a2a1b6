"""No reader imports itself by way of others, not even from inside a function."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

import overica_core.io


def test_the_readers_have_no_import_cycle():
    root = Path(overica_core.io.__file__).parent
    sources = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for path in root.rglob("*.py")
    }
    needs = {}
    for module, path in sources.items():
        imported = set(
            re.findall(r"from overica_core\.io\.([\w.]+) import", path.read_text("utf-8"))
        )
        # Importing a module from outside its package also runs that package's __init__.
        packages = {name.partition(".")[0] for name in imported} - {module.partition(".")[0]}
        needs[module] = imported | packages
    assert len(list(TopologicalSorter(needs).static_order())) == len(sources)
