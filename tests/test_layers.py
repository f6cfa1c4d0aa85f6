"""Imports run one way: each package may use only those listed before it."""

import ast
from pathlib import Path

import barter_core

LAYERS = [
    "feeds",
    "warehouse",
    "plans",
    "accounts",
    "lifecycle",
    "audit",
    "solver",
    "network",
    "cycles",
    "reports",
    "stages",
    "mail",
    "portal",
]
ROOT = Path(barter_core.__file__).parent


def imports(package):
    for file in package.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield node.module
            elif isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)


def test_no_package_imports_a_later_one():
    for position, layer in enumerate(LAYERS):
        later = tuple(f"barter_core.{name}" for name in LAYERS[position + 1 :])
        assert [name for name in imports(ROOT / layer) if name.startswith(later)] == [], layer


def test_the_library_knows_nothing_of_dagster():
    assert [name for name in imports(ROOT) if name.startswith(("dagster", "pipelines"))] == []
