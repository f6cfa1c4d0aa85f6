"""Imports run one way: each package may use only those that are listed for it."""

import ast
from pathlib import Path

import barter_core

STORED = {"warehouse", "plans"}
SETTLED = STORED | {"accounts", "lifecycle", "audit", "cycles"}
SOLVED = SETTLED | {"feeds", "solver", "network", "reports"}
SHARED = {"identity", "quantities", "settings"}  # any of the others may use these
MAY_USE = {
    "identity": set(),
    "quantities": set(),
    "settings": {"identity", "quantities"},
    "feeds": set(),
    "warehouse": set(),
    "solver": set(),
    "plans": {"warehouse"},
    "audit": STORED,
    "cycles": STORED,
    "accounts": STORED,
    "lifecycle": STORED | {"accounts"},
    "network": STORED | {"solver"},
    "reports": SETTLED,
    "stages": SOLVED,
    "mail": SETTLED | {"feeds", "reports", "stages"},
    "portal": SETTLED | {"feeds", "reports", "stages", "mail"},
}
ROOT = Path(barter_core.__file__).parent


def imports(package):
    for file in package.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield node.module
            elif isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)


def test_each_package_imports_only_what_it_may():
    assert MAY_USE.keys() == {file.parent.name for file in ROOT.glob("*/__init__.py")}
    for package, allowed in MAY_USE.items():
        own = (name for name in imports(ROOT / package) if name.startswith("barter_core."))
        used = {name.split(".")[1] for name in own} & MAY_USE.keys()
        used -= set() if package in SHARED else SHARED
        assert used - allowed - {package} == set(), package


def test_the_library_knows_nothing_of_dagster():
    assert [name for name in imports(ROOT) if name.startswith(("dagster", "pipelines"))] == []
