"""The English texts that the source hands to a `Language`."""

import ast
import re
from pathlib import Path

import geowind

PACKAGE = Path(geowind.__file__).parent


def said():
    texts = set()
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) in ("say", "self") and node.args:
                texts |= {node.args[0].value} if isinstance(node.args[0], ast.Constant) else set()
    for path in PACKAGE.rglob("*.j2"):
        texts |= set(re.findall(r'\bsay\("([^"]+)"', path.read_text(encoding="utf-8")))
    return texts


def written():
    """All literal text of the package and its data files, with that of adjacent strings joined."""
    code = (ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py"))
    texts = [node.value for tree in code for node in ast.walk(tree) if isinstance(node, ast.Constant)]
    files = [*PACKAGE.rglob("*.j2"), *PACKAGE.rglob("*.toml"), *(PACKAGE.parent / "layers").rglob("*.*")]
    texts += [path.read_text(encoding="utf-8") for path in files if path.parent.name != "languages"]
    return "\n".join(text for text in texts if isinstance(text, str))
