"""Every name in the manual's table has a numpydoc docstring, and its example runs."""

import ast
import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
TABLE = re.findall(
    r"(?m)^\| `((?:overica_core|explorer)[\w.]*)` \| (.*?) \|",
    (ROOT / "docs/library.md").read_text("utf-8"),
)
LISTED = {(module, name) for module, names in TABLE for name in re.findall(r"`(\w+)`", names)}
METHODS = {
    "OverICA": "fit transform fit_transform inverse_transform remove score trace save load",
    "Problem": "sample chunks population",
    "Animation": "save",
}


def documented():
    """Each public function, class and method, by name."""
    found = {}
    for module, name in sorted(LISTED):
        thing = getattr(import_module(module), name)
        if callable(thing):
            found[name] = thing
        for method in METHODS.get(name, "").split():
            found[f"{name}.{method}"] = getattr(thing, method)
    return found


PUBLIC = documented()


def test_the_table_lists_what_the_packages_export_and_the_manual_imports():
    used = {
        (m, name) for m in ("overica_core", "explorer.plots") for name in import_module(m).__all__
    }
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        if page.name == "architecture.md":  # its recipes are for contributors
            continue
        for code in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
            for node in ast.walk(ast.parse(code)):
                if isinstance(node, ast.ImportFrom) and re.match("overica|explorer", node.module):
                    used |= {(node.module, alias.name) for alias in node.names}
    assert used - LISTED == set()


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_names_every_parameter_and_its_example_runs(name, tmp_path, monkeypatch):
    thing = PUBLIC[name]
    text = inspect.cleandoc(thing.__doc__ or "")
    assert "Examples\n--------\n" in text
    if name == "OverICA" or not inspect.isclass(thing):
        parameters = set(inspect.signature(thing).parameters) - {"self"}
        assert parameters - set(re.findall(r"\w+", text.partition("Parameters\n")[2])) == set()

    monkeypatch.chdir(tmp_path)
    variables = dict(vars(import_module(thing.__module__)))
    example = doctest.DocTestParser().get_doctest(text, variables, name, None, 0)
    report = []
    result = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(
        example, out=report.append
    )
    assert result.attempted and not result.failed, "".join(report)
