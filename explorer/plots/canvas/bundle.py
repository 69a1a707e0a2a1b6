"""Join a component's modules into the one script that Streamlit takes, so that none is fetched.

Modules may use `import { a, b } from "./x.js";`, `export function`, `export class`,
`export const` and `export default function`. A module's style sheet comes along with it.
"""

import re
from pathlib import Path

from explorer.plots import theme

FOLDER = Path(__file__).resolve().parents[2]  # a component is named by its path from here
HOST = Path(__file__).resolve().with_name("host.js")
IMPORT = re.compile(r'^import (\{[^}]*\}) from "([^"]+)";', re.MULTILINE)
EXPORT = re.compile(r"^export (?:default )?((?:function|class|const) (\w+))", re.MULTILINE)
DEFAULT = re.compile(r"^export default function (\w+)", re.MULTILINE)


def script(name: str) -> str:
    entry = FOLDER / f"{name}.js"
    (create,) = DEFAULT.findall(_text(entry))
    modules = "".join(map(_scoped, _modules(HOST, entry)))
    start = f"export default {_slot(HOST)}.host({_slot(entry)}.{create});"
    return f"const modules = {{}};\n{modules}{start}\n"


def styles(name: str) -> str:
    sheets = (module.with_suffix(".css") for module in _modules(HOST, FOLDER / f"{name}.js"))
    colours = "".join(f"--{role}: {colour};" for role, colour in theme.ROLES.items())
    return "\n".join([f":host {{{colours}}}", *(_text(s) for s in sheets if s.exists())])


def _modules(*entries: Path) -> list[Path]:
    """The entries and all that they import, each after its own imports."""
    ordered: list[Path] = []
    for entry in entries:
        imports = ((entry.parent / path).resolve() for _, path in IMPORT.findall(_text(entry)))
        ordered += [*_modules(*imports), entry]
    return list(dict.fromkeys(ordered))


def _scoped(module: Path) -> str:
    text = _text(module)
    exports = ", ".join(name for _, name in EXPORT.findall(text))
    text = IMPORT.sub(lambda m: f"const {m[1]} = {_slot(module.parent / m[2])};", text)
    body = EXPORT.sub(r"\1", text)
    return f"{_slot(module)} = (() => {{\n{body}return {{ {exports} }};\n}})();\n"


def _slot(module: Path) -> str:
    return f'modules["{module.resolve().relative_to(FOLDER).as_posix()}"]'


def _text(file: Path) -> str:
    return file.read_text(encoding="utf-8")
