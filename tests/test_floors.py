import ast
from pathlib import Path

import geowind

PACKAGE = Path(geowind.__file__).parent
FLOORS = {
    "cli": 5,
    "qgis": 5,
    "study": 4,
    "inputs": 3,
    "fetch": 3,
    "report": 3,
    "strategy": 2,
    "policy": 2,
    "lifecycle": 2,
    "markets": 2,
    "wind": 1,
    "siting": 1,
    "finance": 1,
}


def test_no_floor_imports_upward_and_the_models_do_not_know_each_other():
    imports = {
        (path.relative_to(PACKAGE).parts[0], node.module.split(".")[1])
        for path in PACKAGE.rglob("*.py")
        if not path.name.startswith("__")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("geowind.")
    }
    assert ("study", "wind") in imports
    for user, used in imports:
        assert FLOORS.get(user, 0) >= FLOORS.get(used, 0), (user, used)
        assert user == used or not FLOORS.get(user) == FLOORS.get(used) == 1, (user, used)
